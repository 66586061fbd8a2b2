"""Flank protection: what keeps a stray vehicle from running into the side of a route."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from railmodel.junction import Lie
from railmodel.network.graph import OTHER_LIE, NodePort, TrackGraph
from trackside.routes.route import Lies
from trackside.routes.ways import Way


@dataclass
class Flanks:
    points: dict[str, Lie] = field(default_factory=dict)
    signals: list[str] = field(default_factory=list)
    unguarded_ends: list[str] = field(default_factory=list)


def flank_protection(graph: TrackGraph, way: Way, locked: Lies) -> Flanks:
    """Searches outwards from each side track of a way, for the nearest thing that stops a vehicle.

    Points that two flanks need in opposite lies serve the nearer, and the other flank is protected
    further out. So is one whose points are `locked` towards it by the route or its overlap.
    """
    flanks, lies, order = Flanks(), dict(locked), count()
    waiting = [(0.0, next(order), port) for port in _side_ports(way)]
    seen = {port for ports in way.passed for port in ports}
    while waiting:
        distance_m, _, left = heapq.heappop(waiting)
        edge, port = graph.follow(left)
        if port in seen:
            continue
        seen.add(port)
        node, away = port.node, _lie_away_from(port)
        if away and lies.setdefault(node.name, away) == away:
            flanks.points |= {} if node.name in way.lies else {node.name: away}
        elif node.kind in ("main", "shunt") and port.name == "out":
            flanks.signals.append(node.name)
        elif node.kind in ("open", "buffer"):
            flanks.unguarded_ends.append(node.name)
        else:
            for out in port.ways_on():
                heapq.heappush(waiting, (distance_m + edge.length_m, next(order), out))
    return flanks


def _side_ports(way: Way) -> Iterator[NodePort]:
    """Yields the unused leg of each set of points on a way, and both of each crossing."""
    for entered, left in way.passed:
        if entered.node.kind == "points":
            legs = {"normal", "reverse"}
        elif entered.node.kind == "crossing":
            legs = {"in", "out", "other in", "other out"}
        else:
            continue
        yield from (NodePort(entered.node, leg) for leg in sorted(legs - {entered.name, left.name}))


def _lie_away_from(port: NodePort) -> Lie | None:
    """Returns the lie in which no vehicle can come out of this port, if there is one."""
    if port.node.kind == "derailer":
        return "normal"
    return OTHER_LIE.get(port.name) if port.node.kind == "points" else None
