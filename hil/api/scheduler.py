"""Spreads small duties over the ticks: no tick carries two, and a slow one carries none."""

import heapq
import time
from collections.abc import Callable, Mapping

Duties = Mapping[Callable[[], None], float]  # how often each is due, in seconds of the wall clock
_MOST_DELAY_S = 0.04  # where light ticks are few, duties have to take what there is
_RISE, _FALL = 1.03, 0.98  # these balance where three ticks in five are light


class DutyScheduler:
    def __init__(self, duties: Duties) -> None:
        self._queue: list[tuple[float, int, float, Callable[[], None]]] = []
        self._light_s = 0.001
        self.add(duties)

    def add(self, duties: Duties) -> None:
        for duty, every_s in duties.items():
            heapq.heappush(self._queue, (0.0, len(self._queue), every_s, duty))

    def turn(self, worked_s: float = 0.0) -> None:
        """Runs the duties that are due. `worked_s` is the tick's time so far, in real time."""
        now, queue, busy = time.perf_counter(), self._queue, worked_s > self._light_s
        if worked_s:
            self._light_s *= _RISE if busy else _FALL
        while now > queue[0][0] + (_MOST_DELAY_S if busy else 0.0):
            due, order, every_s, duty = queue[0]
            heapq.heapreplace(queue, (max(due + every_s, now + every_s / 2), order, every_s, duty))
            busy = True
            duty()
