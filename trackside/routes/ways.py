"""Finds the ways that a train can take through a track graph."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from railmodel.junction import Lie
from railmodel.network.graph import Edge, NodePort, TrackGraph, TrackNode
from trackside.routes.route import Lies

_NEAR_A_JOINT_M = 20.0  # a signal this near a joint stands for that joint


@dataclass(frozen=True)
class Way:
    """The track that a train has run over, up to the port at which it now arrives."""

    port: NodePort
    edges: tuple[Edge, ...]
    passed: tuple[tuple[NodePort, NodePort], ...] = ()  # at each node, the ports in and out

    @classmethod
    def leaving(cls, graph: TrackGraph, port: NodePort) -> "Way":
        edge, arrival = graph.follow(port)
        return cls(arrival, (edge,))

    @property
    def length_m(self) -> float:
        return sum(edge.length_m for edge in self.edges)

    @cached_property
    def lies(self) -> Lies:
        """How the points and derailers that it has passed must lie."""
        return {a.node.name: lie for a, b in self.passed if (lie := _lie_for(a, b))}

    def continuations(self, graph: TrackGraph) -> Iterator["Way"]:
        """Yields each way that is one edge longer. None passes a place twice.

        The first is the normal one at points, and straight on in a slip.
        """
        came_by = self.passed[-1][0] if self.passed else None
        barred = came_by and came_by.node.barred.get(came_by.name)
        outs, used = self.port.ways_on(), {port for ports in self.passed for port in ports}
        if came_by and self.port.node.in_slip:
            outs.sort(key=lambda out: out.name != came_by.name)
        for out in outs:
            if out != barred and used.isdisjoint((out, self.port)):
                edge, arrival = graph.follow(out)
                passed = (*self.passed, (self.port, out))
                yield replace(self, port=arrival, edges=(*self.edges, edge), passed=passed)


def _lie_for(entered: NodePort, left: NodePort) -> Lie | None:
    if entered.node.kind == "points":
        return cast(Lie, left.name if entered.name == "toe" else entered.name)
    return "reverse" if entered.node.kind == "derailer" else None


def ways_from(graph: TrackGraph, entry: TrackNode) -> Iterator[Way]:
    """Yields each way to the next signal or track end. A main route passes shunt signals."""
    exits = {"main", "shunt"} if entry.kind == "shunt" else {"main"}
    waiting = [Way.leaving(graph, NodePort(entry, "out"))]
    while waiting:
        node, side = (way := waiting.pop()).port
        if node.kind in ("buffer", "open") or (node.kind in exits and side == "in"):
            yield way
        else:
            waiting += reversed([*way.continuations(graph)])


def overlap_beyond(graph: TrackGraph, signal: TrackNode, length_m: float, locked: Lies) -> Way:
    """Returns the way past a signal, for at least a length, or up to a derailer or a track end."""
    way = Way.leaving(graph, NodePort(signal, "out"))
    while way.length_m < length_m and way.port.node.kind != "derailer":
        free = (
            longer
            for longer in way.continuations(graph)
            if all(locked.get(name, lie) == lie for name, lie in longer.lies.items())
        )
        if (longer := next(free, None)) is None:
            break
        way = longer
    return way


def side_of_its_joint(graph: TrackGraph, signal: TrackNode) -> str:
    """Returns the port of a signal on whose side its own joint lies, or "" if it has none."""
    to_joint_m = {side: _to_joint_m(graph, NodePort(signal, side)) for side in ("out", "in")}
    nearer = min(to_joint_m, key=to_joint_m.__getitem__)
    return nearer if to_joint_m[nearer] <= _NEAR_A_JOINT_M else ""


def _to_joint_m(graph: TrackGraph, port: NodePort) -> float:
    """Returns the length of plain track up to a joint, or infinity if points come first."""
    way: Way | None = Way.leaving(graph, port)
    while way and way.port.node.kind in ("link", "main", "shunt"):
        way = next(way.continuations(graph), None)
    return way.length_m if way and way.port.node.kind == "joint" else math.inf
