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
    """Frames through an slcan adapter, which it opens and closes.

    The opening commands are repeated until a frame arrives, as some adapters reboot when opened.
    A reply does not say what it answers, and an adapter that has missed its commands refuses each
    frame. So a refusal is believed only when it comes again, with no frames on the line.
    """

    def __init__(self, port: Port, framing: Framing, commands: Sequence[bytes]) -> None:
        super().__init__(port, framing)
        self._commands, self._replies = commands, b""
        self._waiting = b"".join(commands)
        self._on_the_bus = False
        self._asked_at: float | None = None
        self._muted = self._asked_while_muted = False

    def send(self, frames: Sequence[Frame]) -> None:
        if not self._muted:
            super().send(frames)

    def receive(self) -> list[Frame]:
        frames = super().receive()
        if frames:
            self._on_the_bus, self._muted = True, False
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
        """Raises for a refused command. An adapter need not reply, and may refuse to close."""
        if len(self._replies) < len(self._commands) or self._replies.strip(b"\r\a"):
            return
        refused = [
            command.decode().strip()
            for command, reply in zip(self._commands, self._replies, strict=True)
            if reply == ord("\a") and command != slcan.CLOSE
        ]
        if not refused:
            self._muted = False
        elif self._asked_while_muted:
            raise LinkDown(f"the adapter refused the command {refused[0]}; check its bit rates")
        elif not self._muted:
            self._muted, self._asked_at = True, time.monotonic()

    def _ask_again(self) -> None:
        now = time.monotonic()
        if self._asked_at is None:
            self._asked_at = now
        elif now >= self._asked_at + AGAIN_AFTER_S and not self._waiting:
            self._asked_at, self._replies, self._waiting = now, b"", b"".join(self._commands)
            self._muted = self._asked_while_muted = self._muted and not self._asked_while_muted
