"""Reads the infrastructure of railML 2."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from railmodel.files.layouts.draft import EndOf, NetworkDraft
from railmodel.files.layouts.railml import number, origin_of
from railmodel.files.xml import XmlElement
from railmodel.network.elements import End
from railmodel.schema import FASTEST_KMH

_END_TAGS: dict[End, str] = {"start": "trackBegin", "end": "trackEnd"}
_END_KINDS = {"bufferStop": "buffer", "openEnd": "open", "macroscopicNode": "open"}
_SIGNAL_KINDS = {"main": "main", "combined": "main", "shunting": "shunt"}
_JOINT_KINDS = {"trainDetector": "axle_counter", "trackCircuitBorder": "track_circuit"}
_ALIGNMENT = "speedChange", "gradientChange", "radiusChange"
_FACING = {"outgoing": "up", "incoming": "down"}


def read_layout(root: XmlElement, infrastructure: XmlElement, draft: NetworkDraft) -> None:
    """Reads each track, and then what joins them."""
    draft.name = infrastructure.get("name")
    tracks = [_RailmlTrack(element, draft) for element in infrastructure.all("tracks/track")]
    if not tracks:
        draft.refuse(infrastructure.place, "has no <track>")
    joiner = _Joiner(draft, tracks)
    for track in tracks:
        track.read_equipment()
        joiner.read_ends(track)
        for element in track.element.all("trackTopology/connections/*"):
            joiner.read_junction(track, element)
    parts = [] if root is infrastructure else root.children
    for part in *parts, *infrastructure.children:
        if part.children and part.tag not in ("infrastructure", "tracks", "metadata"):
            draft.leave_out(f"<{part.tag}>", part.place)


@dataclass
class _RailmlTrack:
    """A track, whose chainage is `absPos` if that rises with `pos`, and otherwise `pos`."""

    element: XmlElement
    draft: NetworkDraft
    offset_m: float = 0.0
    ends: dict[End, XmlElement] = field(default_factory=dict)
    ends_m: dict[End, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.id, draft = origin_of(self.element).id, self.draft
        offsets_m = []
        for end, tag in _END_TAGS.items():
            if (found := self.element.first(f"trackTopology/{tag}")) is None:
                draft.refuse(self.element.place, f"has no <{tag}>")
                found = XmlElement(tag, {"pos": "0"}, self.element.line)
            at_m = number(draft, found, "pos", 0.0 if end == "start" else None)
            self.ends[end], self.ends_m[end] = found, at_m
            offsets_m.append(number(draft, found, "absPos", at_m) - at_m)
        if math.isclose(*offsets_m, abs_tol=0.01):
            self.offset_m = offsets_m[0]
        else:
            draft.leave_out("absPos, where it does not rise with pos", self.element.place)
        self.ends_m = {end: round(m + self.offset_m, 6) for end, m in self.ends_m.items()}
        extent = {"from_m": self.ends_m["start"], "to_m": self.ends_m["end"]}
        draft.add("tracks", origin_of(self.element), **extent, **self._alignment())

    def at_m(self, element: XmlElement) -> float:
        return round(number(self.draft, element, "pos") + self.offset_m, 6)

    def read_equipment(self) -> None:
        """Reads what stands along the track, and lists the rest."""
        groups = "trackElements/*/*", "ocsElements/*/*", "trackTopology/*/*"
        for element in (each for group in groups for each in self.element.all(group)):
            tag, origin = element.tag, origin_of(element)
            if tag == "signal":
                self._read_signal(element)
            elif tag in _JOINT_KINDS:
                self.draft.add("joints", origin, **self._place(element), kind=_JOINT_KINDS[tag])
            elif tag == "derailer":
                self.draft.add("derailers", origin, **self._place(element))
            elif tag == "platformEdge" and element.get("length"):
                self._read_platform(element)
            elif tag not in (
                *_ALIGNMENT,
                *_END_KINDS,
                "switch",
                "crossing",
                "connection",
                "geoCoord",
            ):
                self.draft.leave_out(f"<{tag}>", element.place)

    def _place(self, element: XmlElement) -> dict[str, Any]:
        return {"track": self.id, "at_m": self.at_m(element)}

    def _read_signal(self, signal: XmlElement) -> None:
        kind, facing = signal.get("type"), signal.get("dir")
        if kind not in _SIGNAL_KINDS:
            what = f"a signal of type {kind}" if kind else "a signal with no type"
            self.draft.leave_out(what, signal.place)
        elif facing not in ("up", "down"):
            self.draft.refuse(signal.place, f"dir must be up or down, not {facing!r}")
        else:
            fields = self._place(signal) | {"facing": facing, "kind": _SIGNAL_KINDS[kind]}
            self.draft.add("signals", origin_of(signal), **fields)

    def _read_platform(self, edge: XmlElement) -> None:
        """Reads a platform edge, which runs up from its position."""
        from_m = self.at_m(edge)
        to_m = from_m + number(self.draft, edge, "length")
        if from_m < self.ends_m["end"] < to_m:
            self.draft.leave_out("the part of a platform beyond its track's end", edge.place)
            to_m = self.ends_m["end"]
        self.draft.add("platforms", origin_of(edge), track=self.id, from_m=from_m, to_m=to_m)

    def _changes(self, tag: str) -> list[tuple[float, XmlElement]]:
        found = self.element.all(f"trackElements/{tag}s/{tag}")
        return sorted(((self.at_m(each), each) for each in found), key=lambda pair: pair[0])

    def _alignment(self) -> dict[str, Any]:
        slopes, radii = (
            {
                m: number(self.draft, each, key)
                for m, each in self._changes(tag)
                if self._is_up(each)
            }
            for tag, key in (("gradientChange", "slope"), ("radiusChange", "radius"))
        )
        bends = pairwise([*radii.items(), (self.ends_m["end"], 0.0)])
        return {
            "limits": self._limits(),
            "gradients": [{"from_m": m, "gradient_permille": slope} for m, slope in slopes.items()],
            "curves": [
                {"from_m": from_m, "to_m": to_m, "radius_m": abs(radius_m)}
                for (from_m, radius_m), (to_m, _) in bends
                if radius_m and from_m < to_m
            ],
        }

    def _is_up(self, change: XmlElement) -> bool:
        if change.get("dir") == "down":
            self.draft.leave_out(f"a <{change.tag}> for the down direction", change.place)
        return change.get("dir") != "down"

    def _limits(self) -> list[dict[str, float]]:
        """Returns the lowest limit of any direction and speed profile, for each stretch."""
        begins: dict[tuple[str, bool], dict[float, float]] = {}
        for at_m, change in self._changes("speedChange"):
            lifted, down = change.get("vMax") == "end", change.get("dir") == "down"
            kmh = FASTEST_KMH if lifted else min(number(self.draft, change, "vMax"), FASTEST_KMH)
            begins.setdefault((change.get("profileRef"), down), {})[at_m] = kmh
        if len(begins) > 1:
            self.draft.leave_out("all but the lowest limit at a place", self.element.place)
        spans: list[tuple[tuple[float, float], float]] = []
        for (_, down), limits in begins.items():
            ends_m = [self.ends_m["start"], *limits] if down else [*limits, self.ends_m["end"]]
            spans += zip(pairwise(ends_m), limits.values(), strict=True)
        changes_m = sorted({m for span, _ in spans for m in span if m < self.ends_m["end"]})
        holding = {m: [kmh for (start, end), kmh in spans if start <= m < end] for m in changes_m}
        return [{"from_m": m, "limit_kmh": min(each)} for m, each in holding.items() if each]


class _Joiner:
    """Follows each <connection> to the track end that it names."""

    def __init__(self, draft: NetworkDraft, tracks: list[_RailmlTrack]) -> None:
        self._draft, self._linked = draft, set[frozenset[EndOf]]()
        self._tracks = {track.id: track for track in tracks}
        self._ends = {
            connection.get("id"): EndOf(track.id, end)
            for track in tracks
            for end, element in track.ends.items()
            for connection in element.all("connection")
        }

    def read_ends(self, track: _RailmlTrack) -> None:
        """Reads buffers, open ends and links. An end that meets points is read with the points."""
        for end, element in track.ends.items():
            own = EndOf(track.id, end)
            for child in element.children:
                if kind := _END_KINDS.get(child.tag):
                    self._draft.add("ends", origin_of(child), track=track.id, end=end, kind=kind)
                elif child.tag == "connection" and (other := self._ends.get(child.get("ref"))):
                    if frozenset((own, other)) not in self._linked:
                        self._draft.link(origin_of(child), own, other)
                    self._linked.add(frozenset((own, other)))

    def read_junction(self, track: _RailmlTrack, element: XmlElement) -> None:
        legs = [leg for each in element.all("connection") if (leg := self._leg(each))]
        place = {"track": track.id, "at_m": track.at_m(element)}
        if len(legs) < len(element.all("connection")):
            return
        if element.tag == "crossing":
            self._read_crossing(element, legs, place)
        elif not legs:
            self._draft.refuse(element.place, "has no <connection>")
        else:
            self._read_switch(element, legs, place)

    def _leg(self, connection: XmlElement) -> tuple[str, EndOf] | None:
        """Returns the direction in which a connection leaves its track, and where it leads."""
        end, orientation = self._ends.get(connection.get("ref")), connection.get("orientation")
        if end is None:
            cause = f"ref {connection.get('ref')!r} is not a connection at a track's begin or end"
        elif orientation not in _FACING:
            cause = f"orientation must be incoming or outgoing, not {orientation!r}"
        else:
            return _FACING[orientation], end
        self._draft.refuse(connection.place, cause)
        return None

    def _read_switch(
        self, switch: XmlElement, legs: list[tuple[str, EndOf]], place: dict[str, Any]
    ) -> None:
        """Reads points. A three-way switch becomes two sets at one place."""
        origin, normal = origin_of(switch), switch.get("normalPosition")
        for count, (connection, (facing, end)) in enumerate(
            zip(switch.all("connection"), legs, strict=True), start=1
        ):
            own = origin._replace(id=f"{origin.id}/{count}", name="") if count > 1 else origin
            is_normal = len(legs) == 1 and normal and normal == connection.get("course")
            branch = {"branch": end.track, "branch_end": end.end, "facing": facing}
            branch |= {"branch_lie": "normal" if is_normal else "reverse"}
            limit_kmh = number(self._draft, connection, "maxSpeed", 0.0) or None
            self._draft.add("points", own, **place, **branch, branch_limit_kmh=limit_kmh)

    def _read_crossing(
        self, crossing: XmlElement, legs: list[tuple[str, EndOf]], place: dict[str, Any]
    ) -> None:
        ends, kind = dict(legs), crossing.get("type")
        if len(ends) != 2 or len(set(legs)) != 2:
            self._draft.refuse(crossing.place, "needs one incoming and one outgoing track")
            return
        if kind == "simpleSwitchCrossing":
            self._draft.leave_out("the curved way of a single slip", crossing.place)
        other = ends["down"]
        self._draft.link(origin_of(crossing), other, ends["up"])
        self._draft.add(
            "crossings",
            origin_of(crossing),
            **place,
            other_track=other.track,
            other_at_m=self._tracks[other.track].ends_m[other.end],
            opposed=other.end == "start",
            slips=["up", "down"] if kind == "doubleSwitchCrossing" else [],
        )
