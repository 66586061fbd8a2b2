"""Standard running times, timetables, and what makes a timetable unworkable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from raildesign.theory.handbook import HEADWAY_MARGIN_S, rounded_up_s
from railmodel.line import Line

_SLACK_S = 0.5  # timetables are kept to the second


@dataclass(frozen=True)
class RunningTimes:
    """What a train can do on a line: by a plan's prediction, or by its run curve."""

    line: Line
    legs_s: list[float]
    dwells_s: list[float]  # at each station
    headway_s: float | None = None  # the technical one, which only a plan has


@dataclass(frozen=True)
class Call:
    """A train's times at a station, in seconds from the first midnight; None if not given."""

    arrival_s: float | None = None
    departure_s: float | None = None

    @property
    def span_s(self) -> tuple[float, ...]:
        """Arrival and departure, one standing in for the other; empty if there is neither."""
        given_s = [time_s for time_s in (self.arrival_s, self.departure_s) if time_s is not None]
        return (given_s[0], given_s[-1]) if given_s else ()


@dataclass(frozen=True)
class Trip:
    name: str
    calls: tuple[Call, ...]  # one for each station; the first has a departure

    @property
    def start_s(self) -> float:
        return self.calls[0].departure_s or 0.0

    def times(self) -> Iterator[tuple[int, str, float]]:
        """Each time that is given, in running order, as (station, event, seconds)."""
        for station, call in enumerate(self.calls):
            for event, time_s in (("arrival", call.arrival_s), ("departure", call.departure_s)):
                if time_s is not None:
                    yield station, event, time_s


Timetable = Sequence[Trip]  # in order of first departure


def running_time_table(
    running: RunningTimes, unit_s: int, margin_percent: float
) -> list[dict[str, Any]]:
    table = []
    for (start, end), time_s in zip(pairwise(running.line.stations), running.legs_s, strict=True):
        standard_s = rounded_up_s(time_s, unit_s)
        table.append(
            {
                "from": start.name,
                "to": end.name,
                "running_time_s": time_s,
                "standard_s": standard_s,
                "timetabled_s": rounded_up_s(standard_s * (1 + margin_percent / 100)),
            }
        )
    return table


def regular_timetable(
    legs_s: Sequence[float], dwells_s: Sequence[float], starts_s: Sequence[float]
) -> Timetable:
    trips = []
    for number, now_s in enumerate(starts_s, start=1):
        calls = [Call(departure_s=now_s)]
        for leg_s, dwell_s in zip(legs_s, dwells_s[1:], strict=True):
            calls.append(Call(now_s + leg_s, now_s := now_s + leg_s + rounded_up_s(dwell_s)))
        calls[-1] = Call(arrival_s=calls[-1].arrival_s)
        trips.append(Trip(str(number), tuple(calls)))
    return trips


def conflicts(timetable: Timetable, running: RunningTimes) -> list[str]:
    """Times that a train cannot keep, and trains planned too close together."""
    found = [fault for trip in timetable for fault in _too_quick(trip, running)]
    leaders: dict[int, Trip] = {}  # by station: the latest train that has a time there
    for trip in timetable:
        found += _too_close(leaders, trip, running) if leaders else ()
        leaders |= {station: trip for station, call in enumerate(trip.calls) if call.span_s}
    return found


def _too_quick(trip: Trip, running: RunningTimes) -> Iterator[str]:
    fastest_s, now_s = {(0, "departure"): 0.0}, 0.0
    for station, leg_s in enumerate(running.legs_s, start=1):
        fastest_s[station, "arrival"] = now_s = now_s + leg_s
        fastest_s[station, "departure"] = now_s = now_s + running.dwells_s[station]
    timed = [
        (fastest_s[k], k, time_s) for s, e, time_s in trip.times() if (k := (s, e)) in fastest_s
    ]
    for (from_s, start, left_s), (to_s, end, due_s) in pairwise(timed):
        if due_s - left_s < to_s - from_s - _SLACK_S:
            first, last = (running.line.stations[station].name for station, _ in (start, end))
            where = f"at {first}" if start[0] == end[0] else f"from {first} to {last}"
            needs = f"has {due_s - left_s:g} s {where}, and needs {to_s - from_s:.1f}"
            yield f"train {trip.name} {needs}"


def _too_close(leaders: dict[int, Trip], follower: Trip, running: RunningTimes) -> Iterator[str]:
    """The conflict, if a train is too close to one ahead in its arrivals or its departures."""
    gap_s, station = min(
        (behind_s - ahead_s, station)
        for station, leader in leaders.items()
        for ahead_s, behind_s in zip(
            leader.calls[station].span_s, follower.calls[station].span_s, strict=False
        )
    )
    pair = f"train {follower.name} is {abs(gap_s):g} s"
    where = f"train {leaders[station].name} at {running.line.stations[station].name}"
    if gap_s <= 0:
        yield f"{pair} ahead of {where}, and cannot pass it"
    elif running.headway_s and gap_s < running.headway_s + HEADWAY_MARGIN_S:
        needs = f"the technical {running.headway_s:.1f} s and {HEADWAY_MARGIN_S:g} s more"
        yield f"{pair} behind {where}, and needs {needs}"
