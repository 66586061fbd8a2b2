"""Checks that points lie right, do not move under a train, and carry one train at a time."""

from hil.monitor.codes import judge_at
from hil.monitor.findings import ViolationKind
from hil.monitor.state import Monitor, WatchedTrain
from hil.monitor.trains import MOVING_MS, find, has_train_in_overlap, occupy
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.units import KMH
from trackside.trackwork import Trackwork, sections_under


@kernel
def note_path(monitor: Monitor, index: int, junction: int, path: int) -> None:
    """Records the path that the points have given a train; −1 for both once it is clear."""
    watched = monitor.trains[index]
    watched.in_junction, watched.junction, watched.path = junction >= 0, junction, path


@kernel
def note_berthing(monitor: Monitor, index: int) -> None:
    watched = monitor.trains[index]
    for block in range(watched.tail, watched.head + 1):
        monitor.blocks[block].trains -= 1
    watched.berthed, watched.tail = True, watched.head
    watched.path = PLATFORMS + watched.path % PLATFORMS
    watched.best_code_kmh = watched.code_kmh = 0.0


@kernel
def note_turning_back(monitor: Monitor, index: int, block: int, x_m: float) -> None:
    watched = monitor.trains[index]
    watched.head = watched.tail = block
    watched.at.block = block + 1
    watched.at.x_m = watched.furthest_m = watched.braking_until_m = x_m


@kernel
def note_rejoining(monitor: Monitor, index: int, block: int, v_ms: float) -> None:
    watched = monitor.trains[index]
    watched.berthed = False
    watched.head = watched.tail = block
    watched.at.block = block + 1
    barred = watched.best_code_kmh == 0 or has_train_in_overlap(monitor, block)
    if barred and not watched.on_sight:
        find(monitor, watched, ViolationKind.PASSED_ABSOLUTE_STOP, v_ms / KMH)
    watched.entered_s, watched.best_code_kmh = watched.at.t_s, 0.0
    occupy(monitor, watched, block)


@kernel
def watch_junction(monitor: Monitor, work: Trackwork, junction: int, now_s: float) -> None:
    """Checks a junction's points and trains. Call every 0.1 s, with `monitor.blades` up to date."""
    normal = reverse = moved = 0
    for own in range(work.points):
        blade = monitor.blades[work.first_points + own]
        normal |= (blade.position == 0) << own
        reverse |= (blade.position == 1) << own
        moved |= (blade.position != blade.last_position) << own
        blade.last_position = blade.position

    taken = 0
    for watched in monitor.trains:
        if watched.present and watched.in_junction and watched.junction == junction:
            wrong = work.normal[watched.path] & ~normal | work.reverse[watched.path] & ~reverse
            _check_train(monitor, work, watched, wrong, moved)
            taken |= watched.berthed << watched.path % PLATFORMS

    lies_open = False
    for platform in range(PLATFORMS):
        wrong = work.normal[platform] & ~normal | work.reverse[platform] & ~reverse
        lies_open |= wrong == 0 and not taken >> platform & 1
    entry = monitor.blocks[work.entry_block]
    if entry.unrouted == lies_open:
        entry.unrouted, entry.unrouted_s = not lies_open, now_s
        judge_at(monitor, work.entry_block, now_s + monitor.status.rules.code_change_s)


@kernel
def _check_train(
    monitor: Monitor, work: Trackwork, watched: WatchedTrain, wrong: int, moved: int
) -> None:
    under = _under(monitor, work, watched)
    if under & moved:
        _report_accident(monitor, watched, ViolationKind.POINTS_MOVED_UNDER_TRAIN)
    elif under & wrong:
        _report_accident(monitor, watched, ViolationKind.RAN_THROUGH_POINTS)
    if watched.berthed and watched.code_kmh > 0 and wrong:
        find(monitor, watched, ViolationKind.ROUTE_NOT_PROVEN, watched.code_kmh)

    beyond_end = watched.head == work.arrival_block and watched.at.x_m >= work.platform_end_m
    if beyond_end and watched.at.x_m >= work.buffers_m:
        _report_accident(monitor, watched, ViolationKind.HIT_BUFFERS)
    elif beyond_end and watched.speed_ms > MOVING_MS:
        find(monitor, watched, ViolationKind.PASSED_ABSOLUTE_STOP, watched.speed_ms / KMH)

    for other in monitor.trains:
        same_junction = other.in_junction and other.junction == watched.junction
        if other.present and same_junction and other.at.train != watched.at.train:
            _check_pair(monitor, work, watched, other)


@kernel
def _check_pair(
    monitor: Monitor, work: Trackwork, watched: WatchedTrain, other: WatchedTrain
) -> None:
    """Checks two trains for a conflict. On one path the blocks judge them, up to the platform."""
    same_platform = watched.path % PLATFORMS == other.path % PLATFORMS
    arriving_there = watched.path < PLATFORMS and same_platform
    if watched.path != other.path and _under(monitor, work, watched) & _under(monitor, work, other):
        opposed = work.terminal and same_platform
        kind = ViolationKind.HEAD_ON_CONFLICT if opposed else ViolationKind.FLANK_CONFLICT
        _report_accident(monitor, watched, kind)
    elif arriving_there and other.berthed and watched.at.x_m >= work.entry_m + work.points_m:
        kind = ViolationKind.HEAD_ON_CONFLICT if work.terminal else ViolationKind.COLLISION
        _report_accident(monitor, watched, kind)
    elif arriving_there and other.path >= PLATFORMS and not work.terminal:
        tail_m = other.at.x_m - monitor.status.rules.length_m  # it may be only half-way out
        if watched.at.x_m >= tail_m:
            _report_accident(monitor, watched, ViolationKind.COLLISION)


@kernel
def _under(monitor: Monitor, work: Trackwork, watched: WatchedTrain) -> int:
    if watched.berthed:
        return 0
    return sections_under(work, watched.path, watched.at.x_m, monitor.status.rules.length_m)


@kernel
def _report_accident(monitor: Monitor, watched: WatchedTrain, kind: ViolationKind) -> None:
    """Reports an accident and ends the run, since the plant has no model of what follows."""
    find(monitor, watched, kind, watched.speed_ms / KMH)
    monitor.status.collided = True
