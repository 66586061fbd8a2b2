"""Every wire and the state of every train, tick by tick, until the oracle has read them."""

from typing import NamedTuple

import numpy as np

from railmodel.kernel import kernel
from railmodel.records import Floats, Record, Table
from railmodel.trainset import Beacon, Trainset


class TrainState(Record):
    """The true state of one train at one tick."""

    on_line: bool
    sound: bool  # it is as its data sheet says, on the track that its unit is told of
    tampered: bool  # something is interfering with its link
    threats: int  # the receiving rules that have just had a frame to reject
    x_m: float
    v_ms: float
    a_ms2: float
    to_stop_m: float  # by the last marker passed
    wheel_scale: float  # reading over truth


class Tape(NamedTuple):
    live: Floats  # the bench's wires
    wires: Floats  # a copy of them for each tick
    trains: Table[TrainState]  # by tick, then train
    times_s: Floats  # one for each tick that fits; none if nothing is taped


def new_tape(live: Floats, trains: int, ticks: int) -> Tape:
    """An empty tape with room for `ticks` ticks."""
    states = TrainState.table(ticks * trains)
    return Tape(live, np.zeros(ticks * len(live)), states, np.zeros(ticks))


@kernel
def tape_wires(tape: Tape, row: int, now_s: float) -> None:
    """Copy every wire into one row of the tape."""
    live = tape.live
    copy = tape.wires[row * len(live) :]
    for slot in range(len(live)):
        copy[slot] = live[slot]
    tape.times_s[row] = now_s


@kernel
def tape_train(state: TrainState, train: Trainset, markers: Table[Beacon]) -> None:
    """Note where a train is and how it moves."""
    motion, last = train.motion, train.next_marker - 1
    state.x_m, state.v_ms, state.a_ms2 = motion.x_m, motion.v_ms, motion.a_ms2
    state.wheel_scale = train.sensor_a.scale
    if last >= 0:
        state.to_stop_m = markers[last].x_m + markers[last].stop_distance_m - motion.x_m
