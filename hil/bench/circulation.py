"""A regular service that turns back at the terminals, to a timetable made from the plan."""

import math
from dataclasses import replace

from hil.plant.service import Service, regular_service
from raildesign.headway.railway import Headways
from railmodel.errors import InputError
from railmodel.junction import PLATFORMS


def trip_times_s(headways: Headways, headway_s: float) -> tuple[float, float]:
    """Returns the times out and back, each with the layover that keeps crossing moves apart."""
    stays_s = [
        working.stay_s(headway_s)
        for working in headways.workings
        if working.junction.kind == "terminal"
    ]
    out_s, back_s = (
        run.evaluation.legs[-1].arrived_s + stay_s
        for run, stay_s in zip(headways.runs, stays_s, strict=True)
    )
    return out_s, back_s


def trips_within(headways: Headways, duration_s: float) -> int:
    """Returns a number of trips that no train can complete within `duration_s`."""
    quickest_s = min(run.evaluation.running_time_s for run in headways.runs)
    return math.ceil(duration_s / quickest_s) + 1


def circulating_service(
    headways: Headways, trains: int, headway_s: float, trips: int
) -> list[Service]:
    """Returns trains that enter service at the first station, and turn back at the terminals."""
    if len(headways.runs) < 2:
        raise InputError.at("--trips", "trains can turn back only on a line with terminals")
    # A queueing train takes up two blocks, a stop and an overlap. A full circle could never move.
    layouts = [run.layout for run in headways.runs]
    blocks = sum(len(leg.blocks) for layout in layouts for leg in layout.plan.legs)
    most = blocks // (3 + layouts[0].table.overlap) + PLATFORMS
    if trips > 2 and trains > most:
        raise InputError.at("--trains", f"no more than {most} trains can circulate on this line")
    times_s = trip_times_s(headways, headway_s)
    return [
        replace(service, trips=trips, trip_times_s=times_s)
        for service in regular_service(trains, headway_s)
    ]
