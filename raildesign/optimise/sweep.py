"""Designs for many aspects, block counts and headways, to show what each costs in the others.

A case is plain data and `run_case` a pure function of it, so any `map` gives the same points: the
built-in one, a pool of processes, or a cluster.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from operator import le

from raildesign.evaluate import evaluate
from raildesign.headway.railway import technical_headway_s
from raildesign.optimise.brief import Brief
from raildesign.optimise.designer import design
from raildesign.optimise.search import Progress
from raildesign.optimise.shortfall import missed_limits
from raildesign.site import Site, equi_block_codes
from railmodel.errors import InfeasibleError
from trackside.railway import way_layouts
from trackside.signalling import Signalling


@dataclass(frozen=True)
class Case:
    site: Site
    brief: Brief


@dataclass(frozen=True)
class Point:
    """What was asked for and what came of it: the figures, or the reason why there are none.

    On a line with terminals the figures are for both directions, junctions included.
    """

    aspects: int
    blocks_per_leg: int | None
    required_headway_s: float
    feasible: bool = False
    blocks: int | None = None
    headway_s: float | None = None
    energy_kwh: float | None = None
    running_time_s: float | None = None
    unbeaten: bool = False  # no other point is as good in energy, headway and blocks, and better
    reason: str = ""


Mapper = Callable[[Callable[[Case], Point], Sequence[Case]], Iterable[Point]]
"""Like `map`: the results come in the order of the cases."""


def sweep_cases(
    site: Site,
    brief: Brief,
    aspects: Iterable[int],
    blocks: Iterable[int | None],
    headways_s: Iterable[float],
) -> list[Case]:
    """Every combination. All have the brief's seed, so `design` gives any one of them again."""
    given = site.signalling.model_dump()
    tables = [
        Signalling(**{**given, "codes_kmh": equi_block_codes(site.line, site.train, count)})
        for count in aspects
    ]
    return [
        Case(replace(site, signalling=table), replace(brief, blocks=count, headway_s=headway_s))
        for table, count, headway_s in product(tables, blocks, headways_s)
    ]


def run_case(case: Case) -> Point:
    asked = Point(len(case.site.signalling.codes_kmh), case.brief.blocks, case.brief.headway_s)
    try:
        found = design(case.site, case.brief, threads=1)
    except InfeasibleError as error:
        return replace(asked, reason="; ".join(map(str, error.problems)))
    shortfalls = "; ".join(map(str, missed_limits(case.brief, found)))
    ways = [found, *map(evaluate, way_layouts(found.layout)[1:])]
    return replace(
        asked,
        feasible=not shortfalls,
        blocks=sum(len(leg.blocks) for way in ways for leg in way.layout.plan.legs),
        headway_s=technical_headway_s(found),
        energy_kwh=sum(way.energy_kwh for way in ways),
        running_time_s=sum(way.running_time_s for way in ways),
        reason=shortfalls,
    )


def sweep(cases: Sequence[Case], progress: Progress, mapper: Mapper = map) -> list[Point]:
    points = []
    for point in mapper(run_case, cases):
        points.append(point)
        progress(f"designing {len(cases)} plans", len(points) / len(cases))
    return [replace(point, unbeaten=_is_unbeaten(point, points)) for point in points]


def _is_unbeaten(point: Point, points: Sequence[Point]) -> bool:
    own = _merits(point)
    rivals = (_merits(other) for other in points if other.feasible)
    return point.feasible and not any(each != own and all(map(le, each, own)) for each in rivals)


def _merits(point: Point) -> list[float]:
    return [merit or 0 for merit in (point.energy_kwh, point.headway_s, point.blocks)]
