"""What a design is asked for, and how a plan falls short of it."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from raildesign.evaluate import Evaluation
from railmodel.line import Line
from railmodel.units import KMH
from trackside.plan import Plan

Method = Literal["best", "ga", "equal"]
Objective = Literal["energy", "headway"]


class Approach(NamedTuple):
    """The longest that a train may take from needing a junction's points to its stop there."""

    leg: int
    points_m: float
    longest_s: float


@dataclass(frozen=True)
class Constraints:
    headway_s: float = 120.0
    min_speed_kmh: float = 40.0
    """The average on each leg. `run_time_s` takes its place."""
    run_time_s: float | None = None
    """Over all legs, without dwell."""
    blocks: int | None = None
    """To a leg, the platform included."""
    method: Method = "best"
    objective: Objective = "energy"
    coast: bool = True
    keep_blocks: Plan | None = None
    seed: int = 0
    approaches: tuple[Approach, ...] = ()
    """Worked out by `design` for each direction of a line with junctions."""

    def longest_run_s(self, line: Line, leg: int) -> float:
        """The longest running time that the average speed allows one leg."""
        if self.run_time_s is not None or self.min_speed_kmh == 0:
            return math.inf
        return (line.stops_m[leg + 1] - line.stops_m[leg]) / (self.min_speed_kmh * KMH)

    def late_legs(self, evaluation: Evaluation) -> list[int]:
        """The legs that miss their running time; all of them, if the total is missed."""
        line = evaluation.layout.plan.line
        over_total = self.run_time_s is not None and evaluation.running_time_s > self.run_time_s
        return [
            leg
            for leg, figures in enumerate(evaluation.legs)
            if over_total or figures.running_time_s > self.longest_run_s(line, leg)
        ]

    def crowded_legs(self, evaluation: Evaluation) -> list[int]:
        """The legs that miss the headway."""
        legs = range(len(evaluation.legs))
        return [leg for leg in legs if evaluation.leg_headway_s(leg) > self.headway_s]

    def is_met(self, evaluation: Evaluation) -> bool:
        return not (self.late_legs(evaluation) or self.crowded_legs(evaluation))
