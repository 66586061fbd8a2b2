from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption, number
from hil.cli.output import print_json
from hil.cli.theory import PlotOption, heading, print_records
from railmodel.errors import InputError

group = typer.Typer(help="Work out a line's capacity in trains a day.", no_args_is_help=True)

UsableOption = Annotated[
    float, number("--usable", "Share of the day: 0.5 to 0.75 is usual.", 0.01, 1)
]
PlanOption = Annotated[
    str | None, typer.Option("--plan", metavar="PLAN", help="Take the figure from this plan.")
]


@group.command()
def uniform(
    headway: Annotated[float | None, number("--headway", "In seconds.", 1, 1e5)] = None,
    plan: PlanOption = None,
    usable: UsableOption = 0.6,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work it out for one track with one kind of train. A plan gives its headway and 10 s more."""
    from raildesign.theory.handbook import planned_headway_s, uniform_capacity

    if plan and not headway:
        from hil.cli.timings import open_evaluation
        from raildesign.headway.railway import technical_headway_s

        headway = planned_headway_s(technical_headway_s(open_evaluation(plan)))
    elif plan or not headway:
        raise InputError.at("", "give either --headway or --plan")
    given = {"headway_s": headway, "usable": usable}
    _report(given, lambda h: uniform_capacity(h, usable), (headway / 2, 2 * headway), plot, as_json)


@group.command()
def mixed(
    fast_share: Annotated[float, number("--fast-share", "Of all trains, from 0 to 1.", 0, 1)],
    headway: Annotated[float, number("--headway", "Seconds between fast trains.", 1, 1e5)] = 360,
    arrival_gap: Annotated[
        float, number("--arrival-gap", "Seconds from a slow arrival to the fast train.", 0, 1e5)
    ] = 240,
    departure_gap: Annotated[
        float, number("--departure-gap", "Seconds from the fast train to the slow start.", 0, 1e5)
    ] = 150,
    usable: UsableOption = 0.6,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work it out for one track of a double line, where fast trains overtake slow ones."""
    from raildesign.theory.handbook import mixed_capacity

    def capacity(share: float) -> int:
        return mixed_capacity(share, headway, arrival_gap, departure_gap, usable)

    gaps = {"headway_s": headway, "arrival_gap_s": arrival_gap, "departure_gap_s": departure_gap}
    _report({"fast_share": fast_share, **gaps, "usable": usable}, capacity, (0, 1), plot, as_json)


@group.command()
def single(
    running_time: Annotated[
        float | None, number("--running-time", "Mean seconds between stations.", 1, 1e5)
    ] = None,
    plan: PlanOption = None,
    manual_block: Annotated[
        bool, typer.Option("--manual-block", help="Not automatic, interlocked or tokenless.")
    ] = False,
    usable: UsableOption = 0.6,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work it out for single track, both directions together."""
    from raildesign.theory.handbook import single_track_capacity

    def capacity(time_s: float) -> int:
        return single_track_capacity(time_s, not manual_block, usable)

    if plan and not running_time:
        from hil.cli.timings import open_evaluation

        evaluation = open_evaluation(plan)
        running_time = evaluation.running_time_s / len(evaluation.legs)
    elif plan or not running_time:
        raise InputError.at("", "give either --running-time or --plan")
    given = {"running_time_s": running_time, "manual_block": manual_block, "usable": usable}
    _report(given, capacity, (running_time / 2, 2 * running_time), plot, as_json)


def _report(
    given: dict[str, float],
    capacity: Callable[[float], int],
    span: tuple[float, float],
    plot: Path | None,
    as_json: bool,
) -> None:
    """Prints `capacity`, a function of the first figure given, and plots it over `span`."""
    key, value = next(iter(given.items()))
    figures = {**given, "trains_a_day": capacity(value)}
    if plot:
        from raildesign.theory.charts import plot_capacity

        plot_capacity(capacity, heading(key), value, span, plot)
    if as_json:
        print_json(figures)
    else:
        print_records("Line capacity", [figures])
