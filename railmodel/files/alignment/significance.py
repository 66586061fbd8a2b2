"""Whether a column that is not read could change the physics."""

import re
from collections.abc import Sequence

from railmodel.files.alignment.cells import SIGNS, chain_of, is_number, sense_of, word_in
from railmodel.files.alignment.remarks import (
    StatedInTables,
    is_unsigned,
    mentions_break,
    mentions_fall,
    remark_test,
    speeds_in,
)
from railmodel.files.alignment.tracks import track_in_cell
from railmodel.files.alignment.vocabulary import wording
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.sheets import Cell, cell_at, cell_text

_FIGURE = re.compile(
    r"(?![0-9]{4}-[0-9]{2}-)[-+(]?[0-9]|.*[0-9] ?([%‰]|in [0-9])|.*[0-9]\+[0-9]{3}"
)
_IDENTIFIER = re.compile("[0-9.]+")
_FOOTNOTE_OR_YEAR = re.compile("[0-9]|(19|20)[0-9]{2}")


def could_matter(block: HeadedRows, index: int, given: StatedInTables) -> bool:
    """Whether an unknown column could give a length, a limit, a gradient's sign or a track."""
    cells, heading = block.values(index), wording(block.header[index])
    words = set(map(word_in, block.cells(index)))
    if any(is_number(word) or _FIGURE.match(word) for word in words):
        is_first = not any(block.cells(other) for other in block.header if other < index)
        is_plain = len(cells) > 2 and not heading.units and heading.parts <= {"number"}
        return not (is_first and (is_plain or not block.header[index]) and _counts_rows(cells))
    tests = (sense_of, chain_of, track_in_cell, speeds_in, mentions_break, mentions_fall)
    is_telling = any(test(word) for word in words for test in tests)
    has_units = bool(heading.units and cells)
    if is_telling or has_units or is_unsigned(block):
        return True
    return bool(_significant_remark(block, index, given))


def reason_to_read(block: HeadedRows, heading: Heading, given: StatedInTables) -> str | None:
    """Why a column whose heading is harmless cannot be left out."""
    name, cells = heading.column.name, block.values(heading.index)
    lacks_ends = bool(block.named("radius", "air factor")) and not block.named("to", "length")
    if name == "extent" and lacks_ends and cells:
        return "may say where a section ends, as no other column does"
    are_numbers = bool(cells) and all(map(is_number, cells))
    if name in ("note", "number") and are_numbers and not _counts_rows(cells):
        form = _IDENTIFIER if "number" in heading.parts else _FOOTNOTE_OR_YEAR
        if lacks_ends or not all(form.fullmatch(word_in(cell)) for cell in cells):
            return "holds numbers, which are not read"
    return _significant_remark(block, heading.index, given)


def _significant_remark(block: HeadedRows, index: int, given: StatedInTables) -> str | None:
    """The first cell that states a sense, a limit, a track or a chain break that no column does."""
    words = set(map(word_in, block.cells(index)))
    telling = {"-"} if is_unsigned(block) and {"+", "-"} <= words <= SIGNS.keys() else set()
    is_local = block.named("radius", "air factor") and not block.named("gradient")
    if is_local and {"up", "down"} <= set(map(track_in_cell, words)):
        telling = set(filter(track_in_cell, words))
    tells_more = remark_test(block, given)
    for number, cells in block.rows:
        cell = cell_at(cells, index)
        if cell != "" and (word_in(cell) in telling or tells_more(cell_text(cell), cells)):
            return f"is not read, but row {number} says {cell_text(cell)[:40]!r}"
    return None


def _counts_rows(cells: Sequence[Cell]) -> bool:
    numbers, counted = list(map(word_in, cells)), [str(n + 1) for n in range(len(cells))]
    return counted in (numbers, numbers[::-1])
