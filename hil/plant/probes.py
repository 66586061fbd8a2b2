"""Reads the named signals, and stops the ticks when one that is watched crosses a bound."""

import math

from hil.actions.signals import Signal
from hil.plant.world import World
from railmodel.junction import ROUTES
from railmodel.kernel import kernel
from railmodel.units import KMH
from trackside.interlocking.logic import FREE
from trackside.wayside import BERTHED, OPEN_LINE


@kernel
def check_watches(world: World) -> None:
    """Reads the watched signals. A crossed bound sets `clock.woken`, which stops the ticks."""
    clock = world.clock
    for watch in world.watches[: clock.watches]:
        watch.value = read_signal(world, watch.signal, watch.index)
        holds, known = watch.low <= watch.value <= watch.high, not math.isnan(watch.value)
        clock.woken = clock.woken or holds != watch.holds or known != watch.known
        watch.holds, watch.known = holds, known


@kernel
def read_signal(world: World, signal: int, index: int) -> float:
    """Returns a signal's value, or NaN. `index` counts trains, blocks, routes or points."""
    if signal == Signal.TIME_S.value:
        return world.clock.now_s
    if signal == Signal.SAFETY_VIOLATIONS.value:
        return float(world.monitor.status.ledger.safety)
    if signal >= Signal.ROUTE_LOCKED.value:
        return _junction_signal(world, signal, index)
    if signal >= Signal.OCCUPIED.value:
        return _block_signal(world, signal, index)
    if signal == Signal.ON_LINE.value:
        return 1.0 * world.trains[index].on_line
    if not world.trains[index].on_line:
        return math.nan
    if signal >= Signal.CAB_CODE_KMH.value:
        return _onboard_signal(world, signal, index)
    return _train_signal(world, signal, index)


@kernel
def _train_signal(world: World, signal: int, index: int) -> float:
    train = world.trains[index]
    motion = train.body.motion
    if signal == Signal.SPEED_KMH.value:
        return motion.v_ms / KMH
    inbound = motion.x_m >= world.clock.mirror_from_m
    if signal == Signal.POSITION_M.value:
        return world.clock.mirror_offset_m - motion.x_m if inbound else motion.x_m
    if signal == Signal.INBOUND.value:
        return 1.0 * inbound
    if signal == Signal.PLATFORM.value:
        return 0.0 if train.location.phase == OPEN_LINE else train.location.platform + 1.0
    if signal == Signal.ACCELERATION_MS2.value:
        return motion.a_ms2
    if signal == Signal.HEAD_BLOCK.value:
        return train.location.head + 1.0
    if signal == Signal.GAP_M.value:
        return _gap_m(world, motion.x_m)
    if signal == Signal.STATION.value:
        return 0.0 if train.journey.under_way else train.journey.leg + 1.0
    if signal == Signal.CUT_OUT.value:
        return 1.0 * train.faults.cut_out.isolated
    if signal == Signal.STANDING.value:
        return 1.0 * (motion.v_ms == 0)
    return 1.0 * (train.body.doors_open > 0)


@kernel
def _onboard_signal(world: World, signal: int, index: int) -> float:
    train, wires = world.trains[index], world.onboard[index]
    demands = wires.outputs.demands
    if signal == Signal.CAB_CODE_KMH.value:
        return wires.inputs.code.signal_kmh
    if signal == Signal.HAS_CODE.value:
        return 1.0 * (wires.inputs.code.block != 0)
    if signal == Signal.EMERGENCY_BRAKE.value:
        return 1.0 * train.emergency
    if not demands.valid:
        return math.nan
    if signal == Signal.TRACTION.value:
        return demands.traction
    if signal == Signal.SERVICE_BRAKE.value:
        return demands.service_brake
    if signal == Signal.DOOR_ENABLE.value:
        return demands.door_enable
    if signal == Signal.INTERVENING.value:
        return demands.intervening
    return demands.trip


@kernel
def _block_signal(world: World, signal: int, index: int) -> float:
    section, code = world.wayside.states[index], world.wayside.rails[index].code
    if signal == Signal.OCCUPIED.value:
        return 1.0 * (section.trains > 0 or _holds_berthed_train(world, index))
    if signal == Signal.SHOWS_OCCUPIED.value:
        return 1.0 * (not section.reports_clear)
    if signal == Signal.LATCHED.value:
        return 1.0 * section.sequence.latched
    live = code.valid != 0 and code.block != 0
    if signal == Signal.CODE_KMH.value:
        return code.signal_kmh if live else 0.0
    return code.absolute_stop if live else 1.0


@kernel
def _holds_berthed_train(world: World, block: int) -> bool:
    """Whether a train is berthed at this block, by the platforms' arrival or departure number."""
    for index in world.roster[: world.clock.on_line]:
        location = world.trains[index].location
        if location.phase == BERTHED:
            work = world.wayside.works[location.junction]
            if block in (work.arrival_block, work.departure_block):
                return True
    return False


@kernel
def _junction_signal(world: World, signal: int, index: int) -> float:
    if signal == Signal.POINTS_POSITION.value:
        return world.machines[index].position
    if signal == Signal.POINTS_DETECTED.value:
        state = world.points[index].state
        return state.valid * max(state.detected_normal, state.detected_reverse)
    interlocking, route = world.wayside.boxes[index // ROUTES].interlocking, index % ROUTES
    if signal == Signal.ROUTE_LOCKED.value:
        return 1.0 if interlocking.state[route] != FREE else 0.0
    return 1.0 * (interlocking.proceed >> route & 1)


@kernel
def _gap_m(world: World, head_m: float) -> float:
    """Returns the distance to the tail of the train ahead on the same running line; else NaN."""
    gap_m, mirror_m = math.inf, world.clock.mirror_from_m
    for index in world.roster[: world.clock.on_line]:
        other = world.trains[index]
        ahead_m = other.body.motion.x_m - head_m
        same_direction = (head_m < mirror_m) == (head_m + ahead_m < mirror_m)
        if ahead_m > 0 and same_direction and other.location.phase != BERTHED:
            gap_m = min(gap_m, ahead_m - world.vehicles[index].length_m)
    return gap_m if gap_m < math.inf else math.nan
