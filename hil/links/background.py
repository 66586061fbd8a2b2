"""Transports that keep waiting out of the tick: for a driver that blocks, and to reconnect."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence

from hil.links.transport import FLOODED, POLL_S, LinkDown, Transport
from hil.protocol.frame import Frame

RETRY_S = 0.5
STALLED = "its driver has stopped answering"
_STALL_S = 0.1  # half the least margin between a cycle and its time-out, so no unit is blamed
_LONGEST_TICK_S = 0.05  # of a longer wait between two looks, the rest was the bench's own pause
_MOST_WAITING_FRAMES = 1000
_PATIENCE_S = 1.0  # with a thread, at closing


class Background(Transport):
    """Works a transport whose calls may block from a thread of its own.

    If the units are `paced` by the wall clock, a call that blocks for long is a failure.
    """

    def __init__(self, inner: Transport, paced: bool = False) -> None:
        self._inner, self._paced = inner, paced
        self._has_polled, self._stalled_s, self._looked_at = False, 0.0, time.monotonic()
        self._outgoing: deque[Frame] = deque()
        self._incoming: deque[Frame] = deque(maxlen=_MOST_WAITING_FRAMES)
        self._down_because, self._overflowed = "", False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="link", daemon=True)
        self._thread.start()

    def send(self, frames: Sequence[Frame]) -> None:
        if len(self._outgoing) > _MOST_WAITING_FRAMES:
            self._outgoing.clear()
            self._congested = True
        self._outgoing.extend(frames)

    def receive(self) -> list[Frame]:
        if self._down_because:
            raise LinkDown(self._down_because)
        self._time_the_driver()
        self.garbage = self._inner.garbage
        frames = _drain(self._incoming)
        self._overflowed = len(frames) == _MOST_WAITING_FRAMES
        return frames

    @property
    def failure(self) -> str:
        if self._paced and self._stalled_s >= _STALL_S:
            return super().failure or STALLED
        return super().failure or (FLOODED if self._overflowed else self._inner.failure)

    def close(self) -> None:
        self._closing.set()
        if not self._down_because:
            self._thread.join(_PATIENCE_S)

    def _time_the_driver(self) -> None:
        before, self._looked_at = self._looked_at, time.monotonic()
        self._stalled_s += min(self._looked_at - before, _LONGEST_TICK_S)
        if self._has_polled:
            self._has_polled, self._stalled_s = False, 0.0

    def _work(self) -> None:
        try:
            while not self._closing.wait(POLL_S):
                self._send_waiting()
                self._incoming.extend(self._inner.receive())
                self._has_polled = True
            self._send_waiting()
        except Exception as error:  # or the thread would end without a word
            self._down_because = str(error) or repr(error)
        finally:
            self._inner.close()

    def _send_waiting(self) -> None:
        if frames := _drain(self._outgoing):
            self._inner.send(frames)
            self._congested = False


class Reconnecting(Transport):
    """A transport that reopens itself when lost. Meanwhile it is silent, and never raises."""

    def __init__(self, connect: Callable[[], Transport]) -> None:
        self._connect = connect
        self._inner: Transport | None = connect()
        self._lost, self._earlier_garbage = "", 0
        self._closing, self._handover = threading.Event(), threading.Lock()
        self._thread: threading.Thread | None = None

    def send(self, frames: Sequence[Frame]) -> None:
        if inner := self._inner:
            try:
                inner.send(frames)
            except LinkDown as error:
                self._lose(inner, error)

    def receive(self) -> list[Frame]:
        if not (inner := self._inner):
            return []
        try:
            frames = inner.receive()
        except LinkDown as error:
            self._lose(inner, error)
            return []
        self._lost, self.garbage = "", self._earlier_garbage + inner.garbage
        return frames

    def wait(self, seconds: float) -> None:
        if inner := self._inner:
            inner.wait(seconds)
        else:
            super().wait(seconds)

    @property
    def failure(self) -> str:
        inner = self._inner
        return self._lost or (inner.failure if inner else "")

    def close(self) -> None:
        with self._handover:
            self._closing.set()
            inner, self._inner = self._inner, None
        if inner:
            inner.close()
        if self._thread:
            self._thread.join(_PATIENCE_S)

    def _lose(self, inner: Transport, error: LinkDown) -> None:
        self._inner, self._lost, self._earlier_garbage = None, str(error), self.garbage
        self._thread = threading.Thread(target=self._reconnect, args=[inner], daemon=True)
        self._thread.start()

    def _reconnect(self, lost: Transport) -> None:
        lost.close()
        while not self._closing.wait(RETRY_S):
            try:
                inner = self._connect()
            except LinkDown:
                continue
            with self._handover:
                if not self._closing.is_set():
                    self._inner = inner
                    return
            inner.close()


def _drain(frames: deque[Frame]) -> list[Frame]:
    """Empty a queue into a list, even while another thread adds to it or clears it."""
    taken = []
    try:
        for _ in range(len(frames)):
            taken.append(frames.popleft())
    except IndexError:
        pass
    return taken
