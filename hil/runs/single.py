"""Makes one run: sets up the bench, runs it to its end, and gathers the result."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hil.api.observer import Observing, RunObserver
from hil.bench.apply import rehearse
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import LockStep, RealTime
from hil.bench.loop import Ending, run_bench, stop_on_signal
from hil.bench.result import run_result
from hil.bench.trace import trace_writer
from hil.bench.waking import favoured
from hil.links.benchfile import BenchFile
from hil.oracle.limits import Limits
from hil.plant.logs import Sample
from hil.plant.service import Service
from hil.reports import Report
from hil.runs.report_files import ReportFiles
from hil.runs.reports import run_report
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from hil.verify.installation import Survey
from raildesign.evaluate import BENCH_STEP_S
from railmodel.records import columns
from trackside.layout import Layout


@dataclass(frozen=True)
class RunOptions:
    tell: Callable[[str], None]  # takes progress and warnings; a suite pickles it for its workers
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
    report_files: ReportFiles = field(default_factory=ReportFiles)
    annotate: Callable[[dict[str, Any]], dict[str, Any]] = dict  # before the result is stored


class ReportedRun(NamedTuple):
    result: dict[str, Any]
    report: Report | None  # if any is wanted


def run_once(layout: Layout, services: Sequence[Service], options: RunOptions) -> ReportedRun:
    """Runs `services` on a new bench. The report is returned, and not written."""
    scenario, script = options.scenario, options.scenario or Scenario()
    step_s = options.step_s or script.step_s or BENCH_STEP_S
    duration_s = options.duration_s or script.duration_s or math.inf
    seed = (script.seed or 0) if options.seed is None else options.seed
    if options.bench:
        options.bench.check_speed(options.speed)
    with ExitStack() as stack:
        observer = stack.enter_context(RunObserver(options.observing, options.tell))
        trace, line = options.trace, layout.source.line
        listener = stack.enter_context(trace_writer(trace, line)) if trace else None
        bench = stack.enter_context(Bench(layout, services, step_s, seed))
        if options.limits:
            bench.watch_requirements(options.limits)
        attach(bench, options.bench, options.link, tell=options.tell)
        if listener:
            bench.on_samples(listener)
        if options.tell_events or bench.external:
            bench.on_event.append(lambda e: options.tell(f"{e.t_s:8.1f} s  {e.message}"))

        fast = options.speed == math.inf
        if scenario and not (fast or bench.real_time):  # else `attach` has done it
            rehearse(layout)
        clock = LockStep() if fast else RealTime(step_s, options.speed, options.halt_after)
        dumped = scenario and scenario.model_dump(mode="json")
        inputs = {"scenario": dumped, "survey": options.survey}
        observer.watch(bench, clock, options.bench, **{k: v for k, v in inputs.items() if v})
        batches = [Sample.table(0)]
        if options.report_files.html:
            bench.on_samples(batches.append)
        director = Director(bench, scenario, duration_s) if scenario else None
        hooks = [director.direct, observer.poll] if director else [observer.poll]
        with stop_on_signal() as stop, favoured(options.priority, options.cpu):
            running = run_bench(bench, clock, duration_s=duration_s, between_ticks=hooks, stop=stop)
            ending = _run_to_its_end(running)
        result = director.result(ending) if director else run_result(bench, ending)
        if options.survey:
            result["remarks"].append("Run on the as-built schedule, which only `verify` checks")
        if isinstance(clock, RealTime):
            result["timing"] = clock.timing() | clock.histograms()
        result = observer.finish(options.annotate(result))
        samples = np.concatenate([*map(columns, batches)]) if options.report_files.html else None
        wanted = options.report_files.wanted
        report = run_report(bench, result, options.bench, samples) if wanted else None
        return ReportedRun(result, report)


def _run_to_its_end(running: Coroutine[None, None, Ending]) -> Ending:
    """Runs the coroutine: in a new thread if this one has an event loop, as a notebook's has."""
    if not _has_event_loop():
        return asyncio.run(running)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, running).result()


def _has_event_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False
