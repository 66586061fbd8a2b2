"""Prints a plan's figures."""

from pathlib import Path
from typing import Any

from hil.cli.output import print_json, print_table
from hil.runs.plans import plan_figures
from raildesign.evaluate import Evaluation
from raildesign.report.tables import leg_table


def report_plan(evaluation: Evaluation, report: Path | None, as_json: bool) -> None:
    """Print a plan's figures, and write its report."""
    directions, figures = plan_figures(evaluation)
    if report:
        from raildesign.report.page import write_report

        write_report(directions, figures, report)
    (print_json if as_json else print_evaluation)(figures)


def print_evaluation(figures: dict[str, Any]) -> None:
    """Prints `Evaluation.as_json()` as tables, with or without the reference optimum."""
    print_table("Codes " + ", ".join(f"{c:g}" for c in figures["codes_kmh"]), *leg_table(figures))
    print(f"Block {figures['critical_block']} sets the headway.")
    if "inbound" in figures:
        print("\nInbound")
        print_evaluation(figures["inbound"])
    if railway := figures.get("railway"):
        place, headway_s = railway["critical_place"], railway["headway_s"]
        print(f"With the junctions, the headway is {headway_s:.1f} s, set at {place}.")
