"""The options that `design` and `sweep` share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli.options import number
from railmodel.errors import InputError

DEFAULT_MIN_SPEED_KMH = 40.0

AspectsOption = Annotated[int, typer.Option(min=2, max=20, help="Codes, stop included.")]
OverlapOption = Annotated[int, typer.Option(min=0, max=4, help="Blocks of margin.")]
MinSpeedOption = Annotated[
    float | None, number("--min-speed", "Average km/h on each leg; 40 by default.", 0, 320)
]
RunTimeOption = Annotated[
    float | None, number("--run-time", "Seconds over all legs, in place of --min-speed.", 1, 1e7)
]
DwellOption = Annotated[float, number("--dwell", "Seconds at each station.", 0, 1000)]
MethodOption = Annotated[
    Literal["best", "ga", "equal"],
    typer.Option(help="Our search, the study's genetic algorithm, or equal blocks at full speed."),
]
NoCoastOption = Annotated[bool, typer.Option("--no-coast", help="Use running codes alone.")]
SeedOption = Annotated[int, typer.Option(min=0, help="The same seed gives the same plan.")]
ReportOption = Annotated[
    Path | None, typer.Option(metavar="HTML", help="Write the design report, as one file.")
]


def min_speed_kmh(min_speed: float | None, run_time: float | None) -> float:
    if min_speed is not None and run_time is not None:
        raise InputError.at("--min-speed and --run-time", "give one or the other")
    return DEFAULT_MIN_SPEED_KMH if min_speed is None else min_speed
