"""Opening and showing a plan, for every command that takes one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hil.cli.output import print_json, print_table
from raildesign.evaluate import Evaluation
from raildesign.report.tables import leg_table
from railmodel.errors import RailhilError
from railmodel.files import load_model
from trackside.layout import Layout
from trackside.plan import Plan
from trackside.safety import safe_layout


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name `source` in any problem that names no file."""
    try:
        yield
    except RailhilError as error:
        raise error.in_file(source) from None


def open_layout(source: str) -> Layout:
    """The layout of a plan file, refused if it is unsafe."""
    with blaming(source):
        return safe_layout(load_model(source, Plan))


def plan_figures(evaluation: Evaluation) -> tuple[list[Evaluation], dict[str, Any]]:
    """Each direction's run, and the figures of them all with the gap to the reference optimum."""
    from raildesign.headway.railway import railway_headways
    from raildesign.optimise.reference import with_reference

    ways, railway = [evaluation], None
    if evaluation.layout.source.line.has_junctions:
        railway = railway_headways(evaluation.layout)
        ways = [run.evaluation for run in railway.runs]
    figures, *back = map(with_reference, ways)
    if back:
        figures["inbound"] = back[0]
    if railway:
        figures["railway"] = railway.as_json()
    return ways, figures


def present(evaluation: Evaluation, report: Path | None, as_json: bool) -> None:
    """Print a plan's figures, and write its report."""
    ways, figures = plan_figures(evaluation)
    if report:
        from raildesign.report.page import write_report

        write_report(ways, figures, report)
    (print_json if as_json else print_evaluation)(figures)


def print_evaluation(figures: dict[str, Any]) -> None:
    """`figures` is `Evaluation.as_json()`, with or without the reference optimum."""
    print_table("Codes " + ", ".join(f"{c:g}" for c in figures["codes_kmh"]), *leg_table(figures))
    print(f"Block {figures['critical_block']} sets the headway.")
    if "inbound" in figures:
        print("\nInbound")
        print_evaluation(figures["inbound"])
    if railway := figures.get("railway"):
        place, headway_s = railway["critical_place"], railway["headway_s"]
        print(f"With the junctions, the headway is {headway_s:.1f} s, set at {place}.")
