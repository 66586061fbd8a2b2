"""The signalling's picture of a working railway, and what each block tells the one in rear."""

import math
from typing import NamedTuple

import numpy as np

from railmodel.kernel import kernel
from railmodel.records import Floats, Record, Table, columns
from railmodel.wires import ALL_CLEAR, UNRESTRICTED_KMH, Code, Telegram
from trackside.blocks import Blocks
from trackside.circuit import TrackCircuit
from trackside.layout import Layout
from trackside.moving_block import falls_ahead
from trackside.sequence import SequenceCheck
from trackside.signal_box import ARRIVALS, SignalBox, build_boxes
from trackside.signalling import CodeTable
from trackside.systems import DRIVER_S, SignallingSystem
from trackside.trackwork import Trackwork, lay_trackwork

OPEN_LINE, ARRIVING, BERTHED, DEPARTING = range(4)  # a train's phases at a junction


class BlockState(Record):
    """The signalling of one block, as it now stands."""

    trains: int  # whose wheels are on it
    circuit: TrackCircuit
    sequence: SequenceCheck
    reports_clear: bool  # as the encoders in rear are told
    clear_from_here: int  # as `Track.clear_ahead` of the block in rear
    restriction_kmh: float
    closed: bool  # by a platform emergency stop
    buffered: bool  # a junction's platform: no train runs on from it into the next block
    junction_ahead: int  # the next in this direction; else −1
    protects_points: bool
    unsignalled: bool  # no route's signal lets a train into it
    unproven: bool  # it lies on routes, and none of them is proven
    half_clear: bool  # its one train has left the first half of it
    first_half: TrackCircuit  # under half overlap
    seen_kmh: float  # under lineside signals: the code that a driver has taken in,
    noticed_kmh: float  # and a better one that is still being taken in
    noticed_s: float
    fall_ahead: float


class TrainLocation(Record):
    """Where a train is among the blocks and junctions, and what else decides its signal."""

    head: int  # block indices
    tail: int
    phase: int
    junction: int
    platform: int  # from 0
    facing_out: bool  # at a terminal, the cab at the other end is now in use
    ready_s: float  # when it is to leave that platform
    standing_s: float
    on_sight_block: int  # the block beyond a permissive signal that it may pass; else 0
    good_brakes: bool  # it is of the better-braked class


class Wayside(NamedTuple):
    """A railway's signalling equipment, and its state."""

    system: SignallingSystem
    blocks: Blocks
    table: CodeTable
    good_brakes_kmh: Floats  # the better-braked class's codes, by rank
    states: Table[BlockState]
    rails: Table[Telegram]  # what is really in each block, whatever its encoder meant
    works: Table[Trackwork]  # by junction
    boxes: Table[SignalBox]


def build_wayside(layout: Layout, good_brakes: CodeTable) -> Wayside:
    """Returns the signalling of a whole railway as it is before power-up, with nothing clear."""
    system, works = layout.plan.signalling.rules, lay_trackwork(layout)
    states, rails = BlockState.table(len(layout.blocks)), Telegram.table(len(layout.blocks))
    columns(states)[:] = BlockState.new(junction_ahead=-1, restriction_kmh=UNRESTRICTED_KMH)
    if system.sends_authority:
        columns(states)["fall_ahead"] = falls_ahead(layout)
    for junction, work in reversed(list(enumerate(works))):
        columns(states)["junction_ahead"][: work.arrival_block + 1] = junction
        states[work.arrival_block].buffered = states[work.departure_block].buffered = True
        states[work.entry_block].protects_points = True
    codes_kmh, boxes = np.array(good_brakes.rank_kmh), build_boxes(layout, works)
    return Wayside(system, layout.blocks, layout.table, codes_kmh, states, rails, works, boxes)


@kernel
def report_to_rear(wayside: Wayside, index: int, meant: Code, alive: bool) -> bool:
    """Works out what the encoder in rear is told of a block. Returns whether that has changed."""
    state, by_blocks = wayside.states[index], not wayside.system.moving_block
    before = state.clear_from_here
    sound = meant.valid != 0 and alive and reads_back(meant, wayside.rails[index].code)
    state.reports_clear = sound and meant.occupied == 0
    admits = sound and not state.closed and not (state.unsignalled and by_blocks)
    state.clear_from_here = clear_ahead(wayside, index) << 1 & ALL_CLEAR
    # Moving block ignores a train, but not an encoder that has failed safe: nothing else warns.
    if admits and (state.reports_clear or not (by_blocks or meant.absolute_stop)):
        state.clear_from_here |= 1
    elif admits and state.first_half.clear:
        state.clear_from_here = 1  # half a block of overlap is as good as a whole one
    return state.clear_from_here != before


@kernel
def reads_back(meant: Code, found: Code) -> bool:
    """Whether the rails carry the code that was meant. If not, trains are kept out of the block.

    Even a code that is too low is a danger, because the blocks in rear give no warning of it.
    """
    own = found.valid != 0 and found.block == meant.block
    return (
        own and found.signal_kmh == meant.signal_kmh and found.absolute_stop == meant.absolute_stop
    )


@kernel
def clear_ahead(wayside: Wayside, index: int) -> int:
    """Returns a bit for each block ahead of this one that counts as clear."""
    return ALL_CLEAR if ends_the_line(wayside, index) else wayside.states[index + 1].clear_from_here


@kernel
def ends_the_line(wayside: Wayside, index: int) -> bool:
    """Whether nothing beyond a block counts: it is the last, or a platform with buffers."""
    return index + 1 == len(wayside.states) or wayside.states[index].buffered


@kernel
def restriction_kmh(wayside: Wayside, index: int) -> float:
    """Returns the most that a block may show: by order, or stop if its route is not proven."""
    state = wayside.states[index]
    return 0.0 if state.unproven and not wayside.system.moving_block else state.restriction_kmh


@kernel
def guard_entry(wayside: Wayside, box: SignalBox, work: Trackwork) -> bool:
    """Bars the blocks of a junction while it has no route in. Returns whether they have changed.

    With no signal the first block counts as occupied. With no proven route, all show stop.
    """
    entry = wayside.states[work.entry_block]
    unsignalled = box.interlocking.proceed & ARRIVALS == 0
    unproven = box.interlocking.proven & ARRIVALS == 0
    changed = entry.unsignalled != unsignalled or entry.unproven != unproven
    entry.unsignalled = unsignalled
    for block in range(work.entry_block, work.arrival_block + 1 if changed else 0):
        wayside.states[block].unproven = unproven
    return changed


@kernel
def take_in_aspect(state: BlockState, code_kmh: float, now_s: float) -> float:
    """Has drivers see a worse aspect at once, and a better one late. Returns when next due."""
    if state.noticed_kmh > state.seen_kmh and now_s >= state.noticed_s + DRIVER_S - 1e-9:
        state.seen_kmh = state.noticed_kmh
    state.seen_kmh = min(state.seen_kmh, code_kmh) if now_s > 0 else code_kmh
    if code_kmh != state.noticed_kmh and state.noticed_kmh <= state.seen_kmh:
        state.noticed_kmh, state.noticed_s = code_kmh, now_s
    state.noticed_kmh = min(state.noticed_kmh, code_kmh)
    return state.noticed_s + DRIVER_S - 1e-9 if code_kmh > state.seen_kmh else math.inf
