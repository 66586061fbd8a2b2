"""Builds the report of a run, or of other work on a bench."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hil.bench.bench import Bench
from hil.links.benchfile import BenchFile
from hil.oracle.verdicts import summary
from hil.plant.logs import Sample
from hil.reports import Case, Report, fingerprint, line_title, track_of
from hil.reports.provenance import describe_links, note_programs
from hil.scenario.report import Row, block_record, block_verdicts, monitor_record, run_cases
from railmodel.records import Table, columns


def bench_report(
    title: str,
    cases: Sequence[Case],
    bench: Bench,
    file: BenchFile | None,
    facts: Mapping[str, object],
) -> Report:
    """Returns a report of `cases`, with the bench's plan, units, seed and pace."""
    if file:
        note_programs(file)
    pace = {"worst_lag_s": round(bench.pace.worst_lag_s, 4), "max_lag_s": bench.pace.max_lag_s}
    return Report(
        title,
        cases,
        plan_sha256=fingerprint(bench.layout.source),
        bench_sha256=fingerprint(file.spec) if file else None,
        seed=bench.seed,
        timing=pace if bench.real_time else None,
        facts={**facts, "external_units": str(bench.external) or "none; all were emulated"},
        line=line_title(bench.layout.source),
        units=list(describe_links(file)),
    )


def run_report(
    bench: Bench, result: Row, file: BenchFile | None, samples: Table[Sample] | None
) -> Report:
    """Returns a run's report. With `samples`, it has plots and a record of each block."""
    timing = {k: v for k, v in result.get("timing", {}).items() if isinstance(v, int | float)}
    facts = {"ended": result["ended"], "duration_s": result["duration_s"], "step_s": bench.step_s}
    title = result.get("scenario") or "Run"
    report = bench_report(title, run_cases(result, samples), bench, file, facts)
    report = replace(
        report,
        description=result.get("description", ""),
        timing=timing or report.timing,
        remarks=remarks_on(result),
        requirements=[*result.get("traceability", ()), *result.get("requirements", ())],
        records=[monitor_record([result], bool(bench.layout.junctions))],
    )
    if samples is None:
        return report
    entered, entered_s = set(columns(samples)["block"].tolist()), bench.plant.headways["entered_s"]
    entered |= {number for number, t_s in enumerate(entered_s, start=1) if t_s > -math.inf}
    track = track_of(bench.layout, block_verdicts([result], entered, len(bench.layout.blocks)))
    records = [*report.records, block_record(bench, samples, track)]
    return replace(report, track=track, records=records)


def remarks_on(result: Row) -> list[str]:
    """Returns the remarks that must be read with a verdict, apart from the waivers."""
    own = result.get("traceability", ())
    untested = (each for each in own if each["verdict"] == "not_tested")
    gaps = [f"Not tested, as {each['reason']}: {each['id']}" for each in untested]
    oracle = summary(result["requirements"], result["limits"]) if "requirements" in result else []
    return [*result["remarks"], *gaps, *oracle]
