"""Checks a user's route table against the one that is derived from the track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from trackside.routes.route import SignalRoute
from trackside.routes.table import LIE_COLUMNS, NAME_COLUMNS, TableRoute

_Found = Iterator[tuple[str, str, str, bool]]  # column, element, message, and whether it fails


@dataclass(frozen=True)
class RouteDifference:
    """One way in which a table differs. One that only locks more than it must does not fail."""

    route: str
    row: int | None
    column: str
    element: str
    message: str
    fails: bool


class _Spare:
    """Judges what a row lists and does not need. Each verdict is a message and whether it fails."""

    def __init__(self, given: Sequence[SignalRoute], derived: Sequence[SignalRoute]) -> None:
        self._locks = {route.name: _locks(route) for route in given}
        sections = {name for r in derived for name in (*r.sections, *r.overlap_sections)}
        self._known = {
            "points": {name for route in derived for name in _locks(route)},
            "sections": sections,
            "overlap_sections": sections,
            "flank_signals": {name for r in derived for name in (r.entry, *r.flank_signals)},
            "conflicts": {route.name for route in (*given, *derived)},
        }

    def judge(self, column: str, name: str) -> tuple[str, bool]:
        if name in self._known[column]:
            return f"{name} is not needed here", False
        meant = sorted(each for each in self._known[column] if each.casefold() == name.casefold())
        return f"{name} is unknown" + "".join(f"; did you mean {each}?" for each in meant[:1]), True

    def judge_lock(self, own: SignalRoute, name: str, lie: str) -> tuple[str, bool]:
        for other, locks in self._locks.items():
            if locks.get(name, lie) != lie and other not in own.conflicts:
                return f"{other} needs {name} {locks[name]}, and is not among the conflicts", True
        return self.judge("points", name)


def compare_tables(
    given: Sequence[TableRoute], derived: Sequence[SignalRoute]
) -> list[RouteDifference]:
    """Returns each difference. Routes are matched by entry and exit, so any names will do."""
    between = defaultdict(list)
    for route in derived:
        between[route.entry, route.exit].append(route)
    matches = {
        own.name: max(between[own.entry, own.exit], key=partial(_likeness, own), default=None)
        for own, _ in given
    }
    own_names = defaultdict(list)
    for name, match in matches.items():
        own_names[match and match.name].append(name)
    differences, spare = [], _Spare([own for own, _ in given], derived)
    for own, row in given:
        if (match := matches[own.name]) is None:
            message = f"no route runs from {own.entry} to {own.exit}"
            differences.append(RouteDifference(own.name, row, "exit", own.exit, message, True))
            continue
        rivals = [n for name in (*match.conflicts, match.name) for n in own_names.get(name, ())]
        rivals.remove(own.name)
        found = *_lie_differences(own, match, spare), *_name_differences(own, match, rivals, spare)
        differences += [RouteDifference(own.name, row, *each) for each in found]
    unlisted = "the track allows this route, and the table does not list it"
    return differences + [
        RouteDifference(route.name, None, "route", route.name, unlisted, False)
        for route in derived
        if route.name not in own_names
    ]


def _likeness(own: SignalRoute, derived: SignalRoute) -> tuple[int, int]:
    """Ranks the routes between two signals: first by their points, and then by their sections."""
    points = len(own.points.items() ^ derived.points.items())
    return -points, -len({*own.sections} ^ {*derived.sections})


def _lie_differences(own: SignalRoute, derived: SignalRoute, spare: _Spare) -> _Found:
    needed = _locks(derived)
    for column in LIE_COLUMNS:
        listed, wanted = getattr(own, column), getattr(derived, column)
        for name in (name for name in wanted if name not in listed):
            yield column, name, f"{name} must be locked {wanted[name]}", True
        for name, lie in listed.items():
            if needed.get(name, lie) != lie:
                yield column, name, f"{name} must be {needed[name]}, not {lie}", True
            elif name not in wanted:
                yield column, name, *spare.judge_lock(own, name, lie)


def _name_differences(
    own: SignalRoute, derived: SignalRoute, conflicts: list[str], spare: _Spare
) -> _Found:
    for column in NAME_COLUMNS:
        listed = getattr(own, column)
        wanted = conflicts if column == "conflicts" else getattr(derived, column)
        yield from ((column, n, f"{n} is missing", True) for n in wanted if n not in listed)
        yield from ((column, n, *spare.judge(column, n)) for n in listed if n not in wanted)
    in_order = [name for name in derived.sections if name in own.sections]
    if [name for name in own.sections if name in derived.sections] != in_order:
        yield "sections", "", f"must be in running order: {', '.join(derived.sections)}", True


def _locks(route: SignalRoute) -> dict[str, str]:
    return {name: lie for key in LIE_COLUMNS for name, lie in getattr(route, key).items()}
