"""Writing tables as xlsx, in which any name opens intact and stays text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from railmodel.errors import InputError
from railmodel.files.writing import atomic_write, write_csv

Rows = Iterable[Sequence[object]]

_MOST_ROWS = 1_048_576  # on one sheet
_COLUMN_WIDTH = 18


def write_table(path: str | Path, header: Sequence[str], rows: Rows) -> None:
    """Write a workbook if `path` ends in .xlsx, and otherwise CSV."""
    if Path(path).suffix.lower() == ".xlsx":
        write_workbook(path, {"Table": (header, rows)})
    else:
        write_csv(path, header, rows)


def write_workbook(path: str | Path, tables: Mapping[str, tuple[Sequence[str], Rows]]) -> None:
    """Write each header and its rows on a sheet of the given name."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    filled = {title: (header, list(rows)) for title, (header, rows) in tables.items()}
    if any(len(rows) >= _MOST_ROWS for _, rows in filled.values()):
        cause = f"a sheet holds at most {_MOST_ROWS:,} rows; write CSV instead"
        raise InputError.at("", cause, str(path))
    with atomic_write(path, binary=True) as file:
        book = Workbook(write_only=True)
        for title, (header, rows) in filled.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            headings = [_cell(sheet, text) for text in header]
            for number, cell in enumerate(headings, start=1):
                cell.font = Font(bold=True)
                sheet.column_dimensions[get_column_letter(number)].width = _COLUMN_WIDTH
            sheet.append(headings)
            for row in rows:
                sheet.append([_cell(sheet, value) for value in row])
        book.save(file)


def _cell(sheet: Any, value: object) -> Any:
    """A number as it is, and anything else as text, even if it looks like a formula."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if value is None or (isinstance(value, Real) and math.isfinite(value)):
        return value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
    cell.data_type = "s"
    cell.quotePrefix = True  # so that it is still text after it has been edited
    return cell
