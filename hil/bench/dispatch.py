"""Puts trains on the line, holds them for their time, and takes them off at the end."""

import math

from hil.bench.junctions.state import BERTHED, OPEN_LINE
from hil.bench.junctions.transit import free_platform, has_stood_its_time
from hil.bench.lineside import lift_off, shunt
from hil.bench.logbook import log_event
from hil.bench.world import Happening, Working, World, call_at
from hil.monitor.junctions import note_berthing, note_path
from hil.monitor.trains import admit, dismiss
from raildesign.simulation.trainset import DOOR_TRAVEL_S, place_trainset
from railmodel.kernel import kernel
from railmodel.wires import OnboardInputs

_BRAKE_RELEASE_S = 0.5  # the least that a start takes, so that no train leaves early


@kernel
def dispatch_due(world: World) -> None:
    """A train that cannot be placed safely waits, and its wait counts as restricted."""
    clock = world.clock
    while clock.dispatched < len(world.depot):
        index = world.depot[clock.dispatched]
        train = world.trains[index]
        if clock.now_s < train.start_s - clock.dt_s / 2:
            if clock.on_line == 0:
                clock.last_activity_s = clock.now_s
            return
        if not _has_room(world, train):
            train.restricted_s = max(0.0, clock.now_s + clock.dt_s - train.start_s)
            return
        _place(world, index)


@kernel
def must_wait(world: World, index: int) -> bool:
    """Whether the timetable, or a longer dwell, keeps a standing train in its platform."""
    train, now_s = world.trains[index], world.clock.now_s
    if train.journey.under_way:
        return False
    if train.transit.phase == BERTHED and train.transit.facing_out and not train.has_dwelt:
        return now_s < train.transit.ready_s
    call = call_at(world, index, train.journey.leg)
    lead_s = _BRAKE_RELEASE_S + (DOOR_TRAVEL_S if train.has_dwelt else 0.0)
    delayed_until_s = train.arrived_s + train.stand_s if train.stand_s > train.dwell_s else 0.0
    return now_s + lead_s < max(call.not_before_s, delayed_until_s)


@kernel
def note_arrival(world: World, index: int, arrived_s: float, dwell_s: float) -> None:
    """Settle how long the train will stand at the station that it is now at."""
    train = world.trains[index]
    call = call_at(world, index, train.journey.leg)
    train.random = (train.random * 2654435761 + 1013904223) & 0x7FFFFFFF
    chance = ((train.random ^ train.random >> 15) & 0xFFFF) / 0x10000
    delay_s = -train.mean_delay_s * math.log(1 - chance) if dwell_s > 0 else 0.0
    train.arrived_s, train.dwell_s = arrived_s, dwell_s
    train.stand_s = max(dwell_s, call.stand_s) + delay_s


@kernel
def withdraw_finished(world: World) -> None:
    """A train leaves at the end of the run-out, or from the platform of its last terminal."""
    clock, blocks = world.clock, world.railway.blocks
    for place in range(clock.on_line - 1, -1, -1):
        index = world.roster[place]
        train = world.trains[index]
        if train.logged <= train.last_log:
            continue
        if (
            train.transit.phase == OPEN_LINE
            and train.set.motion.x_m >= blocks[len(blocks) - 1].end_m
        ):
            for block in range(train.tail, train.head + 1):
                lift_off(world, block)
        elif not (train.transit.phase == BERTHED and has_stood_its_time(world, train)):
            continue
        train.on_line = False
        clock.on_line -= 1
        world.roster[place] = world.roster[clock.on_line]
        _switch_off(world.onboard[index].inputs)
        dismiss(world.monitor, index)
        log_event(world, Happening.WITHDRAWN, index, 0)


@kernel
def _yard_at(world: World, station: int) -> int:
    for yard in range(len(world.junctions.works)):
        if world.junctions.works[yard].departure == station:
            return yard
    return -1


@kernel
def _has_room(world: World, train: Working) -> bool:
    """Once trains are running, one in rear needs its full braking distance."""
    yard = _yard_at(world, train.from_station)
    if yard >= 0:
        return free_platform(world, yard) >= 0
    table, platform = world.railway.table, world.railway.platforms[train.from_station]
    behind = table.overlap + (table.top_rank if world.clock.tick > 0 else 0)
    last = min(platform + table.overlap, len(world.sections) - 1)
    trains = 0
    for block in range(max(0, platform - behind), last + 1):
        trains += world.sections[block].trains
    return trains == 0


@kernel
def _place(world: World, index: int) -> None:
    clock, railway, train = world.clock, world.railway, world.trains[index]
    x_m = railway.stops_m[train.from_station]
    place_trainset(train.set, world.vehicles[index], railway.profile, x_m, train.seed)
    train.set.sensor_a.scale = train.set.sensor_b.scale = 1 / (1 - train.wheel_wear)
    for beacon in railway.markers:
        train.set.next_marker += beacon.x_m <= x_m
    train.on_line = True
    train.placed_s = clock.last_activity_s = clock.now_s
    train.restricted_s = clock.now_s - train.start_s if train.restricted_s else 0.0
    train.journey.leg = train.from_station
    train.head = train.tail = railway.platforms[train.from_station]
    note_arrival(world, index, clock.now_s, 0.0)
    admit(world.monitor, index, x_m, clock.now_s)
    yard = _yard_at(world, train.from_station)
    if yard >= 0:
        _place_in_yard(world, index, yard)
    else:
        shunt(world, train.head, 1)
    cab = world.onboard[index].inputs.cab
    cab.valid = cab.active = 1
    world.roster[clock.on_line] = index
    clock.on_line += 1
    clock.dispatched += 1
    log_event(world, Happening.PLACED, index, train.from_station + 1)


@kernel
def _place_in_yard(world: World, index: int, yard: int) -> None:
    """It is ready to leave as soon as its route can be set."""
    train, box = world.trains[index], world.junctions.boxes[yard]
    transit = train.transit
    call = call_at(world, index, train.from_station)
    transit.platform = box.last_platform = free_platform(world, yard)
    transit.phase, transit.yard, transit.facing_out = BERTHED, yard, True
    transit.ready_s = max(world.clock.now_s + max(box.lead_s, train.stand_s), call.not_before_s)
    transit.due_s = max(train.start_s + box.lead_s, call.not_before_s)
    note_path(world.monitor, index, yard, transit.platform)
    note_berthing(world.monitor, index)


@kernel
def _switch_off(inputs: OnboardInputs) -> None:
    inputs.cab.valid = inputs.cab.active = inputs.wheel_a.valid = inputs.wheel_b.valid = 0
    inputs.code.valid = inputs.running.valid = inputs.marker.valid = inputs.stop.valid = 0
    inputs.authority.valid = 0
