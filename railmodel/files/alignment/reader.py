"""From an alignment's tables to a line."""

import math
from collections.abc import Sequence
from typing import Any

from railmodel.errors import InputError, Problem
from railmodel.files.alignment import checks, levels
from railmodel.files.alignment.columns import HEIGHTS
from railmodel.files.alignment.equations import Chain, lists_breaks
from railmodel.files.alignment.gradients import sign_gradients
from railmodel.files.alignment.limits import limits_of
from railmodel.files.alignment.sections import (
    CURVES,
    GRADIENTS,
    KINDS,
    LIMITS,
    STATIONS,
    TUNNELS,
    Entry,
    Listing,
    SectionKind,
    closed,
    in_order,
    listings,
)
from railmodel.files.alignment.travel import Travel
from railmodel.files.document import in_file_order, validate
from railmodel.files.quantities import GRADIENT, restate
from railmodel.files.tables import SheetTable
from railmodel.line import Line
from railmodel.reading import warn
from railmodel.schema import Location


def read_line(tables: Sequence[SheetTable], name: str, file: str) -> Line:
    return _Reader([table for table in tables if table.rows], file).line(name)


class _Reader:
    def __init__(self, tables: Sequence[SheetTable], file: str) -> None:
        self.tables, self.file = tables, file
        self.chain = Chain(tables)
        self.measured = [table for table in tables if not lists_breaks(table)]
        self.listings: dict[SectionKind, list[Listing]] = {kind: [] for kind in KINDS}
        self.origins: dict[str, list[Entry]] = {}
        names_are_stations = not any("station" in table for table in tables)
        for table in self.measured:
            self.chain.measure(table)
            sign_gradients(table)
            for listing in listings(table, names_are_stations):
                self.listings[listing.kind].append(listing)
        self.travel = Travel(self.listings, self.chain.offsets_m[-1], file)
        self.last_stop_m = max(self.travel.stops_m, default=None)

    def line(self, name: str) -> Line:
        sign, gradients = self.travel.sign, self._gradients()
        end_m = gradients[-1].end_m if gradients else None
        runs_on = end_m is not None and self.last_stop_m is not None and end_m > self.last_stop_m
        equations = (pair[::sign] for pair in self.chain.equations[::sign])
        data = {
            "name": name,
            "stations": self._stations(),
            "limits": self._steps(LIMITS, limits_of(self.listings[LIMITS], self.travel)),
            "gradients": self._steps(GRADIENTS, gradients),
            **{kind.key: self._spans(kind) for kind in (CURVES, TUNNELS)},
            "end_m": end_m if runs_on else None,
            "negated": sign < 0,
            "equations": [{"back_m": back_m, "ahead_m": ahead_m} for back_m, ahead_m in equations],
        }
        problems = self._problems()
        for kind, headings in ((STATIONS, "Station and Chainage"), (LIMITS, "From and Limit")):
            if not self.listings[kind]:
                cause = f"has no {kind.key}: they need a table headed {headings}"
                problems.append(Problem("", cause, self.file))
        try:
            return validate(Line, data, self._locate, problems)
        except InputError as error:
            # A list that lost rows to other faults is not also reported as too short.
            kept = [p for p in error.problems if p.place or p in problems or not problems]
            raise InputError(in_file_order(kept)) from None

    def _problems(self) -> list[Problem]:
        return [problem for table in self.tables for problem in table.problems]

    def _stations(self) -> list[dict[str, Any]]:
        entries: list[Entry] = []
        for listing in self.listings[STATIONS]:
            _warn_of_platforms(listing.entries[0])
            entries += self.travel.stations(listing)
        checks.check_stations(entries, self.travel.sign)
        return [
            {"name": entry.value, "stop_m": entry.start_m, "dwell_s": entry.row["dwell"]}
            for entry in self._sound(STATIONS, entries)
        ]

    def _gradients(self) -> list[Entry]:
        """The gradients that are stated, or else those that the levels give."""
        travel, stated = self.travel, self.listings[GRADIENTS]
        slopes = [levels.slopes_of(table, travel) for table in self.measured]
        entries = in_order(map(travel.sections, stated)) or levels.as_gradients(slopes)
        checks.check_joins(GRADIENTS, entries, travel.sign)
        if not travel.is_in_doubt:
            must_start = not stated or any(map(travel.may_be_misplaced, stated))
            checks.check_reach(GRADIENTS, entries, travel.stops_m, must_start)
        for each in filter(None, slopes) if entries and travel.stops_m else ():
            if not self._problems():
                levels.check_against(each, entries, travel.stops_m)
        return entries

    def _steps(self, kind: SectionKind, entries: list[Entry]) -> list[dict[str, Any]]:
        return [{"from_m": e.start_m, kind.field: e.value} for e in self._sound(kind, entries)]

    def _spans(self, kind: SectionKind) -> list[dict[str, Any]]:
        entries = in_order(map(self.travel.sections, self.listings[kind]))
        checks.check_joins(kind, entries, self.travel.sign)
        entries = closed(entries, self.last_stop_m)
        ended = (e for e in entries if e.end_m is not None and not math.isnan(e.end_m))
        spans = self._sound(kind, [entry for entry in ended if entry.value not in kind.plain])
        size = abs if kind is CURVES else float  # a radius is signed by its hand
        return [{"from_m": e.start_m, "to_m": e.end_m, kind.field: size(e.value)} for e in spans]

    def _sound(self, kind: SectionKind, entries: list[Entry]) -> list[Entry]:
        """The entries that have a position and a value. The others have been reported."""
        self.origins[kind.key] = [entry for entry in entries if entry.is_sound]
        return self.origins[kind.key]

    def _locate(self, location: Location, cause: str) -> Problem:
        if len(location) < 3 or location[0] not in self.origins:
            return Problem("", f"{location[0]}: {cause}", self.file)
        key, index, field = location
        entry = self.origins[str(key)][int(index)]
        places = {"stop_m": None, "from_m": None, "to_m": entry.end_column, "dwell_s": "dwell"}
        column = places.get(str(field), entry.column) or entry.start_column
        return entry.problem(column, _restated(entry, column, cause.replace("from_m", "From")))


def _restated(entry: Entry, column: str, cause: str) -> str:
    """What `Line` says of a value, in the unit and with the sign that its cell has."""
    table, row = entry.table, entry.row
    dimension, value = table.headings[column].column.dimension, row[column]
    if column in HEIGHTS:
        return f"the gradient up to here, in ‰, {cause}"
    if not dimension or value is None:
        return cause
    if column == "radius" or (dimension is GRADIENT and "sense" in table):
        value = abs(value)
    return restate(cause, dimension, table.unit(row, column), value)


def _warn_of_platforms(station: Entry) -> None:
    has_end = "to" in station.table or "length" in station.table
    if station.start_column == "centre" or (station.start_column == "from" and has_end):
        cause = "is taken as where a train's head stops; if it is not, add a Chainage column"
        warn(station.table.problem(None, station.start_column, cause))
