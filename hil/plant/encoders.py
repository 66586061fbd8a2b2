"""The trackside stage: trains shunt track circuits, and encoders feed the rails."""

import math

from hil.monitor.codes import note_telegram
from hil.plant.forced_wires import force_wires
from hil.plant.logbook import log_at_block
from hil.plant.logs import EventKind
from hil.plant.world import World
from railmodel.kernel import kernel
from trackside.circuit import step_circuit
from trackside.encoder import step_encoder
from trackside.sequence import prove_clear
from trackside.wayside import (
    clear_ahead,
    ends_the_line,
    reads_back,
    report_to_rear,
    restriction_kmh,
    take_in_aspect,
)


@kernel
def step_trackside(world: World) -> None:
    """Steps the blocks that are due, and those in rear for as far as a change spreads.

    It goes against the direction of travel, so that one pass settles the direct encoders.
    `clock.trackside_due_s` makes every block due, as an order or a fault must.
    """
    clock, due_s = world.clock, world.blocks_due_s
    everything = clock.now_s >= clock.trackside_due_s
    if not (everything or clock.now_s >= clock.next_block_s):
        return
    clock.trackside_due_s = math.inf
    next_s, spreading = math.inf, False
    for index in range(len(due_s) - 1, -1, -1):
        if everything or spreading or clock.now_s >= due_s[index]:
            due_s[index] = _step_block(world, index)
            code, faults = world.encoders[index].telegram.code, world.equipment[index].faults
            spreading = report_to_rear(world.wayside, index, code, not faults.dead_encoder)
            note_telegram(world.monitor, index, clock.now_s)
        if due_s[index] < next_s:
            next_s = due_s[index]
    clock.next_block_s = next_s


@kernel
def _step_block(world: World, index: int) -> float:
    """Steps a block's circuit and encoder, and feeds its rails. Returns when it is next due."""
    wayside, wires, now_s = world.wayside, world.encoders[index], world.clock.now_s
    state, equipment = wayside.states[index], world.equipment[index]
    faults, direct = equipment.faults, equipment.direct
    due_s = step_circuit(state.circuit, _is_shunted(world, index), now_s)
    wires.track.valid = 1
    wires.track.circuit_clear = _is_proved_clear(world, index)
    wires.track.clear_ahead = 0 if state.closed else clear_ahead(wayside, index)
    wires.track.restriction_kmh = restriction_kmh(wayside, index)
    if faults.forced:
        force_wires(world, True)
    if direct:
        step_encoder(wayside.blocks[index], wayside.table, wires.track, wires.telegram)
    if faults.forced:
        force_wires(world, False)
    _feed_rails(world, index)
    if world.clock.acted_on:
        _note_effects(world, index)

    if faults.feed_offset or faults.circuit_offset or faults.forced or not direct:
        due_s = now_s  # what it depends on is elsewhere, and may change at any tick
    if wayside.system.half_overlap:
        shunted = _is_first_half_shunted(world, index)
        return min(due_s, step_circuit(state.first_half, shunted, now_s))
    if wayside.system.lineside_signals:
        return min(due_s, take_in_aspect(state, wayside.rails[index].code.signal_kmh, now_s))
    return due_s


@kernel
def _note_effects(world: World, index: int) -> None:
    """Notes which of a block's faults now make a difference to its circuit or its rails."""
    faults, acted = world.equipment[index].faults, world.equipment[index].acted
    states, now_s = world.wayside.states, world.clock.now_s
    occupied = states[index].trains > 0
    crossed = (states[index + faults.circuit_offset].trains > 0) != occupied
    sound = reads_back(world.encoders[index].telegram.code, world.wayside.rails[index].code)
    if faults.false_occupancy and not occupied:
        acted.false_occupancy = now_s
    acted.loss_of_shunt = now_s if faults.loss_of_shunt and occupied else acted.loss_of_shunt
    acted.broken_rail = now_s if faults.broken_rail else acted.broken_rail
    acted.dead_encoder = now_s if faults.dead_encoder else acted.dead_encoder
    acted.stuck_code = now_s if faults.stuck_code and not sound else acted.stuck_code
    acted.wrong_code = now_s if faults.wrong_code and not sound else acted.wrong_code
    acted.swapped_wiring = now_s if crossed or faults.feed_offset else acted.swapped_wiring


@kernel
def _is_shunted(world: World, index: int) -> bool:
    """Whether a block's circuit is down. It picks up only on its own feed, and on no other's."""
    wired = index + world.equipment[index].faults.circuit_offset
    faults = world.equipment[wired].faults
    interrupted = faults.false_occupancy or faults.broken_rail or faults.feed_offset != 0
    return interrupted or (world.wayside.states[wired].trains > 0 and not faults.loss_of_shunt)


@kernel
def _is_first_half_shunted(world: World, index: int) -> bool:
    """Whether a block's first half is down: as the whole block is, unless the train has gone by."""
    state, faults = world.wayside.states[index], world.equipment[index].faults
    gone_by = state.half_clear and not (faults.false_occupancy or faults.broken_rail)
    return state.sequence.latched or (_is_shunted(world, index) and not gone_by)


@kernel
def _is_proved_clear(world: World, index: int) -> bool:
    states, sequence = world.wayside.states, world.wayside.states[index].sequence
    next_clear = not ends_the_line(world.wayside, index) and states[index + 1].circuit.clear
    was_latched = sequence.latched
    clear = prove_clear(sequence, states[index].circuit.clear, next_clear)
    if sequence.latched and not was_latched:
        log_at_block(world, EventKind.OUT_OF_SEQUENCE, 0, index + 1, 0)
    return clear


@kernel
def _feed_rails(world: World, index: int) -> None:
    faults, rails = world.equipment[index].faults, world.wayside.rails[index]
    source = index + faults.feed_offset
    if not faults.stuck_code:
        rails.code = world.encoders[source].telegram.code
        rails.running = world.encoders[source].telegram.running
    if faults.wrong_code:
        rails.code.signal_kmh, rails.code.absolute_stop = faults.wrong_code_kmh, 0
    if faults.broken_rail or world.equipment[source].faults.dead_encoder:
        rails.code.valid = 0
