"""The loop that runs a bench under either clock."""

import asyncio
import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from hil.bench.bench import Bench
from hil.bench.clock import Clock, LockStep, RealTime, TooManyOverruns

Ending = Literal["finished", "duration", "collision", "stalled", "interrupted", "halted"]
STALLED_AFTER_S = 120.0  # with nothing moving, beyond the longest dwell


def stalls_after_s(bench: Bench) -> float:
    """How long a train, or the whole line, may stand before that is a stall."""
    plan = bench.layout.plan
    return STALLED_AFTER_S + max(map(plan.dwell_at, range(len(plan.line.stations))))


async def run_bench(
    bench: Bench,
    clock: Clock,
    *,
    duration_s: float = math.inf,
    between_ticks: Sequence[Callable[[], None]] = (),
    stop: asyncio.Event | None = None,
) -> Ending:
    """Run until the last train has gone, and say why the run ended.

    The functions `between_ticks` are called on a tick boundary each time the clock lets ticks run.
    They must not wait.
    """
    state, patience_s = bench.plant.world.clock, stalls_after_s(bench)
    last_tick = round(min(duration_s, 1e12) / bench.step_s)
    if not isinstance(clock, LockStep):
        bench.plant.prepare_for_actions()
    if isinstance(clock, RealTime):
        bench.pace.freeze_heap()
    bench.advance_to(0.0)
    tick = stalls_at = bench.plant.tick
    while not bench.over:
        if tick >= last_tick:
            return "duration"
        if stop and stop.is_set():
            return "interrupted"
        if tick >= stalls_at:
            # On the bench's own time, so that a fast run ends at the same tick every time.
            quiet_since_s = max(state.last_activity_s, state.awaited_s)
            stalls_at = math.ceil((quiet_since_s + patience_s) / bench.step_s)
            if tick >= stalls_at:
                return "stalled"
        try:
            due = await clock.next_ticks()
        except TooManyOverruns as halt:
            bench.pace.halted = f"at {bench.now_s:.2f} s {halt}"
            return "halted"
        bench.advance(min(due, last_tick - tick, stalls_at - tick))
        for callback in between_ticks:
            callback()
        tick = bench.plant.tick
    return "collision" if bench.plant.collided else "finished"


@contextmanager
def stop_on_signal() -> Iterator[asyncio.Event]:
    """Yields an event that Ctrl-C and SIGTERM set, so that a run ends cleanly between ticks."""
    stop = asyncio.Event()
    hears_signals = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if hears_signals else ()
    previous = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
