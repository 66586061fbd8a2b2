"""Which cases to run, and in what order."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase

from hil.conform.case import ConformanceCase
from hil.conform.cases import CASES
from hil.oracle.requirements import BY_ID
from railmodel.errors import InputError, Problem

_KINDS = ("points", "encoder", "onboard")  # the quickest first


def select(patterns: Sequence[str] = (), ids: Sequence[str] = ()) -> list[ConformanceCase]:
    """The cases whose names hold any of `patterns`, and that aim at any of the requirements `ids`.

    In a pattern, * stands for any text. The first case of every family comes before the second of
    any, so that a defect shows early and a run that is cut short has tried a little of everything.
    """
    families = sorted({case.family.name for case in CASES})
    problems = [
        Problem("--case", f"no case matches {p!r}; the nearest is {_nearest(p, families)}")
        for p in patterns
        if not any(_matches(case, p) for case in CASES)
    ]
    for name in ids:
        if name.upper() not in BY_ID:
            cause = f"there is no {name}; the nearest is {_nearest(name.upper(), BY_ID)}"
            problems.append(Problem("--requirement", cause))
    if problems:
        raise InputError(problems)
    wanted = {BY_ID[name.upper()] for name in ids}
    chosen = [
        case
        for case in CASES
        if (not patterns or any(_matches(case, pattern) for pattern in patterns))
        and (not wanted or wanted.intersection(case.requirements))
    ]
    return sorted(chosen, key=lambda case: (_KINDS.index(case.family.kind), case.rank))


def _matches(case: ConformanceCase, pattern: str) -> bool:
    return fnmatchcase(case.name, f"*{pattern}*")


def _nearest(name: str, known: Iterable[str]) -> str:
    return get_close_matches(name, list(known), 1, 0)[0]
