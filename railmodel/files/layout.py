"""Finding the tables on a sheet, among its titles, blank rows and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby, zip_longest

from railmodel.errors import Problem
from railmodel.files.headings import Heading, Recogniser
from railmodel.files.sheets import NOTHING, ROW_LABEL, Cell, NumberedRow, Sheet, cell_at, cell_text
from railmodel.reading import warn

_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|合計|合计|總計|总计|小計|小计):?", re.I)
_NOTE = re.compile(
    r"(notes?|n\.?b\.?|remarks?|[备備附]?[注註]|備考|说明|說明) ?[0-9]* ?[:\uff1a]|※|\* ", re.I
)


@dataclass
class HeadedRows:
    """A header and the rows under it."""

    header_row: int
    header: dict[int, str]  # the text over each of the block's columns, known or not
    headings: list[Heading]
    rows: list[NumberedRow]
    title: str = ""  # in the row above
    preamble: str = ""  # in the few rows above
    problems: list[Problem] = field(default_factory=list)
    totals: list[NumberedRow] = field(default_factory=list)

    def named(self, *columns: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.column.name in columns]

    def unread(self) -> dict[int, str]:
        taken = {heading.index for heading in self.headings}
        return {index: text for index, text in self.header.items() if index not in taken}

    def cells(self, index: int) -> list[Cell]:
        """The cells of a column that are not empty."""
        return [cell for _, cells in self.rows if (cell := cell_at(cells, index)) != ""]

    def values(self, index: int) -> list[Cell]:
        """The cells of a column that are neither empty nor a dash."""
        return [cell for cell in self.cells(index) if cell not in NOTHING]


@dataclass
class SheetLayout:
    sheet: Sheet
    blocks: list[HeadedRows] = field(default_factory=list)
    outside: list[NumberedRow] = field(default_factory=list)  # titles, notes and the like


def lay_out(sheet: Sheet, known: Recogniser) -> SheetLayout:
    """The tables on a sheet, whether they stand above or beside each other."""
    rows = [row for row in sheet.rows if not _is_comment(row[1], known)]
    headers = list(_headers(rows, known))
    starts = [start for start, _, _ in headers]
    above = _unlabelled(rows[: starts[0]] if starts else rows)
    layout = SheetLayout(sheet, outside=list(above))
    for (start, depth, header), end in zip(headers, [*starts[1:], None], strict=False):
        number, headings = rows[start][0], known.headings(header)
        listed, doubts = _without_comments(sheet, rows[start + depth : end], headings)
        body, totals = _split_totals(sheet, listed)
        following = None if end is None else rows[end][0]
        kept = _rows_of_data(body, headings, rows[start + depth - 1][0], following, known)
        _warn_of_notes(sheet, body, kept, following)
        blocks = list(_side_by_side(number, header, body[:kept], above, known))
        for block in blocks:
            block.totals = totals
        blocks[0].problems += doubts + _overlong_rows(sheet, header, body[:kept], known)
        layout.blocks += blocks
        layout.outside += (above := body[kept:])
    return layout


def _is_comment(cells: Sequence[Cell], known: Recogniser) -> bool:
    """Whether a row starts with `# `, and cannot be a row of data that is numbered `# 1`."""
    first = str(cells[0])
    is_data = ROW_LABEL.fullmatch(first) and any(map(known.is_number, cells[1:]))
    return first.startswith("# ") and not is_data


def _unlabelled(rows: list[NumberedRow]) -> list[NumberedRow]:
    return [row for row in rows if not ROW_LABEL.fullmatch(str(row[1][0]))]


def _without_comments(
    sheet: Sheet, rows: list[NumberedRow], headings: list[Heading]
) -> tuple[list[NumberedRow], list[Problem]]:
    """A table's rows less those that are commented out, and a fault if that cannot be told."""
    plain = _unlabelled(rows)
    if len(plain) == len(rows) or any(h.index == 0 and h.column.dimension for h in headings):
        return plain, []
    if not any(ROW_LABEL.fullmatch(f"# {cell_text(cells[0])}") for _, cells in plain):
        return rows, []
    number = next(n for n, cells in rows if ROW_LABEL.fullmatch(str(cells[0])))
    cause = "may be a numbered row or a comment; take away its #, or start it with # # to skip it"
    return plain, [sheet.problem(number, "", cause)]


def _headers(rows: list[NumberedRow], known: Recogniser) -> Iterator[tuple[int, int, list[str]]]:
    """Each header's index among the rows, how many rows deep it is, and its texts."""
    is_text = [not any(map(known.is_number, cells)) for _, cells in rows]
    index = body_start = 0
    while index < len(rows):
        (number, cells), depth = rows[index], 1
        below = rows[index + 1][1] if index + 1 < len(rows) else ()
        is_over_text = bool(below) and is_text[index + 1]
        if is_text[index] and is_over_text and (joined := _joined(cells, below, known)):
            cells, depth = joined, 2
        if depth == 2 or known.is_header(cells):
            is_over_header = depth == 1 and is_over_text and known.is_header(below)
            found = not is_over_header or known.stands_alone(known.headings(cells))  # else titles
        else:
            is_under_title = index > body_start and is_text[index - 1]
            is_set_apart = not index or number > rows[index - 1][0] + 1 or is_under_title
            is_over_numbers = is_text[index] and bool(below) and not is_over_text
            found = is_over_numbers and known.is_strange_header(cells, is_set_apart)
        if found:
            body_start = index + depth
            yield index, depth, [" ".join(str(cell).split()) for cell in cells]
        index += depth


def _joined(upper: Sequence[Cell], lower: Sequence[Cell], known: Recogniser) -> list[str] | None:
    """Two rows as one header, if the lower gives units or divides a merged heading."""
    joined, merged = [], ""
    for top, bottom in zip_longest(map(str, upper), map(str, lower), fillvalue=""):
        under = bottom.strip("()[]-–")
        merged = top or (merged if under else "")
        joined.append(f"{merged} ({under})" if merged and under else merged or under)
    sound = {h.index: h.column.dimension for h in known.headings(joined) if _has_a_sound_unit(h)}
    divided = {index for index, cell in enumerate(lower) if str(cell).strip("()[]-–")}
    keeps_upper = all(h.index in sound for h in known.headings(upper) if h.index in divided)
    keeps_lower = all(h.column.dimension or not sound.get(h.index) for h in known.headings(lower))
    is_one_title = sum(cell != "" for cell in upper) == 1
    names_enough = known.count(joined) >= known.count(lower) + is_one_title
    gains = any(map(sound.get, divided)) and names_enough
    return joined if keeps_upper and keeps_lower and gains and known.is_header(joined) else None


def _has_a_sound_unit(heading: Heading) -> bool:
    dimension = heading.column.dimension
    return not heading.unit or bool(dimension and dimension.knows(heading.unit))


def _split_totals(
    sheet: Sheet, rows: list[NumberedRow]
) -> tuple[list[NumberedRow], list[NumberedRow]]:
    """The rows that are not totals, and those that are."""
    totals = {n for n, cells in rows if _TOTAL.fullmatch(str(next(c for c in cells if c != "")))}
    for number in sorted(totals):
        warn(sheet.problem(number, "", "is read as a total, not as data"))
    return [row for row in rows if row[0] not in totals], [row for row in rows if row[0] in totals]


def _rows_of_data(
    rows: list[NumberedRow],
    headings: list[Heading],
    header_row: int,
    next_header: int | None,
    known: Recogniser,
) -> int:
    """How many rows come before the lone texts below a blank row, and the next table's title.

    A text that starts as a note does (`Note:`) needs no blank row. Any other row might be data
    that lacks a cell, so it stays, to be reported.
    """
    end = len(rows)
    for index in reversed(range(len(rows))):
        number, cells = rows[index]
        filled = [cell for h in headings if (cell := cell_at(cells, h.index)) != ""]
        is_parted = number > (rows[index - 1][0] if index else header_row) + 1
        is_titles = is_parted and number + 1 == next_header
        if any(map(known.is_number, filled or cells)) or (len(filled) > 1 and not is_titles):
            break
        is_note = _NOTE.match(str(next(cell for cell in cells if cell != "")))
        if is_parted or is_note or number + 1 == next_header:
            end = index
    return end


def _warn_of_notes(sheet: Sheet, rows: list[NumberedRow], end: int, following: int | None) -> None:
    for number, _ in rows[end:]:
        is_title = number + 1 == following and (not end or number > rows[end - 1][0] + 1)
        if not is_title:
            warn(sheet.problem(number, "", "is read as a note, not as data"))


def _side_by_side(
    number: int,
    header: list[str],
    rows: list[NumberedRow],
    above: list[NumberedRow],
    known: Recogniser,
) -> Iterator[HeadedRows]:
    """The header's tables: several, if empty cells part it into whole headers."""
    headings = known.headings(header)
    gaps_before = list(accumulate(text == "" for text in header))
    parts = [list(part) for _, part in groupby(headings, lambda h: gaps_before[h.index])]
    if not parts or not all(map(known.stands_alone, parts)):
        parts = [headings]
    width = max([len(header), *(len(cells) for _, cells in rows)])
    edges = [0, *(gaps_before.index(gaps_before[part[0].index]) for part in parts[1:]), width]
    for part, left, right in zip(parts, edges, edges[1:], strict=False):
        texts = {index: str(cell_at(header, index)) for index in range(left, right)}
        titles = [" ".join(str(c) for c in cells[left:right] if c != "") for _, cells in above]
        yield HeadedRows(number, texts, part, rows, "".join(titles[-1:]), ", ".join(titles[-3:]))


def _overlong_rows(
    sheet: Sheet, header: Sequence[str], rows: list[NumberedRow], known: Recogniser
) -> list[Problem]:
    """A fault for each row with too many numbers: between commas, an unquoted 7,5 is two cells."""
    width = max(index for index, text in enumerate(header) if text) + 1
    cause = "has more numbers than headings; put quotation marks round a number with a comma in it"
    return [
        sheet.problem(number, "", cause)
        for number, cells in rows
        if sheet.delimiter == "," and any(map(known.is_number, cells[width:]))
    ]
