"""What ten times the trains, the blocks or the duration costs a fast run."""

import os
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.figures import Figure, least_of_rounds, processor_time_s, resident_mb
from benchmarks.railway import STEP_S, check_sound, line_for, repeated_metro, run_fast, spaced_out
from hil.bench.bench import Bench
from hil.plant.service import Service
from hil.runs.services import ServicePattern
from railmodel.files import load_line
from tests.lines import railway_plan, with_junctions
from trackside.layout import Layout, build_layout

ROUNDS = 3
RUN_S, HOUR_S = 300, 3600


def whole_run_s(layout: Layout, services: list[Service], duration_s: float) -> float:
    """From building the bench to its result."""

    def run() -> None:
        with Bench(layout, services, STEP_S) as bench:
            run_fast(bench, duration_s)
            check_sound(bench)

    return processor_time_s(run)


def tenfold(name: str, small: Callable[[], float], large: Callable[[], float]) -> Figure:
    small_s, large_s = least_of_rounds(ROUNDS, small, large)
    detail = f"{large_s:.2f} s against {small_s:.3f} s"
    return Figure(f"Time for {name}", large_s / small_s, "times", detail, at_most=12)


def circulating(hours: int) -> tuple[Layout, list[Service]]:
    """Four trains between the terminals of example:metro."""
    line = with_junctions(load_line("example:metro"), Harbour="terminal", Hilltop="terminal")
    layout = build_layout(railway_plan(line))
    return layout, ServicePattern(4, duration_s=hours * HOUR_S).services(layout)


def memory() -> Figure:
    sizes_mb = []
    with Bench(*circulating(10), STEP_S) as bench:
        for hour in (1, 10):
            run_fast(bench, hour * HOUR_S)
            sizes_mb.append(resident_mb(os.getpid()))
        check_sound(bench)
    early_mb, late_mb = sizes_mb
    detail = f"{late_mb:.1f} MB against {early_mb:.1f} MB"
    return Figure("Memory after 10 hours against 1", late_mb / early_mb, "times", detail, 1.01)


def measure() -> Iterator[Figure]:
    yield memory()
    days = (partial(whole_run_s, *circulating(hours), hours * HOUR_S) for hours in (1, 10))
    yield tenfold("10 hours against 1", *days)

    fleets = (partial(whole_run_s, line_for(100), spaced_out(n), RUN_S) for n in (10, 100))
    yield tenfold("100 trains against 10", *fleets)

    lines = repeated_metro(5), repeated_metro(50)
    runs = (partial(whole_run_s, layout, spaced_out(10), RUN_S) for layout in lines)
    yield tenfold(f"{len(lines[1].blocks):,} blocks against {len(lines[0].blocks)}", *runs)
