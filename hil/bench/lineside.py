"""The trackside plant: trains shunt track circuits, and the encoders hear of each other."""

import math

from hil.bench.world import Working, World
from railmodel.kernel import kernel
from railmodel.wires import LOOK_AHEAD_BLOCKS
from trackside.circuit import step_circuit
from trackside.encoder import step_encoder

_ALL_CLEAR = (1 << LOOK_AHEAD_BLOCKS) - 1


@kernel
def step_lineside(world: World) -> None:
    """Scan every block against the direction of travel, so that one scan settles the direct ones.

    Between changes there is nothing to do: `clock.trackside_due_s` says when the next scan is.
    """
    clock, railway = world.clock, world.railway
    clock.trackside_due_s = math.inf
    clear_ahead = _ALL_CLEAR  # there is nothing beyond the last block
    for index in range(len(world.sections) - 1, -1, -1):
        section, wires = world.sections[index], world.encoders[index]
        due_s = step_circuit(section.circuit, section.trains > 0, clock.now_s)
        track, code = wires.track, wires.telegram.code
        track.valid = 1
        track.circuit_clear = section.circuit.clear
        track.clear_ahead = clear_ahead
        track.restriction_kmh = section.restriction_kmh
        if section.direct:
            step_encoder(railway.blocks[index], railway.table, track, wires.telegram)
        else:
            due_s = clock.now_s  # a frame may arrive at any tick
        clock.trackside_due_s = min(clock.trackside_due_s, due_s)
        reports_clear = code.valid != 0 and code.occupied == 0
        clear_ahead = (clear_ahead << 1 | reports_clear) & _ALL_CLEAR


@kernel
def shunt(world: World, block: int, trains: int) -> None:
    """Add a train's wheels to a block, or with −1 take them away."""
    world.sections[block].trains += trains
    world.clock.trackside_due_s = -math.inf


@kernel
def follow_wheels(world: World, train: Working, length_m: float) -> None:
    """Keep the blocks under a train shunted, whichever way it moves."""
    blocks, head_m = world.railway.blocks, train.set.motion.x_m
    while train.head + 1 < len(blocks) and head_m >= blocks[train.head].end_m:
        train.head += 1
        shunt(world, train.head, 1)
        _measure_headway(world, train.head)
    while train.tail < train.head and head_m - length_m >= blocks[train.tail].end_m:
        shunt(world, train.tail, -1)
        train.tail += 1
    while train.tail > 0 and head_m - length_m < blocks[train.tail].start_m:
        train.tail -= 1
        shunt(world, train.tail, 1)
    while train.head > train.tail and head_m < blocks[train.head].start_m:
        shunt(world, train.head, -1)
        world.sections[train.head].entered_s = -math.inf  # or it would follow itself
        train.head -= 1


@kernel
def is_code_shunted(world: World, train: Working) -> bool:
    """Whether another train, further on in the same block, takes the code out of the rails."""
    if world.sections[train.head].trains < 2:
        return False
    for place in range(world.clock.on_line):
        other = world.trains[world.roster[place]]
        if other.tail <= train.head and other.set.motion.x_m > train.set.motion.x_m:
            return True
    return False


@kernel
def _measure_headway(world: World, block: int) -> None:
    section, now_s = world.sections[block], world.clock.now_s
    section.headway_s = now_s - section.entered_s
    section.min_headway_s = min(section.min_headway_s, section.headway_s)
    section.entered_s = now_s
