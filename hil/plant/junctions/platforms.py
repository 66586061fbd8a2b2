"""A junction's platform tracks: the code that they are fed, and what their circuits show.

Both platforms share the encoder and the block number of their direction, so a fault of that block
is a fault of both.
"""

from hil.plant.junctions.state import BERTHED
from hil.plant.logbook import log_at_block
from hil.plant.track import mark_changed
from hil.plant.world import CLOSING_IN, LINESIDE, EventKind, TrainInService, World
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.wires import Code
from trackside.systems import DRIVER_S
from trackside.trackwork import Trackwork


@kernel
def feed_platform(world: World, train: TrainInService, code: Code) -> None:
    """Turn the telegram in a berthed train's rails, `code`, into that of its starting signal."""
    section, transit = world.sections[train.head], train.transit
    defects, cleared, signal_kmh = section.defects, *_starting_signal(world, train)
    if defects.stuck_code:
        if (cleared, signal_kmh) != (transit.cleared, transit.starting_kmh):
            section.acted.stuck_code = world.clock.now_s
    else:
        transit.cleared, transit.starting_kmh = cleared, signal_kmh
    if defects.wrong_code and (not cleared or signal_kmh != code.signal_kmh):
        section.acted.wrong_code = world.clock.now_s
    if defects.wrong_code or defects.forced_code or defects.feed_offset:
        return

    # A loop's encoder also shows stop for want of an arrival route, which holds no train in it.
    binds = world.junctions.works[transit.junction].terminal or code.signal_kmh > 0
    barred = not transit.cleared or code.absolute_stop != 0
    signal_kmh = min(transit.starting_kmh, code.signal_kmh) if binds else transit.starting_kmh
    code.absolute_stop, code.signal_kmh = barred, 0.0 if barred else signal_kmh


@kernel
def _starting_signal(world: World, train: TrainInService) -> tuple[bool, float]:
    """Whether it is cleared, and its code: with the route set, that of the block beyond."""
    transit, box = train.transit, world.junctions.boxes[train.transit.junction]
    block, section = world.railway.blocks[train.head], world.sections[train.head]
    beyond = world.junctions.works[transit.junction].departure_block + 1
    ahead, system = world.rails[beyond].code, world.clock.system
    clear_s = box.proceed_s[PLATFORMS + transit.platform] if transit.facing_out else 0.0
    line_clear = system == CLOSING_IN or world.sections[beyond].reports_clear
    if clear_s == 0 or section.closed or not (ahead.valid and line_clear) or ahead.absolute_stop:
        return False, 0.0
    signal_kmh = min(ahead.signal_kmh, block.civil_kmh, section.restriction_kmh)
    if system == LINESIDE:
        signal_kmh = min(signal_kmh, world.sections[beyond].seen_kmh) if clear_s > DRIVER_S else 0.0
    return True, signal_kmh


@kernel
def shunts_platform(world: World, train: TrainInService, work: Trackwork) -> bool:
    """Whether a train in a platform is seen there. One that vanishes latches the block."""
    section, transit = world.sections[work.arrival_block], train.transit
    vanished = transit.phase == BERTHED and section.defects.loss_of_shunt
    if vanished and not transit.vanished:
        section.acted.loss_of_shunt, section.sequence.latched = world.clock.now_s, True
        log_at_block(world, EventKind.OUT_OF_SEQUENCE, 0, work.arrival_block + 1, 0)
        mark_changed(world, work.arrival_block)
    transit.vanished = vanished
    return section.sequence.latched or not vanished


@kernel
def dropped_platforms(world: World, work: Trackwork) -> int:
    """The bits of the platform circuits that a fault holds down."""
    defects = world.sections[work.arrival_block].defects
    return (1 << PLATFORMS) - 1 if defects.false_occupancy or defects.broken_rail else 0
