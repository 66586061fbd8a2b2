"""The options and the printing that the commands with a verdict and a report share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hil.cli.output import note
from hil.runs.report_files import ReportFiles

if TYPE_CHECKING:
    from hil.reports import Report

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


def write_reports_and_exit(report: "Report", report_files: ReportFiles) -> None:
    """Write the files that were asked for, and exit with the status of the verdict."""
    for case in report.cases:
        if case.verdict == "inconclusive":
            note(f"error: {case.message}")
    if report_files.wanted:
        report_files.write(report)
    raise typer.Exit(EXIT_STATUS[report.verdict])
