"""Joins RailJSON's tracks. A type of switch is known by the pairs of ports that it can connect."""

from itertools import permutations
from typing import NamedTuple

from railmodel.files.layouts.draft import EndOf, Origin
from railmodel.files.layouts.railjson_schema import OsrdFile, OsrdSwitch, OsrdSwitchType

_FOUR_PORTS, _STRAIGHT = ("A1", "B1", "A2", "B2"), (("A1", "B1"), ("A2", "B2"))
_BUILT_IN: dict[str, tuple[tuple[str, ...], tuple[tuple[str, str], ...]]] = {  # ports, and ways
    "link": (("A", "B"), (("A", "B"),)),
    "point_switch": (("A", "B1", "B2"), (("A", "B1"), ("A", "B2"))),
    "crossing": (_FOUR_PORTS, _STRAIGHT),
    "single_slip_switch": (_FOUR_PORTS, (*_STRAIGHT, ("A1", "B2"))),
    "double_slip_switch": (_FOUR_PORTS, (*_STRAIGHT, ("A1", "B2"), ("A2", "B1"))),
}


class _Pattern(NamedTuple):
    """A built-in type, with a file's names for its ports in the built-in order."""

    kind: str
    ports: tuple[str, ...]


def joined_ends(file: OsrdFile) -> dict[EndOf, int]:
    """Returns each track end that meets others, with the number of ends that meet there."""
    links, switches = file.infra.track_section_links, file.infra.switches
    ends = {port.end: 2 for link in links for port in (link.src, link.dst)}
    return ends | {port.end: len(each.ports) for each in switches for port in each.ports.values()}


def join_tracks(file: OsrdFile) -> None:
    """Adds the links, points and crossings. The tracks must have been added."""
    patterns = _patterns(file)
    at_switch: dict[EndOf, str] = {}
    for origin, switch in file.each("switches", file.infra.switches):
        at_switch |= {port.end: switch.id for port in switch.ports.values()}
        if pattern := _pattern_of(file, origin, switch, patterns):
            _add_switch(file, origin, pattern.kind, [switch.ports[p].end for p in pattern.ports])
    for origin, link in file.each("track_section_links", file.infra.track_section_links):
        one, other = link.src.end, link.dst.end
        if one in at_switch and at_switch[one] == at_switch.get(other):
            file.draft.leave_out("a link between two ports of one switch", origin.place)
        else:
            file.draft.link(origin, one, other)


def _patterns(file: OsrdFile) -> dict[str, _Pattern | None]:
    """Returns every type by its id. One that amounts to no built-in type has no pattern."""
    patterns: dict[str, _Pattern | None] = {
        kind: _Pattern(kind, ports) for kind, (ports, _) in _BUILT_IN.items()
    }
    for table in "switch_types", "extended_switch_types":
        for origin, custom in file.each(table, getattr(file.infra, table)):
            patterns[custom.id] = _equivalent(custom)
            if not all(way.bidirectional for group in custom.groups.values() for way in group):
                file.draft.assume("a one-way connection can be run over both ways", origin.place)
    return patterns


def _equivalent(custom: OsrdSwitchType) -> _Pattern | None:
    """Finds the built-in type that connects its ports as this one does."""
    given = {frozenset((way.src, way.dst)) for group in custom.groups.values() for way in group}
    for kind, (ports, ways) in _BUILT_IN.items():
        if len(ports) == len(custom.ports) == len(set(custom.ports)):
            for order in permutations(custom.ports):
                own = dict(zip(ports, order, strict=True))
                if given == {frozenset((own[one], own[other])) for one, other in ways}:
                    return _Pattern(kind, order)
    return None


def _pattern_of(
    file: OsrdFile, origin: Origin, switch: OsrdSwitch, patterns: dict[str, _Pattern | None]
) -> _Pattern | None:
    """Returns the pattern that a switch follows, or refuses the switch."""
    kind = switch.switch_type
    if kind not in patterns:
        cause = f"there is no switch type {kind!r}; the types are {', '.join(patterns)}"
    elif (pattern := patterns[kind]) is None:
        cause = f"its type {kind!r} connects its ports like none of {', '.join(_BUILT_IN)}"
        cause += "; build it from several of those"
    elif switch.ports.keys() != set(pattern.ports):
        cause = f"a {kind} needs the ports {', '.join(pattern.ports)}"
        cause += f", but this has {', '.join(switch.ports) or 'none'}"
    else:
        return pattern
    file.draft.refuse(origin.place, cause)
    return None


def _add_switch(file: OsrdFile, origin: Origin, kind: str, ends: list[EndOf]) -> None:
    if kind == "link":
        file.draft.link(origin, *ends)
    elif kind == "point_switch":
        file.draft.assume("points lie normal for port B1, or their type's first leg", origin.place)
        file.draft.points(origin, *ends)
    else:
        a1, b1, a2, b2 = ends
        _, ways = _BUILT_IN[kind]
        turns = ("A1", "B2") in ways, ("A2", "B1") in ways
        file.draft.crossing(origin, (a1, b1), (a2, b2), turns)
