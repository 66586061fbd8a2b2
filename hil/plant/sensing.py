"""The sensing stage: each onboard unit's wires get its sensors, its cab signal and its orders."""

import math

from controller.config import braking_of
from hil.monitor.trains import MOVING_MS
from hil.plant.dispatch import must_wait
from hil.plant.junctions.platforms import feed_platform
from hil.plant.placing import announce_stop
from hil.plant.train_faults import inject_into_inputs, inject_into_sensors
from hil.plant.world import TrainInService, World
from railmodel.kernel import kernel
from railmodel.trainset import pick_up, sense
from trackside.cab_signal import (
    Separation,
    is_signalled_to_stop,
    junction_ahead,
    looks_ahead,
    read_rails,
    signal_train,
)
from trackside.wayside import BERTHED


@kernel
def present_inputs(world: World) -> None:
    for place in range(world.clock.on_line):
        index = world.roster[place]
        train = world.trains[index]
        _read_sensors(world, index)
        train.signal_kmh = _show_cab_signal(world, index)
        _hold_and_time(world, index)


@kernel
def _read_sensors(world: World, index: int) -> None:
    train = world.trains[index]
    if train.faults.present:
        inject_into_sensors(world, index)
    if train.start.needs_marker and train.body.motion.v_ms > 0:
        announce_stop(world, index)
    sense(train.body, world.railway.markers, world.onboard[index].inputs)
    if train.faults.present:
        inject_into_inputs(world, index)


@kernel
def _show_cab_signal(world: World, index: int) -> float:
    """Puts the signal on a train's wires. Returns the speed that it allows, in km/h."""
    wayside, train, inputs = world.wayside, world.trains[index], world.onboard[index].inputs
    at, x_m, telegram = train.location, train.body.motion.x_m, wayside.rails[train.location.head]
    pick_up(telegram.code, telegram.running, inputs)
    if at.phase == BERTHED and telegram.code.valid and telegram.code.block:
        feed_platform(world, train, inputs.code)
    else:
        read_rails(wayside, at, x_m, _is_code_shunted(world, train), inputs.code)
    gap = Separation(x_m, _tail_ahead_m(world, train) if looks_ahead(wayside, at) else math.inf)
    return signal_train(wayside, at, gap, braking_of(world.configs[index]), inputs)


@kernel
def _is_code_shunted(world: World, train: TrainInService) -> bool:
    """Whether another train, further on in the same block, takes the code out of the rails."""
    head, x_m = train.location.head, train.body.motion.x_m
    for place in range(world.clock.on_line if world.wayside.states[head].trains > 1 else 0):
        other = world.trains[world.roster[place]]
        ahead = other.location.tail <= head and other.body.motion.x_m > x_m
        if ahead and other.location.phase != BERTHED:
            return True
    return False


@kernel
def _tail_ahead_m(world: World, train: TrainInService) -> float:
    """Returns the nearest tail ahead on the running line, up to the next junction's platforms."""
    wayside, tail_m = world.wayside, math.inf
    junction = junction_ahead(wayside, train.location)
    last = wayside.works[junction].arrival_block if junction >= 0 else len(wayside.states)
    for place in range(world.clock.on_line):
        index = world.roster[place]
        other = world.trains[index]
        ahead = other.body.motion.x_m > train.body.motion.x_m and other.location.head <= last
        if ahead and other.location.phase != BERTHED:
            tail_m = min(tail_m, other.body.motion.x_m - world.vehicles[index].length_m)
    return tail_m


@kernel
def _hold_and_time(world: World, index: int) -> None:
    """Holds a train that must wait, and times how long it is held, restricted or idle."""
    clock, train, inputs = world.clock, world.trains[index], world.onboard[index].inputs
    if _is_restricted(world, train):
        train.restricted_s += clock.dt_s
    waiting = must_wait(world, index)
    inputs.cab.hold = train.held or waiting
    train.held_s = train.held_s + clock.dt_s if train.held else 0.0
    if waiting or abs(train.body.motion.v_ms) > MOVING_MS:
        clock.last_activity_s = clock.now_s
    free = train.location.standing_s > 0 and not (inputs.cab.hold or is_signalled_to_stop(inputs))
    train.idle_s = train.idle_s + clock.dt_s if free else 0.0


@kernel
def _is_restricted(world: World, train: TrainInService) -> bool:
    """Whether its signal is below its running code. In a berth it needs one only to start on."""
    below = train.signal_kmh < world.wayside.blocks[train.location.head].running_kmh - 0.005
    if train.location.phase != BERTHED:
        return below
    ready = world.clock.now_s >= train.location.ready_s and not train.held
    return ready and (below if world.wayside.system.moving_block else train.signal_kmh == 0)
