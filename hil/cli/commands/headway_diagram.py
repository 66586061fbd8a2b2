from typing import Annotated

import typer

from hil.cli.options import JsonOption, PlanArgument
from hil.cli.output import print_json
from hil.cli.theory import CsvOption, PlannedHeadwayOption, PlotOption, print_records, write_records
from railmodel.errors import InputError


def command(
    plan: PlanArgument,
    headway: PlannedHeadwayOption = None,
    leg: Annotated[int | None, typer.Option(min=1, help="Draw this leg only.")] = None,
    plot: PlotOption = None,
    csv: CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show two trains in succession, the codes between them and each block's headway."""
    from hil.cli.timings import open_evaluation
    from raildesign.headway.railway import technical_headway_s
    from raildesign.theory.following import blocking_table
    from raildesign.theory.handbook import planned_headway_s

    evaluation = open_evaluation(plan)
    legs = range(len(evaluation.legs))
    if leg and leg > len(legs):
        raise InputError.at("--leg", f"the plan's last leg is {len(legs)}")
    headway = headway or planned_headway_s(technical_headway_s(evaluation))
    blocks = blocking_table(evaluation, headway)
    if csv:
        write_records(csv, blocks)
    if plot:
        from raildesign.theory.diagrams import plot_headway_diagram

        plot_headway_diagram(evaluation, headway, [leg - 1] if leg else legs, plot)
    figures = {
        "headway_s": evaluation.headway_s,
        "planned_headway_s": headway,
        "critical_block": evaluation.critical_block,
    }
    if as_json:
        print_json({**figures, "blocks": blocks})
    else:
        print_records("Blocks", blocks)
        print_records("Whole line", [figures])
