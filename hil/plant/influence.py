"""Notes when a fault or an order really makes a difference to a train.

Nothing here acts on the plant. It is the evidence that a fault took effect, and that a breach had a
cause.
"""

from hil.monitor.warning import CODE_TOLERANCE_KMH, code_for_traffic
from hil.plant.faults import SensorFailure
from hil.plant.logbook import log_event
from hil.plant.logs import EventKind, Influence
from hil.plant.world import World
from railmodel.kernel import kernel
from railmodel.units import KMH
from railmodel.wires import MODE_ATO

_APPLIED_SHARE = 0.01  # a brake with less of its force than this is released
_RUNNING_TOLERANCE_KMH = 0.5  # a mapping may round the running code


@kernel
def note_influences(world: World) -> None:
    """Logs what each train feels, whenever that changes. An influence ends only at a sample."""
    for place in range(world.clock.on_line):
        _note_train(world, world.roster[place], world.clock.at_sample)


@kernel
def _note_train(world: World, index: int, sampling: bool) -> None:
    train = world.trains[index]
    felt = _line_influences(world, index) | _cab_influences(world, index)
    if train.faults.present:
        felt |= _brake_influences(world, index) | _fault_influences(world, index)
    train.felt_lately |= felt
    felt = train.felt_lately if sampling else train.felt | felt
    if felt != train.felt:
        train.felt = felt
        log_event(world, EventKind.FELT, index, felt)
    if sampling:
        train.felt_lately = 0


@kernel
def _bit(felt: Influence, present: bool) -> int:
    return 1 << felt.value if present else 0


@kernel
def _line_influences(world: World, index: int) -> int:
    """Returns the bits for a code that traffic cannot explain, a restriction and a lost marker."""
    train, inputs, railway = world.trains[index], world.onboard[index].inputs, world.railway
    head, motion = train.location.head, train.body.motion
    due_kmh = code_for_traffic(world.monitor, head)
    running_kmh = world.wayside.blocks[head].running_kmh
    wrong = abs(train.signal_kmh - due_kmh) > CODE_TOLERANCE_KMH
    wrong = wrong or abs(inputs.running.running_kmh - running_kmh) > _RUNNING_TOLERANCE_KMH
    wrong = wrong or inputs.code.block != head + 1 or inputs.code.absolute_stop != 0
    wanted_kmh = min(due_kmh, max(running_kmh, motion.v_ms / KMH))
    restricted = world.wayside.states[head].restriction_kmh < wanted_kmh - CODE_TOLERANCE_KMH

    last = train.body.next_marker - 1
    missed = last >= 0 and railway.markers[last].station < 0
    missed = missed and motion.x_m - railway.markers[last].x_m < 3 * motion.v_ms * world.clock.dt_s
    if missed:
        world.markers_missed_s[last] = world.clock.now_s
    return (
        _bit(Influence.SIGNAL, wrong)
        | _bit(Influence.RESTRICTION, restricted)
        | _bit(Influence.MARKER, missed)
    )


@kernel
def _cab_influences(world: World, index: int) -> int:
    """Returns the bits for manual driving and for a forced wire."""
    train, clock, forced = world.trains[index], world.clock, False
    by_hand = world.onboard[index].inputs.cab.mode != MODE_ATO
    by_hand = by_hand or world.monitor.trains[index].driven_on_sight
    for force in world.forces[: clock.forces]:
        forced |= force.train == index and force.acted_s > clock.now_s - 1.5 * clock.dt_s
    driven = by_hand and train.body.motion.v_ms != 0
    return _bit(Influence.DRIVER, driven) | _bit(Influence.FORCE, forced)


@kernel
def _brake_influences(world: World, index: int) -> int:
    train, real = world.trains[index], world.vehicles[index]
    motion, sound, applied = train.body.motion, train.faults.sound, train.faults.applied
    if motion.v_ms == 0:
        return 0
    least_n = _APPLIED_SHARE * sound.service_ms2 * real.inertia_kg
    service = real.service_ms2 != sound.service_ms2 or real.service_lag_s != sound.service_lag_s
    emergency = real.emergency_ms2 != sound.emergency_ms2
    emergency = emergency or real.emergency_lag_s != sound.emergency_lag_s
    service = service and (applied.service_brake > 0 or motion.service_n > least_n)
    emergency = emergency and (applied.emergency_brake != 0 or motion.emergency_n > least_n)
    return _bit(Influence.SERVICE_BRAKE, service) | _bit(Influence.EMERGENCY_BRAKE, emergency)


@kernel
def _fault_influences(world: World, index: int) -> int:
    train, asked = world.trains[index], world.onboard[index].outputs.demands
    faults, injected, applied = train.faults, train.faults.injected, train.faults.applied
    pulls = injected.stuck_traction > asked.traction and not applied.emergency_brake
    loses_grip = faults.creep != 0 and (train.body.motion.v_ms != 0 or applied.traction > 0)
    return (
        _bit(Influence.GRIP, injected.slippery and loses_grip)
        | _bit(Influence.SENSOR_A, _misreads(injected.sensor_a, train.body.sensor_a.error_ms))
        | _bit(Influence.SENSOR_B, _misreads(injected.sensor_b, train.body.sensor_b.error_ms))
        | _bit(Influence.TRACTION, pulls)
        | _bit(Influence.DOOR, injected.door_open and not asked.door_enable)
        | _bit(Influence.REBOOT, faults.down_until_s != 0)
    )


@kernel
def _misreads(failure: int, error_ms: float) -> bool:
    return failure == SensorFailure.SILENT.value or (failure != 0 and error_ms != 0)
