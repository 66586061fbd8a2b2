from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="A line, train or layout; or a line's tables."),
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
    """Convert a line, train or layout to the native format, and show what was understood.

    Reads CSV and xlsx tables, railtoolkit YAML, TTOBench JSON, railML and RailJSON. The options
    from --encoding on settle what a file leaves open. Every other command takes them too.
    """
    from hil.cli import imports
    from railmodel.files.layouts import is_layout

    if len(sources) == 1 and is_layout(sources[0]):
        imports.convert_layout(sources[0], output, plot, as_json)
        return
    if plot is None and output is not None:
        plot = output.with_suffix(".svg") if output.name else None
    imports.convert(sources, output, None if no_plot else plot, as_json)
