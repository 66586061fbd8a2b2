from typing import Annotated, Any, Literal

import typer

from hil.cli.options import JsonOption, LineArgument, LoadOption, TrainOption, number
from hil.cli.output import print_json, print_table
from hil.cli.theory import CsvOption, PlotOption, print_records

_LEG_HEADINGS = {
    "length_m": "Length m",
    "running_time_s": "Time s",
    "average_speed_kmh": "Mean km/h",
    "top_speed_kmh": "Top km/h",
    "energy_kwh": "Energy kWh",
    "regenerated_kwh": "Regen kWh",
    "peak_power_mw": "Peak MW",
}


def command(
    line: LineArgument,
    train: TrainOption,
    gradient_model: Annotated[
        Literal["strip", "point"], typer.Option(help="Averaged over the train, or at its head.")
    ] = "strip",
    load: LoadOption = 1.0,
    margin: Annotated[float, number("--margin", "Hold this many km/h under a limit.", 0, 50)] = 0,
    downhill_margin: Annotated[
        float | None,
        number(
            "--downhill-margin", "The same where that takes the brake [default: --margin].", 0, 50
        ),
    ] = None,
    coasting: Annotated[
        float, number("--coasting", "Per cent of extra time to spend on coasting.", 0, 100)
    ] = 0,
    planning_brake: Annotated[
        Literal["electric", "diesel", "hauled", "freight"] | None,
        typer.Option(help="Brake at the handbook's rate for this class, not at the service rate."),
    ] = None,
    phases: Annotated[bool, typer.Option("--phases", help="List every change of mode.")] = False,
    plot: PlotOption = None,
    csv: CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out the minimum-time run curve, with its time and energy."""
    from hil.cli.design_inputs import open_line_and_train
    from hil.runs.plans import errors_in_file
    from raildesign.theory.curve import Driving, run_curve
    from raildesign.theory.handbook import PLANNING_BRAKES
    from railmodel.files import write_table

    driving = Driving(
        margin_kmh=margin,
        downhill_margin_kmh=margin if downhill_margin is None else downhill_margin,
        coasting_percent=coasting,
        brake=PLANNING_BRAKES[planning_brake] if planning_brake else None,
    )
    models = open_line_and_train(line, train)
    with errors_in_file(line):
        curve = run_curve(*models, driving, load=load, gradient_model=gradient_model)
    if csv:
        write_table(csv, curve.COLUMNS, curve.rows())
    if plot:
        from raildesign.theory.charts import plot_run_curve

        plot_run_curve(curve, plot)
    if as_json:
        print_json(curve.as_json())
    else:
        _print_curve(curve.as_json(), phases)


def _print_curve(figures: dict[str, Any], with_phases: bool) -> None:
    named = [(f"{leg['from']} to {leg['to']}", leg) for leg in figures["legs"]]
    if with_phases:
        for name, leg in named:
            print_records(name, leg["phases"])
    whole = {**figures, "length_m": sum(leg["length_m"] for leg in figures["legs"])}
    rows = [[name, *map(leg.get, _LEG_HEADINGS)] for name, leg in [*named, ("Whole line", whole)]]
    print_table("Run curve", ["Leg", *_LEG_HEADINGS.values()], rows)
