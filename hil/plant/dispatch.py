"""Holds trains until their departure time, and takes them off the line after their last trip."""

import math

from hil.monitor.trains import dismiss
from hil.plant.junctions.transit import dwell_is_over
from hil.plant.logbook import log_event
from hil.plant.logs import EventKind
from hil.plant.occupancy import unshunt
from hil.plant.world import World, wait_at
from railmodel.kernel import kernel
from railmodel.trainset import DOOR_TRAVEL_S
from railmodel.wires import OnboardInputs
from trackside.wayside import BERTHED, OPEN_LINE

_LEAST_START_S = 0.5  # the least that a start takes, so that no train leaves early


@kernel
def must_wait(world: World, index: int) -> bool:
    """Whether the timetable, or a longer dwell, keeps a standing train in its platform."""
    train, now_s = world.trains[index], world.clock.now_s
    if train.journey.under_way:
        return False
    if train.location.phase == BERTHED and train.location.facing_out and not train.has_dwelt:
        return now_s < train.location.ready_s
    wait = wait_at(world, index, train.journey.leg)
    lead_s = _LEAST_START_S + (DOOR_TRAVEL_S if train.has_dwelt else 0.0)
    delayed_until_s = train.arrived_s + train.stand_s if train.stand_s > train.dwell_s else 0.0
    return now_s + lead_s < max(wait.not_before_s, delayed_until_s)


@kernel
def note_arrival(world: World, index: int, arrived_s: float, dwell_s: float) -> None:
    """Sets how long the train will stand at the station that it is now at."""
    train = world.trains[index]
    wait = wait_at(world, index, train.journey.leg)
    train.random = (train.random * 2654435761 + 1013904223) & 0x7FFFFFFF
    chance = ((train.random ^ train.random >> 15) & 0xFFFF) / 0x10000
    delay_s = -train.mean_delay_s * math.log(1 - chance) if dwell_s > 0 else 0.0
    train.arrived_s, train.dwell_s = arrived_s, dwell_s
    train.stand_s = max(dwell_s, wait.stand_s) + delay_s


@kernel
def withdraw_finished(world: World) -> None:
    """Removes finished trains: at the end of the run-out, or from their last terminal."""
    clock, blocks = world.clock, world.wayside.blocks
    for place in range(clock.on_line - 1, -1, -1):
        index = world.roster[place]
        train = world.trains[index]
        if train.logged <= train.last_log:
            continue
        at = train.location
        if at.phase == OPEN_LINE and train.body.motion.x_m >= blocks[len(blocks) - 1].end_m:
            for block in range(at.tail, at.head + 1):
                unshunt(world, block)
        elif not (at.phase == BERTHED and dwell_is_over(world, train)):
            continue
        train.on_line = False
        clock.on_line -= 1
        world.roster[place] = world.roster[clock.on_line]
        _switch_off(world.onboard[index].inputs)
        dismiss(world.monitor, index)
        log_event(world, EventKind.WITHDRAWN, index, 0)


@kernel
def _switch_off(inputs: OnboardInputs) -> None:
    inputs.cab.valid = inputs.cab.active = inputs.wheel_a.valid = inputs.wheel_b.valid = 0
    inputs.code.valid = inputs.running.valid = inputs.marker.valid = inputs.stop.valid = 0
    inputs.authority.valid = 0
