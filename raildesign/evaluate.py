"""What a plan will do on the bench: its energy, running time and headway."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from raildesign.headway.needs import Trajectory, head_trajectory
from raildesign.simulation.solo import Passage, run_solo, start_solo
from railmodel.errors import InfeasibleError
from railmodel.leg_figures import LegFigures, leg_figures
from railmodel.records import Table, columns
from railmodel.units import KMH
from trackside.layout import Layout
from trackside.signalling import blocks_needed

BENCH_STEP_S = 0.01
_ENERGIES = ("energy_kwh", "regenerated_kwh", "auxiliary_kwh", "net_kwh")


@dataclass(frozen=True)
class Evaluation:
    layout: Layout
    legs: list[LegFigures]
    passages: Table[Passage]
    blocking_s: list[float]  # for each block, the shortest headway that it allows

    @property
    def energy_kwh(self) -> float:
        return sum(leg.energy_kwh for leg in self.legs)

    @property
    def running_time_s(self) -> float:
        return sum(leg.running_time_s for leg in self.legs)

    @property
    def headway_s(self) -> float:
        return max(self.blocking_s)

    @property
    def critical_block(self) -> int:
        """The number of the block that sets the headway."""
        return self.blocking_s.index(self.headway_s) + 1

    def leg_headway_s(self, leg: int) -> float:
        """A leg's headway. The first platform counts with the first leg, the run-out the last."""
        return self._leg_headways_s[leg]

    @cached_property
    def _leg_headways_s(self) -> list[float]:
        longest_s = np.zeros(len(self.legs))
        legs = columns(self.layout.blocks)["leg"].clip(0, len(self.legs) - 1)
        np.maximum.at(longest_s, legs, self.blocking_s)
        return [*map(float, longest_s)]

    def average_speed_kmh(self, leg: int) -> float:
        stops = self.layout.plan.line.stops_m
        return (stops[leg + 1] - stops[leg]) / self.legs[leg].running_time_s / KMH

    def as_json(self) -> dict[str, Any]:
        return {
            **{key: sum(getattr(leg, key) for leg in self.legs) for key in _ENERGIES},
            "running_time_s": self.running_time_s,
            "headway_s": self.headway_s,
            "peak_power_mw": max(leg.peak_power_mw for leg in self.legs),
            "critical_block": self.critical_block,
            "codes_kmh": [*self.layout.plan.signalling.codes_kmh],
            "legs": [self._leg_json(leg) for leg in range(len(self.legs))],
        }

    def _leg_json(self, leg: int) -> dict[str, Any]:
        figures, blocks = self.legs[leg], self.layout.leg_blocks(leg)
        stations = self.layout.plan.line.stations
        return {
            "from": stations[leg].name,
            "to": stations[leg + 1].name,
            **{key: getattr(figures, key) for key in _ENERGIES},
            "running_time_s": figures.running_time_s,
            "average_speed_kmh": self.average_speed_kmh(leg),
            "headway_s": self.leg_headway_s(leg),
            "peak_power_mw": figures.peak_power_mw,
            "block_ends_m": [float(block.end_m) for block in blocks],
            "running_codes_kmh": [float(block.running_kmh) for block in blocks],
            "civil_codes_kmh": [float(block.civil_kmh) for block in blocks],
        }


def evaluate(layout: Layout, step_s: float = BENCH_STEP_S) -> Evaluation:
    """Run one train over the whole line, and return its figures."""
    solo, course = start_solo(layout)
    if not run_solo(solo, course, step_s, math.inf, math.inf):
        fate = "trips its emergency brake" if solo.outputs.demands.emergency_brake else "stalls"
        place = layout.block_name(layout.blocks[solo.head_block])
        raise InfeasibleError.at(place, f"the train {fate} at {solo.train.motion.x_m:.0f} m")
    legs = leg_figures(list(course.legs))
    for number, leg in enumerate(legs):
        if leg.stop_error_m is None:
            raise InfeasibleError.at(layout.plan.line.leg_name(number), "the train misses its stop")
    blocking_s = blocking_times(layout, course.passages, step_s)
    return Evaluation(layout, legs, course.passages, blocking_s)


def blocking_times(layout: Layout, passages: Table[Passage], step_s: float) -> list[float]:
    """By block: seconds from a head entering it until a follower would get its running code."""
    if not layout.plan.signalling.rules.frees_whole_blocks:
        return Trajectory(layout, passages, *head_trajectory(layout, step_s)).blocking_times_s()
    last, response_s = len(layout.blocks) - 1, layout.plan.signalling.response_s
    times = []
    for index, block in enumerate(layout.blocks):
        needed = min(last, index + blocks_needed(layout.table, block.running_kmh))
        times.append(float(passages[needed].tail_out_s - passages[index].head_in_s) + response_s)
    return times
