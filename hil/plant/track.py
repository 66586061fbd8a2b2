"""The trackside plant: trains shunt track circuits, and the encoders hear of each other."""

import math

from hil.monitor.codes import note_telegram
from hil.plant.forced_wires import press
from hil.plant.junctions.state import BERTHED
from hil.plant.logbook import log_at_block
from hil.plant.world import (
    CLOSING_IN,
    HALF_OVERLAP,
    LINESIDE,
    BlockState,
    EventKind,
    TrainInService,
    World,
)
from railmodel.kernel import kernel
from railmodel.wires import ALL_CLEAR
from trackside.circuit import step_circuit
from trackside.encoder import step_encoder
from trackside.sequence import prove_clear
from trackside.systems import DRIVER_S


@kernel
def step_lineside(world: World) -> None:
    """Step the blocks that are due, and those in rear for as long as the news spreads.

    It goes against the direction of travel, so that one pass settles the direct encoders.
    `clock.trackside_due_s` makes every block due, as an order or a fault must.
    """
    clock, due_s = world.clock, world.sections_due_s
    everything = clock.now_s >= clock.trackside_due_s
    if not (everything or clock.now_s >= clock.next_section_s):
        return
    clock.trackside_due_s = math.inf
    next_s, spreading = math.inf, False
    for index in range(len(due_s) - 1, -1, -1):
        if everything or spreading or clock.now_s >= due_s[index]:
            due_s[index] = _step_section(world, index)
            spreading = _report_to_rear(world, index)
            note_telegram(world.monitor, index, clock.now_s)
        if due_s[index] < next_s:
            next_s = due_s[index]
    clock.next_section_s = next_s


@kernel
def _step_section(world: World, index: int) -> float:
    """From the rails to the encoder and back. Returns when it next needs a step."""
    clock, section, wires = world.clock, world.sections[index], world.encoders[index]
    defects = section.defects
    due_s = step_circuit(section.circuit, _is_shunted(world, index), clock.now_s)
    next_clear = not _ends_the_line(world, index) and world.sections[index + 1].circuit.clear
    barred = section.unproven and clock.system != CLOSING_IN
    wires.track.valid = 1
    wires.track.circuit_clear = _is_proved_clear(world, index, next_clear)
    wires.track.clear_ahead = 0 if section.closed else _clear_ahead(world, index)
    wires.track.restriction_kmh = 0.0 if barred else section.restriction_kmh
    if defects.forced:
        press(world, True)
    if section.direct:
        step_encoder(world.railway.blocks[index], world.railway.table, wires.track, wires.telegram)
    if defects.forced:
        press(world, False)
    _feed_rails(world, index)
    if clock.acted_on:
        _note_effects(world, index)

    if defects.feed_offset or defects.circuit_offset or defects.forced or not section.direct:
        due_s = clock.now_s  # what it depends on is elsewhere, and may change at any tick
    if clock.system == HALF_OVERLAP:
        shunted = _is_first_half_shunted(world, index)
        due_s = min(due_s, step_circuit(section.first_half, shunted, clock.now_s))
    elif clock.system == LINESIDE:
        due_s = min(
            due_s, _take_in_aspect(section, world.rails[index].code.signal_kmh, clock.now_s)
        )
    return due_s


@kernel
def _note_effects(world: World, index: int) -> None:
    """Note which of a block's faults now make a difference to its circuit or its rails."""
    section, now_s = world.sections[index], world.clock.now_s
    defects, acted, occupied = section.defects, section.acted, section.trains > 0
    crossed = (world.sections[index + defects.circuit_offset].trains > 0) != occupied
    false_code = not _reads_back(world, index)
    acted.false_occupancy = (
        now_s if defects.false_occupancy and not occupied else acted.false_occupancy
    )
    acted.loss_of_shunt = now_s if defects.loss_of_shunt and occupied else acted.loss_of_shunt
    acted.broken_rail = now_s if defects.broken_rail else acted.broken_rail
    acted.dead_encoder = now_s if defects.dead_encoder else acted.dead_encoder
    acted.stuck_code = now_s if defects.stuck_code and false_code else acted.stuck_code
    acted.wrong_code = now_s if defects.wrong_code and false_code else acted.wrong_code
    acted.swapped_wiring = now_s if crossed or defects.feed_offset else acted.swapped_wiring


@kernel
def _report_to_rear(world: World, index: int) -> bool:
    """Work out what the encoder in rear is told. Returns whether that has changed."""
    section, code = world.sections[index], world.encoders[index].telegram.code
    by_blocks, before = world.clock.system != CLOSING_IN, section.clear_from_here
    sound = code.valid != 0 and not section.defects.dead_encoder and _reads_back(world, index)
    section.reports_clear = sound and code.occupied == 0
    admits = sound and not section.closed and not (section.unsignalled and by_blocks)
    section.clear_from_here = _clear_ahead(world, index) << 1 & ALL_CLEAR
    # Closing-in ignores a train, but not an encoder that has failed safe: nothing else warns of it.
    if admits and (section.reports_clear or not (by_blocks or code.absolute_stop)):
        section.clear_from_here |= 1
    elif admits and section.first_half.clear:
        section.clear_from_here = 1  # half a block of overlap is as good as a whole one
    return section.clear_from_here != before


@kernel
def _clear_ahead(world: World, index: int) -> int:
    return ALL_CLEAR if _ends_the_line(world, index) else world.sections[index + 1].clear_from_here


@kernel
def _ends_the_line(world: World, index: int) -> bool:
    """Nothing beyond the last block counts, nor beyond a platform whose buffers are protected."""
    return index + 1 == len(world.sections) or world.sections[index].buffered


@kernel
def mark_changed(world: World, block: int) -> None:
    """Have a block stepped in this tick."""
    world.sections_due_s[block] = world.clock.next_section_s = -math.inf


@kernel
def _take_in_aspect(section: BlockState, code_kmh: float, now_s: float) -> float:
    """A driver has been warned of a worse aspect, but takes time over a better one."""
    if section.noticed_kmh > section.seen_kmh and now_s >= section.noticed_s + DRIVER_S - 1e-9:
        section.seen_kmh = section.noticed_kmh
    section.seen_kmh = min(section.seen_kmh, code_kmh) if now_s > 0 else code_kmh
    if code_kmh != section.noticed_kmh and section.noticed_kmh <= section.seen_kmh:
        section.noticed_kmh, section.noticed_s = code_kmh, now_s
    section.noticed_kmh = min(section.noticed_kmh, code_kmh)
    return section.noticed_s + DRIVER_S - 1e-9 if code_kmh > section.seen_kmh else math.inf


@kernel
def _is_shunted(world: World, index: int) -> bool:
    """A receiver picks up only on its own block's signal, so a foreign feed drops it."""
    rails = world.sections[index + world.sections[index].defects.circuit_offset]
    defects = rails.defects
    interrupted = defects.false_occupancy or defects.broken_rail or defects.feed_offset != 0
    return interrupted or (rails.trains > 0 and not defects.loss_of_shunt)


@kernel
def _is_first_half_shunted(world: World, index: int) -> bool:
    """Whatever drops a block's circuit drops this one too, except a train that has gone by."""
    section = world.sections[index]
    broken = section.defects.false_occupancy or section.defects.broken_rail
    gone_by = section.half_clear and not broken
    return section.sequence.latched or (_is_shunted(world, index) and not gone_by)


@kernel
def _is_proved_clear(world: World, index: int, next_clear: bool) -> bool:
    section = world.sections[index]
    was_latched = section.sequence.latched
    clear = prove_clear(section.sequence, section.circuit.clear, next_clear)
    if section.sequence.latched and not was_latched:
        log_at_block(world, EventKind.OUT_OF_SEQUENCE, 0, index + 1, 0)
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
    own = found.valid != 0 and found.block == meant.block
    return (
        own and found.signal_kmh == meant.signal_kmh and found.absolute_stop == meant.absolute_stop
    )


@kernel
def shunt(world: World, block: int, trains: int) -> None:
    """Add a train's wheels to a block, or with −1 take them away."""
    world.sections[block].trains += trains
    world.sections[block].half_clear = False
    mark_changed(world, block)


@kernel
def unshunt(world: World, block: int) -> None:
    """Take a train's wheels off a block by arrangement, so that it does not count as vanished."""
    shunt(world, block, -1)
    sequence = world.sections[block].sequence
    sequence.holds_train = sequence.holds_train and world.sections[block].trains > 0


@kernel
def follow_wheels(world: World, train: TrainInService, length_m: float) -> None:
    """Keep the blocks under a train shunted, whichever way it moves."""
    blocks, head_m = world.railway.blocks, train.set.motion.x_m
    while train.head + 1 < len(blocks) and head_m >= blocks[train.head].end_m:
        if world.sections[train.head].buffered:
            break
        train.head += 1
        enter_block(world, train.head)
    while train.tail < train.head and head_m - length_m >= blocks[train.tail].end_m:
        shunt(world, train.tail, -1)
        train.tail += 1
    if world.clock.system == HALF_OVERLAP:
        _follow_half(world, train.tail, head_m - length_m)
    while train.tail > 0 and head_m - length_m < blocks[train.tail].start_m:
        if world.sections[train.tail - 1].buffered:
            break
        train.tail -= 1
        shunt(world, train.tail, 1)
    while train.head > train.tail and head_m < blocks[train.head].start_m:
        shunt(world, train.head, -1)
        world.sections[train.head].entered_s = -math.inf  # or it would follow itself
        train.head -= 1


@kernel
def is_code_shunted(world: World, train: TrainInService) -> bool:
    """Whether another train, further on in the same block, takes the code out of the rails."""
    if world.sections[train.head].trains < 2:
        return False
    for place in range(world.clock.on_line):
        other = world.trains[world.roster[place]]
        ahead = other.tail <= train.head and other.set.motion.x_m > train.set.motion.x_m
        if ahead and other.transit.phase != BERTHED:
            return True
    return False


@kernel
def _follow_half(world: World, index: int, tail_m: float) -> None:
    section, block = world.sections[index], world.railway.blocks[index]
    half_clear = section.trains == 1 and 2 * tail_m >= block.start_m + block.end_m
    if half_clear != section.half_clear:
        section.half_clear = half_clear
        mark_changed(world, index)


@kernel
def enter_block(world: World, block: int) -> None:
    """A head has come in: shunt the block, and measure the headway."""
    shunt(world, block, 1)
    section, now_s = world.sections[block], world.clock.now_s
    section.headway_s = now_s - section.entered_s
    section.min_headway_s = min(section.min_headway_s, section.headway_s)
    section.entered_s = now_s
