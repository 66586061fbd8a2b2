"""Headings that mean different things in different tables, settled by their neighbours and cells.

`Direction` may hold a gradient's sense, a track or a curve's hand. `Station` may hold names or, in
American practice, chainage. Each rule here returns the column that a heading stands for, or None
if that cannot be told. The column is then unread, for `unread` to judge.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from railmodel.files.alignment.cells import (
    SIGNS,
    UP_OR_DOWN,
    chain_of,
    has_signs,
    is_number,
    sense_of,
    word_in,
)
from railmodel.files.alignment.choices import NAMED
from railmodel.files.alignment.columns import COLUMNS, HEIGHTS, POSITIONS
from railmodel.files.alignment.tracks import track_in_cell
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import LENGTH, read_quantity
from railmodel.files.sheets import cell_at, cell_text
from railmodel.reading import read_options

_Rule = Callable[[HeadedRows, Heading], str | None]
_HANDS = {"l", "r", "lh", "rh", "left", "right", "左", "右", "左偏", "右偏", "左转", "右转"}


def resolve_headings(block: HeadedRows) -> None:
    """Give each of a block's headings the column that it stands for in this table."""
    _name_tracks_of_gradients(block)
    for rules in (_BY_CELLS, _BY_NEIGHBOURS):
        settled = []
        for heading in block.headings:
            rule = None if NAMED in heading.parts else rules.get(heading.column.name)
            if name := rule(block, heading) if rule else heading.column.name:
                settled.append(replace(heading, column=COLUMNS[name]))
        block.headings = settled
    units = (h.unit or read_options().length_unit for h in block.named(*POSITIONS))
    if any(LENGTH.units.get(unit or "") == LENGTH.units["ft"] for unit in units):
        for heading in block.named(*HEIGHTS):
            in_feet = replace(heading, column=replace(heading.column, default_unit="ft"))
            block.headings[block.headings.index(heading)] = in_feet


def _name_tracks_of_gradients(block: HeadedRows) -> None:
    """Take Up gradient and Down gradient as two tracks', if they are signed and share a row."""
    pair = block.named("rising gradient", "falling gradient")
    sides = [min(h.parts & {"up", "down"}, default="") for h in pair if NAMED not in h.parts]
    if sorted(sides) != ["down", "up"] or not any(has_signs(block.values(h.index)) for h in pair):
        return
    rows = ([word_in(cell_at(cells, h.index)) for h in pair] for _, cells in block.rows)
    if any(all(re.search("[1-9]", word) for word in words) for words in rows):
        for heading, side in zip(pair, sides, strict=False):
            own = replace(heading, column=COLUMNS["gradient"], track=side)
            block.headings[block.headings.index(heading)] = own


def _is_text(block: HeadedRows, heading: Heading) -> bool:
    cells = block.values(heading.index)
    return bool(cells) and not heading.unit and not any(map(is_number, cells))


def _station_or_chainage(block: HeadedRows, heading: Heading) -> str:
    cells = block.values(heading.index)
    is_stationing = cells and all("+" in cell_text(cell) and is_number(cell) for cell in cells)
    is_placed = not all(map(_may_be_a_counter, block.named(*POSITIONS)))
    return "chainage" if is_stationing and not is_placed else "station"


def _may_be_a_counter(heading: Heading) -> bool:
    return not heading.unit and heading.parts - {"section"} in ({"pvi"}, {"break"})


def _position_or_label(block: HeadedRows, heading: Heading) -> str:
    """A position, unless `Stop`, `Location` or `From station` heads names, or `PVI` a number."""
    if _may_be_a_counter(heading) and len(block.named(*POSITIONS, "station", "back")) > 1:
        return "number"
    if len(block.named(*POSITIONS)) > 1 and _is_text(block, heading):
        if heading.parts == {"stop"}:
            return "station"
        if "station" in heading.parts or heading.parts == {"chainage"}:
            return "note"
    return heading.column.name


def _level_or_storey(block: HeadedRows, heading: Heading) -> str:
    return "note" if block.named("station") and _is_text(block, heading) else "level"


def _sense_or_gradient(block: HeadedRows, heading: Heading) -> str:
    """A sense, unless a heading such as `Gradient (+/-)` stands over signed numbers."""
    sizes = (c for c in block.values(heading.index) if is_number(c) and word_in(c) not in SIGNS)
    return "gradient" if "gradient" in heading.parts and any(sizes) else "sense"


def _distance(block: HeadedRows, heading: Heading) -> str | None:
    """A spacing or a length. Alone it is neither: it may be from the start or the row above."""
    if block.named("station"):
        return "spacing" if block.named(*POSITIONS) else None
    return "length" if block.named("from") else None


def _first_name(block: HeadedRows, heading: Heading) -> str:
    """The name, for the first such column. A second is in a second language, so a detail."""
    alike = (h for h in block.named(heading.column.name) if h.track == heading.track)
    return heading.column.name if next(alike) is heading else "detail"


def _type(block: HeadedRows, heading: Heading) -> str | None:
    cells = block.values(heading.index)
    if cells and all(map(chain_of, cells)):
        return "type"
    if not block.named("gradient") or block.named("sense"):
        return None if any(map(chain_of, cells)) else "note"
    return "sense" if any(map(sense_of, cells)) else None


def _gradient(block: HeadedRows, heading: Heading) -> str:
    """A gradient, unless a second such column holds the senses, the sizes, or those behind."""
    others = [h for h in block.named("gradient") if h is not heading and h.track == heading.track]
    if not others:
        return "gradient"
    if "ahead" not in heading.parts and any("ahead" in other.parts for other in others):
        return "gradient behind"
    if _is_text(block, heading) and any(map(sense_of, block.values(heading.index))):
        return "sense"
    words = list(map(word_in, block.values(heading.index)))
    is_ratio = heading.unit == "1 in N" or any(re.match("1 ?(in|:)", word) for word in words)
    is_size = is_ratio and not has_signs(words)
    is_other_signed = any(has_signs(block.values(other.index)) for other in others)
    return "gradient size" if is_size and is_other_signed else "gradient"


def _one_sense(block: HeadedRows, heading: Heading) -> str | None:
    """A column of rises or of falls, unless it is a lone `Up gradient`: that may be a track's."""
    is_pair = block.named("rising gradient") and block.named("falling gradient")
    return heading.column.name if is_pair or heading.parts.isdisjoint({"up", "down"}) else None


def _track(block: HeadedRows, heading: Heading) -> str | None:
    words = map(word_in, block.values(heading.index))
    has_falls = any(sense_of(word) == -1 and word not in UP_OR_DOWN for word in words)
    return None if has_falls and block.named("gradient") else "track"


def _is_profile(block: HeadedRows) -> bool:
    return any("pvi" in heading.parts for heading in block.headings)


def _length(block: HeadedRows, heading: Heading) -> str | None:
    """A section's length, unless it is a curve's in a table of levels: that curve is vertical."""
    if "curve" not in heading.parts:
        return "length"
    if _is_profile(block):
        return "detail"
    return "length" if block.named("radius") else "detail" if block.named("level") else None


def _radius(block: HeadedRows, heading: Heading) -> str | None:
    if block.named("limit", "station") or not (_is_profile(block) or block.named(*HEIGHTS)):
        return "radius"
    return "detail" if _is_profile(block) and "curve" not in heading.parts else None


def _detail(block: HeadedRows, heading: Heading) -> str | None:
    """A detail, unless it is an angle with no curve to deflect: that may be a slope."""
    return None if "angle" in heading.parts and not block.named("radius") else "detail"


def _extent(block: HeadedRows, heading: Heading) -> str:
    is_vertical = "ip" in heading.parts and block.named("level") and not block.named(*POSITIONS)
    return "chainage" if is_vertical else "extent"


def _direction(block: HeadedRows, heading: Heading) -> str | None:
    words = set(map(word_in, block.values(heading.index)))
    if block.named("radius") and words <= _HANDS:
        return "detail"
    if block.named("gradient") and not block.named("sense"):
        if words and words <= UP_OR_DOWN.keys():
            return _up_or_down(block, {UP_OR_DOWN[word] for word in words})
        if all(sense_of(word) is not None or word in SIGNS for word in words):
            return "sense"
    if all(map(track_in_cell, words)):
        return "track"
    return "sense" if block.named("gradient") and any(map(sense_of, words)) else None


def _up_or_down(block: HeadedRows, senses: set[int]) -> str | None:
    """A sense if the rows cover the line once, and a track if they cover it twice."""
    if senses == {-1}:
        return None  # all falls, or all of the down line
    if senses == {1} or block.named("track"):
        return "sense"
    read = partial(read_quantity, dimension=LENGTH, unit="m", decimal="point")
    starts = []
    for place in block.named("from", "chainage")[:1]:
        for cell in block.values(place.index):
            with suppress(ValueError):
                starts.append(read(cell_text(cell)))
    return "sense" if len(set(starts)) == len(starts) else "track"


_BY_CELLS: dict[str, _Rule] = {
    "station": _station_or_chainage,
    **dict.fromkeys(("chainage", "from", "to"), _position_or_label),
    "level": _level_or_storey,
    "sense": _sense_or_gradient,
    "distance": _distance,
}
_BY_NEIGHBOURS: dict[str, _Rule] = {
    **dict.fromkeys(("station", "name"), _first_name),
    "type": _type,
    "gradient": _gradient,
    **dict.fromkeys(("rising gradient", "falling gradient"), _one_sense),
    "track": _track,
    "length": _length,
    "radius": _radius,
    "detail": _detail,
    "extent": _extent,
    "direction": _direction,
}
