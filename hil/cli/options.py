"""Arguments and options that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer


def number(name: str, description: str, low: float, high: float) -> Any:
    """A float option within bounds. A plain range would let NaN through."""

    def refuse_nan(value: float | None) -> float | None:
        if value is not None and math.isnan(value):
            raise typer.BadParameter("must be a number, not NaN")
        return value

    return typer.Option(name, help=description, min=low, max=high, callback=refuse_nan)


LineArgument = Annotated[str, typer.Argument(metavar="LINE", help="A line file or example:NAME.")]
PlanArgument = Annotated[str, typer.Argument(metavar="PLAN", help="A plan file or example:NAME.")]
TrainOption = Annotated[
    str, typer.Option("--train", metavar="TRAIN", help="A train file or example:NAME.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document, not tables.")]
LoadOption = Annotated[float, number("--load", "Share of the full load: 0 is empty.", 0, 1)]
LimitsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A unit's own thresholds, and what it lacks.")
]
PortOption = Annotated[
    int | None,
    typer.Option(min=0, max=65_535, help="Serve the monitoring API; 0 is any free port."),
]
