"""Arguments and options that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import typer


def number(name: str, description: str, low: float, high: float, *aliases: str) -> Any:
    """Returns a float option that refuses NaN, which a plain range would let through."""

    def refuse_nan(value: float | None) -> float | None:
        if value is not None and math.isnan(value):
            raise typer.BadParameter("must be a number, not NaN")
        return value

    return typer.Option(name, *aliases, help=description, min=low, max=high, callback=refuse_nan)


LineArgument = Annotated[str, typer.Argument(metavar="LINE", help="A line file or example:NAME.")]
PlanArgument = Annotated[str, typer.Argument(metavar="PLAN", help="A plan file or example:NAME.")]
TrainOption = Annotated[
    str, typer.Option("--train", metavar="TRAIN", help="A train file or example:NAME.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document, not tables.")]
LoadOption = Annotated[float, number("--load", "Share of the full load: 0 is empty.", 0, 1)]
BenchOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Which units are real, and on which links.")
]
LinkOption = Annotated[Literal["direct", "can", "serial"], typer.Option(help="To emulated units.")]
LimitsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A unit's own thresholds, and what it lacks.")
]
PortOption = Annotated[
    int | None, typer.Option(min=0, max=65_535, help="TCP port of the web pages and API; 0 is any.")
]
StepOption = Annotated[float, number("--step", "The time step, in milliseconds.", 1, 100)]
StoreOption = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Of runs [default: RAILHIL_STORE, or your data folder]."),
]
RecordOption = Annotated[
    bool, typer.Option("--record/--no-record", envvar="RAILHIL_RECORD", help="Store the run.")
]
LabelOption = Annotated[str, typer.Option(help="Stored with the run: a firmware version, say.")]
HostOption = Annotated[
    str, typer.Option(metavar="ADDRESS", help="To listen on. Beyond loopback, tokens are needed.")
]
MqttOption = Annotated[
    str | None, typer.Option(metavar="URL", help="Publish to mqtt://HOST:PORT/PREFIX.")
]
MqttCommandsOption = Annotated[
    Literal["driver", "dispatcher", "instructor"] | None,
    typer.Option(help="Take commands from the broker, in this role."),
]
RunArgument = Annotated[
    str, typer.Argument(metavar="RUN", help="A run's number, `last`, or its folder or database.")
]
JobsOption = Annotated[
    int | None, typer.Option(min=1, max=256, help="How many processes [default: one a core].")
]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, to use its workers.")
]
