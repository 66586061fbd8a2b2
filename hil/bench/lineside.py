"""The trackside plant: trains shunt track circuits, and the encoders hear of each other."""

import math

from hil.bench.logbook import log_at_block
from hil.bench.world import Happening, Working, World
from railmodel.kernel import kernel
from railmodel.wires import LOOK_AHEAD_BLOCKS
from trackside.circuit import step_circuit
from trackside.encoder import step_encoder
from trackside.sequence import prove_clear

_ALL_CLEAR = (1 << LOOK_AHEAD_BLOCKS) - 1


@kernel
def step_lineside(world: World) -> None:
    """Scan every block against the direction of travel, so that one scan settles the direct ones.

    Between changes there is nothing to do: `clock.trackside_due_s` says when the next scan is.
    """
    clock, railway = world.clock, world.railway
    clock.trackside_due_s = math.inf
    clear_ahead, next_clear = _ALL_CLEAR, False  # there is nothing beyond the last block
    for index in range(len(world.sections) - 1, -1, -1):
        section, wires = world.sections[index], world.encoders[index]
        due_s = step_circuit(section.circuit, _is_shunted(world, index), clock.now_s)
        track, code = wires.track, wires.telegram.code
        track.valid = 1
        track.circuit_clear = _is_proved_clear(world, index, next_clear)
        track.clear_ahead = 0 if section.closed else clear_ahead
        track.restriction_kmh = section.restriction_kmh
        if section.direct:
            step_encoder(railway.blocks[index], railway.table, track, wires.telegram)
        if section.defects.feed_offset or not section.direct:
            due_s = clock.now_s  # its telegram may change at any tick
        _feed_rails(world, index)
        clock.trackside_due_s = min(clock.trackside_due_s, due_s)
        alive = code.valid != 0 and not section.defects.dead_encoder
        section.reports_clear = alive and code.occupied == 0 and _reads_back(world, index)
        open_to_trains = section.reports_clear and not section.closed
        clear_ahead = (clear_ahead << 1 | open_to_trains) & _ALL_CLEAR
        next_clear = section.circuit.clear


@kernel
def _is_shunted(world: World, index: int) -> bool:
    """A receiver picks up only on its own block's signal, so a foreign feed drops it."""
    rails = world.sections[index + world.sections[index].defects.circuit_offset]
    defects = rails.defects
    interrupted = defects.false_occupancy or defects.broken_rail or defects.feed_offset != 0
    return interrupted or (rails.trains > 0 and not defects.loss_of_shunt)


@kernel
def _is_proved_clear(world: World, index: int, next_clear: bool) -> bool:
    section = world.sections[index]
    was_latched = section.sequence.latched
    clear = prove_clear(section.sequence, section.circuit.clear, next_clear)
    if section.sequence.latched and not was_latched:
        log_at_block(world, Happening.OUT_OF_SEQUENCE, 0, index + 1, 0)
    return clear


@kernel
def _feed_rails(world: World, index: int) -> None:
    defects, rails = world.sections[index].defects, world.rails[index]
    source = index + defects.feed_offset
    if not defects.stuck_code:
        rails.code = world.encoders[source].telegram.code
        rails.running = world.encoders[source].telegram.running
    if defects.wrong_code:
        rails.code.signal_kmh, rails.code.absolute_stop = defects.wrong_code_kmh, 0
    if defects.broken_rail or world.sections[source].defects.dead_encoder:
        rails.code.valid = 0


@kernel
def _reads_back(world: World, index: int) -> bool:
    """Whether the rails carry the code that was meant. If not, trains are kept out of the block.

    Even a code that is too low is a danger, because the blocks in rear give no warning of it.
    """
    meant, found = world.encoders[index].telegram.code, world.rails[index].code
    return found.signal_kmh == meant.signal_kmh and found.absolute_stop == meant.absolute_stop


@kernel
def shunt(world: World, block: int, trains: int) -> None:
    """Add a train's wheels to a block, or with −1 take them away."""
    world.sections[block].trains += trains
    world.clock.trackside_due_s = -math.inf


@kernel
def lift_off(world: World, block: int) -> None:
    """Take a train's wheels off a block by arrangement, so that it does not count as vanished."""
    shunt(world, block, -1)
    sequence = world.sections[block].sequence
    sequence.holds_train = sequence.holds_train and world.sections[block].trains > 0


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
