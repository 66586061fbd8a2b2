"""Works out the gradients and limits under a train, and its braking distance.

This repeats, on purpose and by other means, what `railmodel` and `trackside` work out: a mistake
in either must show as a finding, and not cancel.
"""

import math
from collections.abc import Sequence

from railmodel.braking import Braking
from railmodel.line import Line
from railmodel.units import KMH, PERMILLE, G

Spans = Sequence[tuple[float, float, float]]  # from, to and value
_TOUCHING_M = 1e-5


def extremes_under_train(
    spans: Spans, length_m: float, from_m: float, to_m: float
) -> tuple[float, float]:
    """The least and the greatest mean of `spans` under a train whose head runs between two points.

    The mean changes slope only where the head or the tail crosses an edge.
    """
    near = [span for span in spans if span[1] > from_m - length_m and span[0] < to_m]
    kinks = [edge + shift for span in near for edge in span[:2] for shift in (0, length_m)]
    means = [
        sum(v * max(0.0, min(end, x) - max(start, x - length_m)) for start, end, v in near)
        / length_m
        for x in (from_m, to_m, *(kink for kink in kinks if from_m < kink < to_m))
    ]
    return min(means), max(means)


def limits_met(line: Line, length_m: float, from_m: float, to_m: float) -> Spans:
    """The limits that lie under any part of a train whose head runs between two points."""
    return [
        (start_m, end_m, kmh)
        for start_m, end_m, kmh in line.limit_spans()
        if start_m < to_m - _TOUCHING_M and end_m + length_m > from_m + _TOUCHING_M
    ]


def braking_distance_m(
    from_kmh: float, to_kmh: float, train: Braking, fall_permille: float
) -> float:
    return _brake(from_kmh, to_kmh, train, fall_permille)[0]


def stopping_time_s(from_kmh: float, train: Braking, fall_permille: float) -> float:
    return _brake(from_kmh, 0.0, train, fall_permille)[1]


def _brake(
    from_kmh: float, to_kmh: float, train: Braking, fall_permille: float
) -> tuple[float, float]:
    """Metres and seconds of the worst case: react, ramp into braking, brake, and ramp out."""
    if to_kmh >= from_kmh:
        return 0.0, 0.0
    pull, jerk = G * PERMILLE * fall_permille, train.jerk_ms3
    gain, most = train.acceleration_ms2 + pull, train.deceleration_ms2 - pull
    if most <= 0:
        return math.inf, math.inf
    to_lose_ms = (from_kmh - to_kmh) * KMH + gain * train.reaction_s + gain**2 / (2 * jerk)
    rate = min(most, math.sqrt(to_lose_ms * jerk))
    phases = (
        (train.reaction_s, 0.0),
        ((gain + rate) / jerk, -jerk),
        (to_lose_ms / rate - rate / jerk, 0.0),
        (rate / jerk, jerk),
    )
    x, v, a = 0.0, from_kmh * KMH, gain
    for t, j in phases:
        x, v, a = x + v * t + a * t**2 / 2 + j * t**3 / 6, v + a * t + j * t**2 / 2, a + j * t
    return x, sum(t for t, _ in phases)
