"""What ten times the trains, the blocks or the duration costs a fast run."""

import resource
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.figures import Figure, least_of_rounds, processor_time_s
from benchmarks.railway import STEP_S, check_sound, line_for, repeated_metro, run_fast, spaced_out
from hil.bench.bench import Bench
from hil.bench.service import Service
from hil.cli.services import Pattern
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


def circulating(hours: int) -> Callable[[], float]:
    """Four trains between the terminals of example:metro."""
    line = with_junctions(load_line("example:metro"), Harbour="terminal", Hilltop="terminal")
    layout = build_layout(railway_plan(line))
    services = Pattern(4, headway_s=360, duration_s=hours * HOUR_S).services(layout)
    return partial(whole_run_s, layout, services, hours * HOUR_S)


def peak_after_mb(job: Callable[[], object]) -> float:
    job()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure() -> Iterator[Figure]:
    """Memory comes first, before anything larger has raised the peak."""
    short, long = circulating(1), circulating(10)
    short_mb, long_mb = peak_after_mb(short), peak_after_mb(long)
    detail = f"{long_mb:.1f} MB against {short_mb:.1f} MB"
    yield Figure("Peak memory for 10 hours against 1", long_mb / short_mb, "times", detail, 1.02)
    yield tenfold("10 hours against 1", short, long)

    fleets = (partial(whole_run_s, line_for(100), spaced_out(n), RUN_S) for n in (10, 100))
    yield tenfold("100 trains against 10", *fleets)

    lines = repeated_metro(5), repeated_metro(50)
    runs = (partial(whole_run_s, layout, spaced_out(10), RUN_S) for layout in lines)
    yield tenfold(f"{len(lines[1].blocks):,} blocks against {len(lines[0].blocks)}", *runs)
