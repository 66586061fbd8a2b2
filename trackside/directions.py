"""A line with junctions as its trains meet it: one plain line for each running direction.

Points and buffer stops become speed limits, so that blocks, codes and the optimiser need to know
nothing else about them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from railmodel.junction import Junction
from railmodel.line import Limit, Line, limit_from
from railmodel.train import Train
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import OVERSPEED_TRIP_KMH

PLATFORM_MARGIN_M = 15.0  # of platform block beyond each end of a stopped train
_TRIP_DELAY_S = 0.5  # from passing the platform's end to an emergency brake demand


class Direction(NamedTuple):
    line: Line  # with the junctions' limits, and without the junctions
    junctions: tuple[Junction | None, ...]  # by station


def running_directions(line: Line, train: Train) -> list[Direction]:
    """The outbound direction, and with terminals the inbound one, whose positions are negated."""
    directions = [line, line.reversed(train.length_m)] if line.has_terminals else [line]
    return [
        Direction(_without_junctions(each, train), tuple(s.junction for s in each.stations))
        for each in directions
    ]


def entry_zone(stop_m: float, junction: Junction, train: Train) -> tuple[float, float]:
    """Where an arriving train crosses the points."""
    end_m = stop_m - train.length_m - PLATFORM_MARGIN_M
    return end_m - junction.points_m, end_m


def exit_zone(stop_m: float, junction: Junction) -> tuple[float, float]:
    return stop_m + PLATFORM_MARGIN_M, stop_m + PLATFORM_MARGIN_M + junction.points_m


def buffer_speed_kmh(junction: Junction, train: Train, downgrade_permille: float) -> int:
    """The highest code from which a train tripped at the platform's end misses the buffers."""
    rate_ms2 = max(0.01, train.brakes.emergency_ms2 - G * downgrade_permille * PERMILLE)
    lost_ms = rate_ms2 * (_TRIP_DELAY_S + train.brakes.emergency_lag_s + train.traction.lag_s)
    speed_ms = math.sqrt(lost_ms**2 + 2 * rate_ms2 * junction.overrun_m) - lost_ms
    return max(1, math.floor(speed_ms / KMH - OVERSPEED_TRIP_KMH))


def _without_junctions(line: Line, train: Train) -> Line:
    extra = list(_junction_limits(line, train))
    if not extra:
        return line
    spans = [*line.limit_spans(), *extra]
    edges = {x for start, end, _ in spans for x in (start, end) if math.isfinite(x)}
    limits: list[Limit] = []
    for x_m in [min(*edges, line.limits[0].from_m + 1) - 1, *sorted(edges)]:
        limit_kmh = min(kmh for start, end, kmh in spans if start <= x_m < end)
        if not limits or limit_kmh != limits[-1].limit_kmh:
            limits.append(limit_from(x_m, limit_kmh))
    stations = tuple(station.model_copy(update={"junction": None}) for station in line.stations)
    return line.model_copy(update={"stations": stations, "limits": tuple(limits)})


def _junction_limits(line: Line, train: Train) -> Iterator[tuple[float, float, float]]:
    for index, station in enumerate(line.stations):
        if (junction := station.junction) is None:
            continue
        stop_m, end_m = station.stop_m, station.stop_m + PLATFORM_MARGIN_M
        if index > 0:
            yield *entry_zone(stop_m, junction, train), junction.turnout_kmh
            slopes = [
                slope
                for start, end, slope in line.gradient_spans()
                if start < end_m + junction.overrun_m and end > stop_m - train.length_m
            ]
            yield end_m - 1, end_m, buffer_speed_kmh(junction, train, -min([0, *slopes]))
        if index < len(line.stations) - 1:
            yield *exit_zone(stop_m, junction), junction.turnout_kmh
