"""Reads the speed limits, gradients and curves of a railML 3 file."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from railmodel.files.layouts.railml import number
from railmodel.files.layouts.railml3_places import LinearPart, MicroLevel
from railmodel.files.xml import XmlElement
from railmodel.schema import FASTEST_KMH

_Valued = tuple[LinearPart, float]


def track_profiles(level: MicroLevel) -> dict[str, dict[str, Any]]:
    """Returns each track's `limits`, `gradients` and `curves`, by the track's id."""
    profiles: dict[str, dict[str, Any]] = defaultdict(dict)
    for track, steps in _steps(level, _speeds(level), FASTEST_KMH):
        profiles[track]["limits"] = [{"from_m": m, "limit_kmh": kmh} for m, _, kmh in steps]
    for track, steps in _steps(level, _gradients(level), 0.0):
        profiles[track]["gradients"] = [{"from_m": m, "gradient_permille": g} for m, _, g in steps]
    for track, steps in _steps(level, _radii(level), 0.0):
        keys = "from_m", "to_m", "radius_m"
        profiles[track]["curves"] = [dict(zip(keys, s, strict=True)) for s in steps if s[2]]
    return profiles


def _steps(
    level: MicroLevel, values: Iterator[_Valued], elsewhere: float
) -> Iterator[tuple[str, list[tuple[float, float, float]]]]:
    """Yields each track in stretches of one value. Where values overlap, the lowest holds."""
    on_track = defaultdict(list)
    for part, value in values:
        on_track[part.track].append((part.from_m, part.to_m, value))
    for track, spans in on_track.items():
        breaks = sorted({0.0, level.length_m[track], *(m for span in spans for m in span[:2])})
        steps: list[tuple[float, float, float]] = []
        for from_m, to_m in pairwise(breaks):
            value = min((v for low, high, v in spans if low <= from_m < high), default=elsewhere)
            carries_on = steps and steps[-1][2] == value
            steps.append((steps.pop()[0] if carries_on else from_m, to_m, value))
        yield track, steps


def _parts(level: MicroLevel, element: XmlElement) -> list[LinearPart]:
    locations = element.all("linearLocation") or element.all("areaLocation")
    parts = [part for location in locations for part in level.parts(element, location)]
    if not parts:
        level.draft.leave_out(f"a <{element.tag}> that covers no track", element.place)
    return parts


def _speeds(level: MicroLevel) -> Iterator[_Valued]:
    for section in level.all("speeds/speedSection"):
        if not (kmh := number(level.draft, section, "maxSpeed", 0.0)):
            level.draft.leave_out("a speedSection with no maxSpeed", section.place)
        elif not 1 <= kmh <= FASTEST_KMH:
            level.draft.refuse(section.place, f"maxSpeed must be from 1 to {FASTEST_KMH} km/h")
        else:
            parts = _parts(level, section)
            if section.first("validForSpeedProfile") or any(part.one_way for part in parts):
                level.assume("a speedSection holds for all trains, in both directions", section)
            yield from ((part, kmh) for part in parts)


def _gradients(level: MicroLevel) -> Iterator[_Valued]:
    """A gradient that changes is taken at its mean."""
    for curve in level.infrastructure.all("geometry/gradientCurves/gradientCurve"):
        if not curve.get("gradient"):
            level.draft.leave_out("a gradientCurve with no gradient", curve.place)
            continue
        permille = number(level.draft, curve, "gradient")
        permille += number(level.draft, curve, "deltaGradient", 0.0) / 2
        if abs(permille) > 150:
            level.draft.refuse(curve.place, "gradient must be from -150 to 150 per mille")
            continue
        for part in _parts(level, curve):
            if part.backwards:
                what = "a gradient located against its netElement rises in that direction"
                level.assume(what, curve)
            yield part, 0.0 - permille if part.backwards else permille


def _radii(level: MicroLevel) -> Iterator[_Valued]:
    for curve in level.infrastructure.all("geometry/horizontalCurves/horizontalCurve"):
        if curve.get("curveType") == "straight":
            continue
        if not (radius_m := abs(number(level.draft, curve, "radius", 0.0))):
            level.draft.leave_out("a horizontalCurve with no radius", curve.place)
        elif radius_m < 10:
            level.draft.refuse(curve.place, "radius must be at least 10 m")
        else:
            yield from ((part, radius_m) for part in _parts(level, curve))
