"""A lone train's run over a whole line, sampled in time."""

import math
from typing import NamedTuple

import numpy as np

from raildesign.simulation.solo import run_solo, start_solo
from railmodel.kernel import prepare
from railmodel.records import Floats
from trackside.layout import Layout

SAMPLE_S = 0.1


class Ride(NamedTuple):
    """A train's run in samples, from rest at the first stop until it leaves the line."""

    time_s: Floats
    x_m: Floats
    v_ms: Floats
    a_ms2: Floats
    power_w: Floats


def record_ride(layout: Layout, step_s: float) -> Ride:
    """Run one train and sample it every `SAMPLE_S`, on a plan that `evaluate` accepts."""
    solo, course = start_solo(layout)
    run = prepare(run_solo, solo, course, step_s, math.inf, math.inf)
    motion, end_m = solo.train.motion, layout.blocks[len(layout.blocks) - 1].end_m
    samples = [(0.0, motion.x_m, 0.0, 0.0, 0.0)]
    while motion.x_m < end_m and run(solo, course, step_s, math.inf, solo.now_s + SAMPLE_S):
        samples.append((solo.now_s, motion.x_m, motion.v_ms, motion.a_ms2, motion.power_w))
    return Ride(*np.array(samples).T)
