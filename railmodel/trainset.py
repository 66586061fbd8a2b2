"""The physical train around an onboard unit: its body, sensors, marker antenna and doors."""

from railmodel.kernel import kernel
from railmodel.motion import Motion, move
from railmodel.profile import Profile, find_stretch
from railmodel.records import Record, Table
from railmodel.sensors import WHEEL_WEAR, WheelSensor, fit_sensor, odometer_reading, read_wheel
from railmodel.vehicle import Vehicle
from railmodel.wires import Code, Demands, OnboardInputs, Running

DOOR_TRAVEL_S = 2.0  # assumed


class Beacon(Record):
    """A marker beacon on the track, and what it tells a train that passes it."""

    x_m: float
    stop_distance_m: float
    station: int  # from 0
    downgrade_permille: float
    dwell_s: float


class Trainset(Record):
    motion: Motion
    sensor_a: WheelSensor
    sensor_b: WheelSensor
    doors_open: float  # from 0, closed and locked, to 1
    next_marker: int


@kernel
def place_trainset(
    train: Trainset, vehicle: Vehicle, profile: Profile, x_m: float, seed: int
) -> None:
    """Stand a fresh train at `x_m` with its service brake on."""
    train.motion.x_m = x_m
    train.motion.stretch = find_stretch(profile, x_m)
    train.motion.service_n = vehicle.service_ms2 * vehicle.inertia_kg
    fit_sensor(train.sensor_a, WHEEL_WEAR, (2 * seed + 1) * 2654435761 & 0xFFFFFFFF)
    fit_sensor(train.sensor_b, WHEEL_WEAR, (2 * seed + 2) * 2654435761 & 0xFFFFFFFF)


@kernel
def sense(train: Trainset, markers: Table[Beacon], inputs: OnboardInputs) -> None:
    """Put the wheel sensors, the last marker and the door circuit on the unit's wires."""
    motion = train.motion
    read_wheel(train.sensor_a, motion.x_m, motion.v_ms, inputs.wheel_a)
    read_wheel(train.sensor_b, motion.x_m, motion.v_ms, inputs.wheel_b)
    inputs.cab.doors_closed = train.doors_open == 0
    inputs.marker.valid = inputs.stop.valid = 1
    while train.next_marker < len(markers) and markers[train.next_marker].x_m <= motion.x_m:
        beacon = markers[train.next_marker]
        train.next_marker += 1
        if beacon.station < 0:  # it is missing
            continue
        inputs.marker.stop_distance_m = beacon.stop_distance_m
        inputs.marker.odometer_m = odometer_reading(train.sensor_a, beacon.x_m)
        inputs.stop.station = beacon.station + 1
        inputs.stop.downgrade_permille = beacon.downgrade_permille
        inputs.stop.dwell_s = beacon.dwell_s


@kernel
def pick_up(code: Code, running: Running, inputs: OnboardInputs) -> None:
    """Put the telegram in the rails on the unit's wires."""
    inputs.code.valid = inputs.running.valid = 1
    inputs.code.block = code.block
    inputs.code.signal_kmh = code.signal_kmh
    inputs.code.absolute_stop = code.absolute_stop
    inputs.code.downgrade_permille = code.downgrade_permille
    inputs.running.running_kmh = running.running_kmh
    inputs.running.coast_from_m = running.coast_from_m
    inputs.running.coast_floor_kmh = running.coast_floor_kmh


@kernel
def step_trainset(
    train: Trainset, vehicle: Vehicle, profile: Profile, demands: Demands, dt_s: float
) -> None:
    """Move the train and its doors. The train has no interlock of its own: that is ATP's job."""
    move(train.motion, vehicle, profile, demands, dt_s)
    travel = dt_s / DOOR_TRAVEL_S if demands.door_enable else -dt_s / DOOR_TRAVEL_S
    train.doors_open = min(max(train.doors_open + travel, 0.0), 1.0)
