"""Running a bench from the command line, and reporting on it."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer

from hil.actions.apply import rehearse
from hil.api.observer import Observer, Observing
from hil.bench.bench import Bench
from hil.bench.clock import LockStep, RealTime
from hil.bench.loop import Ending, run_bench, stop_on_signal
from hil.bench.result import run_result
from hil.bench.service import Service
from hil.bench.trace import trace_writer
from hil.bench.waking import favoured
from hil.cli.output import note, print_json, print_table
from hil.cli.punctuality import print_punctuality
from hil.cli.scenarios import RunReports, print_outcomes, remarks_on
from hil.links.attach import attach
from hil.links.benchfile import BenchFile
from hil.oracle.limits import Limits
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from raildesign.evaluate import BENCH_STEP_S
from railmodel.errors import BenchError
from trackside.layout import Layout

_MOST_VIOLATIONS_SHOWN = 20


@dataclass(frozen=True)
class RunOptions:
    link: str = "direct"
    speed: float = 1.0  # times real time; infinity is the lock-step clock
    step_s: float = BENCH_STEP_S
    duration_s: float = math.inf
    seed: int = 0
    observing: Observing = field(default_factory=Observing)
    trace: Path | None = None
    tell_events: bool = False
    bench: BenchFile | None = None
    halt_after: int | None = None  # overruns
    priority: int | None = None
    cpu: int | None = None
    scenario: Scenario | None = None
    limits: Limits | None = None  # with them, the oracle judges the run too
    reports: RunReports = field(default_factory=RunReports)
    annotate: Callable[[dict[str, Any]], dict[str, Any]] = dict  # before the result is stored


def run_services(
    layout: Layout, services: Sequence[Service], options: RunOptions
) -> dict[str, Any]:
    if options.bench:
        options.bench.check_speed(options.speed)
    with ExitStack() as stack:
        observer = stack.enter_context(Observer(options.observing, note))
        trace, negated = options.trace, layout.source.line.negated
        listener = stack.enter_context(trace_writer(trace, negated)) if trace else None
        bench = stack.enter_context(Bench(layout, services, options.step_s, options.seed))
        if options.limits:
            bench.watch_requirements(options.limits)
        attach(bench, options.bench, options.link, tell=note)
        if listener:
            bench.on_samples(listener)
        if options.tell_events or bench.external:
            bench.on_event.append(lambda event: note(f"{event.t_s:8.1f} s  {event.message}"))

        fast = options.speed == math.inf
        if options.scenario and not (fast or bench.real_time):  # else `attach` has done it
            rehearse(layout)
        clock = LockStep() if fast else RealTime(options.step_s, options.speed, options.halt_after)
        inputs = {"scenario": options.scenario.model_dump(mode="json")} if options.scenario else {}
        observer.watch(bench, clock, options.bench, **inputs)
        options.reports.watch(bench)
        director = Director(bench, options.scenario) if options.scenario else None
        with stop_on_signal() as stop, favoured(options.priority, options.cpu):
            ending = _run_to_its_end(
                run_bench(
                    bench,
                    clock,
                    duration_s=options.duration_s,
                    between_ticks=[director.direct, observer.poll] if director else [observer.poll],
                    stop=stop,
                )
            )
        result = director.result(ending) if director else run_result(bench, ending)
        if isinstance(clock, RealTime):
            result["timing"] = clock.timing() | clock.histograms()
        result = observer.finish(options.annotate(result))
        options.reports.write(bench, result, options.bench)
        return result


def _run_to_its_end(running: Coroutine[None, None, Ending]) -> Ending:
    """A notebook's thread has an event loop already, and cannot have a second."""
    if not _has_event_loop():
        return asyncio.run(running)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, running).result()


def _has_event_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


def report_and_exit(result: dict[str, Any], as_json: bool) -> None:
    (print_json if as_json else _print_summary)(result)
    if result["bench_faults"]:
        raise typer.Exit(BenchError.exit_status)
    raise typer.Exit(0 if result["verdict"] == "pass" else 1)


def _print_summary(result: dict[str, Any]) -> None:
    header = ["Train", "Stops", "Time s", "Energy kWh", "Regen kWh", "Worst stop m"]
    rows = [
        [
            train["train"],
            len(train["stop_errors_m"]),
            train["running_time_s"],
            train["energy_kwh"],
            train["regenerated_kwh"],
            max(train["stop_errors_m"], key=abs, default=None),
            train["emergency_brakes"],
            train["restricted_s"],
        ]
        for train in result["trains"]
    ]
    title = f"{result['duration_s']:.0f} s of running"
    print_table(title, [*header, "Emergency brakes", "Restricted s"], rows)
    if "punctuality" in result:
        print_punctuality(result["punctuality"])
    if result["min_headway_s"] is not None:
        print(f"Shortest headway measured: {result['min_headway_s']:.1f} s")
    for link in result["links"]:
        frames = f"{link['sent']} frames sent, {link['received']} received"
        print(f"Link {link['name']}: {frames}, {link['timeouts']} time-outs")
    if timing := result.get("timing"):
        p99 = f"{timing['late_p99_us']:.0f} µs late, {timing['work_p99_us']:.0f} µs of work"
        print(f"Timing at the 99th percentile: {p99}; {timing['overruns']} overruns")
    print_outcomes(result)
    found = result["violations"]
    for violation in found[:_MOST_VIOLATIONS_SHOWN]:
        where = (
            f" (block {violation['block']})" if violation["train"] and violation["block"] else ""
        )
        print(f"{violation['t_s']:8.1f} s  {violation['message']}{where}")
    if len(found) > _MOST_VIOLATIONS_SHOWN:
        print(f"and {len(found) - _MOST_VIOLATIONS_SHOWN} more, which --json lists")
    for fault in result["bench_faults"]:
        print(f"Bench fault: {fault}")
    for remark in remarks_on(result):
        print(remark)
    if number := result.get("recording", {}).get("run"):
        print(f"Stored as run {number}")
    print(f"Verdict: {result['verdict']}")
