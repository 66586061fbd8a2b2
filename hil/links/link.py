"""One end of a link."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from hil.protocol.frame import Frame
from hil.protocol.native import Subject


class Transport(Protocol):
    """Carries frames."""

    def send(self, frames: Sequence[Frame]) -> None: ...
    def receive(self) -> list[Frame]: ...
    def close(self) -> None: ...


class Codec(Protocol):
    """Turns the values on the wires into frames, and frames into values."""

    def frames_due(self, now_s: float) -> list[Frame]: ...
    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]: ...
    def counts(self) -> dict[str, int]: ...


class Link:
    def __init__(self, name: str, codec: Codec, transport: Transport) -> None:
        self.name = name
        self.codec = codec
        self.transport = transport
        self.timeouts = 0  # of messages that were needed

    def receive(self, now_s: float) -> list[Subject]:
        """Put what has arrived on the wires. Returns the messages that have just timed out."""
        return self.codec.accept(self.transport.receive(), now_s)

    def send(self, now_s: float) -> None:
        if frames := self.codec.frames_due(now_s):
            self.transport.send(frames)

    def health(self) -> dict[str, int | str]:
        return {"name": self.name, **self.codec.counts(), "timeouts": self.timeouts}

    def close(self) -> None:
        self.transport.close()
