from typing import Annotated

import typer

from hil.cli.options import JsonOption, PlanArgument, number
from hil.cli.output import print_json
from hil.cli.theory import PlannedHeadwayOption, PlotOption, print_records
from railmodel.errors import InputError


def command(
    plan: PlanArgument,
    delay: Annotated[
        float, number("--delay", "Seconds that the first train is held.", 0, 7200)
    ] = 60,
    station: Annotated[int, typer.Option(min=1, help="Where it is held, counted from 1.")] = 1,
    trains: Annotated[int, typer.Option(min=2, max=200, help="The held one included.")] = 8,
    headway: PlannedHeadwayOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Calculate how a delay spreads to the trains behind, and measure it on the bench."""
    from hil.cli.timings import open_evaluation
    from hil.runs.timetables import DelayStudy
    from raildesign.headway.railway import technical_headway_s
    from raildesign.theory.handbook import planned_headway_s

    evaluation = open_evaluation(plan)
    if station > len(evaluation.legs):
        raise InputError.at("--station", f"the last with a departure is {len(evaluation.legs)}")
    technical_s = technical_headway_s(evaluation)
    headway = headway or planned_headway_s(technical_s)
    study = DelayStudy(evaluation, headway, trains, station - 1, delay)
    result = study.run()
    if plot:
        from raildesign.theory.diagrams import plot_train_diagram

        line = evaluation.layout.plan.line
        plot_train_diagram(line, study.undisturbed(), plot, study.as_run(result))
    figures = {
        "verdict": result["verdict"],
        "headway_s": technical_s,
        "planned_headway_s": headway,
        "margin_s": headway - technical_s,
    }
    if as_json:
        print_json({**figures, "violations": result["violations"], "trains": study.delays(result)})
    else:
        print_records("Delay at the last station", study.delays(result))
        print_records("The run", [figures])
        for violation in result["violations"]:
            print(violation["message"])
    raise typer.Exit(0 if result["verdict"] == "pass" else 1)
