"""Joins the tracks of a railML 3 file.

The netRelations alone say where a train can go. A switchIS or a crossing adds a name, and says
which way is straight.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from railmodel.files.layouts.draft import EndOf, Origin
from railmodel.files.layouts.railml import number, origin_of
from railmodel.files.layouts.railml3_places import ROUNDING_M, MicroLevel, references
from railmodel.files.xml import XmlElement
from railmodel.network.groups import connected_groups

_Way = frozenset[EndOf]  # two track ends that a netRelation joins
_BRANCHES = "leftBranch", "rightBranch", "straightBranch", "turningBranch"
_OTHER_HAND = {"left": "right", "right": "left"}
_WAYS_THROUGH = {"singleSwitchCrossing": 3, "doubleSwitchCrossing": 4}
_LINK, _POINTS, _THREE_WAY = [1, 1], [1, 1, 2], [1, 1, 1, 3]  # how many ways each end has
_CROSSING, _SINGLE_SLIP, _DOUBLE_SLIP = [1, 1, 1, 1], [1, 1, 2, 2], [2, 2, 2, 2]


@dataclass(eq=False)
class _Meeting:
    """A place where track ends meet."""

    ways: dict[_Way, XmlElement] = field(default_factory=dict)  # each with its netRelation
    switches: list[XmlElement] = field(default_factory=list)
    crossing: XmlElement | None = None

    @property
    def ends(self) -> Counter[EndOf]:
        return Counter(end for way in self.ways for end in sorted(way))

    @property
    def shape(self) -> list[int]:
        return sorted(self.ends.values())

    @property
    def relation(self) -> XmlElement:
        return next(iter(self.ways.values()))


class NetTopology:
    """The places where the micro level's netElements meet."""

    def __init__(self, level: MicroLevel) -> None:
        self._level, self._draft = level, level.draft
        self._relations: dict[str, _Way | None] = {}  # None if it is not of the micro level
        self._ways: dict[_Way, XmlElement] = {}
        self._barred: list[_Way] = []
        self._switches = {each.get("id"): each for each in level.all("switchesIS/switchIS")}
        for relation in level.infrastructure.all("topology/netRelations/netRelation"):
            self._read_relation(relation)
        self._meeting_at = self._gather()
        self.joined = set(self._meeting_at)

    def lay(self) -> None:
        """Adds the links, points and crossings. The tracks must have been added."""
        for switch in self._level.all("switchesIS/switchIS"):
            self._place_switch(switch)
        for crossing in self._level.all("crossings/crossing"):
            self._place_crossing(crossing)
        for barred in self._barred:
            self._cross([*sorted(barred)])
        for meeting in dict.fromkeys(self._meeting_at.values()):
            self._lay_meeting(meeting)

    def _read_relation(self, relation: XmlElement) -> None:
        self._relations[relation.get("id")] = None
        ends = [self._related_end(relation, side) for side in "AB"]
        if len(way := frozenset(end for end in ends if end)) < 2:
            if all(ends):
                self._draft.refuse(relation.place, "joins an end of a netElement to itself")
            return
        self._relations[relation.get("id")] = way
        navigability = relation.get("navigability")
        if navigability.lower() == "none":
            self._barred.append(way)
        elif navigability.lower() in ("both", "ab", "ba"):
            self._ways.setdefault(way, relation)
            if navigability.lower() != "both":
                self._level.assume("a one-way netRelation can be run over both ways", relation)
        else:
            cause = f"navigability must be Both, AB, BA or None, not {navigability!r}"
            self._draft.refuse(relation.place, cause)

    def _related_end(self, relation: XmlElement, side: str) -> EndOf | None:
        track = next(iter(references(relation, f"element{side}")), "")
        if not self._level.is_track(track, relation):
            return None
        if (position := number(self._draft, relation, f"positionOn{side}")) not in (0, 1):
            self._draft.refuse(relation.place, f"positionOn{side} must be 0 or 1")
        return EndOf(track, "end" if position else "start")

    def _gather(self) -> dict[EndOf, _Meeting]:
        pairs = [(min(way), max(way)) for way in self._ways]
        group = connected_groups([end for pair in pairs for end in pair], pairs)
        meetings: dict[EndOf, _Meeting] = defaultdict(_Meeting)
        for way, relation in self._ways.items():
            meetings[group[min(way)]].ways[way] = relation
        return {end: meetings[first] for end, first in group.items()}

    def _branches(self, element: XmlElement, *tags: str) -> dict[_Way, XmlElement]:
        """Returns the branches of a switch or crossing over which a train can run."""
        found = {}
        for branch in (each for tag in tags for each in element.all(tag)):
            if (key := branch.get("netRelationRef")) and key not in self._relations:
                self._draft.refuse(element.place, f"there is no netRelation {key!r}")
            elif key and (way := self._relations[key]) and way in self._ways:
                found[way] = branch
        return found

    def _place_switch(self, switch: XmlElement) -> None:
        ends = [min(way) for way in self._branches(switch, *_BRANCHES)]
        ends = ends or [self._level.nearest_end(spot) for spot in self._level.spots(switch)[:1]]
        meetings = [*dict.fromkeys(self._meeting_at[end] for end in ends if end in self.joined)]
        if len(meetings) > 1:
            self._draft.refuse(switch.place, "its branches do not meet at one place")
        elif meetings and meetings[0].shape != _LINK:
            meetings[0].switches.append(switch)
        elif ends or not any(
            each.get("belongsToParent") == switch.get("id") for each in self._switches.values()
        ):
            self._draft.leave_out("a switchIS at which the track does not divide", switch.place)

    def _place_crossing(self, crossing: XmlElement) -> None:
        """Finds the two ways from its branches, or its spots, or the netRelations barred there."""
        level, spots = self._level, self._level.spots(crossing)
        ends = [min(way) for way in self._branches(crossing, "straightBranch")]
        for spot in spots:
            if abs(spot.at_m - level.end_m(end := level.nearest_end(spot))) <= ROUNDING_M:
                ends.append(end)
        here = {each for end in ends if end in self.joined for each in self._meeting_at[end].ends}
        beside = [end for way in self._barred if way & here for end in sorted(way)]
        if meeting := self._cross(ends + beside):
            meeting.crossing = crossing
        elif any(self._meeting_at[end].shape in (_SINGLE_SLIP, _DOUBLE_SLIP) for end in here):
            self._draft.leave_out("a crossing that is part of a slip", crossing.place)
        elif len(spots) == 2 and spots[0][:2] != spots[1][:2]:
            (track, at_m, _), (other, other_m, _) = spots
            places = {"track": track, "at_m": at_m, "other_track": other, "other_at_m": other_m}
            self._draft.add("crossings", origin_of(crossing), **places)
        else:
            cause = "does not say which two tracks cross: give two straightBranch elements"
            self._draft.refuse(crossing.place, cause)

    def _cross(self, ends: list[EndOf]) -> _Meeting | None:
        """Makes one crossing of the links at these ends, if there are just two."""
        meetings = [*dict.fromkeys(self._meeting_at[end] for end in ends if end in self.joined)]
        if [each.shape for each in meetings] != [_LINK, _LINK]:
            return None
        meetings[0].ways |= meetings[1].ways
        self._meeting_at |= dict.fromkeys(meetings[1].ends, meetings[0])
        return meetings[0]

    def _lay_meeting(self, meeting: _Meeting) -> None:
        shape, ends = meeting.shape, meeting.ends
        if shape == _LINK:
            self._draft.link(origin_of(meeting.relation), *ends)
            return
        self._check_types(meeting)
        if shape in (_POINTS, _THREE_WAY):
            self._lay_points(meeting)
        elif shape in (_CROSSING, _SINGLE_SLIP, _DOUBLE_SLIP):
            self._lay_crossing(meeting)
        else:
            names = ", ".join(f"the {end} of {track}" for track, end in ends)
            cause = f"the netRelations between {names} make no points, crossing or slip"
            self._draft.refuse(meeting.relation.place, cause)

    def _check_types(self, meeting: _Meeting) -> None:
        for switch in meeting.switches:
            kind, found = switch.get("type"), len(meeting.ways)
            if _WAYS_THROUGH.get(kind, found) != found:
                cause = f"a {kind} has {_WAYS_THROUGH[kind]} navigable netRelations, not {found}"
                self._draft.refuse(switch.place, cause)

    def _origin(self, meeting: _Meeting) -> Origin:
        """The parts of a slip go by their parent's name."""
        if meeting.crossing:
            return origin_of(meeting.crossing)
        if not meeting.switches:
            what = "points or a crossing that only netRelations describe take the name of one"
            self._level.assume(what, meeting.relation)
            return origin_of(meeting.relation)
        whole = [
            self._switches.get(key, each) if (key := each.get("belongsToParent")) else each
            for each in meeting.switches
        ]
        first = min(whole, key=lambda each: each.get("type") not in _WAYS_THROUGH)
        for other in dict.fromkeys(whole):
            if other is not first:
                self._draft.leave_out("the name of a second switchIS at one place", other.place)
        return origin_of(first)

    def _straight(self, meeting: _Meeting) -> list[_Way]:
        """Returns the ways that the file calls straight on."""
        ways = [way for s in meeting.switches for way in self._branches(s, "straightBranch")]
        for switch in meeting.switches:
            hand = switch.get("continueCourse") or _OTHER_HAND.get(switch.get("branchCourse"))
            ways += self._branches(switch, f"{hand}Branch")
        return ways

    def _lay_points(self, meeting: _Meeting) -> None:
        """A three-way switch is two sets of points at one place, on its straight way."""
        toe, straight = meeting.ends.most_common(1)[0][0], self._straight(meeting)
        if not straight:
            what = "points with no continueCourse lie normal for their first netRelation"
            self._level.assume(what, [*meeting.switches, meeting.relation][0])
        through = Counter(straight or [*meeting.ways]).most_common(1)[0][0]
        turnouts = [way for way in meeting.ways if way != through]
        origins = self._turnout_origins(meeting, turnouts)
        self._draft.link(origins[0], toe, _far_end(through, toe))
        for origin, way in zip(origins, turnouts, strict=True):
            branch = _far_end(way, toe)
            self._draft.add(
                "points",
                origin,
                track=toe.track,
                at_m=self._level.end_m(toe),
                facing="up" if toe.end == "end" else "down",
                branch=branch.track,
                branch_end=branch.end,
                branch_limit_kmh=self._turnout_speed(meeting, way),
            )

    def _turnout_origins(self, meeting: _Meeting, turnouts: list[_Way]) -> list[Origin]:
        if len(turnouts) == 1:
            return [self._origin(meeting)]
        owner = {way: each for each in meeting.switches for way in self._branches(each, *_BRANCHES)}
        if len(owners := [*dict.fromkeys(owner[way] for way in turnouts if way in owner)]) == 2:
            return [origin_of(each) for each in owners]
        key, name, place = self._origin(meeting)
        return [Origin(key + letter, name and name + letter, place) for letter in "ab"]

    def _turnout_speed(self, meeting: _Meeting, way: _Way) -> float | None:
        """Returns the lower of the speeds for branching and joining. Files write 0 for unknown."""
        speeds = [
            number(self._draft, branch, key, 0.0)
            for switch in meeting.switches
            if (branch := self._branches(switch, *_BRANCHES).get(way))
            for key in ("branchingSpeed", "joiningSpeed")
        ]
        return min(filter(None, speeds), default=None)

    def _lay_crossing(self, meeting: _Meeting) -> None:
        first = self._first_straight(meeting)
        a, b = sorted(first)
        c, d = sorted(meeting.ends.keys() - first)
        if meeting.shape == _CROSSING:  # ends on one side of it are barred from each other
            along, across = (
                sum(frozenset(pair) in self._barred for pair in pairs)
                for pairs in (((a, c), (b, d)), ((a, d), (b, c)))
            )
            swapped = across > along
        else:
            swapped = any(frozenset(pair) in meeting.ways for pair in ((a, c), (b, d)))
        if swapped:
            c, d = d, c
        turns = frozenset((a, d)) in meeting.ways, frozenset((b, c)) in meeting.ways
        self._draft.crossing(self._origin(meeting), (a, b), (c, d), turns)

    def _first_straight(self, meeting: _Meeting) -> _Way:
        """In a single slip, only the turning way has a choice of way at both its ends."""
        if meeting.shape != _DOUBLE_SLIP:
            ends = meeting.ends
            return next(way for way in meeting.ways if any(ends[end] == 1 for end in way))
        if not (straight := self._straight(meeting)):
            what = "a double slip with no straightBranch is straight for its first netRelation"
            self._level.assume(what, [*meeting.switches, meeting.relation][0])
        return [*straight, *meeting.ways][0]


def _far_end(way: _Way, near: EndOf) -> EndOf:
    return min(way - {near})
