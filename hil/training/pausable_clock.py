"""A real-time clock that an instructor can stop, and run at any speed."""

import asyncio
import math
from typing import Any

from hil.bench.clock import RealTime
from hil.bench.waking import wake_portably

_IDLE_S = 0.01


class PausableClock:
    """A clock that can pause. It keeps no core busy: nobody sees a step a millisecond late."""

    def __init__(self, step_s: float) -> None:
        self.running, self.speed = False, 1.0
        self.until_s = math.inf  # the bench's time at which to pause
        self._step_s, self._clock = step_s, RealTime(step_s)

    def set(self, running: bool, speed: float | None = None, until_s: float | None = None) -> None:
        """Starts or pauses the clock. Deadlines start afresh, so that a pause is not caught up."""
        self.running, self.speed = running, speed or self.speed
        self.until_s = math.inf if until_s is None else until_s
        if running:
            self._clock = RealTime(self._step_s, self.speed, waker=wake_portably)

    async def next_ticks(self) -> int:
        if self.running:
            return await self._clock.next_ticks()
        await asyncio.sleep(_IDLE_S)
        return 0

    def timing(self) -> dict[str, Any]:
        return self._clock.timing()
