"""A train's way through a junction: over the points, into a platform, and out again."""

import math

from hil.monitor.junctions import note_berthing, note_path, note_rejoining, note_turning_back
from hil.plant.logbook import log_event
from hil.plant.logs import EventKind
from hil.plant.occupancy import enter_block, unshunt
from hil.plant.world import TrainInService, World, wait_at
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.profile import find_stretch
from trackside.interlocking.logic import FREE
from trackside.trackwork import Trackwork
from trackside.wayside import ARRIVING, BERTHED, DEPARTING, OPEN_LINE

CAB_OFF_S = 2.0  # between switching one cab off and the other on
BRAKE_RELEASE_S = 0.7  # ATO starts to release its brakes this long before its dwell is up


@kernel
def follow_transits(world: World) -> None:
    """Takes each train through its phases, once it has moved and its journey is logged."""
    for place in range(world.clock.on_line):
        _advance_phase(world, world.roster[place])


@kernel
def _advance_phase(world: World, index: int) -> None:
    train, at = world.trains[index], world.trains[index].location
    x_m, journey, length_m = train.body.motion.x_m, train.journey, world.vehicles[index].length_m
    if at.phase == OPEN_LINE:
        at.junction = world.wayside.states[at.head].junction_ahead
        if at.junction < 0:
            return
    work = world.wayside.works[at.junction]
    if at.phase == OPEN_LINE and x_m >= work.entry_m:
        at.phase = ARRIVING
        at.platform = world.machines[work.first_points].position > 0.5
        note_path(world.monitor, index, at.junction, at.platform)
    elif at.phase == ARRIVING and journey.leg == work.arrival and not journey.under_way:
        for block in range(at.tail, at.head + 1):
            unshunt(world, block)
        berth(world, index, train.arrived_s)
    elif at.phase == BERTHED and not at.facing_out:
        _change_cab(world, index, work)
    elif at.phase == BERTHED and x_m >= work.exit_m and _way_out_is_open(world, train, work):
        at.phase = DEPARTING
        at.head = at.tail = work.departure_block + 1
        enter_block(world, at.head)
        note_rejoining(world.monitor, index, at.head, train.body.motion.v_ms)
    elif at.phase == DEPARTING and x_m - length_m >= work.exit_m + work.points_m:
        at.phase = OPEN_LINE
        note_path(world.monitor, index, -1, -1)


@kernel
def berth(world: World, index: int, since_s: float) -> None:
    """Takes a train that has stopped in a platform off the running line, and times its leaving."""
    train, location = world.trains[index], world.trains[index].location
    box, work = world.wayside.boxes[location.junction], world.wayside.works[location.junction]
    location.phase, location.facing_out, train.cleared = BERTHED, not work.terminal, False
    wait = wait_at(world, index, work.departure)
    if work.terminal:
        train.due_s += train.trip_s[int(work.departure == 0)]
        stay_s = box.stay_s + train.stand_s - train.dwell_s
        location.ready_s = max(since_s + stay_s, train.due_s, wait.not_before_s)
        if train.logged > train.last_log:
            location.ready_s = math.inf
    else:
        location.ready_s = max(since_s + train.stand_s, wait.not_before_s) - BRAKE_RELEASE_S
    note_berthing(world.monitor, index)


@kernel
def dwell_is_over(world: World, train: TrainInService) -> bool:
    """Whether a train at a terminal has set down its passengers and shut its doors."""
    stood = world.clock.now_s >= train.arrived_s + train.stand_s and not train.held
    return stood and train.body.doors_open == 0 and train.body.motion.v_ms == 0


@kernel
def free_platform(world: World, junction: int) -> int:
    """Returns the next platform in turn that is empty and has no route set; else −1."""
    box = world.wayside.boxes[junction]
    taken = ~box.field.platform_clear
    for place in range(world.clock.on_line):
        location = world.trains[world.roster[place]].location
        if location.phase in (ARRIVING, BERTHED) and location.junction == junction:
            taken |= 1 << location.platform
    for turn in range(1, PLATFORMS + 1):
        platform = (box.last_platform + turn) % PLATFORMS
        states = box.interlocking.state
        if not taken >> platform & 1 and states[platform] == states[PLATFORMS + platform] == FREE:
            return platform
    return -1


@kernel
def _way_out_is_open(world: World, train: TrainInService, work: Trackwork) -> bool:
    """Whether the points lie for this train. At a loop, if not, they lead it to its overrun."""
    lies_for = int(world.machines[work.first_points + 1].position > 0.5)
    return work.terminal or lies_for == train.location.platform


@kernel
def _change_cab(world: World, index: int, work: Trackwork) -> None:
    train, location, now_s = world.trains[index], world.trains[index].location, world.clock.now_s
    cab, leaves_again = world.onboard[index].inputs.cab, location.ready_s < math.inf
    if train.cab_off_until_s == 0 and leaves_again and dwell_is_over(world, train):
        train.cab_off_until_s = now_s + CAB_OFF_S
        cab.active = 0
        train.started_up, train.placed_s = False, train.cab_off_until_s
    elif 0 < train.cab_off_until_s <= now_s:
        train.cab_off_until_s, location.facing_out = 0.0, True
        cab.active = 1
        _turn_back(world, index, work)


@kernel
def _turn_back(world: World, index: int, work: Trackwork) -> None:
    """Reverses a train. Its tail becomes its head, so the stopping error changes sign."""
    train, railway, motion = world.trains[index], world.railway, world.trains[index].body.motion
    motion.x_m = railway.stops_m[work.departure] - (motion.x_m - railway.stops_m[work.arrival])
    motion.stretch = find_stretch(railway.profile, motion.x_m)
    train.body.next_marker = 0
    for beacon in railway.markers:
        train.body.next_marker += beacon.x_m <= motion.x_m
    train.location.head = train.location.tail = work.departure_block
    train.logged += work.departure != 0  # the log of the turnback itself stays empty
    train.journey.leg, train.has_dwelt = work.departure, False
    note_turning_back(world.monitor, index, work.departure_block, motion.x_m)
    log_event(world, EventKind.TURNED_BACK, index, work.arrival + 1)
