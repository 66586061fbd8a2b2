"""Reads the infrastructure of railML 3.1, 3.2 and 3.3. Each micro netElement is one track."""

from collections.abc import Iterator
from typing import Any

from railmodel.files.layouts.draft import EndOf, NetworkDraft, Origin
from railmodel.files.layouts.railml import origin_of
from railmodel.files.layouts.railml3_places import (
    ROUNDING_M,
    LinearPart,
    MicroLevel,
    SpotLocation,
    is_true,
    references,
)
from railmodel.files.layouts.railml3_profiles import track_profiles
from railmodel.files.layouts.railml3_topology import NetTopology
from railmodel.files.xml import XmlElement

_READ = {
    *("switchIS", "crossing", "bufferStop", "border", "signalIS", "derailerIS", "platform"),
    *("platformEdge", "trainDetectionElement", "speedSection", "gradientCurve", "horizontalCurve"),
}
_MAIN_FUNCTIONS = "main entry exit block junction intermediate intermediateStop group"
_SIGNAL_KINDS = dict.fromkeys(_MAIN_FUNCTIONS.split(), "main")
_SIGNAL_KINDS |= {"shunting": "shunt", "barrage": "shunt"}
_JOINT_KINDS = {"axleCounter": "axle_counter", "insulatedRailJoint": "track_circuit"}
_FACING = {"normal": "up", "reverse": "down"}


def read_layout(root: XmlElement, infrastructure: XmlElement, draft: NetworkDraft) -> None:
    """Fills `draft` from a railML 3 file."""
    named = infrastructure.first("name") or infrastructure.first("topology/networks/network/name")
    draft.name = named.get("name") if named else ""
    level = MicroLevel(root, infrastructure, draft)
    if not level.tracks:
        draft.refuse(infrastructure.place, "has no netElement of the micro level")
    layout = _Railml3Layout(level)
    layout.lay_track()
    layout.place_signals(root)
    layout.place_joints_and_derailers()
    layout.place_platforms()
    for element in _unread(root, infrastructure):
        draft.leave_out(f"<{element.tag}>", element.place)


def _unread(root: XmlElement, infrastructure: XmlElement) -> Iterator[XmlElement]:
    for part in infrastructure.children:
        if part.tag in ("functionalInfrastructure", "geometry"):
            yield from (each for each in part.all("*/*") if each.tag not in _READ)
        elif part.tag not in ("topology", "name"):
            yield part
    if root is not infrastructure:
        read = "metadata", "common"
        yield from (p for p in root.children if p is not infrastructure and p.tag not in read)


class _Railml3Layout:
    def __init__(self, level: MicroLevel) -> None:
        self._level, self._draft = level, level.draft
        self._topology = NetTopology(level)
        self._ends_m: dict[EndOf, float] = {}  # a track stops short at a buffer stop
        for track, length_m in level.length_m.items():
            self._ends_m |= {EndOf(track, "start"): 0.0, EndOf(track, "end"): length_m}
        self._loose = {end: None for end in self._ends_m if end not in self._topology.joined}

    def lay_track(self) -> None:
        self._place_buffer_stops()
        self._place_open_ends()
        profiles = track_profiles(self._level)
        for track, element in self._level.tracks.items():
            from_m, to_m = self._extent(track)
            self._draft.add(
                "tracks", origin_of(element), from_m=from_m, to_m=to_m, **profiles[track]
            )
        self._topology.lay()

    def _extent(self, track: str) -> tuple[float, float]:
        return self._ends_m[EndOf(track, "start")], self._ends_m[EndOf(track, "end")]

    def _spot(self, element: XmlElement, located: XmlElement | None = None) -> SpotLocation | None:
        if spots := self._level.spots(located or element):
            return spots[0]
        what = f"a <{element.tag}> with no spotLocation on the micro level"
        self._draft.leave_out(what, element.place)
        return None

    def _close(self, end: EndOf, origin: Origin, kind: str) -> None:
        del self._loose[end]
        self._draft.add("ends", origin, track=end.track, end=end.end, kind=kind)

    def _place_buffer_stops(self) -> None:
        """Each closes the nearer end that is not joined. Of two, a train meets the inner one."""
        stops = []
        for stop in self._level.all("bufferStops/bufferStop"):
            if spot := self._spot(stop):
                ends = EndOf(spot.track, "start"), EndOf(spot.track, "end")
                gaps = [(abs(self._ends_m[e] - spot.at_m), e) for e in ends if e in self._loose]
                if gaps and min(gaps)[0] < self._level.length_m[spot.track]:
                    stops.append((*min(gaps), spot.at_m, stop))
                else:
                    cause = f"stands where netRelations lead on from {spot.track}"
                    self._draft.refuse(stop.place, cause)
        for gap_m, end, at_m, stop in sorted(stops, key=lambda each: -each[0]):
            if end not in self._loose:
                self._draft.leave_out("a bufferStop behind another", stop.place)
                continue
            self._close(end, origin_of(stop), "buffer")
            self._ends_m[end] = at_m
            if gap_m > ROUNDING_M:
                self._draft.leave_out("the track behind a bufferStop", stop.place)

    def _place_open_ends(self) -> None:
        for border in self._level.all("borders/border"):
            if spot := self._spot(border):
                end = self._level.nearest_end(spot)
                at_end = abs(self._ends_m[end] - spot.at_m) <= ROUNDING_M
                if end in self._loose and (at_end or is_true(border, "isOpenEnd")):
                    self._close(end, origin_of(border), "open")
                else:
                    self._draft.leave_out("a border that is not an open end", border.place)
        for end in [*self._loose]:
            element = self._level.tracks[end.track]
            self._level.assume("a track end with no bufferStop or border is open", element)
            self._close(end, Origin(f"{end.track}.{end.end}", "", element.place), "open")

    def _place(self, table: str, element: XmlElement, spot: SpotLocation, **fields: Any) -> None:
        (from_m, to_m), at_m = self._extent(spot.track), spot.at_m
        if not from_m <= at_m <= to_m:
            self._draft.leave_out(f"a <{element.tag}> behind a bufferStop", element.place)
            return
        self._draft.add(table, origin_of(element), track=spot.track, at_m=at_m, **fields)

    def place_signals(self, root: XmlElement) -> None:
        """Where signals face one way at one place, the first main signal stands for them all."""
        taken = set()
        for kind, signal, spot in sorted(self._stop_signals(root), key=lambda each: each[0]):
            if spot.direction not in _FACING:
                cause = f"applicationDirection must be normal or reverse, not {spot.direction!r}"
                self._draft.refuse(signal.place, cause)
            elif spot in taken:
                self._draft.leave_out("a second signal at one place", signal.place)
            else:
                taken.add(spot)
                self._place("signals", signal, spot, facing=_FACING[spot.direction], kind=kind)

    def _stop_signals(self, root: XmlElement) -> Iterator[tuple[str, XmlElement, SpotLocation]]:
        """Yields the main and shunt signals. One head of a combined signal is at its parent."""
        functions = {
            reference: each.get("function")
            for part in root.all("interlocking")
            for each in part.walk()
            if each.tag == "signalIL"
            for reference in references(each, "refersTo")
        }
        signals = self._level.all("signalsIS/signalIS")
        by_id = {signal.get("id"): signal for signal in signals if signal.get("id")}
        parents = {by_id.get(signal.get("belongsToParent")) for signal in signals}
        for signal in signals:
            function = _function(signal, functions.get(signal.get("id")))
            if not function and signal in parents and not signal.first("isTrainMovementSignal"):
                self._draft.leave_out("a signalIS that only carries others", signal.place)
            elif function and function not in _SIGNAL_KINDS:
                self._draft.leave_out(f"a signal of the kind {function}", signal.place)
            else:
                if not function:
                    self._level.assume("a signal with no type or function is a main signal", signal)
                parent = by_id.get(signal.get("belongsToParent"))
                if spot := self._spot(signal, signal if signal.first("spotLocation") else parent):
                    yield _SIGNAL_KINDS[function or "main"], signal, spot

    def place_joints_and_derailers(self) -> None:
        for joint in self._level.all("trainDetectionElements/trainDetectionElement"):
            if (kind := joint.get("type", "axleCounter")) not in _JOINT_KINDS:
                self._draft.leave_out(f"a trainDetectionElement of type {kind}", joint.place)
            elif spot := self._spot(joint):
                if not joint.get("type"):
                    what = "a trainDetectionElement with no type is an axle counter"
                    self._level.assume(what, joint)
                self._place("joints", joint, spot, kind=_JOINT_KINDS[kind])
        for derailer in self._level.all("derailersIS/derailerIS"):
            if spot := self._spot(derailer):
                self._place("derailers", derailer, spot)

    def place_platforms(self) -> None:
        """A platform that has edges is read as those edges, each with the platform's station."""
        platforms = self._level.all("platforms/platform")
        platforms += self._level.all("platformEdges/platformEdge")
        owner = _platform_owners(platforms)
        owners, station = set(owner.values()), self._stations()
        for platform in platforms:
            if (key := platform.get("id")) in owners:
                continue
            origin, faces = origin_of(platform), [*self._faces(platform)]
            if not faces:
                self._draft.leave_out("a platform with no place beside a track", platform.place)
            for count, face in enumerate(faces, start=1):
                suffix = f".{count}" if len(faces) > 1 else ""
                self._draft.add(
                    "platforms",
                    Origin(origin.id + suffix, origin.name and origin.name + suffix, origin.place),
                    track=face.track,
                    from_m=face.from_m,
                    to_m=face.to_m,
                    station=station.get(key) or station.get(owner.get(key, "")),
                )

    def _faces(self, platform: XmlElement) -> Iterator[LinearPart]:
        """Yields, for each linearLocation, its longest part that a train can reach."""
        for location in platform.all("linearLocation"):
            parts = []
            for part in self._level.parts(platform, location):
                from_m, to_m = self._extent(part.track)
                if (low_m := max(from_m, part.from_m)) < (high_m := min(to_m, part.to_m)):
                    parts.append(part._replace(from_m=low_m, to_m=high_m))
            if len(parts) > 1:
                what = "the shorter parts of a platform along several netElements"
                self._draft.leave_out(what, platform.place)
            if parts:
                yield max(parts, key=lambda part: part.to_m - part.from_m)

    def _stations(self) -> dict[str, str]:
        """Returns, by id, the name of the operationalPoint that owns an element."""
        return {
            reference: origin_of(point).name or origin_of(point).id
            for point in self._level.all("operationalPoints/operationalPoint")
            for reference in references(point, "opEquipment/*")
            if reference
        }


def _function(signal: XmlElement, interlocked_as: str | None) -> str:
    """Returns railML's word for what a signal does, or nothing if the file does not say."""
    movement = signal.first("isTrainMovementSignal")
    if stated := (movement.get("type") if movement else "") or interlocked_as:
        return stated
    if movement or (signal.first("isEtcsSignal") and interlocked_as is not None):
        return ""
    tags = (child.tag for child in signal.children)
    return next((tag for tag in tags if tag.startswith("is") and tag != "isValid"), "")


def _platform_owners(platforms: list[XmlElement]) -> dict[str, str]:
    """Returns the id of the platform to which each edge belongs."""
    owner: dict[str, str] = {}
    for platform in platforms:
        owner |= dict.fromkeys(references(platform, "ownsPlatformEdge"), platform.get("id"))
        if parent := platform.get("belongsToPlatform") or platform.get("belongsToParent"):
            owner[platform.get("id")] = parent
    keys = {platform.get("id") for platform in platforms}
    return {edge: parent for edge, parent in owner.items() if edge in keys and parent}
