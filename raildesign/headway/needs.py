"""The track that a train needs clear as it goes, under each signalling system."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raildesign.simulation.solo import Passage, run_solo, start_solo
from railmodel.kernel import prepare
from railmodel.records import Floats, Table
from trackside.closing_in import SAFETY_MARGIN_M, authority_needed, falls_ahead
from trackside.layout import Layout
from trackside.signalling import blocks_needed

_SAMPLE_S = 0.1


class Need(NamedTuple):
    """From `at_s`, with its head at `head_m`, a train needs the line clear as far as `clear_m`."""

    at_s: float
    head_m: float
    clear_m: float


@dataclass(frozen=True, eq=False)
class Trace:
    """A lone train's head against time."""

    layout: Layout
    passages: Table[Passage]
    t_s: Floats
    x_m: Floats

    def tail_clears_s(self, x_m: float) -> float:
        """Beyond the end of the run-out, when the train leaves the line."""
        return float(np.interp(x_m + self.layout.plan.train.length_m, self.x_m, self.t_s))

    def head_at_m(self, time_s: float) -> float:
        return float(np.interp(time_s, self.t_s, self.x_m))

    def needs(self) -> list[Need]:
        """What running unrestricted takes, in order of time."""
        if self.layout.plan.signalling.system == "closing-in":
            return self._moving_needs()
        return [
            Need(
                float(passage.head_in_s),
                block.start_m,
                clear_for(self.layout, index, block.running_kmh),
            )
            for index, (block, passage) in enumerate(
                zip(self.layout.blocks, self.passages, strict=True)
            )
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
        layout = self.layout
        gaps_m = SAFETY_MARGIN_M + np.array(
            [
                authority_needed(block.running_kmh, layout.braking, fall)
                for block, fall in zip(layout.blocks, falls_ahead(layout), strict=True)
            ]
        )
        ends_m = [block.end_m for block in layout.blocks[: len(gaps_m) - 1]]
        clear_m = self.x_m + gaps_m[np.searchsorted(ends_m, self.x_m, "right")]
        return list(map(Need, self.t_s.tolist(), self.x_m.tolist(), clear_m.tolist()))


def clear_for(layout: Layout, index: int, code_kmh: float) -> float:
    """How far the line must be clear for a block to show a code."""
    last = layout.blocks[min(index + blocks_needed(layout.table, code_kmh), len(layout.blocks) - 1)]
    halved = layout.plan.signalling.system == "half-overlap"
    return float((last.start_m + last.end_m) / 2 if halved else last.end_m)


def follow_head(layout: Layout, passages: Table[Passage], step_s: float) -> tuple[Floats, Floats]:
    """Times and positions of the run that gave `passages`."""
    solo, course = start_solo(layout)
    advance = prepare(run_solo, solo, course, 0.0, 0.0, 0.0)
    times_s = np.arange(0, passages[len(layout.blocks) - 1].tail_out_s + _SAMPLE_S, _SAMPLE_S)
    motion, positions_m = solo.train.motion, []
    for time_s in times_s.tolist():
        advance(solo, course, step_s, math.inf, time_s)
        positions_m.append(motion.x_m)
    return times_s, np.maximum.accumulate(positions_m)
