from contextlib import suppress
from itertools import groupby
from typing import Annotated, Any

import typer

from hil.cli.options import JsonOption, LoadOption, number
from hil.cli.output import print_json, print_table
from hil.cli.theory import CsvOption, PlotOption, print_records, write_records
from railmodel.errors import InputError

_GRIDS = {
    "acceleration_kmhs": "Acceleration at full effort, km/h/s",
    "powering_m": "Powering from rest, m",
    "powering_s": "Powering from rest, s",
    "coasting_m": "Coasting from the top speed (or from rest, where it gains), m",
    "service_braking_m": "Full service braking to rest, m",
    "service_braking_s": "Full service braking to rest, s",
    "handbook_braking_m": "Service braking by the handbook's rule, m",
    "emergency_braking_m": "Emergency braking to rest, m",
    "hauled_load_t": "Hauled load, t",
}
_MOST_GRADIENTS = 12


def command(
    train: Annotated[str, typer.Argument(metavar="TRAIN", help="A train file or example:NAME.")],
    line: Annotated[
        str | None,
        typer.Option("--line", metavar="LINE", help="Check a start on its ruling gradient."),
    ] = None,
    gradients: Annotated[
        str, typer.Option(help="In ‰, with commas between.")
    ] = "-30,-10,0,10,20,30",
    speed_step: Annotated[float, number("--speed-step", "Between rows, in km/h.", 1, 100)] = 10,
    idle_time: Annotated[
        float | None, number("--idle-time", "Seconds before braking [default: the lag].", 0, 60)
    ] = None,
    wagon_resistance: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="Of the hauled load: A + BV + CV² kgf/t, V in km/h."),
    ] = None,
    load: LoadOption = 1.0,
    plot: PlotOption = None,
    csv: CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tabulate a train's effort, balancing speeds, powering, coasting, braking and hauled load."""
    from hil.cli.design_inputs import open_line_and_train
    from raildesign.theory.datasheet import Datasheet, start_check
    from raildesign.theory.performance import Performance
    from railmodel.files import load_train
    from railmodel.vehicle import build_vehicle

    slopes = _numbers("--gradients", gradients, _MOST_GRADIENTS, -150, 150)
    wagons = _numbers("--wagon-resistance", wagon_resistance, 3, 0, 100) if wagon_resistance else ()
    route, stock = open_line_and_train(line, train) if line else (None, load_train(train))
    performance = Performance(build_vehicle(stock, load))
    sheet = Datasheet(performance, tuple(sorted(set(slopes))), speed_step, idle_time, wagons)
    figures = sheet.as_json()
    if route:
        figures["start"] = start_check(performance, route)
    if csv:
        write_records(csv, figures["by_gradient"])
    if plot:
        from raildesign.theory.charts import plot_performance

        plot_performance(sheet, stock.name, plot)
    (print_json if as_json else _print_sheet)(figures)
    if route and figures["start"]["verdict"] == "fail":
        raise typer.Exit(1)


def _numbers(option: str, text: str, most: int, low: float, high: float) -> tuple[float, ...]:
    with suppress(ValueError):
        numbers = tuple(map(float, text.split(",")))
        if len(numbers) <= most and all(low <= value <= high for value in numbers):
            return numbers
    raise InputError.at(option, f"takes up to {most} numbers from {low} to {high}, between commas")


def _print_sheet(figures: dict[str, Any]) -> None:
    print_records("Tractive effort and resistance", figures["effort"])
    print_records("Balancing speeds (– is above the top speed)", figures["balancing_speeds"])
    grouped = groupby(figures["by_gradient"], lambda row: row["gradient_permille"])
    by_gradient = {f"{permille:g} ‰": [*rows] for permille, rows in grouped}
    for key, title in _GRIDS.items():
        speeds = zip(*by_gradient.values(), strict=True)
        rows = [[f"{each[0]['speed_kmh']:g}", *(row[key] for row in each)] for each in speeds]
        print_table(title, ["km/h", *by_gradient], rows)
    print_records("Planning decelerations, from the top speed", figures["planning_brakes"])
    print(f"The train can start on up to {figures['steepest_start_permille']:.1f} ‰.")
    if "start" in figures:
        print_records("Start on the ruling gradient, curves included", [figures["start"]])
