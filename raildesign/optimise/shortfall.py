"""Says which limit a plan misses, where, and what it does reach.

A figure is rounded to its safe side, so that asking for it next asks for no more than was reached.
"""

import math

from raildesign.evaluate import Evaluation
from raildesign.optimise.brief import Brief
from railmodel.errors import Problem


def missed_limits(brief: Brief, evaluation: Evaluation) -> list[Problem]:
    """For a plan that was not made to meet the brief."""
    kinds = (headway_shortfalls, time_shortfalls)
    return [problem for kind in kinds for problem in kind(brief, evaluation, "this plan gives")]


def time_shortfalls(brief: Brief, evaluation: Evaluation, reached: str) -> list[Problem]:
    """`reached` brings in the figure: "the best reachable is", say."""
    line, late = evaluation.layout.plan.line, brief.late_legs(evaluation)
    if late and brief.run_time_s is not None:
        shares = (f"{line.leg_name(n)} {_up(evaluation.legs[n].running_time_s)} s" for n in late)
        cause = (
            f"misses the running time of {brief.run_time_s:g} s (--run-time); {reached} "
            f"{_up(evaluation.running_time_s)} s: {', '.join(shares)}"
        )
        return [Problem("the whole line", cause)]
    return [
        Problem(
            line.leg_name(leg),
            f"misses the average speed of {brief.min_speed_kmh:g} km/h (--min-speed); {reached} "
            f"{math.floor(evaluation.average_speed_kmh(leg) * 10) / 10} km/h",
        )
        for leg in late
    ]


def headway_shortfalls(brief: Brief, evaluation: Evaluation, reached: str) -> list[Problem]:
    return [
        Problem(
            evaluation.layout.plan.line.leg_name(leg),
            f"misses the headway of {brief.headway_s:g} s (--headway); {reached} "
            f"{_up(evaluation.leg_headway_s(leg))} s",
        )
        for leg in brief.crowded_legs(evaluation)
    ]


def _up(time_s: float) -> float:
    return math.ceil(time_s * 10) / 10
