"""Planning rules from Japanese National Railways' train-operation theory, in its own units."""

import math
from typing import NamedTuple

from railmodel.units import HOUR, KMH_PER_MS

DAY_S = 24 * HOUR
HEADWAY_MARGIN_S = 10.0  # the least by which a planned headway exceeds the technical one
BRAKING_KMHS_PER_PERMILLE = 0.035  # gravity alone: it leaves out the rotating masses
PLANNING_DOWNGRADE_PERMILLE = 10.0

_ROUTE_HANDLING_S = 60  # the 1 in the formula for mixed traffic
_ROUNDING_NOISE = 1e-9


class PlanningBrake(NamedTuple):
    """Decelerations that a timetable may count on, in km/h/s."""

    level_kmhs: float
    downgrade_kmhs: float


PLANNING_BRAKES = {
    "electric": PlanningBrake(2.5, 2.0),
    "diesel": PlanningBrake(2.0, 1.5),
    "hauled": PlanningBrake(1.5, 1.0),  # passenger trains and fast freight
    "freight": PlanningBrake(0.75, 0.5),
}


def braking_on_gradient_kmhs(level_kmhs: float, gradient_permille: float) -> float:
    return level_kmhs + BRAKING_KMHS_PER_PERMILLE * gradient_permille


def braking_distance_m(speed_kmh: float, deceleration_kmhs: float, idle_s: float) -> float:
    """The distance to rest, after running on for `idle_s`."""
    return speed_kmh**2 / (2 * KMH_PER_MS * deceleration_kmhs) + speed_kmh * idle_s / KMH_PER_MS


def braking_time_s(speed_kmh: float, deceleration_kmhs: float, idle_s: float) -> float:
    return speed_kmh / deceleration_kmhs + idle_s


def rounded_up_s(time_s: float, unit_s: int = 1) -> int:
    """A time in whole units, rounded up: a train cannot keep one that was rounded down."""
    return math.ceil(time_s / unit_s - _ROUNDING_NOISE) * unit_s


def planned_headway_s(technical_s: float) -> int:
    return rounded_up_s(technical_s + HEADWAY_MARGIN_S)


def uniform_capacity(headway_s: float, usable: float) -> int:
    """Trains a day on one track, all of one kind. `usable` is the share of the day."""
    return math.floor(DAY_S * usable / headway_s + _ROUNDING_NOISE)


def mixed_capacity(
    fast_share: float, headway_s: float, arrival_gap_s: float, departure_gap_s: float, usable: float
) -> int:
    """Trains a day on one track of two, where fast trains overtake slow ones at stations.

    `headway_s` is between fast trains. A slow train arrives `arrival_gap_s` ahead of the fast one
    and leaves `departure_gap_s` behind it.
    """
    slow_s = arrival_gap_s + departure_gap_s + _ROUTE_HANDLING_S
    return uniform_capacity(headway_s * fast_share + slow_s * (1 - fast_share), usable)


def single_track_capacity(running_time_s: float, automatic_block: bool, usable: float) -> int:
    """Trains a day in both directions together. Interlocked and tokenless count as automatic."""
    return uniform_capacity(running_time_s + (90 if automatic_block else 150), usable)
