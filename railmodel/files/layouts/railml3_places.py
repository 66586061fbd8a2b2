"""Finds the tracks of a railML 3 file, their lengths, and where other elements lie on them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railmodel.files.layouts.draft import EndOf, NetworkDraft
from railmodel.files.layouts.railml import number
from railmodel.files.xml import XmlElement

ROUNDING_M = 0.5  # how far a position may miss the end of its netElement
_UNKNOWN_LENGTH_M = 1e6  # stands for a refused length, so that what is on the track still fits
_METRES_IN = {"km": 1000.0, "kilom": 1000.0, "mi": 1609.344, "ft": 0.3048, "feet": 0.3048}
_IN_DEGREES = re.compile(r"\b(4326|4258|4979)\b|CRS84|WGS ?84$", re.IGNORECASE)
_COORDINATES = "associatedPositioningSystem/intrinsicCoordinate"
_RANGE_KEYS = "pos", "intrinsicCoord"


class SpotLocation(NamedTuple):
    track: str
    at_m: float
    direction: str  # railML's word: normal, reverse or both


class LinearPart(NamedTuple):
    """The part of a linearLocation that lies on one netElement."""

    track: str
    from_m: float
    to_m: float
    backwards: bool  # it is described going down
    one_way: bool


def is_true(element: XmlElement, key: str, default: str = "false") -> bool:
    return element.get(key, default).lower() in ("true", "1")


def references(element: XmlElement, path: str) -> list[str]:
    return [each.get("ref") for each in element.all(path)]


class MicroLevel:
    """The netElements that are tracks. Each runs from 0 at its intrinsic 0 to its length."""

    def __init__(self, root: XmlElement, infrastructure: XmlElement, draft: NetworkDraft) -> None:
        self.infrastructure, self.draft = infrastructure, draft
        self.tracks: dict[str, XmlElement] = {}
        self.coarser: set[str] = set()
        self._systems = {each.get("id"): each for each in root.all("common/positioning/*/*")}
        self._sort_levels()
        self._track_lengths = dict(self._lengths_of_whole_tracks())
        self.length_m = {key: self._length(element) for key, element in self.tracks.items()}

    def all(self, path: str) -> list[XmlElement]:
        """Returns the functional infrastructure at a path, such as "signalsIS/signalIS"."""
        return self.infrastructure.all(f"functionalInfrastructure/{path}")

    def assume(self, what: str, element: XmlElement) -> None:
        """Notes something that the file does not say, and how it was taken."""
        self.draft.assume(what, element.place)

    def end_m(self, end: EndOf) -> float:
        return self.length_m[end.track] if end.end == "end" else 0.0

    def nearest_end(self, spot: SpotLocation) -> EndOf:
        return EndOf(spot.track, "end" if spot.at_m > self.length_m[spot.track] / 2 else "start")

    def is_track(self, reference: str, element: XmlElement) -> bool:
        """Whether a reference is to the micro level. One to no netElement at all is a fault."""
        if reference not in self.tracks and reference not in self.coarser:
            self.draft.refuse(element.place, f"there is no netElement {reference!r}")
        return reference in self.tracks

    def spots(self, element: XmlElement) -> list[SpotLocation]:
        """Returns an element's spotLocations on the micro level."""
        found = []
        for spot in element.all("spotLocation"):
            if not self.is_track(track := spot.get("netElementRef"), element):
                continue
            if (at_m := self._position(track, spot)) is None:
                extent = f"{track}, which is {self.length_m[track]:.10g} m long"
                cause = f"has no pos, intrinsicCoord or linearCoordinate that is on {extent}"
                self.draft.refuse(element.place, cause)
            else:
                found.append(SpotLocation(track, at_m, spot.get("applicationDirection", "both")))
        return found

    def parts(self, element: XmlElement, location: XmlElement) -> Iterator[LinearPart]:
        """Yields the parts of a linearLocation or areaLocation that have a length."""
        direction = location.get("applicationDirection", "both")
        for part in location.all("associatedNetElement"):
            if not self.is_track(track := part.get("netElementRef"), element):
                continue
            begin_m, end_m = (self._position(track, part, side) for side in ("Begin", "End"))
            against = not is_true(part, "keepsOrientation", "true")
            if not _says_where(part, "Begin") and not _says_where(part, "End"):
                begin_m, end_m = 0.0, self.length_m[track]
            if begin_m is None or end_m is None:
                what = f"a <{element.tag}> whose begin or end cannot be found on its netElement"
                self.draft.leave_out(what, element.place)
            elif begin_m != end_m:
                backwards = against or end_m < begin_m or direction == "reverse"
                from_m, to_m = sorted((begin_m, end_m))
                yield LinearPart(track, from_m, to_m, backwards, direction != "both")

    def _sort_levels(self) -> None:
        """A netElement that no level lists is a track, unless it is made of others."""
        micro: set[str] = set()
        coarser: set[str] = set()
        for level in self.infrastructure.all("topology/networks/network/level"):
            listed = micro if level.get("descriptionLevel", "Micro").lower() == "micro" else coarser
            listed.update(references(level, "networkResource"))
        for element in self.infrastructure.all("topology/netElements/netElement"):
            key = element.get("id")
            if not key or key in self.tracks or key in self.coarser:
                self.draft.refuse(element.place, "its id is used twice" if key else "has no id")
            elif element.first("*/elementPart") or (key in coarser and key not in micro):
                self.coarser.add(key)
                self.draft.leave_out("a netElement of a meso or macro level", element.place)
            else:
                self.tracks[key] = element

    def _lengths_of_whole_tracks(self) -> Iterator[tuple[str, XmlElement]]:
        """Yields the <length> of each <track> that is exactly one netElement."""
        for track in self.all("tracks/track"):
            parts = track.all("linearLocation/associatedNetElement")
            if len(parts) == 1 and not any(_says_where(parts[0], s) for s in ("Begin", "End")):
                for length in track.all("length"):
                    if length.get("type", "physical") == "physical":
                        yield parts[0].get("netElementRef"), length

    def _length(self, element: XmlElement) -> float:
        length_m = number(self.draft, element, "length", 0.0) or self._length_by_mileage(element)
        if not length_m and (stated := self._track_lengths.get(element.get("id"))):
            length_m = number(self.draft, stated, "value")
        if not length_m and (length_m := self._length_as_drawn(element)):
            self.assume("a length is measured along geometric coordinates, in metres", element)
        if 0.01 <= length_m <= 1e7:
            return round(length_m, 3)
        cause = f"its length, {length_m:.10g} m, is not between 0.01 m and 10,000 km"
        missing = "has no length, and no coordinates in metres from which to work it out"
        self.draft.refuse(element.place, cause if length_m else missing)
        return _UNKNOWN_LENGTH_M

    def _coordinates(self, element: XmlElement, tag: str) -> dict[str, dict[float, XmlElement]]:
        """Returns a netElement's coordinates by positioning system, then by rising intrinsic."""
        found: dict[str, dict[float, XmlElement]] = defaultdict(dict)
        for point in element.all(_COORDINATES):
            for each in point.all(tag):
                share = number(self.draft, point, "intrinsicCoord")
                found[each.get("positioningSystemRef")][share] = each
        return {system: dict(sorted(row.items())) for system, row in found.items()}

    def _measure_m(self, coordinate: XmlElement) -> float:
        system = self._systems.get(coordinate.get("positioningSystemRef"))
        units = system.get("units").lower() if system else ""
        scale = next((metres for word, metres in _METRES_IN.items() if units.startswith(word)), 1)
        return number(self.draft, coordinate, "measure") * scale

    def _length_by_mileage(self, element: XmlElement) -> float:
        for row in self._coordinates(element, "linearCoordinate").values():
            if 0 in row and 1 in row:
                return abs(self._measure_m(row[1]) - self._measure_m(row[0]))
        return 0.0

    def _length_as_drawn(self, element: XmlElement) -> float:
        for key, row in self._coordinates(element, "geometricCoordinate").items():
            crs = self._systems[key].get("crsDefinition") if key in self._systems else ""
            if 0 in row and 1 in row and not _IN_DEGREES.search(crs):
                points = [[number(self.draft, at, axis) for axis in "xy"] for at in row.values()]
                if (length_m := sum(math.dist(*pair) for pair in pairwise(points))) >= 1:
                    return length_m
        return 0.0

    def _position(self, track: str, location: XmlElement, side: str = "") -> float | None:
        """Returns the first of the positions that a location gives which is on the track."""
        length_m = self.length_m[track]
        for at_m in self._readings(track, location, side):
            if -ROUNDING_M <= at_m <= length_m + ROUNDING_M:
                return min(max(0.0, round(at_m, 3)), length_m)
        return None

    def _readings(self, track: str, location: XmlElement, side: str) -> Iterator[float]:
        """Some files repeat the line's mileage as `pos`, so a `pos` equal to it is tried last."""
        mileages = location.all(f"linearCoordinate{side}")
        given = [number(self.draft, location, f"pos{side}")] if location.get(f"pos{side}") else []
        measures_m = [round(self._measure_m(each), 3) for each in mileages]
        yield from (at_m for at_m in given if round(at_m, 3) not in measures_m)
        if location.get(key := f"intrinsicCoord{side}"):
            yield number(self.draft, location, key) * self.length_m[track]
        for mileage in mileages:
            yield from self._by_mileage(track, mileage)
        yield from given

    def _by_mileage(self, track: str, mileage: XmlElement) -> Iterator[float]:
        systems = self._coordinates(self.tracks[track], "linearCoordinate")
        row = systems.get(mileage.get("positioningSystemRef"), {})
        posts = [(share * self.length_m[track], self._measure_m(at)) for share, at in row.items()]
        measure_m = self._measure_m(mileage)
        for (from_m, first_m), (to_m, last_m) in pairwise(posts):
            low_m, high_m = sorted((first_m, last_m))
            if low_m < high_m and low_m - ROUNDING_M <= measure_m <= high_m + ROUNDING_M:
                yield from_m + (to_m - from_m) * (measure_m - first_m) / (last_m - first_m)


def _says_where(part: XmlElement, side: str) -> bool:
    coordinates = part.all(f"linearCoordinate{side}") + part.all(f"geometricCoordinate{side}")
    return bool(coordinates) or any(part.get(key + side) for key in _RANGE_KEYS)
