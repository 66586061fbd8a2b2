"""One tick of the train on the onboard stand, with its driver and its faults."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hil.oracle.tape import TrainState, tape_train
from railmodel.kernel import kernel, prepare
from railmodel.profile import Profile, Stretch
from railmodel.records import Floats, Record, Table
from railmodel.sensors import WheelSensor
from railmodel.trainset import Beacon, Trainset, sense, step_trainset
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import Vehicle, running_resistance, tractive_effort
from railmodel.wires import LONGEST_AUTHORITY_M, Cab, Demands, OnboardInputs, OnboardWires

_LOOKS_EVERY_S = 0.2
_GAIN_PER_S, _FORESIGHT_S = 0.7, 0.8
_DRAWS_UP_MS2 = 0.25
_LAST_BRAKE_M = 0.15


class StandSample(NamedTuple):
    """The train and the unit's demands at one tick."""

    t_s: float
    x_m: float
    speed_kmh: float
    signal_kmh: float
    doors_open: float
    heard: float
    traction: float
    service_brake: float
    emergency_brake: float
    door_enable: float


class WheelFault(Record):
    """A wheel sensor's error: it moves to `share` of the speed plus `offset_ms`, at `rate_ms2`."""

    share: float
    offset_ms: float
    rate_ms2: float
    at_rest: bool  # else a wheel that stands reads true


class StandDriver(Record):
    """A driver who works the handle, to hold a speed and to draw up at a place."""

    driving: bool
    speed_ms: float
    stop_m: float
    most_ms2: float  # near that speed; 0 for no limit
    brake_ms2: float  # as he expects it to be
    looks_in_s: float


class StandTrain(Record):
    set: Trainset
    vehicle: Vehicle  # a case may damage it
    now_s: float
    sound: bool
    in_service: bool  # until then it is parked, whatever its unit says
    most_traction: float
    door_ajar: bool
    wheel_a: WheelFault
    wheel_b: WheelFault
    authority_end_m: float
    muted: OnboardInputs  # a message whose `valid` is set here is not sent
    driver: StandDriver
    obeyed: Demands


def prepare_plant(units: Table[OnboardWires]) -> Callable[..., None]:
    """`step_train`, compiled."""
    example = StandTrain.table(1), Stretch.table(1), Beacon.table(1), units, TrainState.table(1)
    return prepare(step_train, *example, 0, 0.0, np.zeros(1))


@kernel
def step_train(
    trains: Table[StandTrain],
    profile: Profile,
    markers: Table[Beacon],
    units: Table[OnboardWires],
    states: Table[TrainState],
    row: int,
    dt_s: float,
    sample: Floats,
) -> None:
    """Step the train. Fill in `states[row]` for the oracle, and `sample` as a `StandSample`.

    The train and its wires come as tables of one, which Numba takes in far sooner than records.
    """
    train, unit = trains[0], units[0]
    asked, obeyed, motion = unit.outputs.demands, train.obeyed, train.set.motion
    obeyed.traction = min(max(asked.traction, 0.0), train.most_traction)
    obeyed.service_brake = asked.service_brake
    obeyed.emergency_brake = asked.emergency_brake if train.in_service else 1.0
    obeyed.door_enable = asked.door_enable if train.in_service else 0.0
    step_trainset(train.set, train.vehicle, profile, obeyed, dt_s)
    _misread(train.set.sensor_a, train.wheel_a, motion.v_ms, dt_s)
    _misread(train.set.sensor_b, train.wheel_b, motion.v_ms, dt_s)
    sense(train.set, markers, unit.inputs)
    _inject_input_faults(train, unit.inputs)
    _drive(train, profile[0].gradient_permille, unit.inputs.cab, dt_s)

    states[row].on_line, states[row].sound = True, train.sound
    tape_train(states[row], train.set, markers)
    train.now_s += dt_s
    sample[0], sample[1], sample[2] = train.now_s, motion.x_m, motion.v_ms / KMH
    sample[3], sample[4] = unit.inputs.code.signal_kmh, train.set.doors_open
    sample[5], sample[6], sample[7] = asked.valid, asked.traction, asked.service_brake
    sample[8], sample[9] = asked.emergency_brake, asked.door_enable


@kernel
def _misread(sensor: WheelSensor, fault: WheelFault, v_ms: float, dt_s: float) -> None:
    """Advance a wheel sensor's error by one tick. A wheel that slides stops at 0."""
    offset_ms = fault.offset_ms if fault.at_rest else max(fault.offset_ms, -abs(v_ms)) * (v_ms != 0)
    wanted_ms = fault.share * v_ms + offset_ms
    most_ms = fault.rate_ms2 * dt_s if fault.rate_ms2 and v_ms else math.inf
    sensor.error_ms = min(max(wanted_ms, sensor.error_ms - most_ms), sensor.error_ms + most_ms)
    sensor.error_m += sensor.error_ms * dt_s


@kernel
def _inject_input_faults(train: StandTrain, inputs: OnboardInputs) -> None:
    muted, left_m = train.muted, train.authority_end_m - train.set.motion.x_m
    inputs.cab.doors_closed *= not train.door_ajar
    inputs.authority.distance_m = min(max(left_m, 0.0), LONGEST_AUTHORITY_M)
    inputs.authority.valid = left_m < math.inf and not muted.authority.valid
    inputs.wheel_a.valid, inputs.wheel_b.valid = 1 - muted.wheel_a.valid, 1 - muted.wheel_b.valid
    inputs.code.valid, inputs.running.valid = 1 - muted.code.valid, 1 - muted.running.valid
    inputs.marker.valid, inputs.stop.valid = 1 - muted.marker.valid, 1 - muted.stop.valid
    inputs.cab.valid = 1 - muted.cab.valid


@kernel
def _drive(train: StandTrain, gradient_permille: float, cab: Cab, dt_s: float) -> None:
    driver, motion, vehicle = train.driver, train.set.motion, train.vehicle
    driver.looks_in_s -= dt_s
    if not driver.driving or driver.looks_in_s > 0:
        return
    driver.looks_in_s = _LOOKS_EVERY_S - 1e-6
    left_m = driver.stop_m - motion.x_m - motion.v_ms * _FORESIGHT_S
    curve_ms = math.sqrt(2 * _DRAWS_UP_MS2 * max(left_m, 0.01))
    foreseen_ms = motion.v_ms + motion.a_ms2 * _FORESIGHT_S
    wanted_ms2 = _GAIN_PER_S * (min(driver.speed_ms, curve_ms) - foreseen_ms)
    wanted_ms2 -= _DRAWS_UP_MS2 * (curve_ms < driver.speed_ms) * min(1.0, motion.v_ms / curve_ms)
    if driver.most_ms2 and wanted_ms2 < 1.5:
        wanted_ms2 = min(wanted_ms2, max(driver.most_ms2, wanted_ms2 - 0.5))
    speed_ms = abs(motion.v_ms)
    against_n = running_resistance(vehicle, speed_ms, 1.0)
    against_n += vehicle.mass_kg * G * gradient_permille * PERMILLE
    force_n = wanted_ms2 * vehicle.inertia_kg + against_n
    brake_n = vehicle.inertia_kg * driver.brake_ms2
    full_n = tractive_effort(vehicle, speed_ms) if force_n > 0 else brake_n
    cab.handle = round(100 * min(max(force_n / full_n, -1.0), 1.0)) / 100
    if motion.v_ms == 0:
        cab.handle = max(cab.handle, 0.01)  # or the unit would hold the train, even on a fall
    if driver.stop_m - motion.x_m < _LAST_BRAKE_M + motion.v_ms * _FORESIGHT_S / 2:
        cab.handle = -1.0
