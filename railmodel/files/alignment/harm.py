"""Whether a column that is not read could change the physics."""

import re
from collections.abc import Callable, Sequence

from railmodel.files.alignment.cells import SIGNS, chain_of, has_signs, is_number, sense_of, word_in
from railmodel.files.alignment.columns import HEIGHTS
from railmodel.files.alignment.tracks import track_in_cell
from railmodel.files.alignment.vocabulary import wording
from railmodel.files.headings import Heading
from railmodel.files.layout import Block
from railmodel.files.sheets import Cell, cell_at, cell_text

_BREAK = re.compile(
    r"(long|short|broken) chain|chain(age)? (break|equation)|[长長短断斷][链鏈鍊]|[重断]キロ"
    r"|[0-9] ?= ?[a-z]*[0-9]+k?\+"
)
_SPEED = re.compile(r"[0-9] ?(km/h|kph|mph)|(限速|速限|制限) ?[0-9]")
_FALL = re.compile(r"\b(fall(s|ing)?|down(hill|grade)|descen[dt])|[下降]坡|下り[勾坂]")
_FIGURE = re.compile(
    r"(?![0-9]{4}-[0-9]{2}-)[-+(]?[0-9]|.*[0-9] ?([%‰]|in [0-9])|.*[0-9]\+[0-9]{3}"
)
_IDENTIFIER = re.compile("[0-9.]+")
_FOOTNOTE_OR_YEAR = re.compile("[0-9]|(19|20)[0-9]{2}")


def could_matter(block: Block, index: int) -> bool:
    """Whether an unknown column could give a length, a limit, a gradient's sign or a track."""
    cells, heading = block.values(index), wording(block.header[index])
    words = set(map(word_in, block.cells(index)))
    if any(is_number(word) or _FIGURE.match(word) for word in words):
        is_first = not any(block.cells(other) for other in block.header if other < index)
        is_plain = len(cells) > 2 and not heading.units and heading.parts <= {"number"}
        return not (is_first and (is_plain or not block.header[index]) and _counts_rows(cells))
    tests = (sense_of, chain_of, track_in_cell, _SPEED.search, _BREAK.search, _FALL.search)
    is_telling = any(test(word) for word in words for test in tests)
    return is_telling or bool(heading.units and cells) or _is_unsigned(block)


def harm_in(block: Block, heading: Heading, has_equations: bool) -> str | None:
    """Why a column whose heading is harmless cannot be left out."""
    name, cells = heading.column.name, block.values(heading.index)
    lacks_ends = bool(block.named("radius", "air factor")) and not block.named("to", "length")
    if name == "extent" and lacks_ends and cells:
        return "may say where a section ends, as no other column does"
    if (
        name in ("note", "number")
        and cells
        and all(map(is_number, cells))
        and not _counts_rows(cells)
    ):
        form = _IDENTIFIER if "number" in heading.parts else _FOOTNOTE_OR_YEAR
        if lacks_ends or not all(form.fullmatch(word_in(cell)) for cell in cells):
            return "holds numbers, which are not read"
    return _telling_remark(block, heading, has_equations)


def mentions_break(cell: Cell) -> bool:
    word = word_in(cell)
    return bool(_BREAK.search(word) and re.search("[0-9]", word))


def _telling_remark(block: Block, heading: Heading, has_equations: bool) -> str | None:
    """The first cell that states a fall, a limit, a track or a chain break that no column does."""
    words = set(map(word_in, block.cells(heading.index)))
    tests: list[Callable[[str], object]] = [] if has_equations else [mentions_break, chain_of]
    if _is_unsigned(block):
        are_signs = {"+", "-"} <= words <= SIGNS.keys()
        tests.append(lambda w: sense_of(w) == -1 or _FALL.search(w) or (are_signs and w == "-"))
    if block.named("radius", "air factor") and not block.named("gradient"):
        if not block.named("limit"):
            tests.append(_SPEED.search)
        if {"up", "down"} <= set(map(track_in_cell, words)):
            tests.append(track_in_cell)
    telling = {word for word in words if any(test(word) for test in tests)}
    for number, cells in block.rows if telling else ():
        if word_in(cell := cell_at(cells, heading.index)) in telling:
            return f"is not read, but row {number} says {cell_text(cell)[:40]!r}"
    return None


def _is_unsigned(block: Block) -> bool:
    """Whether a block has gradients, and nothing that could show one of them to fall."""
    cells = [cell for heading in block.named("gradient") for cell in block.values(heading.index)]
    return bool(cells) and not has_signs(cells) and not block.named("sense", *HEIGHTS)


def _counts_rows(cells: Sequence[Cell]) -> bool:
    numbers, counted = list(map(word_in, cells)), [str(n + 1) for n in range(len(cells))]
    return counted in (numbers, numbers[::-1])
