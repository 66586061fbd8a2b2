"""Runs a suite of scenarios, side by side where that is safe, and adds up the results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from hil.bench.loop import stop_on_signal
from hil.jobs.workers import local_workers
from hil.plant.service import Service
from hil.reports import Case, ObservationTable, Report
from hil.runs.reports import remarks_on
from hil.runs.single import ReportedRun, RunOptions, run_once
from hil.scenario.loading import services_of
from hil.scenario.report import Row, block_verdicts, monitor_record
from hil.scenario.suite import Suite, Variant, load_suite
from hil.scenario.traceability import Played, traceability
from hil.verify.asbuilt import surveyed_layout
from railmodel.cores import usable_cores
from railmodel.errors import BenchError, InputError, RailhilError
from railmodel.files.text import Source
from trackside.layout import Layout
from trackside.plan import Plan

_LOOK_EVERY_S = 0.2
_WORST_FIRST = ("inconclusive", "fail", "pass")


def open_suite(source: Source, layout: Layout, trains: int, given: Mapping[str, object]) -> Suite:
    """Loads scenarios, and refuses one that lists trains if any option in `given` is set too."""
    suite = load_suite(source, layout, trains)
    for variant in suite.variants:
        if variant.scenario.trains and any(given.values()):
            *others, last = given
            cause = f"the scenario lists its own, so leave out {', '.join(others)} and {last}"
            raise InputError.at("trains", cause, variant.file)
    return suite


def run_plan(
    layout: Layout,
    services: Sequence[Service],
    options: RunOptions,
    suite: Suite | None = None,
    jobs: int | None = None,
) -> Row:
    """Makes one run, or one for each scenario of `suite`; writes the reports; returns the result.

    `services` run where no scenario lists trains of its own.
    """
    if suite and not suite.is_one_run:
        return _run_suite(layout, suite, services, options, jobs)
    if suite:
        scenario = suite.variants[0].scenario
        services = services_of(scenario, layout, services)
        options = replace(options, scenario=scenario)
    result, report = run_once(layout, services, options)
    if report:
        options.report_files.write(report)
    return result


def _run_suite(
    layout: Layout, suite: Suite, services: Sequence[Service], options: RunOptions, jobs: int | None
) -> Row:
    _refuse_single_run_options(options)
    runs = list(_run_variants(layout, suite.variants, services, options, jobs))
    left = len(suite.variants) - len(runs)
    runs += [_not_run("the suite was stopped before it", "fail")] * left
    result = _result(suite, runs)
    if options.report_files.wanted:
        options.report_files.write(_report(suite, runs, result, layout.source.line.has_junctions))
    return result


def suite_overview(result: Row) -> ObservationTable:
    rows = [
        [each["name"], next(_failures(each), ""), len(each["waived"]), each["verdict"]]
        for each in result["scenarios"]
    ]
    return ObservationTable("Scenarios", ["Scenario", "First failure", "Waived", "Verdict"], rows)


def _refuse_single_run_options(options: RunOptions) -> None:
    given = {
        "--trace": options.trace,
        "--mqtt": options.observing.mqtt,
        "--port": options.observing.port is not None,
        "--timetable": options.annotate is not dict,
    }
    for flag in (flag for flag, value in given.items() if value):
        raise InputError.at(flag, "is for one run, and this is a suite of them")


def _run_variants(
    layout: Layout,
    variants: Sequence[Variant],
    services: Sequence[Service],
    options: RunOptions,
    jobs: int | None,
) -> Iterator[ReportedRun]:
    """Yields each scenario's run in order, until the user stops it."""
    work = [(layout.source, variant, services, options) for variant in variants]
    workers = min(jobs or usable_cores(), len(variants))
    # Runs cannot share a bench file's units, nor the wall clock.
    alone = workers == 1 or options.bench or options.speed < math.inf
    runs = (_run_variant(*each) for each in work) if alone else _run_in_parallel(work, workers)
    for number, (variant, run) in enumerate(zip(variants, runs, strict=False), start=1):
        options.tell(f"{run.result['verdict']:5} {variant.name} ({number} of {len(variants)})")
        yield run
        if run.result.get("ended") == "interrupted":
            return


def _run_in_parallel(work: Sequence[tuple[Any, ...]], workers: int) -> Iterator[ReportedRun]:
    try:
        with stop_on_signal() as stop, local_workers(workers) as pool:
            for future in [pool.submit(_run_variant, *each) for each in work]:
                while not (stop.is_set() or wait([future], _LOOK_EVERY_S).done):
                    pass
                if stop.is_set():
                    return
                yield future.result()
    except BrokenExecutor:
        cause = "one died, perhaps for lack of memory; try fewer --jobs"
        raise BenchError.at("workers", cause) from None


def _run_variant(
    plan: Plan, variant: Variant, services: Sequence[Service], options: RunOptions
) -> ReportedRun:
    """Runs one scenario. An error makes it inconclusive, so that the others are not lost."""
    layout, label = surveyed_layout(plan, options.survey), options.observing.label
    observing = replace(options.observing, label=": ".join(filter(None, (label, variant.name))))
    options = replace(options, scenario=variant.scenario, observing=observing)
    try:
        return run_once(layout, services_of(variant.scenario, layout, services), options)
    except RailhilError as error:
        return _not_run(str(error), "inconclusive")


def _not_run(cause: str, verdict: str) -> ReportedRun:
    faults = [cause] * (verdict == "inconclusive")
    result: Row = {"verdict": verdict, "error": cause, "bench_faults": faults, "ended": "not_run"}
    return ReportedRun(result | {"violations": [], "waived": [], "remarks": []}, None)


def _failures(result: Row) -> Iterator[str]:
    yield from [result["error"]] if "error" in result else result["bench_faults"]
    for outcome in (*result.get("events", ()), *result.get("expectations", ())):
        if outcome["verdict"] != "pass":
            yield f"{outcome['name']}: {outcome['message']}"
    yield from (violation["message"] for violation in result["violations"])


def _result(suite: Suite, runs: Sequence[ReportedRun]) -> Row:
    pairs = [(variant, run.result) for variant, run in zip(suite.variants, runs, strict=True)]
    verdicts = {result["verdict"] for _, result in pairs}

    def gathered(key: str) -> list[Row]:
        return [{"scenario": v.name, **each} for v, result in pairs for each in result[key]]

    made = [Played(v.name, v.scenario, _as_evidence(result)) for v, result in pairs]
    return {
        "verdict": next(verdict for verdict in _WORST_FIRST if verdict in verdicts),
        "suite": suite.source,
        "interrupted": any(r["ended"] == "interrupted" or _was_skipped(r) for _, r in pairs),
        "bench_faults": [f"{v.name}: {fault}" for v, r in pairs for fault in r["bench_faults"]],
        "violations": gathered("violations"),
        "waived": gathered("waived"),
        "remarks": [
            *(f"Not read: {file}" for file in suite.not_read),
            *(f"{v.name}: {remark}" for v, result in pairs for remark in result["remarks"]),
        ],
        "traceability": traceability(made),
        **_merged_requirements([result for _, result in pairs if "requirements" in result]),
        "scenarios": [
            {"name": v.name, "file": v.file, "parameters": v.parameters, **r} for v, r in pairs
        ],
    }


def _was_skipped(result: Row) -> bool:
    return bool(result["ended"] == "not_run" and not result["bench_faults"])


def _as_evidence(result: Row) -> Row:
    return {"verdict": "inconclusive"} if result["ended"] == "not_run" else result


def _merged_requirements(results: Sequence[Row]) -> Row:
    """Gives each requirement one verdict: fail if any run failed it, else pass if any passed."""
    order = ("fail", "pass", "not_tested")
    rows = zip(*(result["requirements"] for result in results), strict=True)
    merged = [min(row, key=lambda each: order.index(each["verdict"])) for row in rows]
    return {"requirements": merged, "limits": results[0]["limits"]} if results else {}


def _report(suite: Suite, runs: Sequence[ReportedRun], result: Row, has_junctions: bool) -> Report:
    """Returns the suite's report, with a group of cases for each run."""
    cases, reports = [], [run.report for run in runs if run.report]
    for variant, run in zip(suite.variants, runs, strict=True):
        group = f"Scenario: {variant.name}"
        if run.report is None:
            cases.append(Case("it ran", run.result["verdict"], group, message=run.result["error"]))
            continue
        how = f"seed {run.report.seed}, step {run.report.facts['step_s']} s, {variant.file}"
        about = Case("it ran", "pass", group, variant.scenario.description, "", how)
        cases += [about, *(replace(case, group=group) for case in run.report.cases)]
    first = reports[0] if reports else Report("", [])
    entered = {b.number for report in reports for b in report.track if b.verdict != "not_tested"}
    verdicts = block_verdicts(result["scenarios"], entered, len(first.track))
    return replace(
        first,
        title=f"Suite {Path(suite.source).resolve().name}",
        description="",
        cases=cases,
        overview=suite_overview(result),
        seed=None,
        facts={"scenarios": len(runs), "external_units": first.facts.get("external_units")},
        remarks=remarks_on(result),
        requirements=[*result["traceability"], *result.get("requirements", ())],
        track=[block._replace(verdict=verdicts[block.number]) for block in first.track],
        records=[monitor_record(result["scenarios"], has_junctions)],
    )
