"""One train alone on a plan, every block showing its civil code.

All that changes during a run is in one `Solo` record, so a search can copy it at any point and try
several futures from there.
"""

import math
from typing import NamedTuple

import numpy as np

from controller.config import OnboardConfig, configure_onboard
from controller.onboard import Onboard, step_onboard
from railmodel.journey import Journey, LegLog, log_journey
from railmodel.kernel import kernel
from railmodel.profile import Profile, announced_downgrade
from railmodel.records import Floats, Record, Table
from railmodel.trainset import Beacon, Trainset, pick_up, place_trainset, sense, step_trainset
from railmodel.wires import OnboardInputs, OnboardOutputs, Telegram
from trackside.blocks import Block, Blocks
from trackside.encoder import describe_running
from trackside.layout import Layout

STUCK_AFTER_S = 1100.0  # standing for longer than the longest dwell


class Passage(Record):
    """When a train occupied a block."""

    head_in_s: float
    tail_out_s: float


class Course(NamedTuple):
    """What the train runs over, and the logs that the run fills in."""

    config: OnboardConfig
    profile: Profile
    blocks: Blocks
    markers: Table[Beacon]
    stops_m: Floats
    legs: Table[LegLog]
    passages: Table[Passage]


class Solo(Record):
    now_s: float
    standing_s: float
    head_block: int
    tail_block: int
    train: Trainset
    journey: Journey
    unit: Onboard
    telegram: Telegram
    inputs: OnboardInputs
    outputs: OnboardOutputs


def start_solo(layout: Layout) -> tuple[Solo, Course]:
    """A train standing at the first stop at time 0."""
    plan = layout.plan
    course = Course(
        config=configure_onboard(plan.train, plan.load),
        profile=layout.profile,
        blocks=layout.blocks,
        markers=layout.markers,
        stops_m=np.array(plan.line.stops_m),
        legs=LegLog.table(len(plan.legs)),
        passages=Passage.table(len(layout.blocks)),
    )
    solo = Solo.new()
    place_trainset(solo.train, course.config.vehicle, layout.profile, plan.line.stops_m[0], 0)
    solo.inputs.cab.valid = solo.inputs.cab.active = 1
    return solo, course


@kernel
def run_solo(solo: Solo, course: Course, dt_s: float, until_m: float, until_s: float) -> bool:
    """Run until the head reaches `until_m` or the end of the line, or the time `until_s`.

    Returns False if the train trips or is stuck first.
    """
    train, vehicle = solo.train, course.config.vehicle
    until_m = min(until_m, course.blocks[len(course.blocks) - 1].end_m)
    _show_civil_code(course.blocks[solo.head_block], solo)
    while train.motion.x_m < until_m and solo.now_s < until_s - dt_s / 2:
        sense(train, course.markers, solo.inputs)
        step_onboard(solo.unit, course.config, solo.inputs, solo.outputs, dt_s)
        step_trainset(train, vehicle, course.profile, solo.outputs.demands, dt_s)
        solo.now_s += dt_s
        solo.standing_s = solo.standing_s + dt_s if train.motion.v_ms < 0.01 else 0.0
        log_journey(solo.journey, course.legs, train, course.stops_m, solo.now_s)
        _log_passages(solo, course.blocks, course.passages, vehicle.length_m)
        if solo.outputs.demands.emergency_brake or solo.standing_s > STUCK_AFTER_S:
            return False
    return True


@kernel
def _log_passages(solo: Solo, blocks: Blocks, passages: Table[Passage], length_m: float) -> None:
    """Time the blocks entered and cleared. The whole train leaves as its head ends the last."""
    x_m, last = solo.train.motion.x_m, len(blocks) - 1
    while solo.head_block < last and x_m >= blocks[solo.head_block].end_m:
        solo.head_block += 1
        passages[solo.head_block].head_in_s = solo.now_s
        _show_civil_code(blocks[solo.head_block], solo)
    tail_m = math.inf if x_m >= blocks[last].end_m else x_m - length_m
    while solo.tail_block <= last and tail_m >= blocks[solo.tail_block].end_m:
        passages[solo.tail_block].tail_out_s = solo.now_s
        solo.tail_block += 1


@kernel
def _show_civil_code(block: Block, solo: Solo) -> None:
    code = solo.telegram.code
    code.block = block.number
    code.signal_kmh = block.civil_kmh
    code.downgrade_permille = announced_downgrade(block.downgrade_permille)
    describe_running(block, solo.telegram.running)
    pick_up(code, solo.telegram.running, solo.inputs)
