"""Timetables on the bench: following one, and measuring how a delay spreads."""

import asyncio
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.plant.service import Service, regular_service
from raildesign.evaluate import Evaluation
from raildesign.theory.following import spread_delay
from raildesign.theory.punctuality import punctuality
from raildesign.theory.timetable import Call, Timetable, Trip
from railmodel.line import Line

_PLACED_AHEAD_S = 3.0  # for the onboard unit to start up; any longer would cost headway

Result = dict[str, Any]


@dataclass(frozen=True)
class TimetabledRun:
    line: Line
    timetable: Timetable

    @property
    def origin_s(self) -> float:
        """The time of day at the bench's time 0."""
        return self.timetable[0].start_s - _PLACED_AHEAD_S

    def services(self) -> list[Service]:
        return [self._service(trip) for trip in self.timetable]

    def as_run(self, result: Result) -> Timetable:
        runs = zip(self.timetable, result["trains"], strict=True)
        return [_as_run(trip.name, train, result, self.origin_s) for trip, train in runs]

    def punctuality(self, result: Result, tolerance_s: float) -> dict[str, Any]:
        """Judges the run on every time in the timetable, or on those before its user ended it."""
        cut_short = result["ended"] in {"duration", "interrupted"}
        until_s = self.origin_s + result["duration_s"] if cut_short else math.inf
        return punctuality(self.line, self.timetable, self.as_run(result), tolerance_s, until_s)

    def add_punctuality(self, result: Result, tolerance_s: float, plot: Path | None) -> Result:
        """Returns `result` with its punctuality, and draws the run over the timetable in `plot`."""
        if plot:
            from raildesign.theory.diagrams import plot_train_diagram

            plot_train_diagram(self.line, self.timetable, plot, self.as_run(result))
        return {**result, "punctuality": self.punctuality(result, tolerance_s)}

    def _service(self, trip: Trip) -> Service:
        departures_s = {
            station: time_s - self.origin_s
            for station, event, time_s in trip.times()
            if event == "departure"
        }
        return Service(start_s=trip.start_s - self.timetable[0].start_s, not_before_s=departures_s)


def _as_run(name: str, train: Result, result: Result, origin_s: float) -> Trip:
    """Returns a train's actual times. An unfinished leg's departure comes from the running time."""
    arrivals_s = [None, *(origin_s + leg["arrived_s"] for leg in train["legs"])]
    departures_s = [origin_s + leg["departed_s"] for leg in train["legs"]]
    under_way_s = train["running_time_s"] - sum(leg["running_time_s"] for leg in train["legs"])
    last_departure_s = origin_s + result["duration_s"] - under_way_s
    departures_s.append(last_departure_s if under_way_s > 1e-6 else None)
    return Trip(name, tuple(map(Call, arrivals_s, departures_s)))


@dataclass(frozen=True)
class DelayStudy:
    """Trains at a regular headway, the first of them held at a station, counted from 0."""

    evaluation: Evaluation
    headway_s: float
    trains: int
    station: int
    delay_s: float

    def undisturbed(self) -> Timetable:
        legs = self.evaluation.legs
        trips = []
        for index in range(self.trains):
            arrivals_s = [None, *(index * self.headway_s + leg.arrived_s for leg in legs)]
            departures_s = [*(index * self.headway_s + leg.departed_s for leg in legs), None]
            trips.append(Trip(str(index + 1), tuple(map(Call, arrivals_s, departures_s))))
        return trips

    def run(self) -> Result:
        first, *others = regular_service(self.trains, self.headway_s)
        held_until_s = self.evaluation.legs[self.station].departed_s + self.delay_s
        services = [replace(first, not_before_s={self.station: held_until_s}), *others]
        with Bench(self.evaluation.layout, services) as bench:
            return run_result(bench, asyncio.run(run_bench(bench, LockStep())))

    def as_run(self, result: Result) -> Timetable:
        return [_as_run(str(t["train"]), t, result, 0.0) for t in result["trains"]]

    def delays(self, result: Result) -> list[dict[str, Any]]:
        """Returns each train's delay on reaching the last station; None for one that never did."""
        calculated_s = spread_delay(
            self.evaluation, self.headway_s, self.trains, self.station, self.delay_s
        )
        rows = []
        for index, train in enumerate(result["trains"]):
            due_s = self.evaluation.legs[-1].arrived_s + index * self.headway_s
            late_s = round(train["legs"][-1]["arrived_s"] - due_s, 2) if train["finished"] else None
            delays = {"calculated_s": calculated_s[index], "measured_s": late_s}
            rows.append({"train": train["train"], **delays, "restricted_s": train["restricted_s"]})
        return rows
