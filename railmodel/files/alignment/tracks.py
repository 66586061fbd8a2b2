"""Choosing one track from an alignment that has several.

A track may be named by a file, a sheet, a title, a heading, a column of its own, or the letters
before a chainage.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railmodel.errors import InputError
from railmodel.files.alignment.cells import is_number, word_in
from railmodel.files.alignment.columns import HEIGHTS, POSITIONS, SLOPES, values_in
from railmodel.files.alignment.vocabulary import positive_sense, wording
from railmodel.files.layout import HeadedRows
from railmodel.files.sheets import NOTHING, Cell, Sheet, cell_at
from railmodel.reading import read_options

Located = tuple[Sheet, HeadedRows]

_BOTH = "both"
_WORDS_FOR_BOTH = re.compile(
    r"(both|all)( tracks| lines)?|([双雙][线線向]|上下|左右)[行线線]?|共通|両方"
)
_PAIRS = (
    {"up", "down"},
    {"left", "right"},
    {"eastbound", "westbound"},
    {"northbound", "southbound"},
    {"inbound", "outbound"},
    {"inner", "outer"},
)
_NUMBERED = re.compile(r"(?<![a-z])track[ _-]?([0-9]+|[a-z])(?![a-z0-9])")
_LETTERS = {"u": "up", "d": "down"}
_PREFIX = re.compile(r"-?([^0-9]+?)[ .:-]*[0-9]+ ?(?:km?)? ?\+")
# Z, Y, S and X are the initials of 左, 右, 上 and 下. A letter for the design stage may follow.
_PREFIXES = {
    "left": re.compile("左.*|z[a-z]?k|ld?k"),
    "right": re.compile("右.*|y[a-z]?k|rd?k"),
    "up": re.compile("上.*|s[acd]?k"),
    "down": re.compile("下.*|x[acd]?k"),
}
_ESSENTIAL = {"gradients": (*SLOPES, *HEIGHTS), "limits": ("limit",)}


def track_in(text: str) -> str | None:
    """The one track that a title names, such as "up" for `Gradients, Up line` and `上行坡度`."""
    found = _tracks_in(text)
    return found.pop() if len(found) == 1 else None


def track_in_cell(cell: Cell) -> str | None:
    word = word_in(cell)
    if _WORDS_FOR_BOTH.fullmatch(word) or _tracks_in(word) in _PAIRS:
        return _BOTH
    return _LETTERS.get(word) or track_in(word)


def choose_track(blocks: Sequence[Located], file: str) -> list[Located]:
    """The blocks with only the rows and columns of the track that `--select` names."""
    owners = _owners(blocks)
    within = (track for _, block in blocks for track in _tracks_within(block))
    by_prefix = [_tracks_by_prefix(*b, owner) for b, owner in zip(blocks, owners, strict=True)]
    prefixed = (track for rows in by_prefix for track in rows.values())
    tracks = {track for track in (*owners, *within, *prefixed) if track and track != _BOTH}
    chosen = _chosen(tracks, file)
    kept = []
    for (sheet, whole), owner, named in zip(blocks, owners, by_prefix, strict=True):
        rows = [row for row in whole.rows if row[0] not in named or named[row[0]] in chosen]
        block = replace(whole, rows=rows)
        if len(tracks) > 1:
            _refuse_rows_without_a_track(sheet, block)
        if owner in {*chosen, None} and (own := _narrowed(block, {*chosen, _BOTH, None})):
            kept.append((sheet, own))
    for noun, columns in _ESSENTIAL.items():
        if _has(blocks, columns) and not _has(kept, columns):
            cause = f"has {noun} for another track, but none for {' and '.join(sorted(chosen))}"
            raise InputError.at("", cause, file)
    return kept


def _tracks_in(text: str) -> set[str]:
    words = wording(text[:200])
    sides = set() if positive_sense(text) else words.parts & {"up", "down", "left", "right"}
    return words.tracks | sides | {f"track {name}" for name in _NUMBERED.findall(word_in(text))}


def _label(cell: Cell) -> str:
    """What a track is called in messages and after `--select`."""
    word = word_in(cell)
    return track_in_cell(cell) or (f"track {word}" if word.isdigit() or len(word) == 1 else word)


def _owners(blocks: Sequence[Located]) -> list[str | None]:
    """The track that each whole block is for, if it is for one.

    A title also holds for the tables further down, if one of a kind stands under each of several.
    """
    latest: dict[int, str | None] = {}
    under, titles_by_kind = [], defaultdict(set)
    for sheet, block in blocks:
        latest[id(sheet)] = title = track_in(block.preamble) or latest.get(id(sheet))
        under.append((title, kind := (id(sheet), values_in(block))))
        titles_by_kind[kind].add(title)
    owners = []
    for (sheet, block), (title, kind) in zip(blocks, under, strict=True):
        inherited = title if len(titles_by_kind[kind] - {None}) > 1 else None
        named = track_in(block.title) or inherited or track_in(sheet.name)
        owners.append(None if _tracks_within(block) else named or track_in(Path(sheet.file).stem))
    return owners


def _tracks_within(block: HeadedRows) -> set[str]:
    cells = {cell for heading in block.named("track") for cell in block.values(heading.index)}
    return {*map(_label, cells), *(heading.track for heading in block.headings if heading.track)}


def _tracks_by_prefix(sheet: Sheet, block: HeadedRows, owner: str | None) -> dict[int, str]:
    """The track that each row's chainage names, as ZDK0+200 does the left, by row number.

    A track may be measured in its neighbour's chainage, so any other naming of it comes first.
    """
    places = block.named(*POSITIONS, "back")
    if not places or _tracks_within(block):
        return {}
    tracks = {}
    for number, cells in block.rows:
        named = {t for place in places if (t := _track_of_chainage(cell_at(cells, place.index)))}
        if len(named) > 1:
            cause = f"has chainages of two tracks, {' and '.join(sorted(named))}; "
            cause += "name each column's track, as in --column 'column B=left line chainage'"
            raise InputError([sheet.problem(number, "", cause)])
        if named:
            tracks[number] = named.pop()
    return {} if owner and len(set(tracks.values())) == 1 else tracks


def _track_of_chainage(cell: Cell) -> str | None:
    found = _PREFIX.match(word_in(cell)) if isinstance(cell, str) else None
    if not found or found[1] == "k" or not is_number(cell):
        return None
    named = (track for track, form in _PREFIXES.items() if form.fullmatch(found[1]))
    return next(named, None) or track_in(found[1])


def _chosen(tracks: set[str], file: str) -> set[str]:
    """One track of each naming: stations may be for left and right, and limits for up and down."""
    asked, chosen = set(map(_label, read_options().select)), set()
    for naming in (*_PAIRS, tracks.difference(*_PAIRS)):
        offered, wanted = naming & tracks, naming & asked
        picked = offered & wanted if wanted or len(offered) > 1 else offered
        if offered and len(picked) != 1:
            names = ", ".join(sorted(offered))
            cause = f"has tables for several tracks; give --select one of {names}"
            if len(offered) == 1:
                cause = f"has tables for the track {names}, but none for {min(wanted)}"
            raise InputError.at("", cause, file)
        chosen |= picked
    return chosen


def _refuse_rows_without_a_track(sheet: Sheet, block: HeadedRows) -> None:
    """Raise for a row with no track: an empty cell may mean both tracks, or the track above."""
    for heading in (h for h in block.named("track") if block.values(h.index)):
        for number, cells in block.rows:
            is_data = any(cell_at(cells, other.index) != "" for other in block.headings)
            if is_data and cell_at(cells, heading.index) in NOTHING:
                cause = "is empty; name a track, or write both"
                raise InputError([sheet.problem(number, heading.text, cause)])


def _narrowed(block: HeadedRows, chosen: set[str | None]) -> HeadedRows | None:
    """A block without the other tracks' rows and columns, unless that leaves nothing to read."""
    rows = block.rows
    for heading in block.named("track"):
        others = {cell for cell in set(block.values(heading.index)) if _label(cell) not in chosen}
        rows = [row for row in rows if cell_at(row[1], heading.index) not in others]
    foreign = {heading.index for heading in block.headings if heading.track not in chosen}
    gone = foreign | {heading.index for heading in block.named("track")}
    own = replace(
        block,
        header={index: text for index, text in block.header.items() if index not in gone},
        headings=[heading for heading in block.headings if heading.index not in gone],
        rows=rows,
    )
    is_spent = foreign and not (values_in(own) and own.named(*POSITIONS, "back"))
    return None if is_spent and not any(own.unread().values()) else own


def _has(blocks: Sequence[Located], columns: Sequence[str]) -> bool:
    return any(block.values(h.index) for _, block in blocks for h in block.named(*columns))
