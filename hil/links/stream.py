"""Frames over a stream of bytes."""

import contextlib
from collections.abc import Callable, Sequence

from hil.links.ports import READ_BYTES, MemoryPort, Port
from hil.links.transport import POLL_S, LinkDown, Transport
from hil.protocol.frame import Frame
from hil.protocol.framing import Framing, SerialFraming

MOST_WAITING_BYTES = 4096


class StreamTransport(Transport):
    def __init__(self, port: Port, framing: Framing) -> None:
        self._port, self._framing, self._waiting = port, framing, b""

    def send(self, frames: Sequence[Frame]) -> None:
        if not frames:
            return
        if len(self._waiting) > MOST_WAITING_BYTES:  # the old frames go, since they are stale
            self._waiting, self._congested = b"", True
        self._waiting += self._framing.encode(frames)
        self._flush()

    def receive(self) -> list[Frame]:
        if self._waiting:
            self._flush()
        data = self._read()
        self._note_read(len(data) == READ_BYTES)
        if not data:
            return []
        try:
            frames = self._framing.decode(data)
        except Exception as error:  # a user's framing may raise anything
            raise LinkDown(f"its framing failed: {error!r}") from error
        self.garbage = self._framing.rejected
        return frames

    def wait(self, seconds: float) -> None:
        self._port.wait(min(seconds, POLL_S) if self._waiting else seconds)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.write(self._waiting)
        with contextlib.suppress(OSError):
            self._port.close()

    def _read(self) -> bytes:
        try:
            return self._port.read()
        except OSError as error:
            raise LinkDown(f"cannot receive: {error.strerror or error}") from error

    def _flush(self) -> None:
        try:
            self._waiting = self._waiting[self._port.write(self._waiting) :]
        except OSError as error:
            raise LinkDown(f"cannot send: {error.strerror or error}") from error
        self._congested &= bool(self._waiting)


def serial_pair(framing: Callable[[], Framing] = SerialFraming) -> tuple[Transport, Transport]:
    """The two ends of a serial line in memory."""
    out, back = bytearray(), bytearray()
    near, far = MemoryPort(back, out), MemoryPort(out, back)
    return StreamTransport(near, framing()), StreamTransport(far, framing())
