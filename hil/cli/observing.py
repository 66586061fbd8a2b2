"""The options of recording and monitoring, for every command that runs a bench or reads runs."""

from pathlib import Path
from typing import Annotated, Literal

import typer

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
