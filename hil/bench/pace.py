"""Keeps the bench to the wall clock while real units are on it, and knows when it has failed to."""

import gc
import math
import time

from railmodel.errors import Problem

_SETTLED_S = -1.0  # a hold-up earlier in the power-up is over before the first train is due


class Pace:
    """Holds the bench back when it is early, under either clock, and notes its worst lag."""

    def __init__(self) -> None:
        self.max_lag_s = 0.1
        self.worst_lag_s = 0.0
        self.halted = ""  # why the clock ended the run
        self._worst_at_s, self._frozen = 0.0, False
        self._origin = -math.inf  # the wall clock's reading at the bench's time 0

    def keep(self, now_s: float) -> None:
        lag_s = time.perf_counter() - self._origin - now_s
        if lag_s < 0:
            time.sleep(-lag_s)
            lag_s = time.perf_counter() - self._origin - now_s
        if now_s < _SETTLED_S or lag_s == math.inf:
            if lag_s > self.max_lag_s / 10:
                self._origin = time.perf_counter() - now_s
        elif lag_s > self.worst_lag_s:
            self.worst_lag_s, self._worst_at_s = lag_s, now_s

    def freeze_heap(self) -> None:
        """Exempts existing objects from garbage collection, which would take many steps."""
        gc.freeze()
        self._frozen = True

    def release(self) -> None:
        if self._frozen:
            gc.unfreeze()

    def faults(self) -> list[Problem]:
        if self.halted:
            return [Problem("timing", self.halted)]
        if self.worst_lag_s <= self.max_lag_s:
            return []
        cause = (
            f"at {self._worst_at_s:.2f} s the bench was {self.worst_lag_s * 1e3:.0f} ms behind "
            f"the wall clock (max_lag_s is {self.max_lag_s:g}): too late to judge a real unit"
        )
        return [Problem("timing", cause)]
