"""Timetables in CSV and xlsx: one row for each call of each train."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from raildesign.theory.handbook import DAY_S
from raildesign.theory.timetable import Call, Timetable, Trip
from railmodel.errors import InputError
from railmodel.files import Column, Row, SheetTable, read_table
from railmodel.files.document import in_file_order
from railmodel.files.quantities import normalise
from railmodel.line import Line
from railmodel.reading import warn
from railmodel.units import HOUR

_LONGEST_GAP_S = 6 * HOUR  # across midnight, from one time to the next
_EVENTS = ("arrival", "departure")
_TRAIN = ("train no", "train number", "service", "trip", "車次", "车次", "列車")
_ARRIVAL = ("arr", "arrive", "arrival time", "到達", "到达", "着")
_DEPARTURE = ("dep", "depart", "departure time", "出發", "出发", "発")
_COLUMNS = (
    Column("train", aliases=_TRAIN),
    Column("station", aliases=("stop", "station name", "車站", "车站", "駅")),
    Column("arrival", aliases=_ARRIVAL, required=False),
    Column("departure", aliases=_DEPARTURE, required=False),
)
_CLOCK = re.compile(
    r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?)?"
)


def read_clock(text: str) -> float:
    """Seconds from midnight. Hours may run on past 24. Raises `ValueError`."""
    found = _CLOCK.fullmatch(normalise(text))
    if not found or (found[4] and not 1 <= int(found[1]) <= 12):
        raise ValueError(f"must be a time such as 06:30 or 06:30:15, not {text[:40]!r}")
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    return hours * HOUR + int(found[2]) * 60 + float((found[3] or "0").replace(",", "."))


def clock(time_s: float | None) -> str | None:
    if time_s is None:
        return None
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def timetable_rows(timetable: Timetable, line: Line) -> list[dict[str, str | None]]:
    """The rows that `load_timetable` reads."""
    return [
        {
            "train": trip.name,
            "station": station.name,
            "arrival": clock(call.arrival_s),
            "departure": clock(call.departure_s),
        }
        for trip in timetable
        for station, call in zip(line.stations, trip.calls, strict=True)
    ]


def load_timetable(source: str | Path, line: Line) -> Timetable:
    table = read_table(source, _COLUMNS, strict=False)
    if "departure" not in table:
        raise InputError([*table.problems, table.problem(None, "", "has no column departure")])
    trains = defaultdict(list)
    for row in table.rows:
        if row["train"] and row["station"]:
            trains[_key(row["train"])].append(row)
    reader = _Reader(table, line)
    trips = [reader.trip(rows) for rows in trains.values()]
    if table.problems:
        raise InputError(in_file_order(table.problems))
    if not trips:
        raise InputError([table.problem(None, "", "has no trains")])
    return sorted(trips, key=lambda trip: trip.start_s)


def _key(name: str) -> str:
    """A name for comparing, less the apostrophe that keeps it from being read as a formula."""
    return normalise(name).removeprefix("'")


@dataclass
class _Reader:
    table: SheetTable
    line: Line
    last_start_s: float = 0.0
    places: dict[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for index, station in enumerate(self.line.stations):
            self.places.setdefault(_key(station.name), []).append(index)

    def trip(self, rows: list[Row]) -> Trip:
        calls = [Call()] * len(self.line.stations)
        faults = len(self.table.problems)
        latest_s = None
        for station, row in sorted(self._stations(rows).items()):
            times: list[float | None] = []
            for event in _EVENTS:
                time_s = self._time(row, event, latest_s)
                latest_s = latest_s if time_s is None else time_s
                times.append(time_s)
            calls[station] = Call(*times)
        if calls[0].departure_s is None and faults == len(self.table.problems):
            first = self.line.stations[0].name
            self.table.report(rows[0], "train", f"{rows[0]['train']} has no departure from {first}")
        self.last_start_s = calls[0].departure_s or self.last_start_s
        return Trip(rows[0]["train"].removeprefix("'"), tuple(calls))

    def _stations(self, rows: list[Row]) -> dict[int, Row]:
        """Each row by its station. A name that the line has twice is the next such station."""
        found: dict[int, Row] = {}
        latest = -1
        for row in rows:
            places = self.places.get(_key(row["station"]), [])
            if free := [place for place in places if place not in found]:
                latest = next((place for place in free if place > latest), free[0])
                found[latest] = row
            elif places:
                self.table.report(row, "station", f"repeats row {found[places[-1]].number}")
            else:
                cause = f"the line has no station {row['station'][:40]!r}"
                self.table.report(row, "station", cause)
        self._warn_of_doubtful_calls(found)
        return found

    def _warn_of_doubtful_calls(self, found: dict[int, Row]) -> None:
        """Warn where two stations of one name both lie between a row's neighbours."""
        for place, following in pairwise([*sorted(found), len(self.line.stations)]):
            row = found[place]
            if place and any(place < p < following for p in self.places[_key(row["station"])]):
                cause = f"is read as the earlier {row['station']}; for the later, list a call "
                warn(self.table.problem(row, "station", cause + "between the two"))

    def _time(self, row: Row, event: str, latest_s: float | None) -> float | None:
        """A cell's seconds. A clock that falls back has passed midnight, if the gap is likely."""
        if row[event] is None:
            return None
        try:
            written_s = read_clock(row[event])
        except ValueError as error:
            self.table.report(row, event, str(error))
            return None
        before_s = self.last_start_s if latest_s is None else latest_s
        days = max(0, (before_s + _LONGEST_GAP_S - written_s) // DAY_S)
        time_s = written_s + days * DAY_S
        if latest_s is None and time_s // DAY_S > max(before_s, written_s) // DAY_S:
            cause = "is read as after midnight, since it follows a late train"
            warn(self.table.problem(row, event, f"{cause}; if not, sort the trains"))
        if latest_s is not None and time_s < latest_s:
            cause = f"{row[event]} is before the train's last time, {clock(latest_s)}"
            self.table.report(row, event, cause)
        return time_s
