"""Checks each train's separation, speed, roll-back and doors."""

import math

from hil.monitor.codes import judge_at
from hil.monitor.findings import ViolationKind, report
from hil.monitor.state import Monitor, WatchedTrain
from hil.monitor.warning import is_surprised, note_code_drop
from railmodel.kernel import kernel
from railmodel.trainset import Trainset
from railmodel.units import KMH
from railmodel.wires import RESTRICTED_KMH, Code
from trackside.systems import ON_SIGHT_KMH, PERMISSIVE_WAIT_S

OVERSPEED_TOLERANCE_MS = 0.5 * KMH
CODE_TOLERANCE_MS = 2 * KMH  # on leaving a block, over the best code shown in it
RESTRICTED_MS = (RESTRICTED_KMH + 5) * KMH  # with the most that ATP lets pass above that code
MOVING_MS = 0.02
ZERO_SPEED_MS = 1.0 * KMH  # below this a unit may take the train to be at rest; assumed
DRAWING_UP_M = 0.3  # that it may then still roll
ROLL_BACK_M = 2.0
OFF_PLATFORM_M = 5.0


@kernel
def find(monitor: Monitor, watched: WatchedTrain, kind: ViolationKind, value: float) -> None:
    report(monitor.status.ledger, monitor.findings, watched.at, kind, value)


@kernel
def admit(monitor: Monitor, index: int, x_m: float, v_ms: float, now_s: float) -> None:
    """Starts to watch a train put on the line. A code below its speed counts as just dropped."""
    watched, blocks = monitor.trains[index], monitor.blocks
    watched.present, watched.code_kmh = True, v_ms / KMH
    watched.at.train, watched.at.t_s, watched.at.x_m = index + 1, now_s, x_m
    watched.furthest_m, watched.entered_s, watched.moved_s = x_m, now_s, now_s
    while x_m >= blocks[watched.head].end_m:
        watched.head += 1
    watched.tail = watched.head
    while watched.tail > 0 and x_m - monitor.status.rules.length_m < blocks[watched.tail].start_m:
        watched.tail -= 1
    watched.at.block = watched.head + 1
    for block in range(watched.tail, watched.head + 1):
        occupy(monitor, watched, block)


@kernel
def dismiss(monitor: Monitor, index: int) -> None:
    """Stops watching a train that has been taken off the line."""
    watched = monitor.trains[index]
    watched.present = False
    for block in range(watched.tail, watched.head + 1):
        monitor.blocks[block].trains -= not watched.berthed


@kernel
def watch_train(
    monitor: Monitor, index: int, train: Trainset, code: Code, restricted: bool, now_s: float
) -> None:
    """Checks a train after a step. `code` is what was in the rails under its head in that step.

    `restricted` is whether the desk is set to that mode.
    """
    watched, motion = monitor.trains[index], train.motion
    watched.at.t_s, watched.at.x_m = now_s, motion.x_m
    code_kmh = code.signal_kmh if code.valid and code.block else 0.0
    if code_kmh < watched.code_kmh:
        note_code_drop(monitor, watched, code_kmh, motion.v_ms)
    watched.code_kmh = code_kmh
    watched.best_code_kmh = max(watched.best_code_kmh, code_kmh)
    watched.speed_ms = motion.v_ms
    if motion.v_ms == 0:
        _note_standing(watched, restricted)
    else:
        watched.moved_s = now_s
    slow = abs(motion.v_ms) <= RESTRICTED_MS
    watched.on_sight = watched.authorised and watched.driven_on_sight and slow
    if monitor.system.lineside_signals:
        _watch_red_signal(monitor, watched)
    if not watched.berthed:
        _follow_blocks(monitor, watched, motion.v_ms)
        if monitor.blocks[watched.head].trains > 1:
            _check_collision(monitor, watched, motion.v_ms)

    unsignalled = not (code.valid and code.block) and motion.x_m > watched.braking_until_m
    if unsignalled and motion.v_ms > CODE_TOLERANCE_MS and not watched.on_sight:
        find(monitor, watched, ViolationKind.CODE_OVERRUN, motion.v_ms / KMH)
    excess_ms = abs(motion.v_ms) - _limit_ms(monitor, watched)
    if not excess_ms <= OVERSPEED_TOLERANCE_MS:  # so written that NaN is caught too
        find(monitor, watched, ViolationKind.OVERSPEED, excess_ms / KMH)
    watched.furthest_m = max(watched.furthest_m, motion.x_m)
    if motion.v_ms < 0 and watched.furthest_m - motion.x_m > ROLL_BACK_M:
        find(monitor, watched, ViolationKind.ROLL_BACK, watched.furthest_m - motion.x_m)
    if train.doors_open > 0:
        _check_open_doors(monitor, watched, motion.v_ms)
    watched.doors_were_open = train.doors_open > 0


@kernel
def _note_standing(watched: WatchedTrain, restricted: bool) -> None:
    """Clears the braking allowance and the earlier codes of a train at rest."""
    watched.best_code_kmh, watched.braking_until_m = watched.code_kmh, watched.at.x_m
    watched.driven_on_sight = restricted


@kernel
def _watch_red_signal(monitor: Monitor, watched: WatchedTrain) -> None:
    """Grants leave to pass a permissive signal after a wait at it, until that signal clears."""
    ahead = monitor.blocks[min(watched.head + 1, len(monitor.blocks) - 1)]
    at_red = ahead.barred_since_s < math.inf and not (ahead.protects_points or watched.berthed)
    waited = watched.at.t_s - watched.moved_s >= PERMISSIVE_WAIT_S - 1
    watched.may_pass_red = at_red and (watched.may_pass_red or waited)


@kernel
def _follow_blocks(monitor: Monitor, watched: WatchedTrain, v_ms: float) -> None:
    blocks, head_m = monitor.blocks, watched.at.x_m
    tail_m = head_m - monitor.status.rules.length_m
    while watched.head + 1 < len(blocks) and head_m >= blocks[watched.head].end_m:
        if blocks[watched.head].buffered:
            break
        _enter_next_block(monitor, watched, v_ms)
    while watched.tail < watched.head and tail_m >= blocks[watched.tail].end_m:
        blocks[watched.tail].trains -= 1
        watched.tail += 1
    if monitor.system.half_overlap:
        last = blocks[watched.tail]
        last.half_clear = last.trains == 1 and 2 * tail_m >= last.start_m + last.end_m
    while watched.tail > 0 and tail_m < blocks[watched.tail].start_m:
        if blocks[watched.tail - 1].buffered:
            break
        watched.tail -= 1
        occupy(monitor, watched, watched.tail)
    while watched.head > watched.tail and head_m < blocks[watched.head].start_m:
        blocks[watched.head].trains -= 1
        watched.head -= 1
        watched.at.block = watched.head + 1


@kernel
def _enter_next_block(monitor: Monitor, watched: WatchedTrain, v_ms: float) -> None:
    """Checks entry to a block, which a train in its overlap or a timely absolute stop bars."""
    blocks, surprised = monitor.blocks, is_surprised(watched)
    excess_ms = v_ms - watched.best_code_kmh * KMH
    if excess_ms > CODE_TOLERANCE_MS and not (watched.on_sight or surprised):
        find(monitor, watched, ViolationKind.CODE_OVERRUN, excess_ms / KMH)

    watched.head += 1
    watched.at.block = watched.head + 1
    block = blocks[watched.head]
    watched.may_pass_red &= v_ms <= ON_SIGHT_KMH * KMH + CODE_TOLERANCE_MS
    if not (watched.on_sight or watched.may_pass_red):
        warned_s = watched.at.t_s if watched.code_kmh == 0 else watched.entered_s
        shown = block.barred_since_s <= warned_s and not surprised
        if shown or has_train_in_overlap(monitor, watched.head):
            find(monitor, watched, ViolationKind.PASSED_ABSOLUTE_STOP, v_ms / KMH)
        elif block.barred_since_s < math.inf:
            find(monitor, watched, ViolationKind.OVERRAN_SUDDEN_STOP, v_ms / KMH)
    watched.entered_s = watched.at.t_s
    watched.best_code_kmh = 0.0
    occupy(monitor, watched, watched.head)
    watched.may_pass_red = False


@kernel
def has_train_in_overlap(monitor: Monitor, index: int) -> bool:
    """Whether a train in a block, or in the overlap beyond it, bars the way into it."""
    rules = monitor.status.rules
    for ahead in range(index, min(len(monitor.blocks), index + rules.overlap + 1)):
        block = monitor.blocks[ahead]
        beyond_half = monitor.system.half_overlap and ahead > index and block.half_clear
        if block.trains > 0 and not (beyond_half or monitor.system.moving_block):
            return True
        if block.buffered:
            break
    return False


@kernel
def occupy(monitor: Monitor, watched: WatchedTrain, index: int) -> None:
    block, status = monitor.blocks[index], monitor.status
    block.trains += 1
    block.half_clear = False
    if block.trains == 1:
        block.occupied_since_s = watched.at.t_s
        judge_at(monitor, index, watched.at.t_s + status.rules.code_change_s)
    elif not (watched.on_sight or watched.may_pass_red or monitor.system.moving_block):
        find(monitor, watched, ViolationKind.TWO_TRAINS_IN_BLOCK, 0.0)


@kernel
def _check_collision(monitor: Monitor, watched: WatchedTrain, v_ms: float) -> None:
    for other in monitor.trains:
        gap_m = other.at.x_m - watched.at.x_m
        another = other.present and not other.berthed and other.at.train != watched.at.train
        if another and 0 <= gap_m <= monitor.status.rules.length_m:
            find(monitor, watched, ViolationKind.COLLISION, v_ms / KMH)
            monitor.status.collided = True


@kernel
def _limit_ms(monitor: Monitor, watched: WatchedTrain) -> float:
    """The lowest limit under any part of the train."""
    rules, head_m = monitor.status.rules, watched.at.x_m
    watched.head_zone = _zone_at(monitor, head_m, watched.head_zone)
    watched.tail_zone = _zone_at(monitor, head_m - rules.length_m, watched.tail_zone)
    limit_ms = min(rules.top_speed_ms, monitor.zones[watched.head_zone].limit_ms)
    for zone in range(watched.tail_zone, watched.head_zone):
        limit_ms = min(limit_ms, monitor.zones[zone].limit_ms)
    if monitor.status.restricted and head_m >= watched.braking_until_m:
        for block in monitor.blocks[watched.tail : watched.head + 1]:
            binds = watched.at.t_s >= block.ordered_s + rules.code_change_s
            if binds and not (watched.on_sight and block.restricted_kmh == 0):
                limit_ms = min(limit_ms, block.restricted_kmh * KMH)
    return limit_ms


@kernel
def _zone_at(monitor: Monitor, x_m: float, zone: int) -> int:
    while zone + 1 < len(monitor.zones) and monitor.zones[zone + 1].from_m <= x_m:
        zone += 1
    while zone > 0 and monitor.zones[zone].from_m > x_m:
        zone -= 1
    return zone


@kernel
def _check_open_doors(monitor: Monitor, watched: WatchedTrain, v_ms: float) -> None:
    """Checks open doors. They may open as it draws up, as a real unit takes a crawl for rest."""
    if not watched.doors_were_open:
        watched.draws_up_to_m = watched.at.x_m + DRAWING_UP_M
    if v_ms <= 0:
        watched.draws_up_to_m = -math.inf
    drawing_up = v_ms <= ZERO_SPEED_MS and watched.at.x_m <= watched.draws_up_to_m
    if abs(v_ms) > MOVING_MS and not drawing_up:
        find(monitor, watched, ViolationKind.MOVING_WITH_DOORS_OPEN, v_ms / KMH)
    elif not watched.doors_were_open:
        nearest_m = math.inf
        for stop_m in monitor.stops_m:
            nearest_m = min(nearest_m, abs(watched.at.x_m - stop_m))
        if nearest_m > OFF_PLATFORM_M:
            find(monitor, watched, ViolationKind.DOORS_OPEN_OFF_PLATFORM, nearest_m)
