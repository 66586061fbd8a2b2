"""The monitor's stages: it is shown each train and each code, and the trains' logs are kept."""

from hil.monitor.codes import watch_codes
from hil.monitor.service import (
    watch_arrival,
    watch_comfort,
    watch_departure,
    watch_emergency_brake,
    watch_halt,
)
from hil.monitor.trains import watch_train
from hil.plant.dispatch import note_arrival
from hil.plant.logbook import log_event, log_sample
from hil.plant.logs import EventKind
from hil.plant.world import World
from railmodel.journey import log_journey
from railmodel.kernel import kernel
from railmodel.wires import MODE_RESTRICTED, Demands

START_UP_S = 3.0  # an emergency brake that is still on this long after placing counts as applied


@kernel
def monitor_trains(world: World) -> None:
    """Judges each train's move, and logs its brakes, departures and arrivals."""
    clock = world.clock
    clock.finishing = False
    for place in range(clock.on_line):
        index = world.roster[place]
        train, wires = world.trains[index], world.onboard[index]
        demands = train.faults.applied if train.faults.present else wires.outputs.demands
        restricted = wires.inputs.cab.mode == MODE_RESTRICTED
        watch_train(world.monitor, index, train.body, wires.inputs.code, restricted, clock.now_s)
        _log_brakes(world, index, demands)
        _log_journey(world, index)
        clock.finishing |= train.logged > train.last_log


@kernel
def sample_trains(world: World) -> None:
    """Judges the comfort of each train, and logs its row of the trace."""
    for place in range(world.clock.on_line):
        index = world.roster[place]
        train = world.trains[index]
        watch_comfort(world.monitor, index, train.body.motion, train.emergency)
        if world.clock.sampling:
            log_sample(world, index)


@kernel
def monitor_codes(world: World) -> None:
    watch_codes(world.monitor, world.wayside.rails, world.clock.now_s)


@kernel
def _log_brakes(world: World, index: int, demands: Demands) -> None:
    train = world.trains[index]
    overdue = world.clock.now_s - train.placed_s > START_UP_S
    train.started_up = train.started_up or overdue or not demands.emergency_brake
    emergency = train.started_up and demands.emergency_brake != 0
    if emergency and not train.emergency:
        train.emergency_brakes += 1
        watch_emergency_brake(world.monitor, index, train.body.motion)
        log_event(world, EventKind.EMERGENCY_BRAKE, index, int(demands.trip))
    elif train.emergency and not emergency:
        log_event(world, EventKind.EMERGENCY_RELEASED, index, 0)
    if demands.intervening and not train.intervening:
        train.interventions += 1
        log_event(world, EventKind.INTERVENTION, index, 0)
    train.emergency, train.intervening = emergency, demands.intervening != 0


@kernel
def _log_journey(world: World, index: int) -> None:
    train, inputs, stops_m = world.trains[index], world.onboard[index].inputs, world.railway.stops_m
    journey, cab = train.journey, inputs.cab
    leg, was_under_way, standing = journey.leg, journey.under_way, train.location.standing_s > 0
    logs = world.legs[train.logged - leg :]
    log_journey(journey, logs, train.body, stops_m, world.clock.now_s)
    if journey.leg != leg:
        train.logged += 1
        train.has_dwelt = True
        note_arrival(world, index, logs[leg].arrived_s, inputs.stop.dwell_s)
        watch_arrival(world.monitor, index, logs[leg], cab.skip != 0)
        cab.skip = 0
        kind = EventKind.ARRIVED if logs[leg].stopped else EventKind.RAN_THROUGH
        log_event(world, kind, index, journey.leg + 1)
    elif journey.under_way and not was_under_way:
        watch_departure(world.monitor, index, train.held_s)
        log_event(world, EventKind.DEPARTED, index, leg + 1)
    elif standing and journey.under_way and leg + 1 < len(stops_m) and not cab.skip:
        watch_halt(world.monitor, index, stops_m[leg + 1])
