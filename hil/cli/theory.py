"""The options and the tables that the running-theory commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from hil.cli.options import number
from hil.cli.output import print_table
from hil.runs.report_files import check_destinations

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
    """Refuses a plot's bad file name before the work, which may be a long run."""
    if path:
        from raildesign.plots import plot_format

        plot_format(path)
        check_destinations(path)
    return path


PlotOption = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", help="Draw it, as .svg or .png.", callback=_check_plot_name
    ),
]
CsvOption = Annotated[
    Path | None,
    typer.Option("--csv", metavar="FILE", help="Write the full table as CSV, or as .xlsx."),
]
PlannedHeadwayOption = Annotated[
    float | None, number("--headway", "In seconds [default: the plan's, and 10 more].", 1, 1e5)
]
SourceArgument = Annotated[
    str, typer.Argument(metavar="PLAN", help="A plan; or with --train, a line.")
]
LineTrainOption = Annotated[
    str | None, typer.Option("--train", metavar="TRAIN", help="Use this train's minimum times.")
]
RoundOption = Annotated[
    Literal["1", "5", "10", "15"], typer.Option("--round", help="Round up to this many seconds.")
]
AllowanceOption = Annotated[
    float,
    number("--allowance", "Per cent added: 2 to 3 on double track, 3 to 5 on single.", 0, 100),
]


def print_records(title: str, records: Sequence[Mapping[str, Any]]) -> None:
    """Prints a list from a JSON document as a table, with its keys for headings."""
    rows = [[*map(_in_words, record.values())] for record in records]
    print_table(title, [*map(heading, records[0])], rows)


def write_records(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    from railmodel.files import write_table

    write_table(path, [*records[0]], ([*record.values()] for record in records))


def _in_words(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def heading(key: str) -> str:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    words = key.removesuffix(suffix).replace("_", " ").capitalize()
    return f"{words} {_UNITS.get(suffix, '')}".strip()
