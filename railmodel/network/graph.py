"""A network as a graph: each element is a node, and the track between two of them is an edge.

A slip is two sets of points, toe to toe. Elements at one position are joined by edges of no length,
in this order for a train: its signal, then a joint, then the toe of any points. Points or a
crossing at the very end of a track lie beyond all else on it.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Literal, NamedTuple

from railmodel.junction import Lie
from railmodel.network.elements import Crossing, End, SurveyedTrack, Turnout
from railmodel.network.groups import connected_groups

if TYPE_CHECKING:
    from railmodel.network.model import Network

NodeKind = Literal[
    "buffer", "open", "link", "joint", "main", "shunt", "derailer", "points", "crossing"
]
OTHER_LIE: dict[str, Lie] = {"normal": "reverse", "reverse": "normal"}
_STRAIGHT_ON = {"in": "out", "out": "in", "other in": "other out", "other out": "other in"}
_UP_SIGNAL, _TOE_UP, _JOINT, _TOE_DOWN, _DOWN_SIGNAL = range(5)  # the order at one position


@dataclass(eq=False)
class TrackNode:
    """An element. A signal governs trains that come to its port `in`."""

    kind: NodeKind
    name: str
    in_slip: bool = False
    barred: dict[str, "NodePort"] = field(default_factory=dict)  # in a single slip: see `_lay_slip`


class NodePort(NamedTuple):
    """Where an edge meets a node. Points have the ports `toe`, `normal` and `reverse`."""

    node: TrackNode
    name: str

    @property
    def is_facing_signal(self) -> bool:
        """Whether a train that comes in here meets a signal that governs it."""
        return self.node.kind in ("main", "shunt") and self.name == "in"

    def ways_on(self) -> list["NodePort"]:
        """Returns the ports by which a train that comes in here can leave, the normal first."""
        if self.node.kind == "points":
            names = ["normal", "reverse"] if self.name == "toe" else ["toe"]
        else:
            names = [] if self.node.kind in ("buffer", "open") else [_STRAIGHT_ON[self.name]]
        return [NodePort(self.node, name) for name in names]


@dataclass(eq=False)
class Edge:
    """The track between two neighbouring nodes."""

    track: str
    from_m: float
    to_m: float
    ports: tuple[NodePort, NodePort]  # at its down end, and at its up end
    section: str = ""

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m


class _Placed(NamedTuple):
    """A node on a track, with the ports on its down side and its up side."""

    at_m: float
    order: int
    down: NodePort
    up: NodePort


class TrackGraph:
    """The nodes and edges of a network whose rows are sound, with each edge's section."""

    def __init__(self, network: "Network") -> None:
        self.network = network
        self.nodes: list[TrackNode] = []
        self.edges: list[Edge] = []
        self._edge_at: dict[NodePort, Edge] = {}
        self._on_track: dict[str, list[Edge]] = {}
        self._placed: dict[str, list[_Placed]] = defaultdict(list)
        self._track_ends: dict[tuple[str, End], NodePort] = {}
        self._lay_nodes()
        for track in network.tracks:
            self._on_track[track.name] = [*self._lay_edges(track)]
        self.sections = self._name_sections()

    def follow(self, port: NodePort) -> tuple[Edge, NodePort]:
        """Returns the edge that leaves by a port, and the port at which it arrives."""
        edge = self._edge_at[port]
        return edge, edge.ports[edge.ports[0] == port]

    def edges_at(self, track: str, at_m: float) -> list[Edge]:
        """Returns the edge that holds a place; or all that touch it, if a node is there."""
        edges = self._on_track[track]
        first = bisect_left(edges, at_m, key=attrgetter("to_m"))
        return edges[first : bisect_right(edges, at_m, key=attrgetter("from_m"))]

    def _node(self, kind: NodeKind, name: str) -> TrackNode:
        self.nodes.append(TrackNode(kind, name))
        return self.nodes[-1]

    def _place(self, track: str, at_m: float, order: int, node: TrackNode, *ports: str) -> None:
        down, up = (NodePort(node, name) for name in ports or ("in", "out"))
        self._placed[track].append(_Placed(at_m, order, down, up))

    def _lay_nodes(self) -> None:
        network = self.network
        for end in network.ends:
            self._track_ends[end.track, end.end] = NodePort(self._node(end.kind, end.name), "out")
        for link in network.links:
            node = self._node("link", "")
            self._track_ends[link.track, link.end] = NodePort(node, "in")
            self._track_ends[link.other_track, link.other_end] = NodePort(node, "out")
        for signal in network.signals:
            node, up = self._node(signal.kind, signal.name), signal.facing == "up"
            order, ports = (_UP_SIGNAL, ("in", "out")) if up else (_DOWN_SIGNAL, ("out", "in"))
            self._place(signal.track, signal.at_m, order, node, *ports)
        for joint in network.joints:
            self._place(joint.track, joint.at_m, _JOINT, self._node("joint", joint.name))
        for each in network.derailers:
            self._place(each.track, each.at_m, _TOE_DOWN, self._node("derailer", each.name))
        for points in network.points:
            self._lay_points(points)
        for crossing in network.crossings:
            (self._lay_slip if crossing.slips else self._lay_crossing)(crossing)

    def _lay_points(self, points: Turnout) -> None:
        node, through = self._node("points", points.name), OTHER_LIE[points.branch_lie]
        if points.facing == "up":
            self._place(points.track, points.at_m, _TOE_DOWN, node, "toe", through)
        else:
            self._place(points.track, points.at_m, _TOE_UP, node, through, "toe")
        self._track_ends[points.branch, points.joined_end] = NodePort(node, points.branch_lie)

    def _lay_crossing(self, crossing: Crossing) -> None:
        node = self._node("crossing", crossing.name)
        self._place(crossing.track, crossing.at_m, _TOE_DOWN, node)
        other = crossing.other_track, crossing.other_at_m
        self._place(*other, _TOE_DOWN, node, "other in", "other out")

    def _lay_slip(self, slip: Crossing) -> None:
        """Each set lies normal for `track`. In a single slip, one pair of lies leads nowhere."""
        a, b = (self._node("points", name) for name in slip.machines)
        a.in_slip = b.in_slip = True
        self._placed[slip.track].append(
            _Placed(slip.at_m, _TOE_DOWN, NodePort(a, "normal"), NodePort(b, "normal"))
        )
        down, up = (NodePort(node, "reverse") for node in ((b, a) if slip.opposed else (a, b)))
        self._placed[slip.other_track].append(_Placed(slip.other_at_m, _TOE_DOWN, down, up))
        self._join(slip.track, slip.at_m, slip.at_m, NodePort(a, "toe"), NodePort(b, "toe"))
        for direction, straight, turned in ("up", a, b), ("down", b, a):
            if direction not in slip.slips:
                straight.barred["normal"] = NodePort(turned, "reverse")
                turned.barred["reverse"] = NodePort(straight, "normal")

    def _lay_edges(self, track: SurveyedTrack) -> Iterator[Edge]:
        start, end = self._track_ends[track.name, "start"], self._track_ends[track.name, "end"]
        outermost = {track.from_m: -math.inf, track.to_m: math.inf}

        def position(each: _Placed) -> tuple[float, float]:
            branches = each.up.node.kind in ("points", "crossing")
            return each.at_m, outermost.get(each.at_m, each.order) if branches else each.order

        inner = sorted(self._placed[track.name], key=position)
        row = _Placed(track.from_m, 0, start, start), *inner, _Placed(track.to_m, 0, end, end)
        for before, after in pairwise(row):
            yield self._join(track.name, before.at_m, after.at_m, before.up, after.down)

    def _join(self, track: str, from_m: float, to_m: float, down: NodePort, up: NodePort) -> Edge:
        edge = self._edge_at[down] = self._edge_at[up] = Edge(track, from_m, to_m, (down, up))
        self.edges.append(edge)
        return edge

    def _name_sections(self) -> list[str]:
        """Gives each edge its section. One of no length, as between a joint and an end, is none."""
        first_edge: dict[TrackNode, Edge] = {}
        pairs = [
            (edge, first_edge.setdefault(port.node, edge))
            for port, edge in self._edge_at.items()
            if port.node.kind != "joint"
        ]
        group, members = connected_groups(self.edges, pairs), defaultdict(list)
        for edge in self.edges:
            members[group[edge]].append(edge)
        names: dict[Edge, str] = {}
        for given in self.network.sections:
            names.setdefault(group[self.edges_at(given.track, given.at_m)[0]], given.name)
        taken, counts = set(names.values()), Counter[str]()
        for first, edges in members.items():
            if first not in names and any(edge.length_m for edge in edges):
                names[first] = _derived_name(edges, taken, counts)
                taken.add(names[first])
            for edge in edges:
                edge.section = names.get(first, "")
        return [names[first] for first in members if first in names]


def _derived_name(edges: list[Edge], taken: set[str], counts: Counter[str]) -> str:
    """Returns the name of its first points with a T, or of its track with the next free number."""
    nodes = (port.node for edge in edges for port in edge.ports)
    name = next((f"{node.name}T" for node in nodes if node.kind == "points"), "")
    while not name or name in taken:
        counts[edges[0].track] += 1
        name = f"{edges[0].track}/{counts[edges[0].track]}"
    return name
