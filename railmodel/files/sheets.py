"""Sheets as numbered rows of cells, and reading one from delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from railmodel.errors import InputError, Problem
from railmodel.files.limits import MAX_VALUES

Cell = str | float  # a number only where a workbook stores one; "" is empty
NumberedRow = tuple[int, Sequence[Cell]]
NOT_CALCULATED = "#UNCALCULATED!"
NOTHING = frozenset({"", "-", "--", "–", "—", "——", "−", "\uff0d", "―", "/", "n/a", "N/A"})
ROW_LABEL = re.compile(r"# [A-Za-z]{0,3}-?[0-9]+[A-Za-z]?")  # may number a row, or start a comment

_COMMENT = re.compile(rf"(?m)^(?!{ROW_LABEL.pattern} *[,;\t|])# .*")
_DELIMITERS = ",;\t|"
_CHARACTERS_TO_TELL_BY = 20_000


@dataclass(frozen=True)
class Merge:
    rows: range  # of row numbers
    columns: range  # of indices


@dataclass(frozen=True)
class Markup:
    """What a workbook shows besides its cells' values, by row number and column index."""

    merges: Sequence[Merge] = ()
    struck: Mapping[int, Sequence[int]] = field(default_factory=dict)
    comments: Mapping[int, Mapping[int, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: Sequence[NumberedRow]  # those that are not blank
    name: str = ""  # in a workbook
    delimiter: str = ""  # in a text file
    is_hidden: bool = False
    markup: Markup = field(default_factory=Markup)

    def problem(self, row: int | None, column: str, cause: str) -> Problem:
        parts = (self.name and f"sheet {self.name}", row and f"row {row}", column)
        return Problem(", ".join(part for part in parts if part), cause, self.file)


def cell_at(cells: Sequence[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def cell_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def text_sheet(text: str, file: str, headings_in: Callable[[Sequence[Cell]], int]) -> Sheet:
    """Delimited text, split at whichever delimiter brings out the most known headings, or cells."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [row for _, row in _text_rows(top, file, delimiter)]
        return max(map(headings_in, rows), default=0), sum(len(row) > 1 for row in rows)

    top = text[:_CHARACTERS_TO_TELL_BY]
    delimiter = max(_DELIMITERS, key=merit)
    check_cells(text.count(delimiter) + text.count("\n"), file)
    return Sheet(file, list(_text_rows(text, file, delimiter)), delimiter=delimiter)


def _text_rows(text: str, file: str, delimiter: str) -> Iterator[NumberedRow]:
    uncommented = _COMMENT.sub("", text)  # before a lone quote in one can open a cell
    reader = csv.reader(io.StringIO(uncommented), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            if any(cells := [trimmed(cell) for cell in row]):
                yield number, cells
    except csv.Error:
        cause = "a cell is too long; is a quotation mark left open?"
        raise InputError.at(f"row {number + 1}", cause, file) from None


def trimmed(text: str) -> str:
    """Trimmed, and without the wrappers that keep a spreadsheet from taking it for a formula."""
    text = text.replace("\u200b", "").replace("\ufeff", "").strip()
    wrapped = re.fullmatch(r"""'([-+=@].*)|="(.*)\"""", text)
    return (wrapped[1] or wrapped[2] or "") if wrapped else text


def check_cells(count: int, file: str) -> None:
    if count > MAX_VALUES:
        raise InputError.at("", f"has more than the limit of {MAX_VALUES:,} cells", file)
