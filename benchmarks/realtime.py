"""How well the bench keeps time."""

import asyncio
import sys
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.figures import Figure, yizhuang_path
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import Histogram, RealTime
from hil.bench.loop import run_bench
from hil.bench.waking import best_waker
from hil.cli.design_inputs import open_inputs
from hil.links.benchfile import BenchFile, BenchSpec
from hil.links.linkspec import LinkSpec
from hil.plant.service import Service, regular_service
from hil.runs.plans import open_layout
from raildesign.equal import design_equal
from trackside.safety import safe_layout

STEP_S = 0.01
ROUNDS, STEPS_A_ROUND = 20, 200
TRAINS = 20
FILLING_HEADWAY_S = 60  # closer than the signals allow, so that the first has not left by the last
MEASURED_S = 20
PLAN = "example:two-stations-published"


async def lateness_us() -> tuple[float, float]:
    """At the 99th percentile: of the clock, and of the plain loop."""
    ours, plain, waker = Histogram(), Histogram(), best_waker()  # it learns, as in a long run
    for _ in range(ROUNDS):
        clock, origin = RealTime(STEP_S, waker=waker), time.perf_counter()
        for step in range(1, STEPS_A_ROUND + 1):
            await clock.next_ticks()
            ours.add(time.perf_counter() - origin - step * STEP_S)
        origin = time.perf_counter()
        for step in range(1, STEPS_A_ROUND + 1):
            await asyncio.sleep(origin + step * STEP_S - time.perf_counter())
            plain.add(time.perf_counter() - origin - step * STEP_S)
    return ours.quantile_us(0.99), plain.quantile_us(0.99)


def timed(bench: Bench) -> dict[str, Any]:
    clock = RealTime(bench.step_s)
    asyncio.run(run_bench(bench, clock, duration_s=bench.now_s + MEASURED_S))
    return clock.timing()


def busy_line(line: str) -> Figure:
    """The line is filled in lock-step, until all the trains are on it at once."""
    inputs = open_inputs(line, "example:c371", 5, overlap=1, load=1.0, dwell_s=30.0)
    layout = safe_layout(design_equal(inputs))
    with Bench(layout, regular_service(TRAINS, FILLING_HEADWAY_S), STEP_S) as bench:
        attach(bench, link="can")
        while bench.plant.dispatched < TRAINS:
            bench.advance(1000)
        work_us = timed(bench)["work_p99_us"]
        units = (
            f"{sum(t.on_line for t in bench.plant.trains)} trains and {len(layout.blocks)} encoders"
        )
    return Figure("p99 work in a 10 ms step, on `can`", work_us / 1000, "ms", units, at_most=5)


def short_step() -> Figure:
    command = (sys.executable, "-m", "hil", "unit", "onboard", PLAN, "--port", "{port}")
    link = LinkSpec(
        name="cab", type="serial", port="pty", trains="1", command=command, start_timeout_s=120
    )
    with Bench(open_layout(PLAN), [Service()], 0.001) as bench:
        attach(bench, BenchFile(BenchSpec(links=(link,))))
        bench.advance_to(0.0)
        timing = timed(bench)
        state = (
            f"worst lag {bench.pace.worst_lag_s * 1e3:.1f} ms, {bench.links[0].timeouts} time-outs"
        )
    share, detail = timing["overruns"] / timing["steps"], f"{timing['steps']:,} steps; {state}"
    return Figure("Overruns at a 1 ms step", 100 * share, "%", detail, at_most=1)


def measure() -> Iterator[Figure]:
    ours, plain = asyncio.run(lateness_us())
    name, detail = "p99 lateness over `asyncio.sleep`'s", f"{ours:.0f} µs against {plain:.0f} µs"
    yield Figure(name, ours / plain, "times", detail, at_most=0.25)
    yield short_step()
    yield busy_line(str(yizhuang_path()))
