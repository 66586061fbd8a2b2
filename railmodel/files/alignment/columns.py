"""The columns of an alignment, and which of them a heading's parts make."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from railmodel.files.alignment import cells
from railmodel.files.alignment.vocabulary import Wording, wording
from railmodel.files.headings import Column, Heading, Recogniser
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import (
    DURATION,
    GRADIENT,
    LENGTH,
    NUMBER,
    SPEED,
    Dimension,
    normalise,
)
from railmodel.files.sheets import Cell

POSITIONS = ("chainage", "centre", "from", "to")
HEIGHTS = ("level", "start level", "end level", "rise", "fall")
SLOPES = ("gradient", "rising gradient", "falling gradient")
BREAKS = ("back", "long chain", "short chain", "type")
_VALUES = ("station", "name", "limit", "radius", "air factor", *HEIGHTS, *SLOPES, *BREAKS)
_LENGTHS = ("length", "distance", "spacing", "long chain", "short chain", *HEIGHTS)
_STRAIGHT = ("straight", "tangent", "infinity", "inf", "∞", "直线", "直線")
HARMLESS = ("note", "number", "detail", "extent")  # known, and not read
_TEXTS = ("station", "name", "sense", "track", "direction", "type", "note", "number", "detail")

COLUMNS = {
    column.name: column
    for column in (
        *(Column(name, LENGTH, parse=cells.read_position) for name in POSITIONS),
        *(Column(name, LENGTH) for name in ("back", "ahead", "extent")),
        *(Column(n, LENGTH, default_unit="m") for n in _LENGTHS),
        *(
            Column(name, GRADIENT, parse=cells.read_gradient)
            for name in (*SLOPES, "gradient behind", "gradient size")
        ),
        *(Column(name) for name in _TEXTS),
        Column("dwell", DURATION),
        Column("limit", SPEED),
        Column("radius", LENGTH, default_unit="m", zero_words=_STRAIGHT),
        Column("air factor", NUMBER),
    )
}

# Each column, the parts that its heading must have (one set of those between commas), and the
# parts that it may have besides. The first rule that fits holds.
_TOPICS = "gradient limit curve tunnel station platform pvi break"
_RULES = [
    (name, [frozenset(each.split()) for each in needed.split(",")], frozenset(optional.split()))
    for name, needed, optional in (
        ("track", "track, line number, line name", "number name direction up down"),
        ("station", "station, stop name", "name"),
        ("name", "name, station number", ""),
        ("note", "name, track type", _TOPICS),
        ("number", "number", f"{_TOPICS} ip"),
        ("sense", "sense, rise fall", "gradient direction sense rise fall up down"),
        ("sense", "gradient direction, gradient up down", "direction up down"),
        ("direction", "direction, up down, left right", "direction"),
        ("detail", "curve direction, curve left right, platform length, station length", "station"),
        ("type", "type, long short", f"type {_TOPICS}"),
        ("dwell", "dwell, stop time", "station time"),
        ("limit", "limit", "curve tunnel station platform track"),
        ("gradient", "gradient", "ahead track"),
        ("gradient behind", "gradient back", ""),
        ("rising gradient", "gradient rise, gradient up", ""),
        ("falling gradient", "gradient fall, gradient down", ""),
        ("radius", "radius", "curve circular"),
        ("air factor", "air factor, tunnel factor", "air tunnel"),
        ("start level", "start level", "gradient track"),
        ("end level", "end level", "gradient track"),
        ("level", "level", "pvi ip track station centre"),
        ("rise", "rise, level difference", ""),
        ("fall", "fall", ""),
        ("spacing", "spacing, station distance", "station distance length"),
        ("back", "back", "chainage station break"),
        ("ahead", "ahead", "chainage station break"),
        ("long chain", "long", "length"),
        ("short chain", "short", "length"),
        ("from", "start", f"chainage distance {_TOPICS}"),
        ("to", "end", f"chainage distance {_TOPICS}"),
        ("length", "length", "gradient limit curve tunnel break"),
        ("distance", "distance", "gradient"),
        ("centre", "centre", "chainage station platform"),
        ("chainage", "chainage", "stop station pvi break gradient limit"),
        ("chainage", "stop, pvi, break", "station"),
        ("extent", "ip, circular", "chainage station length start end curve"),
    )
]
_SIDES = frozenset({"up", "down", "left", "right"})
_SENSES = frozenset({"rise", "fall", "up", "down", "sense"})
_USUAL = ("station", "chainage", "from", "to", "length", "limit", "gradient", "sense", "level")
OFFERED = (*_USUAL, "radius", "air factor", "dwell", "track", "back", "ahead")
_SYNONYMS = {  # to suggest a column for a heading that is misspelt
    **dict.fromkeys(("distance", "里程"), "chainage"),
    **dict.fromkeys(("speed", "speed limit", "速度"), "limit"),
    **dict.fromkeys(("grade", "slope", "坡度", "勾配"), "gradient"),
    "start": "from",
    "end": "to",
    "elevation": "level",
    "半径": "radius",
}


class AlignmentHeadings(Recogniser):
    """Knows an alignment's headings by their parts, and those that the user has `named`."""

    def __init__(self, named: Mapping[str, Heading]) -> None:
        super().__init__(list(COLUMNS.values()))
        self.named = named

    def is_number(self, cell: Cell) -> bool:
        return cells.is_number(cell)

    def is_header(self, row: Sequence[Cell]) -> bool:
        if any(map(self.is_number, row)):
            return False
        found = self.headings(row)
        return self.count(row) >= self.least and any(h.column.dimension for h in found)

    def is_strange_header(self, row: Sequence[Cell], is_set_apart: bool) -> bool:
        has_known = any(heading.column.dimension for heading in self.headings(row))
        return sum(cell != "" for cell in row) > 1 and (is_set_apart or has_known)

    def stands_alone(self, headings: Sequence[Heading]) -> bool:
        is_placed = any(heading.column.name in (*POSITIONS, "back") for heading in headings)
        return is_placed and super().stands_alone(headings)

    def heading(self, cell: str) -> Heading | None:
        if named := self.named.get(normalise(cell)):
            return replace(named, text=" ".join(cell.split()))
        return None if self.is_number(cell) else read_heading(cell)


def values_in(block: HeadedRows) -> frozenset[str]:
    """The columns of a block that say what lies at a place."""
    return frozenset(heading.column.name for heading in block.named(*_VALUES))


def read_heading(text: str) -> Heading | None:
    words = wording(text)
    if len(words.tracks) > 1:
        return None
    parts = frozenset(p for p in words.parts if not p.startswith("track:")) - {"in"}
    track = next(iter(words.tracks), None)
    name = _meaning(parts, words)
    if not name and not track and len(sides := parts & _SIDES) == 1 and "gradient" not in parts:
        (track,), name = sides, _meaning(parts - sides, words)
    if not name:
        return None
    column = COLUMNS[name]
    if words.units and not column.dimension and name != "detail":
        return None
    unit = column.dimension and unit_in(words, column.dimension)
    return Heading(column, 0, " ".join(text.split()), unit or None, words.parts, track)


def unit_in(words: Wording, dimension: Dimension) -> str:
    """A heading's unit. Unknown words in brackets, or two units, make one that is not known."""
    sizes = {dimension.units.get(unit, unit) for unit in words.units}
    unit = " ".join(words.asides or (words.units if len(sizes) > 1 else words.units[:1]))
    return "1 in N" if dimension.units.get(unit) == GRADIENT.units["1inn"] else unit


def _meaning(parts: frozenset[str], words: Wording) -> str | None:
    if "note" in parts and not words.units and not parts & {"limit", "gradient", "radius"}:
        return "note"
    if words.unknown:
        return None
    if parts == {"section"} and not words.units:
        return "number"
    parts = _implied_by_unit(parts - {"section"}, words)
    if "gradient" in parts:
        parts -= {"vertical"}
    if parts & {"detail", "vertical", "angle"}:
        is_a_place = bool(parts & {"length", "start", "end", "chainage"})
        return None if parts & {"limit", "gradient"} else "extent" if is_a_place else "detail"
    if parts == {"line"}:
        return "track"
    for tried in (parts, parts - {"line"}):
        for name, needs, optional in _RULES:
            if any(needed <= tried <= needed | optional for needed in needs):
                return name
    return None


def _implied_by_unit(parts: frozenset[str], words: Wording) -> frozenset[str]:
    """The parts, with what the unit adds: `Rise/Fall (‰)` is a gradient, and `km` a chainage."""
    unit = words.units[0] if words.units else ""
    is_signed = "sense" in parts or parts >= {"rise", "fall"} or parts >= {"up", "down"}
    if unit in GRADIENT.units and parts <= _SENSES | {"gradient"} and (parts or unit != "%"):
        return frozenset({"gradient"}) | (frozenset() if is_signed else parts)
    if unit in LENGTH.units and parts == {"rise", "fall"}:
        return frozenset({"rise"})
    if unit in LENGTH.units and parts == {"station"}:
        return frozenset({"chainage"})
    if not parts and unit in SPEED.units:
        return frozenset({"limit"})
    return frozenset({"chainage"}) if not parts and LENGTH.units.get(unit) == 1000 else parts


def nearest_column(text: str) -> str | None:
    """The column that an unknown heading most resembles, by its spelling or else by its unit."""
    words, names = wording(text), {name: name for name in OFFERED} | _SYNONYMS
    stem = normalise(re.split(r"[(\[]", normalise(text))[0])
    for word in (stem, *stem.split()):
        if close := get_close_matches(word, names, 1, 0.7):
            return names[close[0]]
    by_unit = {"gradient": GRADIENT, "limit": SPEED, "dwell": DURATION}
    fitting = (name for name, each in by_unit.items() if any(map(each.knows, words.units)))
    return next(fitting, next((name for name in OFFERED if name in words.parts), None))
