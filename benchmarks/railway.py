"""A line of any length, with any number of trains under way on it at once."""

import asyncio
import functools

from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.plant.service import Service
from railmodel.files import load_line
from tests.lines import equal_plan, make_line
from trackside.layout import Layout, build_layout

STEP_S = 0.01
LEGS_APART = 2  # so that no train is held up by the one ahead
LEGS_A_REPEAT = 5


@functools.cache
def repeated_metro(repeats: int) -> Layout:
    """The stations, limits and gradients of example:metro, end to end, in equal blocks."""
    metro = load_line("example:metro")
    shifts_m = [repeat * metro.stops_m[-1] for repeat in range(repeats)]
    line = make_line(
        [0, *(shift + stop for shift in shifts_m for stop in metro.stops_m[1:])],
        [(shift + row.from_m, row.limit_kmh) for shift in shifts_m for row in metro.limits],
        [(s + row.from_m, row.gradient_permille) for s in shifts_m for row in metro.gradients],
    )
    return build_layout(equal_plan(line))


def line_for(trains: int) -> Layout:
    """Long enough that the foremost train has several legs ahead of it."""
    return repeated_metro(LEGS_APART * trains // LEGS_A_REPEAT + 1)


def spaced_out(trains: int) -> list[Service]:
    return [Service(from_station=LEGS_APART * number) for number in reversed(range(trains))]


def run_fast(bench: Bench, until_s: float) -> None:
    """As `railhil run --fast --no-record` does."""
    asyncio.run(run_bench(bench, LockStep(), duration_s=until_s))


def check_sound(bench: Bench) -> None:
    """A run that went wrong, or that some trains took no part in, measures nothing."""
    result = run_result(bench, "duration")
    assert result["verdict"] == "pass", result["violations"]
    assert all(train.on_line for train in bench.plant.trains)
