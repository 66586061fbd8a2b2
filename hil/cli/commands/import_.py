from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="A line or a train, or the tables of one line."),
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="The .yaml or .json file to write.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", help="The .svg or .png to draw; by default, beside the output."),
    ] = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw nothing.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Convert a line or a train to the native format, and show what was understood.

    Reads CSV and xlsx tables, railtoolkit YAML and TTOBench JSON. The options from --encoding on
    settle what a file leaves open, and every other command takes them too.
    """
    from hil.cli import imports

    if plot is None and output is not None:
        plot = output.with_suffix(".svg") if output.name else None
    imports.convert(sources, output, None if no_plot else plot, as_json)
