"""What the commands that give a verdict with evidence share."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hil.bench.bench import Bench
    from hil.links.benchfile import BenchFile
    from hil.reports import Case, Report

JunitOption = Annotated[
    Path | None, typer.Option("--junit", metavar="XML", help="Write the verdicts as JUnit XML.")
]
HtmlOption = Annotated[
    Path | None, typer.Option("--html", metavar="HTML", help="Write a report with plots.")
]
TesterOption = Annotated[str, typer.Option(metavar="NAME", help="Who is to sign the report.")]
WitnessOption = Annotated[str, typer.Option(metavar="NAME", help="Who is to witness it.")]
UnitIdOption = Annotated[
    list[str] | None,
    typer.Option("--unit-id", metavar="TEXT", help="A unit's type, serial number and software."),
]
EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}


@dataclass(frozen=True)
class Paperwork:
    """The reports that are asked for, and who is to sign them. Make it before the long work."""

    junit: Path | None = None
    html: Path | None = None
    tester: str = ""
    witness: str = ""
    unit_ids: Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_destinations(self.junit, self.html)

    @property
    def wanted(self) -> bool:
        return bool(self.junit or self.html)

    def write(self, report: "Report") -> None:
        from hil.reports import write_html, write_junit
        from hil.reports.provenance import Provenance

        signed = replace(
            report, provenance=Provenance.now(self.unit_ids or (), self.tester, self.witness)
        )
        for path, write in (self.junit, write_junit), (self.html, write_html):
            if path:
                write(signed, path)


def check_destinations(*paths: Path | None) -> None:
    """Call before a long run, so that a mistyped folder does not cost its report."""
    from railmodel.errors import InputError, Problem

    problems = [
        Problem("", f"cannot be written: {cause}", str(path))
        for path in paths
        if path and (cause := _obstacle(path))
    ]
    named = Counter(path.resolve() for path in paths if path)
    problems += [Problem("", "is named for two outputs", str(p)) for p in named if named[p] > 1]
    if problems:
        raise InputError(problems)


def bench_report(
    title: str,
    cases: Sequence["Case"],
    bench: "Bench",
    file: "BenchFile | None",
    facts: Mapping[str, object],
) -> "Report":
    """A report of work done on a bench that paced itself."""
    from hil.reports import Report, fingerprint, line_title
    from hil.reports.provenance import describe_links, note_programs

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


def print_verdict(report: "Report", most_failures: int | None = None) -> None:
    failures = [case for case in report.cases if case.verdict == "fail"]
    for case in failures[:most_failures]:
        print(f"{case.name}: {case.message}")
    if more := len(failures) - len(failures[:most_failures]):
        print(f"and {more} more, which --json and the reports list")
    for remark in report.remarks:
        print(remark)
    if report.count("skipped") == len(report.cases):
        print("No case could be run on this plan, these units and these links.")
    tally = f"{report.count('pass')} passed, {report.count('fail')} failed"
    if skipped := report.count("skipped"):
        tally += f", {skipped} skipped"
    print(f"Verdict: {report.verdict} ({tally})")


def conclude(report: "Report", paperwork: Paperwork) -> None:
    """Write the files that were asked for, and exit with the status of the verdict."""
    from hil.cli.output import note

    for case in report.cases:
        if case.verdict == "inconclusive":
            note(f"error: {case.message}")
    if paperwork.wanted:
        paperwork.write(report)
    raise typer.Exit(EXIT_STATUS[report.verdict])


def _obstacle(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    return (
        None if path.exists() or os.access(path.parent, os.W_OK) else f"{path.parent} is read-only"
    )
