from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli import theory
from hil.cli.options import JsonOption, number
from hil.cli.output import print_json
from railmodel.errors import InputError


def command(
    source: theory.SourceArgument,
    train: theory.LineTrainOption = None,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check and draw your own timetable instead.")
    ] = None,
    trains: Annotated[int, typer.Option(min=1, max=2000, help="How many trains.")] = 10,
    first: Annotated[str, typer.Option(metavar="HH:MM", help="The first departure.")] = "06:00",
    headway: Annotated[
        int | None, typer.Option(min=1, max=86_400, help="In s [default: the plan's, and 10 more].")
    ] = None,
    dwell: Annotated[
        float | None,
        number("--dwell", "With --train: seconds at a station [default: 30].", 0, 1000),
    ] = None,
    unit: theory.RoundOption = "5",
    allowance: theory.AllowanceOption = 3,
    grid: Annotated[
        Literal["1", "2", "10", "60"] | None, typer.Option(help="Minutes between the grid's lines.")
    ] = None,
    plot: theory.PlotOption = None,
    csv: theory.CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a regular-interval timetable or check your own, and draw its train diagram."""
    from hil.cli.timings import open_running_times
    from raildesign.theory.timetable import conflicts, regular_timetable, running_time_table
    from raildesign.theory.timetable_file import load_timetable, timetable_rows

    if check and headway:
        raise InputError.at("--headway", "is for making a timetable; --check takes yours as it is")
    running = open_running_times(source, train, dwell)
    if check:
        timetable = load_timetable(check, running.line)
    else:
        legs_s = [leg["timetabled_s"] for leg in running_time_table(running, int(unit), allowance)]
        starts_s = _starts_s(first, trains, headway, running.headway_s)
        timetable = regular_timetable(legs_s, running.dwells_s, starts_s)
    calls, found = timetable_rows(timetable, running.line), conflicts(timetable, running)
    if csv:
        theory.write_records(csv, calls)
    if plot:
        from raildesign.theory.diagrams import plot_train_diagram

        plot_train_diagram(running.line, timetable, plot, grid_min=int(grid) if grid else None)
    if as_json:
        print_json({"verdict": "fail" if found else "pass", "conflicts": found, "calls": calls})
    else:
        theory.print_records("Timetable", calls)
        print("\n".join(f"Conflict: {fault}." for fault in found) or "No conflicts.")
    raise typer.Exit(1 if found else 0)


def _starts_s(
    first: str, trains: int, headway_s: int | None, technical_s: float | None
) -> list[float]:
    from raildesign.theory.handbook import planned_headway_s
    from raildesign.theory.timetable_file import read_clock

    try:
        first_s = read_clock(first)
    except ValueError as error:
        raise InputError.at("--first", str(error)) from None
    if headway_s is None:
        if technical_s is None:
            raise InputError.at("--headway", "is needed with --train, as a line has no signalling")
        headway_s = planned_headway_s(technical_s)
    return [first_s + index * headway_s for index in range(trains)]
