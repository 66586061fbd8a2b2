"""The track that a train needs clear as it goes, under each signalling system."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raildesign.simulation.ride import record_ride
from raildesign.simulation.solo import Passage
from railmodel.records import Floats, Table, columns
from trackside.layout import Layout
from trackside.moving_block import gaps_needed_m
from trackside.signalling import blocks_needed


class Need(NamedTuple):
    """From `at_s`, with its head at `head_m`, a train needs the line clear as far as `clear_m`."""

    at_s: float
    head_m: float
    clear_m: float


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A lone train's head against time."""

    layout: Layout
    passages: Table[Passage]
    t_s: Floats
    x_m: Floats

    def tail_clears_s(self, x_m: float) -> float:
        """When the tail clears `x_m`; beyond the run-out, when the train leaves the line."""
        return float(np.interp(x_m + self.layout.plan.train.length_m, self.x_m, self.t_s))

    def head_at_m(self, time_s: float) -> float:
        return float(np.interp(time_s, self.t_s, self.x_m))

    def needs(self) -> list[Need]:
        """The track that the train needs clear to run unrestricted, in order of time."""
        if self.layout.plan.signalling.rules.moving_block:
            return self._moving_needs()
        blocks, entries_s = self.layout.blocks, columns(self.passages)["head_in_s"].tolist()
        return [
            Need(at_s, block.start_m, clear_for(self.layout, index, block.running_kmh))
            for index, (block, at_s) in enumerate(zip(blocks, entries_s, strict=True))
        ]

    def blocking_times_s(self) -> list[float]:
        """By block: the longest that a need which arises in it has to wait for the train before."""
        at_s, head_m, clear_m = np.array(self.needs()).T
        waits_s = np.interp(clear_m + self.layout.plan.train.length_m, self.x_m, self.t_s) - at_s
        joints_m = [block.start_m for block in self.layout.blocks][1:]
        longest_s = np.zeros(len(self.layout.blocks))
        np.maximum.at(longest_s, np.searchsorted(joints_m, head_m, "right"), waits_s)
        return [*map(float, longest_s + self.layout.plan.signalling.response_s)]

    def _moving_needs(self) -> list[Need]:
        gaps_m = np.array(gaps_needed_m(self.layout))
        ends_m = [block.end_m for block in self.layout.blocks][:-1]
        clear_m = self.x_m + gaps_m[np.searchsorted(ends_m, self.x_m, "right")]
        return list(map(Need, self.t_s.tolist(), self.x_m.tolist(), clear_m.tolist()))


def clear_for(layout: Layout, index: int, code_kmh: float) -> float:
    """The position up to which the line must be clear for a block to show a code."""
    last = layout.blocks[min(index + blocks_needed(layout.table, code_kmh), len(layout.blocks) - 1)]
    halved = layout.plan.signalling.rules.half_overlap
    return float((last.start_m + last.end_m) / 2 if halved else last.end_m)


def head_trajectory(layout: Layout, step_s: float) -> tuple[Floats, Floats]:
    """A lone train's times, and positions that never fall back, so that they can be searched."""
    ride = record_ride(layout, step_s)
    return ride.time_s, np.maximum.accumulate(ride.x_m)
