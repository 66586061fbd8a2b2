"""A table's rows as the stations and sections that it lists.

A section ends at its `to`, or after its `length`, or else where the next value in its column
starts. In a table of one kind, a last row with only a position marks where the last section ends.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from railmodel.errors import Problem
from railmodel.files.direction import falls
from railmodel.files.quantities import LENGTH
from railmodel.files.tables import Row, SheetTable


@dataclass(frozen=True)
class SectionKind:
    column: str
    key: str  # in `Line`
    field: str
    plain: tuple[float, ...] = ()  # the values that mean "none here"; empty if there can be none


STATIONS = SectionKind("station", "stations", "name")
LIMITS = SectionKind("limit", "limits", "limit_kmh")
GRADIENTS = SectionKind("gradient", "gradients", "gradient_permille")
CURVES = SectionKind("radius", "curves", "radius_m", (0,))
TUNNELS = SectionKind("air factor", "tunnels", "air_factor", (0, 1))
KINDS = (STATIONS, LIMITS, GRADIENTS, CURVES, TUNNELS)


@dataclass(frozen=True)
class Entry:
    """A row's part in one list of the line.

    A position whose cell has been reported is NaN, so no comparison finds a second fault in it.
    """

    table: SheetTable
    row: Row
    column: str
    value: Any
    start_m: float
    start_column: str
    end_m: float | None = None  # None if it holds until the next
    end_column: str | None = None

    @property
    def is_sound(self) -> bool:
        return self.value is not None and not math.isnan(self.start_m)

    def problem(self, column: str | None, cause: str) -> Problem:
        return self.table.problem(self.row, column or self.start_column, cause)

    def report(self, column: str | None, cause: str) -> None:
        self.table.problems.append(self.problem(column, cause))

    def express(self, length_m: float) -> str:
        """A length in the unit of this entry's positions."""
        return self.table.express(self.start_column, length_m)


@dataclass
class Listing:
    """One table's entries of one kind, as they are listed."""

    kind: SectionKind
    table: SheetTable
    entries: list[Entry]
    marked_end_m: float | None = None

    @property
    def starts_m(self) -> list[float]:
        return [entry.start_m for entry in self.entries if not math.isnan(entry.start_m)]

    @property
    def order(self) -> int:
        """-1 if the table's positions descend down the page, 0 if it has only one, and else 1."""
        starts = [row[self.entries[0].start_column] for row in self.table.rows]
        return -1 if falls(starts) or falls(self.starts_m) else int(len(starts) > 1)

    @property
    def stated_way(self) -> int:
        """1 if the sections run from lower to higher chainage, -1 if not, and 0 if none says."""
        if self.marked_end_m is not None:
            return self.order
        ends = ((entry.start_m, entry.end_m) for entry in self.entries)
        votes = sum((end > start) - (end < start) for start, end in ends if end is not None)
        return (votes > 0) - (votes < 0)


def listings(table: SheetTable, names_are_stations: bool) -> list[Listing]:
    columns = {kind: kind.column for kind in KINDS if kind.column in table}
    if not columns and "name" in table:
        if names_are_stations:
            columns = {STATIONS: "name"}
        elif "level" not in table:
            cause = "is not read, as another table gives the stations; if these are stations too, "
            table.report(None, "name", cause + "say so with --column, or else --ignore the table")
    if "to" in table and "length" in table and list(columns) != [STATIONS]:
        _check_lengths(table)
    found = (_listing(table, kind, column, len(columns) > 1) for kind, column in columns.items())
    return [listing for listing in found if listing.entries]


def entry_of(table: SheetTable, row: Row, column: str, start: str, end: str | None) -> Entry:
    start_m, to_m = (math.nan if row[place] is None else row[place] for place in (start, "to"))
    end_m = to_m if end == "to" else None
    return Entry(table, row, column, row[column], start_m, start, end_m, end)


def in_order(parts: Iterable[list[Entry]]) -> list[Entry]:
    """The entries of several tables, one table after another along the line."""
    ordered = sorted(filter(None, parts), key=lambda part: part[0].start_m)
    return [entry for part in ordered for entry in part]


def closed(entries: Sequence[Entry], last_m: float | None) -> list[Entry]:
    """The entries, with each that holds until the next ending there, and the last at `last_m`."""
    nexts_m = [*(entry.start_m for entry in entries[1:]), last_m]
    return [
        replace(entry, end_m=next_m) if entry.end_m is None else entry
        for entry, next_m in zip(entries, nexts_m, strict=False)
    ]


def _listing(table: SheetTable, kind: SectionKind, column: str, is_shared: bool) -> Listing:
    """A table's entries of one kind. An empty cell is a fault, unless it has other kinds too."""
    places = ("chainage", "centre", "from") if kind is STATIONS else ("from", "chainage", "centre")
    start = next(place for place in places if place in table)
    end = None if kind is STATIONS else next((c for c in ("to", "length") if c in table), None)
    rows, listing = table.rows, Listing(kind, table, [])
    is_marked = len(rows) > 1 and rows[-1].is_empty(column) and rows[-1].is_empty("length")
    if is_marked and kind is not STATIONS and not is_shared and end != "to":
        rows, listing.marked_end_m = rows[:-1], rows[-1][start]
    says_plain = any(row[column] in kind.plain for row in rows)
    for above, row in zip([None, *rows], rows, strict=False):
        if row.is_empty(column):
            if kind.plain and not end and not says_plain and above and above[column]:
                cause = f"is empty; repeat the value, or write {kind.plain[-1]} where it ends"
                table.report(row, column, cause)
            elif not is_shared:
                table.report(row, column, "is empty")
            if is_shared or kind.plain:
                continue
        for place in (start, end):
            if place and row.is_empty(place):
                table.report(row, place, "is empty")
        listing.entries.append(entry_of(table, row, column, start, end))
    return listing


def _check_lengths(table: SheetTable) -> None:
    start = "from" if "from" in table else "chainage"
    for row in table.rows:
        if None in (row[start], row["to"], row["length"]):
            continue
        if not LENGTH.agree(between_m := abs(row["to"] - row[start]), row["length"]):
            ends = f"{table.shown(row, start)} to {table.shown(row, 'to')}"
            cause = (
                f"length and chainage disagree: this is {table.shown(row, 'length')}, but {ends} "
                f"is {table.express('length', between_m)}; at a chainage break, state its "
                "equation, as in K1+000=K1+100"
            )
            table.report(row, "length", cause)
