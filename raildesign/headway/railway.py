"""The headway of a whole plan, place by place."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from raildesign.evaluate import Evaluation
from raildesign.headway.case import HeadwayCase, worst
from raildesign.headway.following import following_cases
from raildesign.headway.junctions import JunctionWorking
from raildesign.headway.needs import Need, clear_for
from raildesign.headway.run import DirectionRun, trace_run
from trackside.directions import entry_zone
from trackside.layout import Layout, PlacedJunction
from trackside.railway import direction_layouts, whole_railway
from trackside.trackwork import least_stay_s, signal_m
from trackside.train_class import for_good_brakes

_READY_BEFORE_S = 1.0  # a train that has dwelt is ready this long before it moves


@dataclass(frozen=True)
class Headways:
    runs: list[DirectionRun]  # by direction
    cases: list[HeadwayCase]
    workings: list[JunctionWorking]  # by junction

    @property
    def critical(self) -> HeadwayCase:
        return worst(self.cases)

    @property
    def headway_s(self) -> float:
        return self.critical.headway_s

    def stays_s(self, headway_s: float) -> list[float]:
        """By junction: how long trains this far apart should stay."""
        return [working.stay_s(headway_s) for working in self.workings]

    def as_json(self) -> dict[str, Any]:
        return {
            "headway_s": self.headway_s,
            "critical_place": self.critical.place,
            "places": [{**asdict(case), "headway_s": case.headway_s} for case in self.cases],
        }


def railway_headways(layout: Layout, *, good_brakes: bool = False) -> Headways:
    """The headway at each place of a plan; with `good_brakes`, for the better-braked class."""
    whole, directions = whole_railway(layout), direction_layouts(layout)
    if good_brakes:
        table = for_good_brakes(whole).table
        directions = [replace(for_good_brakes(direction), table=table) for direction in directions]
    runs = list(map(trace_run, directions))
    needs = [run.needs() for run in runs]
    workings = [_working(whole, junction, runs, needs) for junction in whole.junctions]
    for working in workings:
        arriving, departing = runs.index(working.arriving), runs.index(working.departing)
        _apply_routes(working, needs[arriving], needs[departing])
    cases = [
        case
        for run, own, suffix in zip(runs, needs, ("", " (inbound)"), strict=False)
        for case in following_cases(run, own, suffix)
    ]
    return Headways(runs, [*cases, *(working.shortest() for working in workings)], workings)


def technical_headway_s(evaluation: Evaluation) -> float:
    """The headway of the whole plan. An evaluation's own is of one direction without junctions."""
    if evaluation.layout.source.line.has_junctions:
        return railway_headways(evaluation.layout).headway_s
    return evaluation.headway_s


def _working(
    whole: Layout, junction: PlacedJunction, runs: list[DirectionRun], needs: list[list[Need]]
) -> JunctionWorking:
    stations = len(runs[0].layout.plan.line.stations)
    direction, arrival = divmod(junction.arrival, stations)
    onward, departure = divmod(junction.departure, stations)
    run, plan = runs[direction], runs[direction].layout.plan
    points_m, _ = entry_zone(plan.line.stops_m[arrival], junction.spec, plan.train)
    barrier_m = signal_m(run.layout, points_m)
    first_s = min(need.at_s for need in needs[direction] if need.clear_m > barrier_m + 1e-6)
    arrived_s = run.evaluation.legs[arrival - 1].arrived_s
    ready_s, stay_s = 0.0, least_stay_s(whole, junction)
    if junction.spec.kind == "loop":
        ready_s = run.evaluation.legs[departure].departed_s - _READY_BEFORE_S
        stay_s = ready_s - arrived_s
    return JunctionWorking(
        junction.name,
        junction.spec,
        run,
        arrival,
        arrived_s - first_s,
        runs[onward],
        departure,
        ready_s,
        stay_s,
    )


def _apply_routes(working: JunctionWorking, arriving: list[Need], departing: list[Need]) -> None:
    """Take out the needs that the junction's routes meet, and add that of a train leaving."""
    run, terminal = working.departing, working.junction.kind == "terminal"
    from_s = working.arriving.evaluation.legs[working.arrival - 1].arrived_s - working.approach_s
    to_s = math.inf if terminal else working.ready_s
    arriving[:] = [need for need in arriving if not from_s - 1e-6 <= need.at_s < to_s]
    if not run.layout.plan.signalling.rules.moving_block:
        onward = run.layout.platform_indices()[working.departure] + 1
        clear_m = clear_for(run.layout, onward, run.layout.table.level_kmh[0])
        departing.append(Need(working.ready_s, run.head_at_m(working.ready_s), clear_m))
