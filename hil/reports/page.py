"""The report as one HTML file, which loads nothing and runs no script."""

from pathlib import Path

from hil.reports.report import Report, printable
from hil.reports.track import rows_of
from railmodel.files import atomic_write

_MOST_CHARTS = 40  # each takes a third of a second and 50 kB


def write_html(report: Report, path: str | Path) -> None:
    """Write a report as HTML. Page one has the verdict, what qualifies it, and a place to sign."""
    from jinja2 import Environment, PackageLoader, StrictUndefined  # slow to import

    pages = Environment(
        loader=PackageLoader("hil.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    failures = [case for case in report.cases if case.verdict in ("fail", "inconclusive")]
    skipped: dict[str, list[str]] = {}
    for case in report.cases:
        if case.verdict == "skipped":
            skipped.setdefault(case.message, []).append(case.name)
    page = pages.get_template("report.html").render(
        report=report,
        failures=failures,
        skipped=skipped,
        waived=[case for case in report.cases if case.verdict == "waived"],
        rows_of=rows_of,
        most_charts=_MOST_CHARTS,
    )
    with atomic_write(path) as file:
        file.write(printable(page))
