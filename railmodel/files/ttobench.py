"""Lines in the JSON of TTOBench (github.com/dkouzoup/TTOBench)."""

import math
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from railmodel.files.document import Document
from railmodel.files.foreign import ConvertedData, Foreign, build_line, monotonic
from railmodel.line import Line
from railmodel.units import KMH_PER_MPH, KMH_PER_MS

_METRES = {"m": 1.0, "km": 1000.0}
SPEED_UNITS = {"km/h": 1.0, "m/s": KMH_PER_MS, "mph": KMH_PER_MPH}
_PERMILLE = {"permil": 1.0, "‰": 1.0, "percent": 10.0, "%": 10.0}

_Length = Literal["m", "km"]
_Limit = Annotated[float, Field(gt=0)]
_Radius = Annotated[float, Field(allow_inf_nan=True)]


class TtoBenchMetadata(Foreign):
    id: str = ""


class _Stops(Foreign):
    unit: _Length
    values: Annotated[tuple[float, ...], Field(min_length=2), monotonic()]


class _LimitUnits(Foreign):
    position: _Length
    velocity: Literal["km/h", "m/s", "mph"]


class _Limits(Foreign):
    units: _LimitUnits
    values: Annotated[tuple[tuple[float, _Limit], ...], Field(min_length=1), monotonic(0)]


class _GradientUnits(Foreign):
    position: _Length
    slope: Literal["permil", "‰", "percent", "%"]


class _Gradients(Foreign):
    units: _GradientUnits
    values: Annotated[tuple[tuple[float, float], ...], monotonic(0)]


class _CurvatureUnits(Foreign):
    position: _Length
    start: _Length = Field(alias="radius at start")
    end: _Length = Field(alias="radius at end")


class _Curvatures(Foreign):
    units: _CurvatureUnits
    values: Annotated[tuple[tuple[float, _Radius, _Radius], ...], monotonic(0)]


class _Track(Foreign, extra="forbid"):  # or a misspelt "gradients" would make the line level
    metadata: TtoBenchMetadata = TtoBenchMetadata()
    altitude: object = None
    stops: _Stops
    limits: _Limits = Field(alias="speed limits")
    gradients: _Gradients | None = None
    curvatures: _Curvatures | None = None


def is_line(document: Document) -> bool:
    return "format" not in document and ("speed limits" in document or "stops" in document)


def read_line(document: Document) -> Line:
    track = document.parse(_Track)
    line = ConvertedData(document.problem, {"name": track.metadata.id})
    stops_m = [stop * _METRES[track.stops.unit] for stop in track.stops.values]
    for index, stop_m in enumerate(stops_m):
        line.add("stations", ("stops", "values", index), name=f"Stop {index + 1}", stop_m=stop_m)
    metres, kmh = _METRES[track.limits.units.position], SPEED_UNITS[track.limits.units.velocity]
    for index, (start, limit) in enumerate(track.limits.values):
        origin = ("speed limits", "values", index)
        line.add("limits", origin, from_m=start * metres, limit_kmh=limit * kmh)
    if track.gradients:
        _add_gradients(line, track.gradients)
    if track.curvatures:
        _add_curves(line, track.curvatures, stops_m)
    return build_line(line)


def _add_gradients(line: ConvertedData, gradients: _Gradients) -> None:
    metres, permille = _METRES[gradients.units.position], _PERMILLE[gradients.units.slope]
    for index, (start, slope) in enumerate(gradients.values):
        origin = ("gradients", "values", index)
        line.add("gradients", origin, from_m=start * metres, gradient_permille=slope * permille)


def _add_curves(line: ConvertedData, curvatures: _Curvatures, stops_m: list[float]) -> None:
    units, rows = curvatures.units, curvatures.values
    edges = [*(row[0] * _METRES[units.position] for row in rows), stops_m[-1]]
    for index, (from_m, to_m) in enumerate(pairwise(edges)):
        _, first, last = rows[index]
        radius_m = _mean_radius(first * _METRES[units.start], last * _METRES[units.end])
        is_onward = (to_m - from_m) * (stops_m[-1] - stops_m[0]) > 0
        if is_onward and radius_m != math.inf:
            origin = ("curvatures", "values", index)
            line.add("curves", origin, from_m=from_m, to_m=to_m, radius_m=radius_m)


def _mean_radius(first_m: float, last_m: float) -> float:
    """The radius of the mean unsigned curvature, which changes linearly between signed radii."""
    if 0 in (first_m, last_m):
        return 0.0
    first, last = 1 / first_m, 1 / last_m
    if first * last >= 0:
        curvature = abs(first + last) / 2
    else:  # a reverse curve: two triangles
        curvature = (first**2 + last**2) / (2 * abs(first - last))
    return 1 / curvature if curvature else math.inf
