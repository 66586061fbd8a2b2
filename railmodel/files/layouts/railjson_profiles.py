"""Turns RailJSON's ranges of speed, slope and curve into a track's rows."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from railmodel.files.layouts.railjson_schema import (
    ROUNDING_M,
    OsrdFile,
    OsrdSpeedSection,
    OsrdTrack,
)
from railmodel.schema import FASTEST_KMH
from railmodel.units import KMH_PER_MS

_Rows = list[dict[str, float]]


class _Stretch(NamedTuple):
    from_m: float
    to_m: float
    value: float


class OsrdProfiles:
    """The limits, gradients and curves of a file's tracks."""

    def __init__(self, file: OsrdFile) -> None:
        self._file = file
        self._lengths_m = {track.id: track.length for track in file.infra.track_sections}
        self._speeds: dict[str, list[_Stretch]] = defaultdict(list)
        for origin, section in file.each("speed_sections", file.infra.speed_sections):
            if (limit_kmh := self._limit_kmh(section, origin.place)) is not None:
                self._add_speed_section(section, limit_kmh, origin.place)

    def rows(self, track: OsrdTrack, from_m: float, to_m: float, place: str) -> dict[str, _Rows]:
        """Returns the `limits`, `gradients` and `curves` of the given part of a track."""
        slopes = [_Stretch(each.begin, each.end, each.gradient) for each in track.slopes or ()]
        curves = [_Stretch(each.begin, each.end, abs(each.radius)) for each in track.curves or ()]
        for what, stretches in ("slope", slopes), ("curve", curves):
            self._note_misfits(what, stretches, track.length, place)
        gradients = _flatten(slopes, from_m, to_m, 0.0) if slopes else ()
        return {
            "limits": self._limits(track, from_m, to_m, place),
            "gradients": [{"from_m": at, "gradient_permille": value} for at, _, value in gradients],
            "curves": [
                {"from_m": begin, "to_m": end, "radius_m": radius_m}
                for begin, end, radius_m in _flatten(curves, from_m, to_m, 0.0)
                if radius_m
            ],
        }

    def _limit_kmh(self, section: OsrdSpeedSection, place: str) -> float | None:
        """Returns a section's limit, if it has one for every train."""
        draft, speed_ms = self._file.draft, section.speed_limit or section.speed
        if speed_ms is None:
            draft.leave_out("a speed section with no limit for all trains", place)
        elif section.on_routes:
            draft.leave_out("a speed section that holds only on some routes", place)
        elif (limit_kmh := round(speed_ms * KMH_PER_MS, 6)) < 1:
            draft.refuse(place, f"its limit of {speed_ms:.10g} m/s is less than 1 km/h")
        else:
            if limit_kmh > FASTEST_KMH:
                self._file.draft.assume(
                    f"a limit over {FASTEST_KMH} km/h is {FASTEST_KMH} km/h", place
                )
            return min(limit_kmh, FASTEST_KMH)
        return None

    def _add_speed_section(self, section: OsrdSpeedSection, limit_kmh: float, place: str) -> None:
        for part in section.track_ranges:
            if part.track not in self._lengths_m:
                self._file.draft.refuse(place, f"there is no track named {part.track!r}")
            elif part.end > self._lengths_m[part.track] + ROUNDING_M:
                self._file.draft.leave_out("the part of a speed section beyond its track", place)
            self._speeds[part.track].append(_Stretch(part.begin, part.end, limit_kmh))
        if any(part.applicable_directions != "BOTH" for part in section.track_ranges):
            self._file.draft.assume("a limit for one direction holds in both", place)

    def _limits(self, track: OsrdTrack, from_m: float, to_m: float, place: str) -> _Rows:
        """Where speed sections overlap, the lowest holds. Where there is none, nothing binds."""
        lowest_last = sorted(self._speeds[track.id], key=attrgetter("value"), reverse=True)
        limits = [*_flatten(lowest_last, from_m, to_m, 0.0)]
        if not all(limit.value for limit in limits):
            self._file.draft.assume(f"track with no speed section allows {FASTEST_KMH} km/h", place)
        return [{"from_m": at, "limit_kmh": value or FASTEST_KMH} for at, _, value in limits]

    def _note_misfits(
        self, what: str, stretches: list[_Stretch], length_m: float, place: str
    ) -> None:
        if any(each.to_m > length_m + ROUNDING_M for each in stretches):
            self._file.draft.leave_out(f"the part of a {what} beyond its track", place)
        if any(one.to_m > other.from_m + ROUNDING_M for one, other in pairwise(sorted(stretches))):
            self._file.draft.assume(
                f"where two {what}s overlap, the later in the file holds", place
            )


def _flatten(
    stretches: Iterable[_Stretch], from_m: float, to_m: float, elsewhere: float
) -> Iterator[_Stretch]:
    """Yields stretches that cover the track once. Each one given overlays those before it."""
    cut = [(max(begin, from_m), min(end, to_m), value) for begin, end, value in stretches]
    cut = [(begin, end, value) for begin, end, value in cut if begin < end]
    edges = sorted({from_m, to_m, *(edge for each in cut for edge in each[:2])})
    values = [elsewhere] * (len(edges) - 1)
    for begin, end, value in cut:
        first, last = bisect_left(edges, begin), bisect_left(edges, end)
        values[first:last] = [value] * (last - first)
    pieces = [
        _Stretch(begin, end, value)
        for (begin, end), value in zip(pairwise(edges), values, strict=True)
        if value != elsewhere or end - begin > ROUNDING_M or len(values) == 1
    ]
    for value, alike in groupby(pieces, attrgetter("value")):
        run = [*alike]
        yield _Stretch(run[0].from_m, run[-1].to_m, value)
