from pathlib import Path
from typing import Annotated

import typer

from hil.cli.design_options import ReportOption
from hil.cli.options import JsonOption, PlanArgument
from hil.cli.theory import PlotOption, write_records
from hil.runs.report_files import check_destinations
from railmodel.errors import InputError


def command(
    plan: PlanArgument,
    report: ReportOption = None,
    plot: PlotOption = None,
    leg: Annotated[int | None, typer.Option(min=1, help="Plot this leg alone, from 1.")] = None,
    schedule: Annotated[
        Path | None,
        typer.Option(
            "--write-schedule",
            "--schedule",
            metavar="CSV",
            help="Write every block with its codes; or .xlsx.",
        ),
    ] = None,
    control_lines: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write what each code needs clear; or .xlsx.")
    ] = None,
    inbound: Annotated[bool, typer.Option("--inbound", help="Plot the inbound direction.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Predict a plan's energy, running time and headway, and write its design report."""
    from hil.cli.plans import report_plan
    from hil.runs.plans import errors_in_file, open_layout
    from raildesign.evaluate import BENCH_STEP_S, evaluate
    from raildesign.report import railway_tables
    from trackside.railway import direction_layouts

    check_destinations(report, schedule, control_lines)
    layout = open_layout(plan)
    legs = range(len(layout.plan.legs))
    if leg and not (plot and leg <= len(legs)):
        raise InputError.at("--leg", f"needs --plot, and a leg from 1 to {len(legs)}")
    if inbound and not (plot and layout.source.line.has_terminals):
        raise InputError.at("--inbound", "needs --plot, and a line with terminals")
    with errors_in_file(plan):
        evaluation = evaluate(layout)
        chosen = evaluate(direction_layouts(layout)[1]) if inbound else evaluation
        if control_lines:
            write_records(control_lines, railway_tables.railway_control_lines(layout))
    if schedule:
        write_records(schedule, railway_tables.railway_schedule(layout))
    if plot:
        from raildesign.plots import save_plot
        from raildesign.report.views import draw_views
        from raildesign.simulation.ride import record_ride

        shown = legs[leg - 1 : leg] if leg else legs
        save_plot(draw_views(chosen, record_ride(chosen.layout, BENCH_STEP_S), shown), plot)
    report_plan(evaluation, report, as_json)
