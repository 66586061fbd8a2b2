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
from raildesign.inputs import DesignInputs, equi_block_codes
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.designer import design
from raildesign.optimise.search import Progress
from raildesign.optimise.shortfall import missed_limits
from railmodel.errors import InfeasibleError
from trackside.railway import direction_layouts
from trackside.signalling import Signalling


@dataclass(frozen=True)
class SweepCase:
    inputs: DesignInputs
    constraints: Constraints


@dataclass(frozen=True)
class SweepPoint:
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
    unbeaten: bool = False  # Pareto-optimal in energy, headway and blocks
    reason: str = ""


Mapper = Callable[[Callable[[SweepCase], SweepPoint], Sequence[SweepCase]], Iterable[SweepPoint]]
"""Like `map`: the results come in the order of the cases."""


def sweep_cases(
    inputs: DesignInputs,
    constraints: Constraints,
    aspects: Iterable[int],
    blocks: Iterable[int | None],
    headways_s: Iterable[float],
) -> list[SweepCase]:
    """A case for every combination. All have one seed, so `design` gives any of them again."""
    given = inputs.signalling.model_dump()
    tables = [
        Signalling(**{**given, "codes_kmh": equi_block_codes(inputs.line, inputs.train, count)})
        for count in aspects
    ]
    return [
        SweepCase(replace(inputs, signalling=table), replace(constraints, blocks=n, headway_s=s))
        for table, n, s in product(tables, blocks, headways_s)
    ]


def run_case(case: SweepCase) -> SweepPoint:
    inputs, constraints = case.inputs, case.constraints
    asked = SweepPoint(len(inputs.signalling.codes_kmh), constraints.blocks, constraints.headway_s)
    try:
        found = design(inputs, constraints, threads=1)
    except InfeasibleError as error:
        return replace(asked, reason="; ".join(map(str, error.problems)))
    shortfalls = "; ".join(map(str, missed_limits(constraints, found)))
    directions = [found, *map(evaluate, direction_layouts(found.layout)[1:])]
    return replace(
        asked,
        feasible=not shortfalls,
        blocks=sum(len(leg.blocks) for each in directions for leg in each.layout.plan.legs),
        headway_s=technical_headway_s(found),
        energy_kwh=sum(direction.energy_kwh for direction in directions),
        running_time_s=sum(direction.running_time_s for direction in directions),
        reason=shortfalls,
    )


def sweep(cases: Sequence[SweepCase], progress: Progress, mapper: Mapper = map) -> list[SweepPoint]:
    points = []
    for point in mapper(run_case, cases):
        points.append(point)
        progress(f"designing {len(cases)} plans", len(points) / len(cases))
    return [replace(point, unbeaten=_is_unbeaten(point, points)) for point in points]


def _is_unbeaten(point: SweepPoint, points: Sequence[SweepPoint]) -> bool:
    own = _merits(point)
    rivals = (_merits(other) for other in points if other.feasible)
    return point.feasible and not any(each != own and all(map(le, each, own)) for each in rivals)


def _merits(point: SweepPoint) -> list[float]:
    return [merit or 0 for merit in (point.energy_kwh, point.headway_s, point.blocks)]
