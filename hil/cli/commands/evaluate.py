from pathlib import Path
from typing import Annotated

import typer

from hil.cli.design_options import ReportOption, check_folders
from hil.cli.options import JsonOption, PlanArgument
from hil.cli.theory import PlotOption, write_records
from railmodel.errors import InputError


def command(
    plan: PlanArgument,
    report: ReportOption = None,
    plot: PlotOption = None,
    leg: Annotated[int | None, typer.Option(min=1, help="Plot this leg alone, from 1.")] = None,
    schedule: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write every block with its codes.")
    ] = None,
    control_lines: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write what each code needs clear.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Predict a plan's energy, running time and headway, and write its design report."""
    from hil.cli.plans import blaming, open_layout, present
    from raildesign.evaluate import evaluate
    from raildesign.report import tables

    check_folders(report, schedule, control_lines)
    layout = open_layout(plan)
    legs = range(len(layout.plan.legs))
    if leg and not (plot and leg <= len(legs)):
        raise InputError.at("--leg", f"needs --plot, and a leg from 1 to {len(legs)}")
    with blaming(plan):
        evaluation = evaluate(layout)
    if schedule:
        write_records(schedule, tables.block_schedule(evaluation))
    if control_lines:
        write_records(control_lines, tables.control_lines(layout))
    if plot:
        from raildesign.plots import save_plot
        from raildesign.report.views import draw_views, record_ride

        shown = legs[leg - 1 : leg] if leg else legs
        save_plot(draw_views(evaluation, record_ride(layout), shown), plot)
    present(evaluation, report, as_json)
