"""One tick of the plant: trains obey, the monitor judges, the trackside follows, trains sense."""

from controller.onboard import step_onboard
from hil.monitor.codes import watch_codes
from hil.monitor.service import (
    watch_arrival,
    watch_comfort,
    watch_departure,
    watch_emergency_brake,
    watch_halt,
)
from hil.monitor.trains import MOVING_MS, watch_train
from hil.plant.cab_signal import is_signalled_to_stop, show_cab_signal
from hil.plant.dispatch import must_wait, note_arrival, withdraw_finished
from hil.plant.forced_wires import lift, press
from hil.plant.influence import note_influences
from hil.plant.junctions.field import step_junctions
from hil.plant.junctions.state import BERTHED
from hil.plant.junctions.transit import follow_transit
from hil.plant.logbook import has_room_for_a_tick, log_event, log_sample, log_wires
from hil.plant.placing import announce_stop, place_due
from hil.plant.probes import check_watches
from hil.plant.rollers import turn_rollers
from hil.plant.track import follow_wheels, step_lineside
from hil.plant.train_faults import inject_into_demands, inject_into_inputs, inject_into_sensors
from hil.plant.world import CLOSING_IN, SAMPLE_EVERY_S, EventKind, TrainInService, World
from railmodel.bundle import by_reference
from railmodel.journey import log_journey
from railmodel.kernel import kernel
from railmodel.trainset import sense, step_trainset
from railmodel.wires import MODE_RESTRICTED, Demands

START_UP_S = 3.0  # an emergency brake that is still on this long after placing counts as applied


@kernel
def run_ticks(contents: World, ticks: int) -> int:
    """Returns how many it ran: fewer if a buffer fills, a watch fires or the run is over.

    Each stage takes all the trains, so that the processor can overlap one's with the next's. The
    tick is no function of its own, since Numba would compile the whole railway once more for it.
    """
    world = by_reference(contents)
    clock = world.clock
    for done in range(ticks):
        if is_over(world) or clock.woken or not has_room_for_a_tick(world):
            return done
        clock.tick += 1
        clock.now_s = clock.tick * clock.dt_s
        sampling = clock.now_s >= clock.sample_due_s - clock.dt_s / 2
        for place in range(clock.on_line + clock.on_rollers):
            _step_unit(world, _powered(world, place))
        if clock.forces:
            lift(world, True)
            press(world, False)
        for place in range(clock.on_line + clock.on_rollers):
            _move_train(world, _powered(world, place))
        for place in range(clock.on_rollers):
            turn_rollers(world, world.rollers[place])
        for place in range(clock.on_line):
            _follow_train(world, world.roster[place], sampling)
        if sampling:
            clock.sample_due_s += SAMPLE_EVERY_S
            step_junctions(world, SAMPLE_EVERY_S)

        withdraw_finished(world)
        place_due(world)
        step_lineside(world)
        watch_codes(world.monitor, world.rails, clock.now_s)
        for place in range(clock.on_line):
            _present_inputs(world, world.roster[place])
        for place in range(clock.on_line if clock.acted_on else 0):
            note_influences(world, world.roster[place], sampling)
        clock.woken = clock.now_s >= clock.wake_at_s - clock.dt_s / 2
        if clock.forces:
            press(world, True)
        check_watches(world)
        if clock.forces:
            lift(world, False)
        if len(world.tape.times_s):
            log_wires(world)
    return ticks


@kernel
def is_over(world: World) -> bool:
    all_gone = world.clock.on_line == 0 and 0 < len(world.trains) == world.clock.dispatched
    return all_gone or world.monitor.status.collided


@kernel
def _powered(world: World, place: int) -> int:
    """The index of a train that is switched on: those on the line, then those on the rollers."""
    on_line = world.clock.on_line
    return int(world.roster[place] if place < on_line else world.rollers[place - on_line])


@kernel
def _present_inputs(world: World, index: int) -> None:
    train, inputs = world.trains[index], world.onboard[index].inputs
    if train.trouble.present:
        inject_into_sensors(world, index)
    if train.start.owed_marker and train.set.motion.v_ms > 0:
        announce_stop(world, index)
    sense(train.set, world.railway.markers, inputs)
    if train.trouble.present:
        inject_into_inputs(world, index)
    train.signal_kmh = show_cab_signal(world, index)
    if _is_restricted(world, train):
        train.restricted_s += world.clock.dt_s

    waiting = must_wait(world, index)
    inputs.cab.hold = train.held or waiting
    train.held_s = train.held_s + world.clock.dt_s if train.held else 0.0
    if waiting or abs(train.set.motion.v_ms) > MOVING_MS:
        world.clock.last_activity_s = world.clock.now_s
    free = train.standing_s > 0 and not (inputs.cab.hold or is_signalled_to_stop(inputs))
    train.idle_s = train.idle_s + world.clock.dt_s if free else 0.0


@kernel
def _is_restricted(world: World, train: TrainInService) -> bool:
    """A berthed train needs no signal until its time, and then only one to start on."""
    wanted_kmh = world.railway.blocks[train.head].running_kmh - 0.005
    if train.transit.phase != BERTHED:
        return train.signal_kmh < wanted_kmh
    ready = world.clock.now_s >= train.transit.ready_s and not train.held
    return ready and (
        train.signal_kmh < wanted_kmh if world.clock.system == CLOSING_IN else train.signal_kmh == 0
    )


@kernel
def _step_unit(world: World, index: int) -> None:
    if world.trains[index].direct:
        unit, wires = world.units[index], world.onboard[index]
        step_onboard(unit, world.configs[index], wires.inputs, wires.outputs, world.clock.dt_s)


@kernel
def _move_train(world: World, index: int) -> None:
    clock, train, demands = world.clock, world.trains[index], world.onboard[index].outputs.demands
    if not demands.valid:
        demands.emergency_brake, demands.traction, demands.door_enable = 1, 0, 0
        if train.set.motion.v_ms != 0:
            train.trouble.present = train.trouble.unheard = True
    if train.trouble.present:
        demands = inject_into_demands(train, world.onboard[index], clock.now_s)
    step_trainset(train.set, world.vehicles[index], world.railway.profile, demands, clock.dt_s)


@kernel
def _follow_train(world: World, index: int, sampling: bool) -> None:
    clock, train, wires = world.clock, world.trains[index], world.onboard[index]
    demands = train.trouble.obeyed if train.trouble.present else wires.outputs.demands
    train.standing_s = train.standing_s + clock.dt_s if train.set.motion.v_ms == 0 else 0.0
    if train.transit.phase != BERTHED:
        follow_wheels(world, train, world.vehicles[index].length_m)

    restricted = wires.inputs.cab.mode == MODE_RESTRICTED
    watch_train(world.monitor, index, train.set, wires.inputs.code, restricted, clock.now_s)
    _log_brakes(world, index, demands)
    _log_journey(world, index)
    follow_transit(world, index)
    if sampling:
        watch_comfort(world.monitor, index, train.set.motion, train.emergency)
        if clock.sampling:
            log_sample(world, index)


@kernel
def _log_brakes(world: World, index: int, demands: Demands) -> None:
    train = world.trains[index]
    overdue = world.clock.now_s - train.placed_s > START_UP_S
    train.started_up = train.started_up or overdue or not demands.emergency_brake
    emergency = train.started_up and demands.emergency_brake != 0
    if emergency and not train.emergency:
        train.emergency_brakes += 1
        watch_emergency_brake(world.monitor, index, train.set.motion)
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
    leg, was_under_way = journey.leg, journey.under_way
    logs = world.legs[train.logged - leg :]
    log_journey(journey, logs, train.set, stops_m, world.clock.now_s)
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
    elif train.standing_s > 0 and journey.under_way and leg + 1 < len(stops_m) and not cab.skip:
        watch_halt(world.monitor, index, stops_m[leg + 1])
