"""Puts trains on the line. Those that start from one platform queue for it, and for no other."""

import math

from hil.monitor.junctions import note_berthing, note_path
from hil.monitor.trains import admit
from hil.plant.dispatch import note_arrival
from hil.plant.junctions.transit import free_platform
from hil.plant.logbook import log_event
from hil.plant.logs import EventKind
from hil.plant.occupancy import shunt
from hil.plant.rollers import put_on_rollers, run_up_s, take_off_rollers
from hil.plant.world import TrainInService, World, wait_at
from railmodel.kernel import kernel
from railmodel.sensors import odometer_reading
from railmodel.trainset import place_trainset
from trackside.wayside import BERTHED


@kernel
def place_due(world: World) -> None:
    """Place every train that is due. One with no room waits, which counts as restricted."""
    clock = world.clock
    if clock.now_s >= clock.placing_due_s:
        clock.placing_due_s = math.inf
        for queue in range(len(world.queues)):
            clock.placing_due_s = min(clock.placing_due_s, _place_from_queue(world, queue))
    if clock.on_line == 0 and clock.now_s < clock.placing_due_s < math.inf:
        clock.last_activity_s = clock.now_s


@kernel
def announce_stop(world: World, index: int) -> None:
    """Gives a train that started between stations the data of the last marker behind it."""
    train, inputs, markers = world.trains[index], world.onboard[index].inputs, world.railway.markers
    train.start.needs_marker, last = False, train.body.next_marker - 1
    if last >= 0 and markers[last].station == train.from_station + 1:
        stop_m = world.railway.stops_m[train.from_station + 1]
        distance_m = float(math.ceil(stop_m - train.body.motion.x_m))
        inputs.marker.stop_distance_m = distance_m
        inputs.marker.odometer_m = odometer_reading(train.body.sensor_a, stop_m - distance_m)
        inputs.stop.station, inputs.stop.dwell_s = train.from_station + 2, markers[last].dwell_s
        inputs.stop.downgrade_permille = markers[last].downgrade_permille


@kernel
def _place_from_queue(world: World, queue: int) -> float:
    """Places the trains of one queue that are due. Returns when the queue is next due."""
    clock = world.clock
    while world.queues[queue] >= 0:
        index = world.queues[queue]
        train = world.trains[index]
        due_s, flying = float(train.start_s - clock.dt_s / 2), train.start.speed_ms > 0
        mounts = flying and not train.start.rolling
        due_s -= run_up_s(train.start.speed_ms) * mounts
        if clock.now_s < due_s:
            return due_s
        if not (mounts or _has_room(world, train)):
            train.restricted_s = max(0.0, clock.now_s + clock.dt_s - train.start_s)
            return clock.now_s
        if not train.start.rolling:
            _switch_on(world, index)
        if mounts:
            put_on_rollers(world, index)
        else:
            _place(world, index)
            world.queues[queue] = train.start.next_in_queue
    return math.inf


@kernel
def _starting_junction(world: World, train: TrainInService) -> int:
    """Returns the junction in whose platform a train starts; else −1."""
    works = world.wayside.works
    for junction in range(len(works)):
        if works[junction].departure == train.from_station and not train.start.en_route:
            return junction
    return -1


@kernel
def _has_room(world: World, train: TrainInService) -> bool:
    """Whether a train can be placed: it needs clear overlaps, and running trains room to brake."""
    junction = _starting_junction(world, train)
    if junction >= 0:
        return free_platform(world, junction) >= 0
    table, trains = world.wayside.table, 0
    margin = 0 if train.start.en_route else table.overlap
    behind = table.overlap + table.top_rank if world.clock.tick > 0 else margin
    last = min(train.location.head + margin, len(world.wayside.states) - 1)
    for block in range(max(0, train.location.tail - behind), last + 1):
        trains += world.wayside.states[block].trains
    return trains == 0


@kernel
def _switch_on(world: World, index: int) -> None:
    railway, train, cab = world.railway, world.trains[index], world.onboard[index].inputs.cab
    place_trainset(train.body, world.vehicles[index], railway.profile, train.start.x_m, train.seed)
    train.body.sensor_a.scale = train.body.sensor_b.scale = 1 / (1 - train.wheel_wear)
    for beacon in railway.markers:
        train.body.next_marker += beacon.x_m <= train.start.x_m
    cab.valid = cab.active = 1


@kernel
def _place(world: World, index: int) -> None:
    clock, train = world.clock, world.trains[index]
    if train.start.rolling:
        take_off_rollers(world, index)
    train.on_line = train.start.placed = True
    train.placed_s = clock.last_activity_s = clock.now_s
    train.restricted_s = clock.now_s - train.start_s if train.restricted_s else 0.0
    train.journey.leg = train.from_station
    if train.start.en_route:
        train.journey.under_way = train.start.needs_marker = True
        world.legs[train.logged].departed_s = clock.now_s
    note_arrival(world, index, clock.now_s, 0.0)
    admit(world.monitor, index, train.start.x_m, train.body.motion.v_ms, clock.now_s)
    junction = _starting_junction(world, train)
    if junction >= 0:
        _place_in_junction(world, index, junction)
    else:
        for block in range(train.location.tail, train.location.head + 1):
            shunt(world, block, 1)
    world.roster[clock.on_line] = index
    clock.on_line += 1
    clock.dispatched += 1
    log_event(world, EventKind.PLACED, index, 0 if train.start.en_route else train.from_station + 1)


@kernel
def _place_in_junction(world: World, index: int, junction: int) -> None:
    """Berths a new train in a free platform, ready to leave as soon as its route can be set."""
    train, box = world.trains[index], world.wayside.boxes[junction]
    location = train.location
    wait = wait_at(world, index, train.from_station)
    location.platform = box.last_platform = free_platform(world, junction)
    location.phase, location.junction, location.facing_out = BERTHED, junction, True
    location.ready_s = max(world.clock.now_s + max(box.lead_s, train.stand_s), wait.not_before_s)
    train.due_s = max(train.start_s + box.lead_s, wait.not_before_s)
    note_path(world.monitor, index, junction, location.platform)
    note_berthing(world.monitor, index)
