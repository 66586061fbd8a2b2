"""What carries frames, and the ways in which it fails."""

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from hil.protocol.frame import Frame

CONGESTED = "its transmit queue is full, so frames were dropped"
FLOODED = "more is arriving than can be read"
UNANSWERED = "its Modbus device does not answer in time"
POLL_S = 0.0005
_FULL_READS_IN_A_FLOOD = 25


class LinkDown(Exception):
    """The port or adapter has gone, or never was there. The message says why."""


class Transport(ABC):
    """Carries frames. `send` and `receive` return at once, and raise nothing but `LinkDown`."""

    garbage = 0  # things received that were not frames
    _congested = False
    _full_reads = 0

    @abstractmethod
    def send(self, frames: Sequence[Frame]) -> None: ...

    @abstractmethod
    def receive(self) -> list[Frame]:
        """Return the frames that have arrived, and send any that had to wait."""

    @abstractmethod
    def close(self) -> None:
        """Release the port or the adapter. Never raises."""

    def wait(self, seconds: float) -> None:
        """Sleep until something may have arrived, and no longer than `seconds`."""
        time.sleep(min(seconds, POLL_S))

    @property
    def failure(self) -> str:
        """Why frames are not getting through; empty if they are."""
        if self._congested:
            return CONGESTED
        return FLOODED if self._full_reads >= _FULL_READS_IN_A_FLOOD else ""

    def _note_read(self, full: bool) -> None:
        self._full_reads = self._full_reads + 1 if full else 0


class _Memory(Transport):
    def __init__(self, inbox: list[Frame], outbox: list[Frame]) -> None:
        self._inbox, self._outbox = inbox, outbox

    def send(self, frames: Sequence[Frame]) -> None:
        self._outbox += frames

    def receive(self) -> list[Frame]:
        frames = self._inbox.copy()
        self._inbox.clear()
        return frames

    def close(self) -> None:
        self._inbox.clear()


def memory_pair() -> tuple[Transport, Transport]:
    """The two ends of a link that only hands frames over."""
    out: list[Frame] = []
    back: list[Frame] = []
    return _Memory(back, out), _Memory(out, back)
