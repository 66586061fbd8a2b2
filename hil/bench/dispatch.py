"""Puts trains on the line, holds them for their time, and takes them off at the end."""

from hil.bench.lineside import lift_off, shunt
from hil.bench.logbook import log_event
from hil.bench.world import Happening, World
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
        if not _has_room(world, world.railway.platforms[train.from_station]):
            train.restricted_s = max(0.0, clock.now_s + clock.dt_s - train.start_s)
            return
        _place(world, index)


@kernel
def must_wait(world: World, index: int) -> bool:
    """Whether the timetable, or a longer dwell, keeps a standing train in its platform."""
    train, stations = world.trains[index], len(world.railway.stops_m)
    if train.journey.under_way:
        return False
    station = train.journey.leg
    call = world.calls[index * stations + station]
    since_s, lead_s = train.placed_s, _BRAKE_RELEASE_S
    if station != train.from_station:
        since_s = world.legs[index * (stations - 1) + station - 1].arrived_s
        lead_s += DOOR_TRAVEL_S
    return world.clock.now_s + lead_s < max(call.not_before_s, since_s + call.stand_s)


@kernel
def withdraw_finished(world: World) -> None:
    clock, blocks = world.clock, world.railway.blocks
    for place in range(clock.on_line - 1, -1, -1):
        index = world.roster[place]
        train = world.trains[index]
        if train.set.motion.x_m >= blocks[len(blocks) - 1].end_m:
            train.on_line = False
            clock.on_line -= 1
            world.roster[place] = world.roster[clock.on_line]
            for block in range(train.tail, train.head + 1):
                lift_off(world, block)
            _switch_off(world.onboard[index].inputs)
            dismiss(world.monitor, index)
            log_event(world, Happening.WITHDRAWN, index, 0)


@kernel
def _has_room(world: World, platform: int) -> bool:
    """Once trains are running, one in rear needs its full braking distance."""
    table = world.railway.table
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
    shunt(world, train.head, 1)
    cab = world.onboard[index].inputs.cab
    cab.valid = cab.active = 1
    world.roster[clock.on_line] = index
    clock.on_line += 1
    clock.dispatched += 1
    admit(world.monitor, index, x_m, clock.now_s)
    log_event(world, Happening.PLACED, index, train.from_station + 1)


@kernel
def _switch_off(inputs: OnboardInputs) -> None:
    inputs.cab.valid = inputs.cab.active = inputs.wheel_a.valid = inputs.wheel_b.valid = 0
    inputs.code.valid = inputs.running.valid = inputs.marker.valid = inputs.stop.valid = 0
