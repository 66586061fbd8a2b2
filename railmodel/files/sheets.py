"""CSV files and xlsx workbooks as numbered rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from railmodel.errors import InputError, Problem
from railmodel.files.limits import MAX_UNPACKED_BYTES, MAX_VALUES

Cell = str | float  # a number only where a workbook stores one; "" is empty
NumberedRow = tuple[int, Sequence[Cell]]
NOT_CALCULATED = "#UNCALCULATED!"
NOTHING = frozenset({"", "-", "--", "–", "—", "——", "−", "\uff0d", "―", "/", "n/a", "N/A"})

_DELIMITERS = ",;\t|"
_CHARACTERS_TO_TELL_BY = 20_000


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: Sequence[NumberedRow]  # those that are not blank
    name: str = ""  # in a workbook
    delimiter: str = ""  # in a text file
    is_hidden: bool = False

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
    _check_cells(text.count(delimiter) + text.count("\n"), file)
    return Sheet(file, list(_text_rows(text, file, delimiter)), delimiter=delimiter)


def _text_rows(text: str, file: str, delimiter: str) -> Iterator[NumberedRow]:
    uncommented = re.sub(r"(?m)^# .*", "", text)  # before a lone quote in one can open a cell
    reader = csv.reader(io.StringIO(uncommented), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            if any(cells := [_trimmed(cell) for cell in row]):
                yield number, cells
    except csv.Error:
        cause = "a cell is too long; is a quotation mark left open?"
        raise InputError.at(f"row {number + 1}", cause, file) from None


def _trimmed(text: str) -> str:
    """Trimmed, and without the wrappers that keep a spreadsheet from taking it for a formula."""
    text = text.replace("\u200b", "").replace("\ufeff", "").strip()
    wrapped = re.fullmatch(r"""'([-+=@].*)|="(.*)\"""", text)
    return (wrapped[1] or wrapped[2] or "") if wrapped else text


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    """Every worksheet, with the values that its formulas had when it was saved."""
    try:
        _check_unpacked_size(content, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles and extensions
            return _read_workbook(content, file)
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise
        cause = "is not a readable xlsx workbook; save it as xlsx or CSV, without a password"
        raise InputError.at("", cause, file) from None


def _read_workbook(content: bytes, file: str) -> list[Sheet]:
    from openpyxl import load_workbook

    values: Any = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    formulas: Any = load_workbook(io.BytesIO(content), read_only=True)
    sheets, cells = [], 0
    for page, formula_page in zip(values.worksheets, formulas.worksheets, strict=True):
        page.reset_dimensions()  # some programs state them wrongly
        formula_page.reset_dimensions()
        rows = []
        for number, pair in enumerate(zip(page.rows, formula_page.rows, strict=True), start=1):
            cells += 1 + len(pair[0])
            _check_cells(cells, file)
            row = list(map(_workbook_cell, *pair))
            if any(cell != "" for cell in row):
                rows.append((number, row))
        sheets.append(Sheet(file, rows, page.title, is_hidden=page.sheet_state != "visible"))
    return sheets


def _workbook_cell(cell: Any, formula: Any) -> Cell:
    """A cell as its user sees it: 0.015 formatted as a percentage is 1.5 %."""
    value = cell.value
    if value is None:
        return NOT_CALCULATED if formula.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _trimmed(str(value))
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{value * 100:.10f}%"
    return float(value)


def _check_unpacked_size(content: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB"
            raise InputError.at("", cause, file)


def _check_cells(count: int, file: str) -> None:
    if count > MAX_VALUES:
        raise InputError.at("", f"has more than the limit of {MAX_VALUES:,} cells", file)
