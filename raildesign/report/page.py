"""The design report as one HTML file, which loads nothing and runs no script."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from raildesign.evaluate import BENCH_STEP_S, Evaluation
from raildesign.plots import inline_svg
from raildesign.report.tables import block_schedule, leg_table
from raildesign.report.views import draw_views
from raildesign.simulation.ride import record_ride
from railmodel.files import atomic_write

_MOST_DRAWN_LEGS = 40  # each takes half a second and 150 kB


def write_report(directions: Sequence[Evaluation], figures: dict[str, Any], path: Path) -> None:
    """Write the report. `figures` is the outbound `as_json()`, with any `inbound` and `railway`."""
    pages = Environment(
        loader=PackageLoader("raildesign.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = pages.get_template("design.html").render(
        plan=directions[0].layout.source,
        railway=figures.get("railway"),
        directions=[*map(_direction, directions, (figures, figures.get("inbound", {})))],
    )
    with atomic_write(path) as file:
        file.write(page)


def _direction(evaluation: Evaluation, figures: dict[str, Any]) -> dict[str, Any]:
    layout, ride = evaluation.layout, record_ride(evaluation.layout, BENCH_STEP_S)
    critical = layout.blocks[evaluation.critical_block - 1]
    legs = range(len(evaluation.legs))
    drawn = [leg for leg in legs if leg < _MOST_DRAWN_LEGS or leg == critical.leg]
    return {
        "figures": figures,
        "critical": layout.block_name(critical),
        "leg_table": leg_table(figures),
        "views": {
            layout.plan.line.leg_name(n): inline_svg(draw_views(evaluation, ride, legs[n : n + 1]))
            for n in drawn
        },
        "schedule": block_schedule(evaluation),
    }
