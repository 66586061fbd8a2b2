"""What `run` says of a scenario: its outcomes, its waivers, and its report."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hil.bench.bench import Bench
from hil.cli.output import print_table
from hil.cli.reporting import bench_report
from hil.links.benchfile import BenchFile
from hil.oracle.verdicts import summary
from hil.plant.logs import Sample
from hil.reports import Report, track_of
from hil.scenario.report import block_record, block_verdicts, monitor_record, run_cases
from railmodel.records import Table, columns

Row = dict[str, Any]


def run_report(
    bench: Bench, result: Row, file: BenchFile | None, samples: Table[Sample] | None
) -> Report:
    """With `samples`, it has plots and a record of each block."""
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
    entered = set(columns(samples)["block"].tolist())
    entered |= {
        n for n, s in enumerate(bench.plant.headways["entered_s"], start=1) if s > -math.inf
    }
    track = track_of(bench.layout, block_verdicts([result], entered, len(bench.layout.blocks)))
    return replace(
        report, track=track, records=[*report.records, block_record(bench, samples, track)]
    )


def remarks_on(result: Row) -> list[str]:
    """All that must be read with a verdict, but for the waivers."""
    own = result.get("traceability", ())
    untested = [each for each in own if each["verdict"] == "not_tested"]
    oracle = summary(result["requirements"], result["limits"]) if "requirements" in result else []
    return [
        *result["remarks"],
        *(f"Not tested, as {r['reason']}: {r['id']}" for r in untested),
        *oracle,
    ]


def print_outcomes(result: Row) -> None:
    for key, heading in (("events", "Event"), ("expectations", "Expectation")):
        if rows := [[e["name"], e["verdict"], e["message"]] for e in result.get(key, ())]:
            print_table("", [heading, "Verdict", "Evidence"], rows)
    if rows := [[e["id"], e["verdict"], e["reason"]] for e in result.get("traceability", ())]:
        print_table("", ["Requirement", "Verdict", "Evidence"], rows)


def print_conclusion(result: Row) -> None:
    """Every waiver and remark, and the verdict."""
    waived: Sequence[Row] = result["waived"]
    for each in waived:
        where = f" in {each['scenario']}" if "scenario" in each else ""
        print(f"Waived{where}: " + "{kind} at {t_s:.1f} s, {message}: {reason}".format_map(each))
    for remark in remarks_on(result):
        print(remark)
    if number := result.get("recording", {}).get("run"):
        print(f"Stored as run {number}")
    print(f"Verdict: {result['verdict']}" + f", with {len(waived)} waived" * bool(waived))
