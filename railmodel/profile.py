"""The line as one train feels it, as a function of where its head is.

Averaged over a train's length, gradient, curve resistance and tunnel factor are piecewise linear
and the limit is piecewise constant. One table of stretches holds them all, so a step costs the
same on any length of line.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from railmodel.kernel import kernel
from railmodel.line import Line
from railmodel.records import Floats, Record, Table, columns
from railmodel.units import KMH

GradientModel = Literal["strip", "point"]
CURVE_RESISTANCE_M = 800.0  # a curve of radius R resists with 800 / R kgf per tonne
ROUNDING_PERMILLE = 1e-6  # left by averaging, and no reason to announce one more

_Spans = Sequence[tuple[float, float, float]]


class Stretch(Record):
    """A piece of the profile: its values at `start_m`, and their change per metre from there."""

    start_m: float
    gradient_permille: float
    gradient_per_m: float
    curve_permille: float
    curve_per_m: float
    air_factor: float
    air_per_m: float
    limit_ms: float  # the lowest line limit under any part of the train


Profile = Table[Stretch]


def build_profile(line: Line, train_length_m: float, model: GradientModel = "strip") -> Profile:
    """The line's stretches for a train of this length. The outer two are level and endless."""
    gradients, limits = line.gradient_spans(), line.limit_spans()
    curves = [(c.from_m, c.to_m, CURVE_RESISTANCE_M / c.radius_m) for c in line.curves]
    tunnels = [(t.from_m, t.to_m, t.air_factor - 1) for t in line.tunnels]
    edges = np.array([x for span in (*gradients, *limits, *curves, *tunnels) for x in span[:2]])
    edges = np.append(edges[np.isfinite(edges)], line.stops_m[0])
    starts = np.unique(np.round([*edges, *(edges + train_length_m), edges.min() - 1], 6))

    profile = Stretch.table(len(starts))
    column = columns(profile)
    window_m = train_length_m if model == "strip" else 0.0
    column["start_m"] = starts
    column["gradient_permille"], column["gradient_per_m"] = _averaged(gradients, starts, window_m)
    column["curve_permille"], column["curve_per_m"] = _averaged(curves, starts, window_m)
    extra_air, column["air_per_m"] = _averaged(tunnels, starts, window_m)
    column["air_factor"] = 1 + extra_air
    column["limit_ms"] = _lowest_under_train(limits, _middles(starts), train_length_m) * KMH
    return profile


def _middles(starts: Floats) -> Floats:
    return np.append((starts[:-1] + starts[1:]) / 2, starts[-1] + 1)


def _averaged(spans: _Spans, starts: Floats, window_m: float) -> tuple[Floats, Floats]:
    """Value and slope of `spans` averaged over the `window_m` behind each start."""
    flat = np.zeros_like(starts)
    if not spans:
        return flat, flat
    begin, end, value = np.array(spans).T
    if window_m == 0:
        middles = _middles(starts)
        index = np.searchsorted(begin, middles) - 1
        return np.where((index >= 0) & (middles < end[index]), value[index], 0.0), flat
    area = np.cumsum(value * (end - begin))
    x = np.column_stack([begin, end]).ravel()
    integral = np.column_stack([np.append(0, area[:-1]), area]).ravel()
    mean = (np.interp(starts, x, integral) - np.interp(starts - window_m, x, integral)) / window_m
    return mean, np.append(np.diff(mean) / np.diff(starts), 0)


def _lowest_under_train(limits: _Spans, heads: Floats, length_m: float) -> Floats:
    begin, _, value = np.array(limits).T
    tail, head = np.searchsorted(begin, heads - length_m) - 1, np.searchsorted(begin, heads) - 1
    return np.array([value[first : last + 1].min() for first, last in zip(tail, head, strict=True)])


@kernel
def stretch_at(profile: Profile, x_m: float, near: int) -> int:
    """The index of the stretch that holds `x_m`, found by walking from the index `near`."""
    while near + 1 < len(profile) and profile[near + 1].start_m <= x_m:
        near += 1
    while near > 0 and profile[near].start_m > x_m:
        near -= 1
    return near


@kernel
def find_stretch(profile: Profile, x_m: float) -> int:
    """The index of the stretch that holds `x_m`, found by bisection."""
    low, high = 0, len(profile)
    while high - low > 1:
        middle = (low + high) // 2
        if profile[middle].start_m <= x_m:
            low = middle
        else:
            high = middle
    return low


@kernel
def gradient_in(stretch: Stretch, x_m: float) -> float:
    return stretch.gradient_permille + stretch.gradient_per_m * (x_m - stretch.start_m)


@kernel
def curve_in(stretch: Stretch, x_m: float) -> float:
    return stretch.curve_permille + stretch.curve_per_m * (x_m - stretch.start_m)


@kernel
def air_factor_in(stretch: Stretch, x_m: float) -> float:
    return stretch.air_factor + stretch.air_per_m * (x_m - stretch.start_m)


@kernel
def ruling_downgrade(profile: Profile, from_m: float, to_m: float) -> float:
    """The steepest fall, as a positive per mille, while the head runs from `from_m` to `to_m`."""
    index = find_stretch(profile, from_m)
    lowest = gradient_in(profile[index], from_m)
    while index + 1 < len(profile) and profile[index + 1].start_m < to_m:
        index += 1
        lowest = min(lowest, profile[index].gradient_permille)
    return max(0.0, -min(lowest, gradient_in(profile[index], to_m)))


@kernel
def announced_downgrade(downgrade_permille: float) -> int:
    """A downgrade as telegrams and markers carry it: in whole per mille, rounded up."""
    return math.ceil(downgrade_permille - ROUNDING_PERMILLE)


@kernel
def lowest_limit(profile: Profile, from_m: float, to_m: float) -> float:
    """The lowest limit in m/s under any part of a train whose head runs from `from_m` to `to_m`."""
    index = find_stretch(profile, from_m)
    lowest = math.inf
    while index < len(profile) and (lowest == math.inf or profile[index].start_m < to_m):
        lowest = min(lowest, profile[index].limit_ms)
        index += 1
    return lowest
