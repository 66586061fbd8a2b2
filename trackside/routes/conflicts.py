"""Which routes cannot be set at the same time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from trackside.routes.route import SignalRoute
from trackside.routes.ways import Way


def conflicts_among(routes: Sequence[SignalRoute], ways: Sequence[Way]) -> list[tuple[str, ...]]:
    """Returns, for each route, the names of those that conflict with it, in the table's order.

    Routes over the same rails conflict even where their signals count as being at one joint.
    """
    rails, users = [{e for e in way.edges if e.length_m} for way in ways], defaultdict(list)
    for index, route in enumerate(routes):
        for element in *_elements(route), *rails[index]:
            users[element].append(index)
    found: list[set[int]] = [set() for _ in routes]
    for one, other in {pair for near in users.values() for pair in combinations(near, 2)}:
        if rails[one] & rails[other] or in_conflict(routes[one], routes[other]):
            found[one].add(other)
            found[other].add(one)
    return [tuple(routes[index].name for index in sorted(each)) for each in found]


def in_conflict(one: SignalRoute, other: SignalRoute) -> bool:
    """Whether two routes need the same track, opposite lies, or a signal both clear and at stop."""
    if one.entry == other.entry or one.entry in other.flank_signals:
        return True
    if other.entry in one.flank_signals:
        return True
    (sections, lies), (other_sections, other_lies) = _needs(one, other), _needs(other, one)
    opposed = any(other_lies.get(name, lie) != lie for name, lie in lies.items())
    return opposed or not sections.isdisjoint(other_sections)


def _needs(route: SignalRoute, beside: SignalRoute) -> tuple[set[str], dict[str, str]]:
    """Returns the sections and lies that a route needs. The route onward replaces its overlap."""
    sections, lies = set(route.sections), dict[str, str]({**route.flank_points, **route.points})
    if route.leads_into(beside):
        shared = {*route.sections[-1:]} & {*beside.sections[:1]}  # where a signal has no joint
        return sections - shared, lies
    return sections | set(route.overlap_sections), lies | dict(route.overlap_points)


def _elements(route: SignalRoute) -> set[tuple[str, str]]:
    """Returns all that a route uses. Routes that share nothing need not be compared."""
    used = {
        "section": (*route.sections, *route.overlap_sections),
        "points": (*route.points, *route.overlap_points, *route.flank_points),
        "signal": (route.entry, *route.flank_signals),
    }
    return {(kind, name) for kind, names in used.items() for name in names}
