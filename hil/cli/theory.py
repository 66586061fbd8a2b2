"""What the running-theory commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from hil.cli.output import print_table

_UNITS = {
    "_kgf_per_t": "kgf/t",
    "_permille": "‰",
    "_percent": "%",
    "_kmhs": "km/h/s",
    "_kmh": "km/h",
    "_kn": "kN",
    "_m": "m",
    "_s": "s",
    "_t": "t",
}


def _check_plot_name(path: Path | None) -> Path | None:
    if path:
        from raildesign.plots import plot_format

        plot_format(path)
    return path


PlotOption = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", help="Draw it, as .svg or .png.", callback=_check_plot_name
    ),
]
CsvOption = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write the full table as CSV.")
]


def print_records(title: str, records: Sequence[Mapping[str, Any]]) -> None:
    """A list from a JSON document as a table, with its keys for headings."""
    print_table(title, [*map(_heading, records[0])], [[*row.values()] for row in records])


def _heading(key: str) -> str:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    words = key.removesuffix(suffix).replace("_", " ").capitalize()
    return f"{words} {_UNITS.get(suffix, '')}".strip()
