"""The lock-step and real-time clocks. Each tells the loop how many ticks to run next, and when."""

import asyncio
import math
import time
from typing import Any, Protocol

import numpy as np

from hil.bench.waking import Waker, best_waker

_SHORTEST_WAIT_S = 0.001
_TURN_EVERY_S = 0.02
_MOST_TICKS = 20_000


class TooManyOverruns(Exception):
    """The real-time clock has been told to halt rather than go on late."""


class Clock(Protocol):
    async def next_ticks(self) -> int:
        """Wait until some ticks are due, and say how many."""

    def timing(self) -> dict[str, Any] | None: ...


class LockStep:
    """A clock that never waits. It only lets the event loop run, every 20 ms or so."""

    def __init__(self) -> None:
        self._ticks, self._asked_at = 1, -math.inf

    async def next_ticks(self) -> int:
        await asyncio.sleep(0)
        now = time.perf_counter()
        growth = min(64.0, _TURN_EVERY_S / max(now - self._asked_at, 1e-9))
        self._ticks = max(1, min(round(self._ticks * growth), _MOST_TICKS))
        self._asked_at = now
        return self._ticks

    def timing(self) -> None:
        return None


class Histogram:
    """Durations in bins 2 % wide, so that its size does not grow with the run."""

    _BINS_PER_E = 50

    def __init__(self) -> None:
        self._counts = np.zeros(1000, np.int64)

    def add(self, duration_s: float) -> None:
        index = int(math.log1p(max(0.0, duration_s) * 1e6) * self._BINS_PER_E)
        self._counts[min(index, len(self._counts) - 1)] += 1

    def quantile_us(self, share: float) -> float:
        """The upper edge of the bin that holds the quantile."""
        counts = np.cumsum(self._counts)
        return self._edge_us(int(np.searchsorted(counts, share * counts[-1])))

    def bins(self) -> list[tuple[float, int]]:
        """The upper edge in microseconds, and the count, of each bin that is not empty."""
        return [(self._edge_us(int(i)), int(self._counts[i])) for i in np.flatnonzero(self._counts)]

    def _edge_us(self, index: int) -> float:
        return round(math.expm1((index + 1) / self._BINS_PER_E), 2)


class RealTime:
    """A clock with absolute deadlines, so lateness never adds up. `speed` above 1 runs faster.

    An overrun is a step whose work ended after the next was due. The steps after it are run at
    once, none skipped, until the clock has caught up. With `halt_after`, that many end the run.
    """

    def __init__(
        self,
        step_s: float,
        speed: float = 1.0,
        halt_after: int | None = None,
        waker: Waker | None = None,
    ) -> None:
        self._halt_after, self._wake = halt_after or math.inf, waker or best_waker()
        self._ticks = math.ceil(_SHORTEST_WAIT_S * speed / step_s - 1e-9)
        self._period_s = self._ticks * step_s / speed
        self._deadline: float | None = None
        self._woke_at = 0.0
        self._late, self._work = Histogram(), Histogram()
        self._overruns = self._steps = 0

    async def next_ticks(self) -> int:
        now = time.perf_counter()
        if self._deadline is None:
            self._deadline = now
        else:
            self._work.add(now - self._woke_at)
        self._deadline += self._period_s
        self._overruns += now > self._deadline
        if self._overruns >= self._halt_after:
            raise TooManyOverruns(f"the run was halted at overrun {self._overruns}")
        await self._wake(self._deadline)
        self._woke_at = time.perf_counter()
        self._late.add(self._woke_at - self._deadline)
        self._steps += 1
        return self._ticks

    def worked_s(self) -> float:
        """Returns how long the present step has taken so far."""
        return time.perf_counter() - self._woke_at

    def timing(self) -> dict[str, Any]:
        return {
            "steps": self._steps,
            "late_p99_us": self._late.quantile_us(0.99),
            "late_max_us": self._late.quantile_us(1.0),
            "work_p99_us": self._work.quantile_us(0.99),
            "overruns": self._overruns,
        }

    def histograms(self) -> dict[str, list[tuple[float, int]]]:
        return {"late_histogram_us": self._late.bins(), "work_histogram_us": self._work.bins()}
