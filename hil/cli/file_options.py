"""The options that settle an ambiguous file, defined once and added to every command."""

import copy
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, get_args

import typer

from hil.cli.output import note
from railmodel import reading
from railmodel.inputs import sparing_inputs

_LISTED_BY = "import"  # the other commands' help only points there
_POINTER = f"The options for ambiguous files apply too: see `railhil {_LISTED_BY} --help`."


def _option(name: str, description: str, metavar: str, convert: Any = str) -> Any:
    def record(param: typer.CallbackParam, value: Any) -> None:
        if value:
            reading.amend_options(**{str(param.name): convert(value)})

    return typer.Option(
        name, help=description, metavar=metavar, callback=record, expose_value=False
    )


def _choice(name: str, description: str, literal: Any) -> Any:
    def check(word: str) -> str:
        if word.lower() not in get_args(literal):
            raise typer.BadParameter(f"must be one of {', '.join(get_args(literal))}")
        return word.lower()

    return _option(name, description, "|".join(get_args(literal)), check)


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise typer.BadParameter("is no encoding; try cp1252, big5, gbk or shift-jis") from None
    return name


def _train_length(text: str) -> float:
    with suppress(ValueError):
        if 1 <= float(text) <= 2000:
            return float(text)
    raise typer.BadParameter("must be a number of metres from 1 to 2000")


_ENCODING = _option("--encoding", "Of text that is not Unicode.", "NAME", _encoding)
_DECIMAL = _choice("--decimal", "The decimal mark in 1,234 or 1.234.", reading.DecimalMark)
_LENGTH = _choice("--length-unit", "Of chainage that has no unit.", reading.LengthUnit)
_SPEED = _choice("--speed-unit", "Of speeds that have no unit.", reading.SpeedUnit)
_GRADIENT = _choice("--gradient-unit", "Of gradients that have no unit.", reading.GradientUnit)
_CHAINAGE = _choice("--chainage", "In the direction of travel.", reading.Chainage)
_TRAIN_LENGTH = _option("--train-length", "Of a train whose file has none.", "M", _train_length)
_SELECT = _option("--select", "The train, path or track of a file that has several.", "ID", tuple)
_COLUMN_HELP = "What an alignment's column holds: 'Steigung=gradient (%)'."
_COLUMN = _option("--column", _COLUMN_HELP, "HEADING=MEANING", tuple)
_IGNORE = _option("--ignore", "An alignment's column, table or sheet to leave out.", "NAME", tuple)


def _declaration(
    encoding: Annotated[str | None, _ENCODING] = None,
    decimal: Annotated[str | None, _DECIMAL] = None,
    length_unit: Annotated[str | None, _LENGTH] = None,
    speed_unit: Annotated[str | None, _SPEED] = None,
    gradient_unit: Annotated[str | None, _GRADIENT] = None,
    chainage: Annotated[str | None, _CHAINAGE] = None,
    train_length_m: Annotated[str | None, _TRAIN_LENGTH] = None,
    select: Annotated[list[str] | None, _SELECT] = None,
    column: Annotated[list[str] | None, _COLUMN] = None,
    ignore: Annotated[list[str] | None, _IGNORE] = None,
) -> None:
    """Declares the options to Typer, by their names in `ReadOptions`. It is never called."""


def add_file_options(root: Any) -> None:
    """Give the options to each command under `root`."""
    holder = typer.Typer(add_completion=False)
    holder.command()(_declaration)
    options: list[Any] = typer.main.get_command(holder).params
    for command in _commands(root):
        taken = {flag for param in command.params for flag in param.opts}
        added = [copy.copy(option) for option in options if taken.isdisjoint(option.opts)]
        for option in added:
            option.hidden = command.name != _LISTED_BY
        command.params += added
        if any(param.metavar in {"LINE", "TRAIN", "PLAN"} for param in command.params):
            command.epilog = "\n\n".join(filter(None, [command.epilog, _POINTER]))


def _commands(parent: Any) -> Iterator[Any]:
    for command in parent.commands.values():
        yield from _commands(command) if hasattr(command, "commands") else [command]


@contextmanager
def reading_files() -> Iterator[None]:
    """Holds one command's file options, write-protects its inputs, and prints warnings once."""
    said: set[str] = set()
    with warnings.catch_warnings(), reading.reading(reading.ReadOptions()), sparing_inputs():
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if category is not reading.InputWarning:
                show_other(message, category, *where)
            elif str(message) not in said:
                said.add(str(message))
                note(f"warning: {message}")

        warnings.simplefilter("always", reading.InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield
