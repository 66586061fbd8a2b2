"""What the commands that give a verdict with evidence share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hil.reports import Report

JunitOption = Annotated[
    Path | None, typer.Option("--junit", metavar="XML", help="Write the verdicts as JUnit XML.")
]
HtmlOption = Annotated[
    Path | None, typer.Option("--html", metavar="HTML", help="Write a report with plots.")
]
_EXIT_STATUS = {"pass": 0, "fail": 1, "error": 3}


def check_destinations(*paths: Path | None) -> None:
    """Call before a long run, so that a mistyped folder does not cost its report."""
    from railmodel.errors import InputError, Problem

    problems = [
        Problem("", f"cannot be written: {cause}", str(path))
        for path in paths
        if path and (cause := _obstacle(path))
    ]
    if problems:
        raise InputError(problems)


def conclude(report: "Report", junit: Path | None, html: Path | None) -> None:
    """Write the files that were asked for, and exit with the status of the verdict."""
    from hil.reports import write_html, write_junit

    if junit:
        write_junit(report, junit)
    if html:
        write_html(report, html)
    raise typer.Exit(_EXIT_STATUS[report.verdict])


def _obstacle(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    return None if path.parent.is_dir() else f"there is no folder {path.parent}"
