"""Says which limit a plan misses, where, and what it does reach.

A figure is rounded to its safe side, so that asking for it next asks for no more than was reached.
"""

import math

from raildesign.evaluate import Evaluation
from raildesign.headway.case import HeadwayCase
from raildesign.headway.railway import railway_headways
from raildesign.optimise.constraints import Constraints
from railmodel.errors import Problem
from trackside.safety import inbound

_GIVES = "this plan gives"


def missed_limits(constraints: Constraints, evaluation: Evaluation) -> list[Problem]:
    """Every limit that a plan misses, for one that was not made to meet the constraints."""
    if not evaluation.layout.source.line.has_junctions:
        return _missed_in_direction(constraints, evaluation)
    headways = railway_headways(evaluation.layout)
    outbound, *back = (_missed_in_direction(constraints, run.evaluation) for run in headways.runs)
    cases = [working.shortest() for working in headways.workings]
    junctions = junction_shortfalls(constraints, cases, _GIVES)
    return [*outbound, *(inbound(problem) for each in back for problem in each), *junctions]


def _missed_in_direction(constraints: Constraints, evaluation: Evaluation) -> list[Problem]:
    kinds = (headway_shortfalls, time_shortfalls)
    return [problem for kind in kinds for problem in kind(constraints, evaluation, _GIVES)]


def junction_shortfalls(
    constraints: Constraints, cases: list[HeadwayCase], reached: str
) -> list[Problem]:
    return [
        _missed_headway(f"{c.place} ({c.kind}, {c.limit})", constraints, reached, c.headway_s)
        for c in cases
        if c.headway_s > constraints.headway_s
    ]


def time_shortfalls(
    constraints: Constraints, evaluation: Evaluation, reached: str
) -> list[Problem]:
    """The missed running times. `reached` brings in each figure: "the best reachable is", say."""
    line, late = evaluation.layout.plan.line, constraints.late_legs(evaluation)
    if late and constraints.run_time_s is not None:
        shares = (f"{line.leg_name(n)} {_up(evaluation.legs[n].running_time_s)} s" for n in late)
        cause = (
            f"misses the running time of {constraints.run_time_s:g} s (--run-time); {reached} "
            f"{_up(evaluation.running_time_s)} s: {', '.join(shares)}"
        )
        return [Problem("the whole line", cause)]
    return [
        Problem(
            line.leg_name(leg),
            f"misses the average speed of {constraints.min_speed_kmh:g} km/h (--min-speed); "
            f"{reached} {math.floor(evaluation.average_speed_kmh(leg) * 10) / 10} km/h",
        )
        for leg in late
    ]


def headway_shortfalls(
    constraints: Constraints, evaluation: Evaluation, reached: str
) -> list[Problem]:
    line = evaluation.layout.plan.line
    return [
        _missed_headway(line.leg_name(leg), constraints, reached, evaluation.leg_headway_s(leg))
        for leg in constraints.crowded_legs(evaluation)
    ]


def _missed_headway(place: str, constraints: Constraints, reached: str, time_s: float) -> Problem:
    cause = f"misses the headway of {constraints.headway_s:g} s (--headway)"
    return Problem(place, f"{cause}; {reached} {_up(time_s)} s")


def _up(time_s: float) -> float:
    return math.ceil(time_s * 10) / 10
