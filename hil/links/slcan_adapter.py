"""Putting an slcan adapter on the bus, and taking it off."""

import time
from collections.abc import Sequence

from hil.links.ports import Port
from hil.links.stream import StreamTransport
from hil.links.transport import LinkDown
from hil.protocol import slcan
from hil.protocol.frame import Frame
from hil.protocol.framing import Framing

AGAIN_AFTER_S = 1.0


class SlcanTransport(StreamTransport):
    """Repeats the opening commands until a frame arrives, as some adapters reboot when opened."""

    def __init__(self, port: Port, framing: Framing, commands: Sequence[bytes]) -> None:
        super().__init__(port, framing)
        self._commands, self._replies = commands, b""
        self._waiting = b"".join(commands)
        self._on_the_bus = False
        self._asked_at: float | None = None

    def receive(self) -> list[Frame]:
        frames = super().receive()
        self._on_the_bus = self._on_the_bus or bool(frames)
        if not self._on_the_bus:
            self._check_replies()
            self._ask_again()
        return frames

    def close(self) -> None:
        self._waiting += slcan.CLOSE
        super().close()

    def _read(self) -> bytes:
        data = super()._read()
        self._replies += data[: len(self._commands) - len(self._replies)]
        return data

    def _check_replies(self) -> None:
        """An adapter need not reply at all, and may refuse to close if it is not open."""
        if len(self._replies) == len(self._commands) and not self._replies.strip(b"\r\a"):
            for command, reply in zip(self._commands, self._replies, strict=True):
                if reply == ord("\a") and command != slcan.CLOSE:
                    name = command.decode().strip()
                    raise LinkDown(f"the adapter refused the command {name}; check its bit rates")

    def _ask_again(self) -> None:
        now = time.monotonic()
        if self._asked_at is None:
            self._asked_at = now
        elif now >= self._asked_at + AGAIN_AFTER_S and not self._waiting:
            self._asked_at, self._replies, self._waiting = now, b"", b"".join(self._commands)
