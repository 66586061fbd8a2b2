"""Spreads trials over threads, each of which keeps its programs on a core of its own."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from itertools import cycle

from mutation.conform import NoVerdictError
from mutation.mutant import Mutant
from mutation.results import Result


def cores() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def judge_all(
    judge: Callable[[Mutant], Result], mutants: Sequence[Mutant], jobs: int
) -> Iterator[tuple[Mutant, Result | NoVerdictError]]:
    """Each result as it comes. Any error but a missing verdict ends the run."""
    pin = partial(_pin, cycle(cores())) if jobs > 1 else None
    pool = ThreadPoolExecutor(jobs, initializer=pin)
    try:
        futures = {pool.submit(judge, mutant): mutant for mutant in mutants}
        for future in as_completed(futures):
            error = future.exception()
            yield futures[future], error if isinstance(error, NoVerdictError) else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _pin(free_cores: Iterator[int]) -> None:
    """Pins the calling thread, and so every program that it starts."""
    with contextlib.suppress(AttributeError, OSError):
        os.sched_setaffinity(0, {next(free_cores)})
