"""What a train is told of the line ahead, under each signalling system.

- Overlap and half overlap: the telegram in the rails under its head.
- Moving block: that telegram, which then holds only civil codes and orders, and an authority that
  ends a margin short of the train or the unset route ahead.
- Lineside: the aspect of the next signal, as a driver acts on it. At a red one the driver draws up,
  and the authority to the signal stands for the pattern of an automatic train stop.

Under all of them, a train arriving at a junction has an authority to the end of its platform, and
one that is berthed there has a starting signal.
"""

import math
from typing import NamedTuple

from railmodel.braking import Braking
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.profile import announced_downgrade
from railmodel.wires import LONGEST_AUTHORITY_M, SHORT_OF_AUTHORITY_M, Code, OnboardInputs
from trackside.moving_block import SAFETY_MARGIN_M, authority_needed
from trackside.signal_box import ARRIVALS
from trackside.systems import DRIVER_S, ON_SIGHT_KMH, PERMISSIVE_WAIT_S
from trackside.wayside import ARRIVING, BERTHED, TrainLocation, Wayside

_SIGHT_MARGIN_M = 10.0  # a driver on sight stops short of the train ahead by this much more


class Separation(NamedTuple):
    """A train's head, and the tail of the train ahead if `looks_ahead`; else infinity."""

    head_m: float
    tail_ahead_m: float


@kernel
def read_rails(wayside: Wayside, at: TrainLocation, x_m: float, shunted: bool, code: Code) -> None:
    """Turns the telegram in a running train's block, `code`, into what that train gets.

    `shunted` is whether another train stands between it and the feed.
    """
    system = wayside.system
    by_cab_codes = not (system.moving_block or system.lineside_signals)
    if at.phase == ARRIVING and x_m >= wayside.works[at.junction].platform_end_m:  # the overrun
        code.block, code.signal_kmh, code.absolute_stop = at.head + 1, 0, 1
    elif not wayside.rails[at.head].code.valid or (by_cab_codes and shunted):
        code.block = code.signal_kmh = code.absolute_stop = 0
    elif system.lineside_signals:
        code.signal_kmh = min(code.signal_kmh, wayside.states[at.head].seen_kmh)


@kernel
def starting_signal(wayside: Wayside, at: TrainLocation) -> tuple[bool, float]:
    """Returns whether a berthed train's signal is cleared, and the code of the block beyond it."""
    block, state, system = wayside.blocks[at.head], wayside.states[at.head], wayside.system
    beyond = wayside.works[at.junction].departure_block + 1
    ahead, box = wayside.rails[beyond].code, wayside.boxes[at.junction]
    clear_s = box.proceed_s[PLATFORMS + at.platform] if at.facing_out else 0.0
    line_clear = system.moving_block or wayside.states[beyond].reports_clear
    if clear_s == 0 or state.closed or not (ahead.valid and line_clear) or ahead.absolute_stop:
        return False, 0.0
    signal_kmh = min(ahead.signal_kmh, block.civil_kmh, state.restriction_kmh)
    if system.lineside_signals:
        signal_kmh = min(signal_kmh, wayside.states[beyond].seen_kmh) if clear_s > DRIVER_S else 0.0
    return True, signal_kmh


@kernel
def show_starting_signal(terminal: bool, cleared: bool, starting_kmh: float, code: Code) -> None:
    """Turns the telegram in a platform's block, `code`, into that of its starting signal."""
    # A loop's encoder also shows stop for want of an arrival route, which holds no train in it.
    binds = terminal or code.signal_kmh > 0
    barred = not cleared or code.absolute_stop != 0
    signal_kmh = min(starting_kmh, code.signal_kmh) if binds else starting_kmh
    code.absolute_stop, code.signal_kmh = barred, 0.0 if barred else signal_kmh


@kernel
def signal_train(
    wayside: Wayside, at: TrainLocation, gap: Separation, braking: Braking, inputs: OnboardInputs
) -> float:
    """Adds a train's class and authority to its code. Returns the speed allowed, in km/h."""
    if at.good_brakes:
        _select_class(wayside, at, inputs.code)
    allowed_kmh, inputs.code.needs_authority = inputs.code.signal_kmh, 0
    # Over a link the code can ask for an authority before it arrives, so none may be left stale.
    inputs.authority.distance_m = LONGEST_AUTHORITY_M
    if wayside.system.moving_block:
        _give_moving_block_authority(wayside, at, gap, inputs)
        allowed_kmh = _code_within_authority(wayside, braking, at.head, inputs)
    elif wayside.system.lineside_signals:
        _obey_lineside_signal(wayside, at, gap, inputs)
    if at.phase == ARRIVING:
        _end_authority_in_platform(wayside, at, gap.head_m, inputs)
    return allowed_kmh


@kernel
def looks_ahead(wayside: Wayside, at: TrainLocation) -> bool:
    """Whether a train's signal may now depend on just where the train ahead is."""
    may_run_on_sight = at.on_sight_block != 0 or at.standing_s >= PERMISSIVE_WAIT_S
    may_run_on_sight = may_run_on_sight or wayside.states[at.head].trains > 1
    return wayside.system.moving_block or (wayside.system.lineside_signals and may_run_on_sight)


@kernel
def junction_ahead(wayside: Wayside, at: TrainLocation) -> int:
    """Returns the index of the next junction that a train will come to, or −1."""
    if at.phase != BERTHED:
        return wayside.states[at.head].junction_ahead
    return wayside.states[at.head + 1].junction_ahead if at.facing_out else -1


@kernel
def is_signalled_to_stop(inputs: OnboardInputs) -> bool:
    """Whether a train's wires give it no code to start on, or no room."""
    no_room = inputs.authority.distance_m < 2 * SHORT_OF_AUTHORITY_M  # as AUTH-4
    no_code = inputs.code.signal_kmh == 0 or inputs.running.running_kmh == 0
    return no_code or (inputs.code.needs_authority != 0 and no_room)


@kernel
def _end_authority_in_platform(
    wayside: Wayside, at: TrainLocation, x_m: float, inputs: OnboardInputs
) -> None:
    """Lets ATP protect the end of the platform, to which no code steps down."""
    work = wayside.works[at.junction]
    distance_m, fall = work.platform_end_m - x_m, 0.0
    for block in range(at.head, work.arrival_block + 1):
        fall = max(fall, wayside.blocks[block].downgrade_permille)
    if not inputs.code.needs_authority or distance_m < inputs.authority.distance_m:
        _give_authority(inputs, distance_m, fall)


@kernel
def _select_class(wayside: Wayside, at: TrainLocation, code: Code) -> None:
    """Train-class selection: reads the code's rank in the better-braked class's table."""
    most_kmh = min(wayside.blocks[at.head].civil_kmh, wayside.states[at.head].restriction_kmh)
    for rank in range(1, wayside.table.top_rank):
        if code.signal_kmh == wayside.table.rank_kmh[rank]:
            code.signal_kmh = min(wayside.good_brakes_kmh[rank], most_kmh)
            return


@kernel
def _give_moving_block_authority(
    wayside: Wayside, at: TrainLocation, gap: Separation, inputs: OnboardInputs
) -> None:
    end_m, junction = gap.tail_ahead_m, junction_ahead(wayside, at)
    if junction >= 0:
        interlocking = wayside.boxes[junction].interlocking
        signals = interlocking.proven if at.phase == ARRIVING else interlocking.proceed
        if signals & ARRIVALS == 0:
            end_m = min(end_m, wayside.works[junction].entry_m)
    fall = wayside.states[at.head].fall_ahead
    _give_authority(inputs, end_m - SAFETY_MARGIN_M - gap.head_m, fall)


@kernel
def _code_within_authority(
    wayside: Wayside, braking: Braking, block: int, inputs: OnboardInputs
) -> float:
    """Returns the highest code at which a train need not yet brake for its authority's end."""
    table, fall = wayside.table, wayside.states[block].fall_ahead
    for level in range(table.levels - 1, -1, -1):
        speed_kmh = min(table.level_kmh[level], inputs.code.signal_kmh)
        if authority_needed(speed_kmh, braking, fall) <= inputs.authority.distance_m:
            return float(speed_kmh)
    return 0.0


@kernel
def _obey_lineside_signal(
    wayside: Wayside, at: TrainLocation, gap: Separation, inputs: OnboardInputs
) -> None:
    """Draws up to a red signal. After standing at a permissive one, a driver runs on sight."""
    state, code, end_m = wayside.states[at.head], inputs.code, math.inf
    at_red = code.signal_kmh == 0 and code.block != 0 and not code.absolute_stop
    # A stop for any other cause holds from where the train is.
    usable = state.restriction_kmh > 0 and not (state.unproven or state.closed)
    if at_red and usable and at.phase != BERTHED:
        end_m = _draw_up(wayside, at, code)
    elif at.on_sight_block > at.head:
        at.on_sight_block = 0  # the signal cleared first
    if at.on_sight_block < at.head:
        at.on_sight_block = 0
    shares_block = state.trains > 1 and at.phase != BERTHED
    if at.on_sight_block or (shares_block and gap.tail_ahead_m < wayside.blocks[at.head].end_m):
        code.signal_kmh = min(code.signal_kmh, ON_SIGHT_KMH)
        end_m = min(end_m, gap.tail_ahead_m - _SIGHT_MARGIN_M)
    _give_authority(inputs, end_m - gap.head_m, state.fall_ahead)


@kernel
def _draw_up(wayside: Wayside, at: TrainLocation, code: Code) -> float:
    """Approaches the signal at caution. Returns where the train must stop."""
    block, state = wayside.blocks[at.head], wayside.states[at.head]
    code.signal_kmh = min(wayside.table.rank_kmh[1], block.civil_kmh, state.restriction_kmh)
    beyond = wayside.states[min(at.head + 1, len(wayside.states) - 1)]
    if beyond.protects_points or beyond.closed:
        return block.end_m
    if at.standing_s >= PERMISSIVE_WAIT_S:
        at.on_sight_block = at.head + 1
    return math.inf if at.on_sight_block == at.head + 1 else block.end_m


@kernel
def _give_authority(inputs: OnboardInputs, distance_m: float, fall: float) -> None:
    inputs.code.needs_authority = inputs.authority.valid = 1
    inputs.authority.distance_m = min(max(distance_m, 0.0), LONGEST_AUTHORITY_M)
    inputs.authority.downgrade_permille = announced_downgrade(fall)
