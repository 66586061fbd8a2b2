"""Derives the route table of a network."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from railmodel.errors import InputError
from railmodel.network.graph import Edge, TrackGraph, TrackNode
from trackside.routes.conflicts import conflicts_among
from trackside.routes.flanks import flank_protection
from trackside.routes.route import SignalRoute
from trackside.routes.ways import Way, overlap_beyond, side_of_its_joint, ways_from

MOST_ROUTES_FROM_AN_ENTRY = 500


def derive_routes(graph: TrackGraph) -> list[SignalRoute]:
    """Returns every route from each signal and each open end. They are named `ENTRY-EXIT`."""
    network = graph.network
    usual_m = {"main": network.overlap_m, "shunt": 0.0}
    overlaps_m = {
        signal.name: usual_m[signal.kind] if signal.overlap_m is None else signal.overlap_m
        for signal in network.signals
    }
    routes: dict[str, SignalRoute] = {}
    ways = []
    for entry in (node for node in graph.nodes if node.kind in ("open", "main", "shunt")):
        for way in _bounded(entry, ways_from(graph, entry)):
            route = _route(graph, entry, way, overlaps_m.get(way.port.node.name))
            name, number = route.name, 1
            while name in routes:
                name = f"{route.name}/{(number := number + 1)}"
            routes[name] = replace(route, name=name)
            ways.append(way)
    conflicts = conflicts_among([*routes.values()], ways)
    return [replace(r, conflicts=c) for r, c in zip(routes.values(), conflicts, strict=True)]


def _bounded(entry: TrackNode, ways: Iterable[Way]) -> list[Way]:
    if len(found := [*islice(ways, MOST_ROUTES_FROM_AN_ENTRY + 1)]) > MOST_ROUTES_FROM_AN_ENTRY:
        cause = f"has more than {MOST_ROUTES_FROM_AN_ENTRY} routes; add signals to divide them"
        raise InputError.at(entry.name, cause)
    return found


def _route(graph: TrackGraph, entry: TrackNode, way: Way, overlap_m: float | None) -> SignalRoute:
    """`overlap_m` is that of its exit signal, or None at a track end."""
    exit_, sections, locked = way.port.node, _sections_of(way.edges), dict(way.lies)
    if entry.kind != "open" and side_of_its_joint(graph, entry) == "out" and len(sections) > 1:
        sections = _sections_of(_after_first_joint(way))  # the train stands in the first
    beyond: tuple[str, ...] = ()
    onward: tuple[str, ...] = () if overlap_m is None else (exit_.name,)
    if overlap_m is not None and side_of_its_joint(graph, exit_) == "in" and len(sections) > 1:
        sections, beyond = sections[:-1], sections[-1:]
    if overlap_m and entry.kind != "shunt":
        overlap = overlap_beyond(graph, exit_, overlap_m, locked)
        beyond, locked = (*beyond, *_sections_of(overlap.edges)), locked | dict(overlap.lies)
        onward += tuple(port.node.name for port, _ in overlap.passed if port.is_facing_signal)
    flanks = flank_protection(graph, way, locked)
    return SignalRoute(
        name=f"{entry.name}-{exit_.name}",
        entry=entry.name,
        exit=exit_.name,
        kind="shunt" if entry.kind == "shunt" else "main",
        length_m=round(way.length_m, 3),
        points=way.lies,
        sections=sections,
        overlap_points={name: lie for name, lie in locked.items() if name not in way.lies},
        overlap_sections=tuple(name for name in dict.fromkeys(beyond) if name not in sections),
        flank_points=flanks.points,
        flank_signals=tuple(flanks.signals),
        open_flanks=tuple(flanks.unguarded_ends),
        onward_signals=onward,
    )


def _after_first_joint(way: Way) -> tuple[Edge, ...]:
    kinds = [entered.node.kind for entered, _ in way.passed]
    return way.edges[kinds.index("joint") + 1 :]


def _sections_of(edges: Iterable[Edge]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(edge.section for edge in edges if edge.section))
