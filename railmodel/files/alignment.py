"""A line from spreadsheet tables of stations, limits, gradients, curves and tunnels.

A table is known by its columns. It may hold one kind of thing, or several side by side. A section
ends at its `to`, or after its `length`, or else where the next value in its column starts.
In a table of one kind, a last row with only a position marks where the last section ends.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from railmodel.errors import InputError, Problem
from railmodel.files.direction import BACKWARDS_HINT, falls, told_chainage
from railmodel.files.document import in_file_order, validate
from railmodel.files.tables import Row, Table
from railmodel.line import Line
from railmodel.reading import warn
from railmodel.schema import Location

_JOIN_M = 0.002  # sections meet if they are this close: what rounding to millimetres leaves


@dataclass(frozen=True)
class _Kind:
    column: str
    key: str  # in `Line`
    field: str
    plain: tuple[float, ...] = ()  # the values that mean "none here"; empty if there can be none


_STATIONS = _Kind("station", "stations", "name")
_LIMITS = _Kind("limit", "limits", "limit_kmh")
_GRADIENTS = _Kind("gradient", "gradients", "gradient_permille")
_CURVES = _Kind("radius", "curves", "radius_m", (0,))
_TUNNELS = _Kind("air factor", "tunnels", "air_factor", (0, 1))
_SECTIONS = (_LIMITS, _GRADIENTS, _CURVES, _TUNNELS)


@dataclass(frozen=True)
class _Entry:
    """A row's part in one list of the line."""

    table: Table
    row: Row
    column: str
    marked_end: float | None = None

    @property
    def value(self) -> Any:
        return self.row[self.column]

    @property
    def start_column(self) -> str:
        is_station = self.column in ("station", "name")
        usual, other = ("chainage", "from") if is_station else ("from", "chainage")
        return usual if usual in self.table else other

    @property
    def start(self) -> Any:
        return self.row[self.start_column]

    @property
    def end_column(self) -> str | None:
        return next((column for column in ("to", "length") if column in self.table), None)

    @property
    def has_end(self) -> bool:
        return self.end_column is not None or self.marked_end is not None

    def problem(self, column: str | None, cause: str) -> Problem:
        return self.table.problem(self.row, column or self.start_column, cause)


def read_line(tables: Sequence[Table], name: str, file: str) -> Line:
    return _Reader(tables, file).line(name)


class _Reader:
    def __init__(self, tables: Sequence[Table], file: str) -> None:
        self.file = file
        self.problems = [problem for table in tables for problem in table.problems]
        self.entries: dict[_Kind, list[_Entry]] = {kind: [] for kind in (_STATIONS, *_SECTIONS)}
        self.origins: dict[str, list[_Entry]] = {}
        for table in tables:
            self._collect(table)
        stops, limits, *others = map(_starts, self.entries.values())
        chainage = told_chainage(stops, limits, others, file)
        self.sign = -1 if chainage == "falling" else 1
        for entries in self.entries.values():
            if chainage != "falling" and falls(_starts(entries)):
                entries.reverse()
                if not chainage:
                    self._report(entries[-2], None, f"chainage descends; {BACKWARDS_HINT}")
        self.stops_m = sorted(self.sign * stop for stop in stops)

    def line(self, name: str) -> Line:
        data: dict[str, Any] = {"name": name, "negated": self.sign < 0}
        data["stations"] = self._stations()
        data |= {kind.key: self._steps(kind) for kind in (_LIMITS, _GRADIENTS)}
        data |= {kind.key: self._spans(kind) for kind in (_CURVES, _TUNNELS)}
        if gradients := self.entries[_GRADIENTS]:
            end_m = self._end_m(gradients[-1])
            data["end_m"] = end_m if end_m and self.stops_m and end_m > self.stops_m[-1] else None
        for kind, headings in ((_STATIONS, "Station and Chainage"), (_LIMITS, "From and Limit")):
            if not self.entries[kind]:
                cause = f"has no {kind.key}: they need a table headed {headings}"
                self.problems.append(Problem("", cause, self.file))
        try:
            return validate(Line, data, self._locate, self.problems)
        except InputError as error:
            # A list that lost rows to other faults is not also reported as too short.
            kept = [p for p in error.problems if p.place or p in self.problems or not self.problems]
            raise InputError(in_file_order(kept)) from None

    def _collect(self, table: Table) -> None:
        columns = {kind: kind.column for kind in self.entries if kind.column in table}
        if not columns and "name" in table:
            columns = {_STATIONS: "name"}
        if not table.rows:
            return
        if not columns or not ("from" in table or "chainage" in table):
            cause = "needs From or Chainage, and Station, Limit, Gradient, Radius or Air factor"
            self.problems.append(table.problem(None, "", cause))
            return
        for kind, column in columns.items():
            entries = [_Entry(table, row, column) for row in table.rows]
            if kind is _STATIONS:
                _warn_of_platform_extents(entries[0])
            elif len(columns) == 1:
                entries = _with_marked_end(entries)
            self.entries[kind] += self._filled(kind, entries, is_shared=len(columns) > 1)

    def _filled(self, kind: _Kind, entries: list[_Entry], is_shared: bool) -> Iterator[_Entry]:
        """In a table of several kinds an empty cell says nothing; in one's own it is a fault."""
        has_ends = entries[0].end_column is not None
        says_plain = any(entry.value in kind.plain for entry in entries)
        for above, entry in zip([None, *entries], entries, strict=False):
            if not entry.row.is_empty(entry.column):
                yield entry
            elif kind.plain and not has_ends and not says_plain and above and above.value:
                cause = f"is empty; repeat the value, or write {kind.plain[-1]} where it ends"
                self._report(entry, entry.column, cause)
            elif not is_shared:
                self._report(entry, entry.column, "is empty")
                yield entry

    def _stations(self) -> list[dict[str, Any]]:
        return [
            {"name": entry.value, "stop_m": self._start_m(entry), "dwell_s": entry.row["dwell"]}
            for entry in self._sound(_STATIONS)
        ]

    def _steps(self, kind: _Kind) -> list[dict[str, Any]]:
        self._check_joins(kind)
        self._check_reach(kind)
        return [{"from_m": self._start_m(e), kind.field: e.value} for e in self._sound(kind)]

    def _spans(self, kind: _Kind) -> list[dict[str, Any]]:
        entries, spans, origins = self._sound(kind), [], []
        next_starts = [*map(self._start_m, entries[1:]), *self.stops_m[-1:]]
        for entry, next_m in zip(entries, next_starts, strict=False):
            to_m = self._end_m(entry) if entry.has_end else next_m
            if entry.value not in kind.plain and to_m is not None:
                value = abs(entry.value) if kind is _CURVES else entry.value  # signed by its hand
                spans.append({"from_m": self._start_m(entry), "to_m": to_m, kind.field: value})
                origins.append(entry)
        self.origins[kind.key] = origins
        return spans

    def _sound(self, kind: _Kind) -> list[_Entry]:
        """The entries that have a position and a value; the others are reported."""
        for entry in self.entries[kind]:
            for column in (entry.start_column, None if kind is _STATIONS else entry.end_column):
                if column and entry.row.is_empty(column):
                    self._report(entry, column, "is empty")
        sound = [e for e in self.entries[kind] if e.start is not None and e.value is not None]
        self.origins[kind.key] = sound
        return sound

    def _check_joins(self, kind: _Kind) -> None:
        """Limits and gradients must follow each other without gap or overlap."""
        for entry in self.entries[kind]:
            end_m = self._end_m(entry)
            if end_m is not None and end_m <= self._start_m(entry):
                self._report(entry, entry.end_column, "must end beyond its start")
        for above, entry in pairwise(self.entries[kind]):
            end_m = self._end_m(above)
            if end_m is None or entry.start is None:
                continue
            gap_m = self._start_m(entry) - end_m
            if abs(gap_m) > _JOIN_M:
                fault = "a gap" if gap_m > 0 else "an overlap"
                cause = f"{fault} of {abs(gap_m):.10g} m in the {kind.key}: "
                cause += f"row {above.row.number} ends at {self.sign * end_m:.10g} m"
                self._report(entry, None, cause)

    def _check_reach(self, kind: _Kind) -> None:
        entries = self.entries[kind]
        if not entries or not self.stops_m:
            return
        end_m = self._end_m(entries[-1])
        if end_m is not None and end_m < self.stops_m[-1] - _JOIN_M:
            cause = f"a gap of {self.stops_m[-1] - end_m:.10g} m in the {kind.key}: "
            self._report(
                entries[-1], entries[-1].end_column, cause + "they end before the last stop"
            )
        if entries[0].start is not None and self._start_m(entries[0]) > self.stops_m[0] + _JOIN_M:
            behind = "this limit holds" if kind is _LIMITS else "the track is level"
            cause = f"starts after the first stop, so it is assumed that {behind} behind it"
            warn(entries[0].problem(None, cause))

    def _start_m(self, entry: _Entry) -> float:
        return float(0 + self.sign * entry.start)

    def _end_m(self, entry: _Entry) -> float | None:
        given = entry.row[entry.end_column] if entry.end_column else entry.marked_end
        if given is None or entry.start is None:
            return None
        is_length = entry.end_column == "length"
        return round(self._start_m(entry) + given, 6) if is_length else float(0 + self.sign * given)

    def _report(self, entry: _Entry, column: str | None, cause: str) -> None:
        self.problems.append(entry.problem(column, cause))

    def _locate(self, location: Location, cause: str) -> Problem:
        if len(location) < 3:
            return Problem("", f"{location[0]}: {cause}", self.file)
        key, index, field = location
        entry = self.origins[str(key)][int(index)]
        columns = {"stop_m": None, "from_m": None, "to_m": entry.end_column, "dwell_s": "dwell"}
        return entry.problem(columns.get(str(field), entry.column), cause.replace("from_m", "From"))


def _with_marked_end(entries: list[_Entry]) -> list[_Entry]:
    *sections, last = entries
    if not sections or last.end_column or not last.row.is_empty(last.column):
        return entries
    return [*sections[:-1], replace(sections[-1], marked_end=last.start)]


def _warn_of_platform_extents(station: _Entry) -> None:
    if station.start_column == "from" and station.end_column:
        cause = "is taken as where a train's head stops; if it is not, add a Chainage column"
        warn(station.table.problem(None, "from", cause))


def _starts(entries: list[_Entry]) -> list[float]:
    return [entry.start for entry in entries if entry.start is not None]
