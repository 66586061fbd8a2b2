"""Writes events, samples and the oracle's tape to buffers that the bench empties between ticks."""

from hil.oracle.tape import tape_train, tape_wires
from hil.plant.logs import EventKind, Influence
from hil.plant.world import TrainInService, World
from railmodel.kernel import kernel
from railmodel.units import KWH

_EVENT_KINDS = len(EventKind)


@kernel
def has_room_for_a_tick(world: World) -> bool:
    clock, trains = world.clock, len(world.trains)
    most_events = _EVENT_KINDS * trains + len(world.wayside.states)
    events_fit = clock.events + most_events <= len(world.events)
    tape_is_full = 0 < len(world.tape.times_s) <= clock.taped
    return events_fit and not tape_is_full and clock.samples + trains <= len(world.samples)


@kernel
def log_event(world: World, kind: EventKind, index: int, value: int) -> None:
    log_at_block(world, kind, index + 1, world.trains[index].location.head + 1, value)


@kernel
def log_at_block(world: World, kind: EventKind, train: int, block: int, value: int) -> None:
    event = world.events[world.clock.events]
    world.clock.events += 1
    event.t_s = world.clock.now_s
    event.kind = kind.value
    event.train, event.block, event.value = train, block, value


@kernel
def log_sample(world: World, index: int) -> None:
    """Logs a row of the trace, from the first departure until the doors open at the last stop."""
    train, clock = world.trains[index], world.clock
    journey, motion = train.journey, train.body.motion
    if train.traced_to_the_end or (_is_on_first_leg(train) and not journey.under_way):
        return
    train.traced_to_the_end = train.logged > train.last_log
    sample = world.samples[clock.samples]
    clock.samples += 1
    sample.t_s = clock.now_s
    sample.train = index + 1
    sample.x_m, sample.v_ms, sample.a_ms2 = motion.x_m, motion.v_ms, motion.a_ms2
    if motion.x_m >= clock.mirror_from_m:
        sample.x_m = clock.mirror_offset_m - motion.x_m
    sample.force_n = motion.force_n
    sample.block = train.location.head + 1
    sample.signal_code_kmh = train.signal_kmh
    sample.running_code_kmh = world.wayside.blocks[train.location.head].running_kmh
    sample.energy_kwh = motion.energy.drawn_j / KWH


@kernel
def log_wires(world: World) -> None:
    """Records this tick's wires and trains on the oracle's tape."""
    clock, trains = world.clock, len(world.trains)
    tape_wires(world.tape, clock.taped, clock.now_s)
    for index in range(trains):
        train, state = world.trains[index], world.tape.trains[clock.taped * trains + index]
        state.on_line = train.on_line or train.start.rolling
        if state.on_line:
            state.sound = _is_sound(world, index)
            tape_train(state, train.body, world.railway.markers)
    clock.taped += 1


@kernel
def _is_sound(world: World, index: int) -> bool:
    """Whether a train does as its unit asks, and as its data sheet says."""
    train, real, sheet = world.trains[index], world.vehicles[index], world.configs[index].vehicle
    faults, injected = train.faults, train.faults.injected
    return (
        not (injected.slippery or injected.stuck_traction or injected.door_open or faults.unheard)
        and not (injected.sensor_a or injected.sensor_b or faults.cut_out.isolated)
        and not train.felt >> Influence.FORCE.value & 1
        and real.service_ms2 == sheet.service_ms2
        and real.service_lag_s == sheet.service_lag_s
        and real.adhesion == sheet.adhesion
    )


@kernel
def _is_on_first_leg(train: TrainInService) -> bool:
    return train.logged == train.first_log + train.from_station
