"""Spreads small duties over the ticks, so that no tick carries two."""

import heapq
import time
from collections.abc import Callable, Mapping

Duties = Mapping[Callable[[], None], float]  # how often each is due, in seconds of the wall clock
_MOST_DELAY_S = 0.04  # where ticks are few, duties have to share one


class Rota:
    def __init__(self, duties: Duties) -> None:
        self._queue: list[tuple[float, int, float, Callable[[], None]]] = []
        self._busy = False
        self.add(duties)

    def add(self, duties: Duties) -> None:
        for duty, every_s in duties.items():
            heapq.heappush(self._queue, (0.0, len(self._queue), every_s, duty))

    def spare_this_tick(self, *_: object) -> None:
        self._busy = True

    def turn(self) -> None:
        now, queue = time.perf_counter(), self._queue
        while now > queue[0][0] + (_MOST_DELAY_S if self._busy else 0.0):
            due, order, every_s, duty = queue[0]
            heapq.heapreplace(queue, (max(due + every_s, now + every_s / 2), order, every_s, duty))
            self._busy = True
            duty()
        self._busy = False
