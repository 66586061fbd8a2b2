"""Sorts things into groups that are connected."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

_T = TypeVar("_T", bound=Hashable)


def connected_groups(members: Iterable[_T], pairs: Iterable[tuple[_T, _T]]) -> dict[_T, _T]:
    """Returns, for each member, the first member that a chain of pairs joins it to."""
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    group: dict[_T, _T] = {}
    for first in members:
        waiting = [first]
        while waiting:
            if (member := waiting.pop()) not in group:
                group[member] = first
                waiting += neighbours[member]
    return group
