"""Reading an xlsx workbook's sheets as their user sees them."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from railmodel.errors import InputError
from railmodel.files.limits import MAX_UNPACKED_BYTES
from railmodel.files.number_formats import as_shown
from railmodel.files.sheets import NOT_CALCULATED, Cell, Markup, Merge, Sheet, check_cells, trimmed

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")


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
        rows, struck = [], {}
        for number, pair in enumerate(zip(page.rows, formula_page.rows, strict=True), start=1):
            cells += 1 + len(pair[0])
            check_cells(cells, file)
            row = list(map(_workbook_cell, *pair))
            if any(cell != "" for cell in row):
                rows.append((number, row))
            filled = (index for index, cell in enumerate(row) if cell != "")
            if crossed := [index for index in filled if _is_struck(pair[0][index])]:
                struck[number] = crossed
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            part = page._worksheet_path
            markup = Markup(list(_merges(archive, part)), struck, _comments(archive, part))
        last_row = rows[-1][0] if rows else 0
        cells += sum(max(0, min(m.rows.stop, last_row) - m.rows.start) for m in markup.merges)
        check_cells(cells, file)
        is_hidden = page.sheet_state != "visible"
        sheets.append(Sheet(file, rows, page.title, is_hidden=is_hidden, markup=markup))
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
        return trimmed(str(value))
    is_plain = cell.number_format in (None, "General")
    return float(value) if is_plain else as_shown(float(value), cell.number_format)


def _is_struck(cell: Any) -> bool:
    return bool(cell.font and cell.font.strike)


def _merges(archive: zipfile.ZipFile, part: str) -> Iterator[Merge]:
    """A sheet's merged ranges, which openpyxl gives only by making every cell in them."""
    from openpyxl.utils import range_boundaries

    for found in _MERGE.finditer(archive.read(part)):
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(found[1].decode()))
        yield Merge(range(top, bottom + 1), range(left - 1, right))


def _comments(archive: zipfile.ZipFile, part: str) -> dict[int, dict[int, str]]:
    """The text of a sheet's comments, by row number and column index."""
    from openpyxl.comments.comment_sheet import CommentSheet
    from openpyxl.packaging.relationship import get_dependents
    from openpyxl.utils import coordinate_to_tuple
    from openpyxl.xml.constants import COMMENTS_NS
    from openpyxl.xml.functions import fromstring

    comments: dict[int, dict[int, str]] = {}
    folder, _, name = part.rpartition("/")
    if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in get_dependents(archive, links).find(COMMENTS_NS):
            tree: Any = fromstring(archive.read(link.target))
            listed: Any = CommentSheet.from_tree(tree)
            for reference, comment in listed.comments:
                number, column = coordinate_to_tuple(reference)
                comments.setdefault(number, {})[column - 1] = comment.text
    return comments


def _check_unpacked_size(content: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:.0f} MB"
            raise InputError.at("", cause, file)
