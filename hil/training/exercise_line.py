"""The facts of a line that exercises are built from. Stations and blocks are counted from 1."""

from dataclasses import dataclass
from typing import Any

from hil.actions.base import Extent
from hil.bench.circulation import circulating_service, trip_times_s, trips_within
from hil.plant.service import Service, regular_service
from raildesign.headway.railway import Headways, railway_headways
from raildesign.theory.handbook import planned_headway_s
from trackside.layout import Layout
from trackside.railway import whole_railway

Fragment = dict[str, Any]  # part of an exercise, as its file would spell it
_PRACTICE_S = 8 * 3600


@dataclass(frozen=True)
class ExerciseLine:
    layout: Layout
    extent: Extent
    headways: Headways

    @property
    def headway_s(self) -> float:
        return planned_headway_s(self.headways.headway_s)

    @property
    def stations(self) -> int:
        """The number of stations in one direction."""
        return len(self.layout.source.line.stations)

    def day_service(self) -> list[Service]:
        """Returns a day's trains. With terminals, one fewer than fills the circle, for slack."""
        headways, headway_s = self.headways, self.headway_s
        if not self.layout.source.line.has_terminals:
            return regular_service(round(_PRACTICE_S / headway_s), headway_s)
        trains = max(1, int(sum(trip_times_s(headways, headway_s)) / headway_s) - 1)
        return circulating_service(headways, trains, headway_s, trips_within(headways, _PRACTICE_S))

    def name(self, station: int) -> str:
        return self.extent.stations[station - 1]

    def platform(self, station: int) -> int:
        return self.extent.platforms[station - 1] + 1

    def block_before(self, station: int) -> int:
        """Returns the block half-way between a station and the one before."""
        return (self.platform(station - 1) + self.platform(station) + 1) // 2

    def chainage_before(self, station: int, share: float) -> float:
        """Returns the chainage at `share` of the way to a station from the one before."""
        start_m, end_m = self.layout.plan.line.stops_m[station - 2 : station]
        return start_m + share * (end_m - start_m)

    def trains(self, count: int, spacing: float = 1.0) -> list[Fragment]:
        return [{"start_s": round(number * spacing * self.headway_s)} for number in range(count)]


def exercise_line(layout: Layout) -> ExerciseLine:
    whole = whole_railway(layout)
    return ExerciseLine(whole, Extent.of(whole, 0), railway_headways(layout))


def of_train(train: int, signal: str, **bounds: Any) -> Fragment:
    return {"signal": signal, "train": train, **bounds}


def of_block(block: int, signal: str, **bounds: Any) -> Fragment:
    return {"signal": signal, "block": block, **bounds}
