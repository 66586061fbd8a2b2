"""Marker beacons, which tell a train how far it is to its stop."""

import math

from railmodel.braking import Braking, safe_braking_distance
from railmodel.profile import Profile, announced_downgrade, ruling_downgrade
from railmodel.records import Table, assign
from railmodel.trainset import Beacon
from railmodel.units import KMH
from trackside.plan import Plan

_AFTER_DEPARTURE_M = (8, 108)  # a pair, so that a unit learns its wheel wear before it is at speed
_BEFORE_STOP_M = (350, 150, 25, 4)
_FURTHEST_M = 41_000  # the longest distance that a marker's message carries
_CLOSEST_SPACING_M = 10


def lay_markers(plan: Plan, profile: Profile, braking: Braking) -> Table[Beacon]:
    """Every marker of the line, in running order."""
    stops, top_ms = plan.line.stops_m, plan.signalling.codes_kmh[0] * KMH
    rows = []
    for station in range(1, len(stops)):
        stop_m, leg_m = stops[station], stops[station] - stops[station - 1]
        downgrade = _approach_downgrade(profile, braking, top_ms, stop_m, leg_m)
        braking_m = min(leg_m, safe_braking_distance(top_ms, 0.0, braking, -downgrade))
        rows += [
            {
                "x_m": stop_m - distance_m,
                "stop_distance_m": distance_m,
                "station": station,
                "downgrade_permille": announced_downgrade(downgrade),
                "dwell_s": plan.dwell_at(station),
            }
            for distance_m in _distances_to_stop(leg_m, braking_m)
        ]
    beacons = Beacon.table(len(rows))
    for beacon, row in zip(beacons, rows, strict=True):
        assign(beacon, **row)
    return beacons


def _approach_downgrade(
    profile: Profile, braking: Braking, top_ms: float, stop_m: float, leg_m: float
) -> float:
    """The steepest fall in ‰ on the approach, which lengthens as it meets steeper track."""
    downgrade, steeper = -1.0, 0.0
    while steeper > downgrade + 0.1:
        downgrade = steeper
        approach_m = min(leg_m, safe_braking_distance(top_ms, 0.0, braking, -downgrade))
        steeper = ruling_downgrade(profile, stop_m - approach_m, stop_m)
    return steeper


def _distances_to_stop(leg_m: float, braking_m: float) -> list[int]:
    first = min(math.floor(leg_m - _AFTER_DEPARTURE_M[0]), _FURTHEST_M)
    wanted = [first - _AFTER_DEPARTURE_M[1] + _AFTER_DEPARTURE_M[0], math.ceil(1.5 * braking_m)]
    distances = [first]
    for distance in sorted([*wanted, *_BEFORE_STOP_M], reverse=True):
        if _BEFORE_STOP_M[-1] <= distance <= distances[-1] - _CLOSEST_SPACING_M:
            distances.append(distance)
    return distances
