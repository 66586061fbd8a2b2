"""Injects a train's faults into the signals between it and its onboard unit."""

from hil.plant.cut_out import apply_cut_out_switch, drive_by_handle
from hil.plant.faults import SensorFailure
from hil.plant.world import TrainInService, World
from railmodel.kernel import kernel
from railmodel.motion import lagged
from railmodel.sensors import WheelSensor
from railmodel.units import G
from railmodel.vehicle import tractive_effort
from railmodel.wires import TRIP_STARTING_UP, Demands, OnboardWires, Wheel

CREEP = 0.15  # assumed: where slip and slide protection holds a wheel that has lost its grip
CREEP_LAG_S = 0.3  # assumed
TRAILER_SLIDE = 0.5  # assumed: of the motored axle's. Sensor B's axle is braked but not driven


@kernel
def inject_into_demands(train: TrainInService, wires: OnboardWires, now_s: float) -> Demands:
    """Returns the demands that a faulty train really obeys.

    A unit that is down lets the emergency brake on. That brake cuts even stuck traction.
    """
    faults = train.faults
    faults.applied = wires.outputs.demands
    applied, isolated = faults.applied, faults.cut_out.isolated
    if isolated:
        drive_by_handle(train, wires.inputs.cab)
    applied.traction = max(applied.traction, faults.injected.stuck_traction)
    if faults.injected.door_open:
        applied.door_enable = 1
    # Demands that come back may be stale, so the brake for a silence holds until the train stands.
    faults.unheard = faults.unheard and train.body.motion.v_ms != 0 and not isolated
    if faults.unheard:
        applied.emergency_brake = 1
    if now_s < faults.down_until_s and not isolated:
        applied.emergency_brake, applied.trip = 1, TRIP_STARTING_UP
    return applied


@kernel
def inject_into_sensors(world: World, index: int) -> None:
    """Sets the errors of the wheel sensors. Call it before the train senses."""
    train, inputs, dt_s = world.trains[index], world.onboard[index].inputs, world.clock.dt_s
    faults, body, v_ms = train.faults, train.body, train.body.motion.v_ms
    creep = _creep(world, index) if faults.injected.slippery else 0.0
    faults.creep = lagged(faults.creep, creep, CREEP_LAG_S, dt_s)
    trailer_creep = TRAILER_SLIDE * min(faults.creep, 0.0)
    _set_sensor_error(body.sensor_a, faults.injected.sensor_a, inputs.wheel_a, v_ms, faults.creep)
    _set_sensor_error(body.sensor_b, faults.injected.sensor_b, inputs.wheel_b, v_ms, trailer_creep)
    body.sensor_a.error_m += body.sensor_a.error_ms * dt_s
    body.sensor_b.error_m += body.sensor_b.error_ms * dt_s


@kernel
def inject_into_inputs(world: World, index: int) -> None:
    """Applies silent sensors, reboot, reset and cut-out. Call it after the train has sensed."""
    faults, inputs = world.trains[index].faults, world.onboard[index].inputs
    if faults.injected.sensor_a == SensorFailure.SILENT.value:
        inputs.wheel_a.valid = 0
    if faults.injected.sensor_b == SensorFailure.SILENT.value:
        inputs.wheel_b.valid = 0
    if faults.down_until_s:
        inputs.cab.active = world.clock.now_s >= faults.down_until_s
        faults.down_until_s *= 1 - inputs.cab.active
    if faults.reset_until_s:
        inputs.cab.reset = world.clock.now_s < faults.reset_until_s
        faults.reset_until_s *= inputs.cab.reset
    apply_cut_out_switch(world.trains[index], inputs.cab, world.clock.now_s)


@kernel
def _creep(world: World, index: int) -> float:
    """Returns the wheels' slip or slide, which begins when the force exceeds the adhesion."""
    train, vehicle = world.trains[index], world.vehicles[index]
    motion, grip_n = train.body.motion, vehicle.adhesion * vehicle.mass_kg * G
    if max(motion.service_n, motion.emergency_n) > grip_n:
        return -CREEP
    dry_n = tractive_effort(world.configs[index].vehicle, abs(motion.v_ms))
    applied = train.faults.applied
    slipping = applied.traction * dry_n > grip_n * vehicle.driven_share
    return CREEP if slipping and not applied.emergency_brake else 0.0


@kernel
def _set_sensor_error(
    sensor: WheelSensor, failure: int, last: Wheel, v_ms: float, creep: float
) -> None:
    sensor.frozen_ms = sensor.frozen_ms if sensor.frozen else last.speed_ms / sensor.scale
    sensor.frozen = failure == SensorFailure.FROZEN.value
    if sensor.frozen:
        sensor.error_ms = sensor.frozen_ms - v_ms
    elif failure == SensorFailure.ZERO.value:
        sensor.error_ms = -v_ms
    else:
        sensor.error_ms = creep * v_ms
