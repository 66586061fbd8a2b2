"""A junction's platform tracks: the code that they are fed, and what their circuits show.

Both platforms share the encoder and the block number of their direction, so a fault of that block
is a fault of both.
"""

from hil.plant.logbook import log_at_block
from hil.plant.logs import EventKind
from hil.plant.occupancy import mark_changed
from hil.plant.world import TrainInService, World
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.wires import Code
from trackside.cab_signal import show_starting_signal, starting_signal
from trackside.trackwork import Trackwork
from trackside.wayside import BERTHED


@kernel
def feed_platform(world: World, train: TrainInService, code: Code) -> None:
    """Gives a berthed train its starting signal in `code`, unless a fault gets in the way."""
    at, now_s = train.location, world.clock.now_s
    faults, acted = world.equipment[at.head].faults, world.equipment[at.head].acted
    cleared, signal_kmh = starting_signal(world.wayside, at)
    if not faults.stuck_code:
        train.cleared, train.starting_kmh = cleared, signal_kmh
    elif cleared != train.cleared or signal_kmh != train.starting_kmh:
        acted.stuck_code = now_s
    if faults.wrong_code and (not cleared or signal_kmh != code.signal_kmh):
        acted.wrong_code = now_s
    if not (faults.wrong_code or faults.forced_code or faults.feed_offset):
        terminal = world.wayside.works[at.junction].terminal
        show_starting_signal(terminal, train.cleared, train.starting_kmh, code)


@kernel
def shunts_platform(world: World, train: TrainInService, work: Trackwork) -> bool:
    """Whether a train in a platform is seen there. One that vanishes latches the block."""
    equipment, state = world.equipment[work.arrival_block], world.wayside.states[work.arrival_block]
    vanished = train.location.phase == BERTHED and equipment.faults.loss_of_shunt
    if vanished and not train.vanished:
        equipment.acted.loss_of_shunt, state.sequence.latched = world.clock.now_s, True
        log_at_block(world, EventKind.OUT_OF_SEQUENCE, 0, work.arrival_block + 1, 0)
        mark_changed(world, work.arrival_block)
    train.vanished = vanished
    return state.sequence.latched or not vanished


@kernel
def dropped_platforms(world: World, work: Trackwork) -> int:
    """Returns the bits of the platform circuits that a fault holds down."""
    faults = world.equipment[work.arrival_block].faults
    return (1 << PLATFORMS) - 1 if faults.false_occupancy or faults.broken_rail else 0
