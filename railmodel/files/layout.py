"""Finding the tables on a sheet, among its titles, blank rows and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, groupby

from railmodel.errors import Problem
from railmodel.files.headings import Heading, Recogniser
from railmodel.files.sheets import Cell, NumberedRow, Sheet, cell_at
from railmodel.reading import warn

_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?%?|-?[a-z]{0,4}\d+\+[\d.,]+", re.I)
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|合計|合计|總計|总计):?", re.I)


@dataclass
class Block:
    """A header and the rows under it."""

    header_row: int
    headings: list[Heading]
    rows: list[NumberedRow]
    problems: list[Problem] = field(default_factory=list)


def find_blocks(sheet: Sheet, known: Recogniser) -> Iterator[Block]:
    """The tables on a sheet, whether they stand above or beside each other."""
    rows = [row for row in sheet.rows if not str(row[1][0]).startswith("# ")]
    starts = [index for index, (_, cells) in enumerate(rows) if known.is_header(cells)]
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        (number, header), *body = rows[start:end]
        table = Block(number, known.headings(header), _without_totals(sheet, body))
        body = _without_notes(sheet, table, None if end is None else rows[end][0])
        blocks = [
            _with_units_row(Block(number, headings, body))
            for headings in _side_by_side(header, known)
        ]
        blocks[0].problems += _unknown_headings(sheet, number, header, known)
        blocks[0].problems += _overlong_rows(sheet, header, body)
        yield from blocks


def warn_of_unread_numbers(sheet: Sheet, blocks: Sequence[Block]) -> None:
    for number, cells in sheet.rows:
        if blocks and number >= blocks[0].header_row:
            return
        if sum(map(_is_numeric, cells)) > 1:
            warn(sheet.problem(number, "", "is not read: it stands under no known headings"))
            return


def _is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(cell[:100]))


def _without_totals(sheet: Sheet, rows: list[NumberedRow]) -> list[NumberedRow]:
    totals = {n for n, cells in rows if _TOTAL.fullmatch(str(next(c for c in cells if c != "")))}
    for number in sorted(totals):
        warn(sheet.problem(number, "", "is read as a total, not as data"))
    return [row for row in rows if row[0] not in totals]


def _without_notes(sheet: Sheet, block: Block, next_header: int | None) -> list[NumberedRow]:
    """Drop lone texts after a table: those below a blank row, and the next table's title.

    Any other row might be data that lacks a cell, so it stays, to be reported.
    """
    rows, end = block.rows, len(block.rows)
    for index in reversed(range(len(rows))):
        number, cells = rows[index]
        filled = [cell for h in block.headings if (cell := cell_at(cells, h.index)) != ""]
        if len(filled) > 1 or any(map(_is_numeric, filled)):
            break
        above = rows[index - 1][0] if index else block.header_row
        if number > above + 1 or number + 1 == next_header:
            end = index
    for number, _ in rows[end:]:
        is_title = number + 1 == next_header and (not end or number > rows[end - 1][0] + 1)
        if not is_title:
            warn(sheet.problem(number, "", "is read as a note, not as data"))
    return rows[:end]


def _side_by_side(header: Sequence[Cell], known: Recogniser) -> list[list[Heading]]:
    """The header's tables: several, if empty cells part it into whole headers."""
    headings = known.headings(header)
    gaps_before = list(accumulate(cell == "" for cell in header))
    parts = [list(part) for _, part in groupby(headings, lambda h: gaps_before[h.index])]
    return parts if all(len(part) >= known.least for part in parts) else [headings]


def _with_units_row(block: Block) -> Block:
    """Take the units from the row under the header, if it holds nothing else."""
    cells = block.rows[0][1] if block.rows else ()
    units = {h.index: str(cell_at(cells, h.index)).strip("()[]-–") for h in block.headings}
    stated = [(h.column.dimension, units[h.index]) for h in block.headings if units[h.index]]
    if not stated or not all(dimension and dimension.knows(unit) for dimension, unit in stated):
        return block
    headings = [replace(h, unit=h.unit or units[h.index] or None) for h in block.headings]
    return Block(block.header_row, headings, block.rows[1:])


def _unknown_headings(
    sheet: Sheet, number: int, header: Sequence[Cell], known: Recogniser
) -> list[Problem]:
    """A near miss of a column that the table lacks is a fault; any other column is left unread."""
    found = known.headings(header)
    taken = {heading.index for heading in found}
    others = [str(cell) for index, cell in enumerate(header) if cell != "" and index not in taken]
    causes = {text: known.near_miss(text, found) for text in others}
    if unread := [text for text, cause in causes.items() if not cause]:
        warn(sheet.problem(number, "", f"these columns are not read: {', '.join(unread)}"))
    return [sheet.problem(number, text, cause) for text, cause in causes.items() if cause]


def _overlong_rows(sheet: Sheet, header: Sequence[Cell], rows: list[NumberedRow]) -> list[Problem]:
    """Between commas, an unquoted 7,5 is two cells, and shifts the rest of its row."""
    width = max(index for index, cell in enumerate(header) if cell != "") + 1
    cause = "has more numbers than headings; put quotation marks round a number with a comma in it"
    return [
        sheet.problem(number, "", cause)
        for number, cells in rows
        if sheet.delimiter == "," and any(map(_is_numeric, cells[width:]))
    ]
