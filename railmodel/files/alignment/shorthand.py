"""Writing out what a table abbreviates: merged cells, ditto marks, and ▲ for a minus."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from railmodel.files.alignment.cells import has_signs
from railmodel.files.alignment.columns import HARMLESS, POSITIONS, SLOPES
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.sheets import Cell, Merge, Sheet, cell_at, cell_text

_Rows = list[list[Cell]]

_DITTO = frozenset({"〃", "々", "仝", "同上", '"', "″", "”", "ditto", "Ditto", "do.", "Do."})
_TRIANGLES = ("▲", "△")
# Merged over several rows, these give one place or one sum, and not a value for each row.
_ONCE = (
    *POSITIONS,
    *("station", "name", "length", "distance", "spacing", "extent", "number"),
    *("start level", "end level", "rise", "fall", "back", "ahead", "long chain", "short chain"),
)


def expand_shorthand(sheet: Sheet, block: HeadedRows) -> None:
    """Give every cell of a block the value that it stands for."""
    numbers, width = [number for number, _ in block.rows], max(block.header, default=-1) + 1
    rows = [[*cells, *[""] * (width - len(cells))] for _, cells in block.rows]
    read = [heading.index for heading in block.headings if heading.column.name not in HARMLESS]
    # A row with nothing of its own is the lower half of a tall one.
    is_own = [any(cells[index] != "" for index in read) for cells in rows]
    for merge in sheet.markup.merges:
        top, end = (bisect_left(numbers, edge) for edge in (merge.rows.start, merge.rows.stop))
        if top < end and numbers[top] == merge.rows.start and merge.columns.start in block.header:
            _spread(block, merge, [rows[n] for n in range(top, end) if n == top or is_own[n]])
    for above, cells in pairwise(rows):
        for index in block.header:
            if cells[index] in _DITTO and above[index] != "":
                cells[index] = above[index]
    for heading in block.named("gradient"):
        _sign_triangles(heading, rows)
    block.rows = list(zip(numbers, rows, strict=True))


def _spread(block: HeadedRows, merge: Merge, rows: _Rows) -> None:
    """Copy a merged cell to each of its rows, and to another track's column under it."""
    first = merge.columns.start
    heading = next((each for each in block.headings if each.index == first), None)
    if heading and _holds_once(block, heading) and not _are_tracks(block, rows):
        rows = rows[:1]
    for index in (first, *(_twins(block, heading, merge) if heading else ())):
        for cells in rows:
            cells[index] = rows[0][first]


def _holds_once(block: HeadedRows, heading: Heading) -> bool:
    """Whether a merged cell is for its first row alone, as a radius is where rows have no end."""
    is_open = heading.column.name in ("radius", "air factor") and not block.named("to", "length")
    return is_open or heading.column.name in _ONCE


def _are_tracks(block: HeadedRows, rows: _Rows) -> bool:
    """Whether each of some rows is for a different track."""
    columns = ({cells[h.index] for cells in rows} for h in block.named("track", "direction"))
    return any(len(tracks - {""}) == len(rows) for tracks in columns)


def _twins(block: HeadedRows, heading: Heading, merge: Merge) -> Iterator[int]:
    name = heading.column.name
    for other in block.named(*(SLOPES if name in SLOPES else (name,))):
        is_twin = other.track != heading.track or other.column is not heading.column
        if is_twin and other.index in merge.columns:
            yield other.index


def _sign_triangles(heading: Heading, rows: _Rows) -> None:
    """Read ▲25 as -25 in a Japanese table. Elsewhere, or beside other signs, it may be a rise."""
    if "勾配" not in heading.text:
        return
    texts = [cell_text(cell_at(cells, heading.index)) for cells in rows]
    marks = {text[0] for text in texts if text.startswith(_TRIANGLES)}
    has_bare = any(re.match("[0-9.]*[1-9]", text) for text in texts)
    if len(marks) == 1 and has_bare and not has_signs(texts):
        for cells, text in zip(rows, texts, strict=True):
            if text.startswith(_TRIANGLES):
                cells[heading.index] = f"-{text[1:]}"
