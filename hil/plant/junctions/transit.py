"""A train's way through a junction: over the points, into a platform, and out again."""

import math

from hil.monitor.junctions import note_berthing, note_path, note_rejoining, note_turning_back
from hil.plant.junctions.state import ARRIVING, BERTHED, DEPARTING, OPEN_LINE
from hil.plant.logbook import log_event
from hil.plant.track import enter_block, unshunt
from hil.plant.world import EventKind, TrainInService, World, call_at
from railmodel.junction import PLATFORMS
from railmodel.kernel import kernel
from railmodel.profile import find_stretch
from trackside.interlocking.logic import FREE
from trackside.trackwork import Trackwork

CAB_OFF_S = 2.0  # between switching one cab off and the other on
BRAKE_RELEASE_S = 0.7  # ATO starts to release its brakes this long before its dwell is up


@kernel
def follow_transit(world: World, index: int) -> None:
    """Call after the train has moved and its journey is logged."""
    train, transit = world.trains[index], world.trains[index].transit
    x_m = train.set.motion.x_m
    if transit.phase == OPEN_LINE:
        transit.junction = world.sections[train.head].junction_ahead
        if transit.junction < 0:
            return
    work = world.junctions.works[transit.junction]
    if transit.phase == OPEN_LINE and x_m >= work.entry_m:
        transit.phase = ARRIVING
        transit.platform = world.junctions.machines[work.first_points].position > 0.5
        note_path(world.monitor, index, transit.junction, transit.platform)
    elif (
        transit.phase == ARRIVING
        and train.journey.leg == work.arrival
        and not train.journey.under_way
    ):
        for block in range(train.tail, train.head + 1):
            unshunt(world, block)
        berth(world, index, train.arrived_s)
    elif transit.phase == BERTHED and not transit.facing_out:
        _change_cab(world, index, work)
    elif transit.phase == BERTHED and x_m >= work.exit_m and _way_out_is_open(world, train, work):
        transit.phase = DEPARTING
        train.head = train.tail = work.departure_block + 1
        enter_block(world, train.head)
        note_rejoining(world.monitor, index, train.head, train.set.motion.v_ms)
    elif (
        transit.phase == DEPARTING
        and x_m - world.vehicles[index].length_m >= work.exit_m + work.points_m
    ):
        transit.phase = OPEN_LINE
        note_path(world.monitor, index, -1, -1)


@kernel
def berth(world: World, index: int, since_s: float) -> None:
    """The train has come to rest in a platform, and is off the running line."""
    train, transit = world.trains[index], world.trains[index].transit
    box, work = world.junctions.boxes[transit.junction], world.junctions.works[transit.junction]
    transit.phase, transit.facing_out, transit.cleared = BERTHED, not work.terminal, False
    call = call_at(world, index, work.departure)
    if work.terminal:
        transit.due_s += train.trip_s[int(work.departure == 0)]
        stay_s = box.stay_s + train.stand_s - train.dwell_s
        transit.ready_s = max(since_s + stay_s, transit.due_s, call.not_before_s)
        if train.logged > train.last_log:
            transit.ready_s = math.inf
    else:
        transit.ready_s = max(since_s + train.stand_s, call.not_before_s) - BRAKE_RELEASE_S
    note_berthing(world.monitor, index)


@kernel
def has_stood_its_time(world: World, train: TrainInService) -> bool:
    """Whether a train at a terminal has set down its passengers and shut its doors."""
    stood = world.clock.now_s >= train.arrived_s + train.stand_s and not train.held
    return stood and train.set.doors_open == 0 and train.set.motion.v_ms == 0


@kernel
def free_platform(world: World, junction: int) -> int:
    """The next platform in turn that nothing stands in or is routed to; −1 if there is none."""
    box = world.junctions.boxes[junction]
    taken = ~box.field.platform_clear
    for place in range(world.clock.on_line):
        transit = world.trains[world.roster[place]].transit
        if transit.phase in (ARRIVING, BERTHED) and transit.junction == junction:
            taken |= 1 << transit.platform
    for turn in range(1, PLATFORMS + 1):
        platform = (box.last_platform + turn) % PLATFORMS
        states = box.interlocking.state
        if not taken >> platform & 1 and states[platform] == states[PLATFORMS + platform] == FREE:
            return platform
    return -1


@kernel
def _way_out_is_open(world: World, train: TrainInService, work: Trackwork) -> bool:
    """At a loop, trailing points that lie for the other platform lead this one to its overrun."""
    lies_for = int(world.junctions.machines[work.first_points + 1].position > 0.5)
    return work.terminal or lies_for == train.transit.platform


@kernel
def _change_cab(world: World, index: int, work: Trackwork) -> None:
    train, transit, now_s = world.trains[index], world.trains[index].transit, world.clock.now_s
    cab = world.onboard[index].inputs.cab
    if (
        transit.cab_off_until_s == 0
        and transit.ready_s < math.inf
        and has_stood_its_time(world, train)
    ):
        transit.cab_off_until_s = now_s + CAB_OFF_S
        cab.active = 0
        train.started_up, train.placed_s = False, transit.cab_off_until_s
    elif 0 < transit.cab_off_until_s <= now_s:
        transit.cab_off_until_s, transit.facing_out = 0.0, True
        cab.active = 1
        _turn_back(world, index, work)


@kernel
def _turn_back(world: World, index: int, work: Trackwork) -> None:
    """What was the tail is now the head, so the stopping error changes sign."""
    train, railway, motion = world.trains[index], world.railway, world.trains[index].set.motion
    motion.x_m = railway.stops_m[work.departure] - (motion.x_m - railway.stops_m[work.arrival])
    motion.stretch = find_stretch(railway.profile, motion.x_m)
    train.set.next_marker = 0
    for beacon in railway.markers:
        train.set.next_marker += beacon.x_m <= motion.x_m
    train.head = train.tail = work.departure_block
    train.logged += work.departure != 0  # the log of the turnback itself stays empty
    train.journey.leg, train.has_dwelt = work.departure, False
    note_turning_back(world.monitor, index, work.departure_block, motion.x_m)
    log_event(world, EventKind.TURNED_BACK, index, work.arrival + 1)
