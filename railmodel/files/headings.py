"""Recognising a table's columns by their headings, and the units that those state."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from railmodel.files.quantities import Dimension, is_quantity, normalise
from railmodel.files.sheets import Cell

_BRACKETED = re.compile(r"(.*?) ?[(\[](.*)[)\]]")
_LONGEST = 120


@dataclass(frozen=True)
class Column:
    """A column that a table may have. Its heading is its name or an alias, and then any unit."""

    name: str
    dimension: Dimension | None = None  # None for text
    aliases: tuple[str, ...] = ()
    required: bool = True
    default_unit: str | None = None  # assumed, with a warning, where no unit is given
    zero_words: tuple[str, ...] = ()  # what people write in place of 0
    # Reads a cell that may hold more than a number, given the function that reads a number.
    parse: Callable[[str, Callable[[str], float]], Any] | None = None


@dataclass(frozen=True)
class Heading:
    column: Column
    index: int
    text: str
    unit: str | None = None
    parts: frozenset[str] = frozenset()  # the ideas that its words stand for
    track: str | None = None  # if the column is for one track only


class Recogniser:
    """Knows the headings of one kind of table."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = {_words(name): c for c in columns for name in (c.name, *c.aliases)}
        self.least = 1 if sum(column.required for column in columns) == 1 else 2
        self._seen: dict[str, Heading | None] = {}

    def is_number(self, cell: Cell) -> bool:
        return not isinstance(cell, str) or is_quantity(cell)

    def is_header(self, cells: Sequence[Cell]) -> bool:
        return self.count(cells) >= self.least

    def is_strange_header(self, cells: Sequence[Cell], is_set_apart: bool) -> bool:
        """Whether a row above numbers starts a table, though too few of its headings are known."""
        return False

    def stands_alone(self, headings: Sequence[Heading]) -> bool:
        """Whether some headings that an empty column sets apart make a table of their own."""
        return len(headings) >= self.least

    def count(self, cells: Sequence[Cell]) -> int:
        """How many different columns a row names."""
        return len({(heading.column.name, heading.track) for heading in self.headings(cells)})

    def headings(self, cells: Sequence[Cell]) -> list[Heading]:
        """The cells that name a column."""
        found = []
        for index, cell in enumerate(cells):
            if isinstance(cell, str) and 0 < len(cell) <= _LONGEST:
                if cell not in self._seen:
                    self._seen[cell] = self.heading(cell)
                if heading := self._seen[cell]:
                    found.append(replace(heading, index=index))
        return found

    def heading(self, cell: str) -> Heading | None:
        if not cell[0].isalpha():
            return None
        text, plain = " ".join(cell.split()), _words(cell)
        bracketed = _BRACKETED.fullmatch(normalise(cell))
        if bracketed and (column := self.columns.get(_words(bracketed[1]))):
            return Heading(column, 0, text, bracketed[2] if column.dimension else None)
        for name, column in self.columns.items():
            unit = re.sub("^ ?(in |/|,)", "", plain.removeprefix(name)) or name
            if plain.startswith(name) and column.dimension and column.dimension.knows(unit):
                return Heading(column, 0, text, unit)
        return Heading(self.columns[plain], 0, text) if plain in self.columns else None

    def near_miss(self, text: str, found: Sequence[Heading]) -> str | None:
        """What is wrong with a heading that was probably meant for a column not yet found."""
        present = {heading.column.name for heading in found}
        absent = {name: c for name, c in self.columns.items() if c.name not in present}
        words = _words(re.split(r"[(\[]", text[:_LONGEST])[0])
        stem, _, last = words.rpartition(" ")
        if stem in absent and (dimension := absent[stem].dimension) and dimension.option:
            return dimension.unknown(last)
        meant = [m for word in (words, stem) for m in get_close_matches(word, absent, 1, 0.85)]
        if meant and meant[0] != stem:
            return f"unknown heading; did you mean {meant[0]}?"
        return None


def _words(text: str) -> str:
    return " ".join(re.sub(r"[_\-.]|:$", " ", normalise(text)).split())
