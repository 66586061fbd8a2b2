"""Running a bench from the command line, and reporting on it."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
import typer

from hil.api.observer import Observing, RunObserver
from hil.bench.apply import rehearse
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import LockStep, RealTime
from hil.bench.loop import Ending, run_bench, stop_on_signal
from hil.bench.result import run_result
from hil.bench.trace import trace_writer
from hil.bench.waking import favoured
from hil.cli.output import note, print_json, print_table
from hil.cli.punctuality import print_punctuality
from hil.cli.reporting import EXIT_STATUS, Paperwork
from hil.cli.scenarios import print_conclusion, print_outcomes, run_report
from hil.links.benchfile import BenchFile
from hil.oracle.limits import Limits
from hil.plant.logs import Sample
from hil.plant.service import Service
from hil.reports import Report
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from hil.verify.installation import Survey
from raildesign.evaluate import BENCH_STEP_S
from railmodel.records import columns
from trackside.layout import Layout

_MOST_VIOLATIONS_SHOWN = 20


@dataclass(frozen=True)
class RunOptions:
    link: str = "direct"
    speed: float = 1.0  # times real time; infinity is the lock-step clock
    step_s: float | None = None  # these three are by default the scenario's
    duration_s: float | None = None
    seed: int | None = None
    observing: Observing = field(default_factory=Observing)
    trace: Path | None = None
    tell_events: bool = False
    bench: BenchFile | None = None
    survey: Survey = ()  # the as-built blocks that the layout was made from
    halt_after: int | None = None  # overruns
    priority: int | None = None
    cpu: int | None = None
    scenario: Scenario | None = None
    limits: Limits | None = None  # with them, the oracle judges the run too
    paperwork: Paperwork = field(default_factory=Paperwork)
    annotate: Callable[[dict[str, Any]], dict[str, Any]] = dict  # before the result is stored


class ReportedRun(NamedTuple):
    result: dict[str, Any]
    report: Report | None  # if any is wanted


def run_services(
    layout: Layout, services: Sequence[Service], options: RunOptions
) -> dict[str, Any]:
    """Make a run, write its reports, and return its result."""
    result, report = perform(layout, services, options)
    if report:
        options.paperwork.write(report)
    return result


def perform(layout: Layout, services: Sequence[Service], options: RunOptions) -> ReportedRun:
    scenario, script = options.scenario, options.scenario or Scenario()
    step_s = options.step_s or script.step_s or BENCH_STEP_S
    duration_s = options.duration_s or script.duration_s or math.inf
    seed = (script.seed or 0) if options.seed is None else options.seed
    if options.bench:
        options.bench.check_speed(options.speed)
    with ExitStack() as stack:
        observer = stack.enter_context(RunObserver(options.observing, note))
        trace, line = options.trace, layout.source.line
        listener = stack.enter_context(trace_writer(trace, line)) if trace else None
        bench = stack.enter_context(Bench(layout, services, step_s, seed))
        if options.limits:
            bench.watch_requirements(options.limits)
        attach(bench, options.bench, options.link, tell=note)
        if listener:
            bench.on_samples(listener)
        if options.tell_events or bench.external:
            bench.on_event.append(lambda event: note(f"{event.t_s:8.1f} s  {event.message}"))

        fast = options.speed == math.inf
        if scenario and not (fast or bench.real_time):  # else `attach` has done it
            rehearse(layout)
        clock = LockStep() if fast else RealTime(step_s, options.speed, options.halt_after)
        inputs = {
            "scenario": scenario and scenario.model_dump(mode="json"),
            "survey": options.survey,
        }
        observer.watch(bench, clock, options.bench, **{k: v for k, v in inputs.items() if v})
        batches = [Sample.table(0)]
        if options.paperwork.html:
            bench.on_samples(batches.append)
        director = Director(bench, scenario, duration_s) if scenario else None
        with stop_on_signal() as stop, favoured(options.priority, options.cpu):
            ending = _run_to_its_end(
                run_bench(
                    bench,
                    clock,
                    duration_s=duration_s,
                    between_ticks=[director.direct, observer.poll] if director else [observer.poll],
                    stop=stop,
                )
            )
        result = director.result(ending) if director else run_result(bench, ending)
        if options.survey:
            result["remarks"].append("Run on the as-built schedule, which only `verify` checks")
        if isinstance(clock, RealTime):
            result["timing"] = clock.timing() | clock.histograms()
        result = observer.finish(options.annotate(result))
        samples = np.concatenate([*map(columns, batches)]) if options.paperwork.html else None
        wanted = options.paperwork.wanted
        return ReportedRun(
            result, run_report(bench, result, options.bench, samples) if wanted else None
        )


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


def report_and_exit(
    result: dict[str, Any], as_json: bool, show: Callable[[dict[str, Any]], None] | None = None
) -> NoReturn:
    (print_json if as_json else show or _print_summary)(result)
    raise typer.Exit(EXIT_STATUS[result["verdict"]])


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
    print_conclusion(result)
