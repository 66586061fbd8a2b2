"""The options of the commands whose work is spread over cores or a cluster."""

from typing import Annotated

import typer

JobsOption = Annotated[
    int | None, typer.Option(min=1, max=256, help="How many processes [default: one a core].")
]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, to use its workers.")
]
