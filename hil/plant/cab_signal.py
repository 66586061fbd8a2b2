"""What a train is told of the line ahead, under each signalling system.

- Overlap and half overlap: the telegram in the rails under its head.
- Closing-in: that telegram, which then holds only civil codes and orders, and an authority that
  ends a margin short of the train or the unset route ahead.
- Lineside: the aspect of the next signal, as a driver acts on it. At a red one the driver draws up,
  and the authority to the signal stands for the pattern of ATS.

Under all of them, a train arriving at a junction has an authority to the end of its platform.
"""

import math

from controller.config import braking_of
from hil.plant.junctions.field import ARRIVALS
from hil.plant.junctions.platforms import feed_platform
from hil.plant.junctions.state import ARRIVING, BERTHED
from hil.plant.track import is_code_shunted
from hil.plant.world import CLOSING_IN, LINESIDE, TrainInService, World
from railmodel.kernel import kernel
from railmodel.profile import announced_downgrade
from railmodel.trainset import pick_up
from railmodel.wires import LONGEST_AUTHORITY_M, SHORT_OF_AUTHORITY_M, Code, OnboardInputs
from trackside.moving_block import SAFETY_MARGIN_M, authority_needed
from trackside.systems import ON_SIGHT_KMH, PERMISSIVE_WAIT_S

_SIGHT_MARGIN_M = 10.0  # a driver on sight stops short of the train ahead by this much more


@kernel
def show_cab_signal(world: World, index: int) -> float:
    """Put the signal on the train's wires. Returns the speed that it allows, in km/h."""
    train, inputs, system = world.trains[index], world.onboard[index].inputs, world.clock.system
    telegram = world.rails[train.head]
    pick_up(telegram.code, telegram.running, inputs)
    if train.transit.phase == BERTHED and telegram.code.valid and telegram.code.block:
        feed_platform(world, train, inputs.code)
    elif _is_in_overrun(world, train):
        inputs.code.block, inputs.code.signal_kmh, inputs.code.absolute_stop = train.head + 1, 0, 1
    elif not telegram.code.valid or (system < CLOSING_IN and is_code_shunted(world, train)):
        inputs.code.block = inputs.code.signal_kmh = inputs.code.absolute_stop = 0
    elif system == LINESIDE:
        inputs.code.signal_kmh = min(inputs.code.signal_kmh, world.sections[train.head].seen_kmh)
    if train.good_brakes:
        _select_class(world, train, inputs)
    allowed_kmh, inputs.code.needs_authority = inputs.code.signal_kmh, 0
    # Over a link the code can ask for an authority before it arrives, so none may be left stale.
    inputs.authority.distance_m = LONGEST_AUTHORITY_M
    if system == CLOSING_IN:
        allowed_kmh = _close_in(world, index, inputs)
    elif system == LINESIDE:
        allowed_kmh = _read_signal(world, index, inputs)
    if train.transit.phase == ARRIVING:
        _end_authority_in_platform(world, train, inputs)
    return allowed_kmh


@kernel
def is_signalled_to_stop(inputs: OnboardInputs) -> bool:
    """Whether a train's wires give it no code to start on, or no room."""
    no_room = inputs.authority.distance_m < 2 * SHORT_OF_AUTHORITY_M  # as AUTH-4
    no_code = inputs.code.signal_kmh == 0 or inputs.running.running_kmh == 0
    return no_code or (inputs.code.needs_authority != 0 and no_room)


@kernel
def _end_authority_in_platform(world: World, train: TrainInService, inputs: OnboardInputs) -> None:
    """No code steps down to the end of the platform, so ATO alone would have to stop the train."""
    work, blocks = world.junctions.works[train.transit.junction], world.railway.blocks
    distance_m, fall = work.platform_end_m - train.set.motion.x_m, 0.0
    for block in blocks[train.head : work.arrival_block + 1]:
        fall = max(fall, block.downgrade_permille)
    if not inputs.code.needs_authority or distance_m < inputs.authority.distance_m:
        _give_authority(inputs, distance_m, fall)


@kernel
def _is_in_overrun(world: World, train: TrainInService) -> bool:
    """The track between a platform and its buffers always shows absolute stop."""
    arriving = train.transit.phase == ARRIVING
    return (
        arriving
        and train.set.motion.x_m >= world.junctions.works[train.transit.junction].platform_end_m
    )


@kernel
def _select_class(world: World, train: TrainInService, inputs: OnboardInputs) -> None:
    """Train-class selection: the same rank, read in the better class's table."""
    table = world.railway.table
    most_kmh = min(
        world.railway.blocks[train.head].civil_kmh, world.sections[train.head].restriction_kmh
    )
    for rank in range(1, table.top_rank):
        if inputs.code.signal_kmh == table.rank_kmh[rank]:
            inputs.code.signal_kmh = min(world.railway.good_brakes_kmh[rank], most_kmh)
            return


@kernel
def _close_in(world: World, index: int, inputs: OnboardInputs) -> float:
    train, config, table = world.trains[index], world.configs[index], world.railway.table
    x_m, junction = train.set.motion.x_m, _junction_ahead(world, train)
    end_m = _tail_ahead_m(world, train, junction)
    if junction >= 0:
        interlocking = world.junctions.boxes[junction].interlocking
        signals = interlocking.proven if train.transit.phase == ARRIVING else interlocking.proceed
        if signals & ARRIVALS == 0:
            end_m = min(end_m, world.junctions.works[junction].entry_m)
    fall = world.sections[train.head].fall_ahead
    _give_authority(inputs, end_m - SAFETY_MARGIN_M - x_m, fall)

    braking = braking_of(config)
    for level in range(table.levels - 1, -1, -1):
        speed_kmh = min(table.level_kmh[level], inputs.code.signal_kmh)
        if authority_needed(speed_kmh, braking, fall) <= inputs.authority.distance_m:
            return float(speed_kmh)
    return 0.0


@kernel
def _read_signal(world: World, index: int, inputs: OnboardInputs) -> float:
    """After standing at a red permissive signal, a driver passes it and runs on sight."""
    train, code = world.trains[index], inputs.code
    aspect_kmh, end_m = code.signal_kmh, math.inf
    if _faces_red_signal(world, train, code):
        end_m = _draw_up(world, train, code)
    elif train.on_sight_block > train.head:
        train.on_sight_block = 0  # the signal cleared first
    if train.on_sight_block < train.head:
        train.on_sight_block = 0
    end_m = min(end_m, _run_on_sight(world, train, code))
    _give_authority(inputs, end_m - train.set.motion.x_m, world.sections[train.head].fall_ahead)
    return aspect_kmh


@kernel
def _faces_red_signal(world: World, train: TrainInService, code: Code) -> bool:
    """As against a stop for any other cause, which holds from where the train is."""
    section = world.sections[train.head]
    at_red = code.signal_kmh == 0 and code.block != 0 and not code.absolute_stop
    usable = section.restriction_kmh > 0 and not (section.unproven or section.closed)
    return at_red and usable and train.transit.phase != BERTHED


@kernel
def _draw_up(world: World, train: TrainInService, code: Code) -> float:
    """Approach the signal at caution. Returns where the train must stop."""
    block, section = world.railway.blocks[train.head], world.sections[train.head]
    code.signal_kmh = min(world.railway.table.rank_kmh[1], block.civil_kmh, section.restriction_kmh)
    beyond = world.sections[min(train.head + 1, len(world.sections) - 1)]
    if beyond.protects_points or beyond.closed:
        return block.end_m
    if train.standing_s >= PERMISSIVE_WAIT_S:
        train.on_sight_block = train.head + 1
    return math.inf if train.on_sight_block == train.head + 1 else block.end_m


@kernel
def _run_on_sight(world: World, train: TrainInService, code: Code) -> float:
    """Past a red signal, or behind a train in its own block. Returns where the train must stop."""
    shares_block = world.sections[train.head].trains > 1 and train.transit.phase != BERTHED
    if not (train.on_sight_block or shares_block):
        return math.inf
    tail_m = _tail_ahead_m(world, train, _junction_ahead(world, train))
    if not train.on_sight_block and tail_m >= world.railway.blocks[train.head].end_m:
        return math.inf
    code.signal_kmh = min(code.signal_kmh, ON_SIGHT_KMH)
    return tail_m - _SIGHT_MARGIN_M


@kernel
def _give_authority(inputs: OnboardInputs, distance_m: float, fall: float) -> None:
    inputs.code.needs_authority = inputs.authority.valid = 1
    inputs.authority.distance_m = min(max(distance_m, 0.0), LONGEST_AUTHORITY_M)
    inputs.authority.downgrade_permille = announced_downgrade(fall)


@kernel
def _junction_ahead(world: World, train: TrainInService) -> int:
    if train.transit.phase != BERTHED:
        return world.sections[train.head].junction_ahead
    if not train.transit.facing_out:
        return -1
    return world.sections[train.head + 1].junction_ahead


@kernel
def _tail_ahead_m(world: World, train: TrainInService, junction: int) -> float:
    """The nearest train ahead on the running line, this side of the next junction's platforms."""
    last = world.junctions.works[junction].arrival_block if junction >= 0 else len(world.sections)
    tail_m = math.inf
    for place in range(world.clock.on_line):
        index = world.roster[place]
        other = world.trains[index]
        ahead = other.set.motion.x_m > train.set.motion.x_m and other.head <= last
        if ahead and other.transit.phase != BERTHED:
            tail_m = min(tail_m, other.set.motion.x_m - world.vehicles[index].length_m)
    return tail_m
