"""The output stage of a unit whose train takes its demands in notches, or on one lever.

Plain rounding would not do. Two notches in quick succession jolt the train, and one lever cannot
hold the brake on while traction builds up on a climb.
"""

from typing import Annotated

from controller.atp import Supervised
from controller.drive import HOLDING_RESERVE_MS2
from railmodel.kernel import kernel
from railmodel.motion import lagged
from railmodel.records import Floats, Record
from railmodel.vehicle import Vehicle
from railmodel.wires import Demands

MOST_NOTCHES = 101  # a finer signal is driven in this many steps
_JERK_MS3 = 0.9
_SETTLED_MS3 = 0.1  # from here one notch is taken, however large it is
_SAMPLE_S = 0.05  # half the time over which a jerk is felt
_GENTLE_START_MS2 = 0.3  # this much acceleration can come at once
_LEVEL_MS2 = 0.05
_STALLING_MS = 0.005


class Effort(Record):
    """The notches of traction, or of the service brake. Forces are per unit of inertial mass."""

    shares: Annotated[Floats, MOST_NOTCHES]  # of each notch, from 0 to 1
    top: int  # the last notch; 0 if the unit has no output stage
    notch: int
    full_ms2: float
    built_ms2: float  # what the train is thought to have built up


class Lever(Record):
    combined: bool  # traction and brake are never on together
    power: Effort
    brake: Effort


@kernel
def work_lever(
    lever: Lever, vehicle: Vehicle, train: Supervised, demands: Demands, urgent: bool, dt_s: float
) -> None:
    """Change `demands` into what the train can take. An `urgent` one is passed on at once."""
    power, brake = lever.power, lever.brake
    power.full_ms2, brake.full_ms2 = max(train.observer.available_ms2, 1e-6), vehicle.service_ms2
    traction_ms2 = demands.traction * power.full_ms2
    brake_ms2 = demands.service_brake * brake.full_ms2
    if lever.combined:
        traction_ms2, brake_ms2 = _traction_or_brake(traction_ms2, brake_ms2, train)
        urgent = urgent or (_is_stalling(train) and traction_ms2 == 0)
    up, on = _nearest(power, traction_ms2), _nearest(brake, brake_ms2)
    if train.odometry.standing and up == 0 and _force(brake, on) < brake_ms2 - 1e-6:
        on = min(on + 1, brake.top)
    if not urgent:
        up, on = _limit_jerk(lever, vehicle, train, up, on)
    power.notch, brake.notch = up, on
    power.built_ms2 = lagged(power.built_ms2, _force(power, up), vehicle.traction_lag_s, dt_s)
    brake.built_ms2 = lagged(brake.built_ms2, _force(brake, on), vehicle.service_lag_s, dt_s)
    demands.traction, demands.service_brake = power.shares[up], brake.shares[on]


@kernel
def _traction_or_brake(
    traction_ms2: float, brake_ms2: float, train: Supervised
) -> tuple[float, float]:
    """Traction and brake in m/s², one of them 0. The brake holds until traction can (ATO-5)."""
    net_ms2, climb_ms2 = traction_ms2 - brake_ms2, -train.observer.drift_ms2
    if not (train.odometry.standing or _is_stalling(train)) or climb_ms2 < -_LEVEL_MS2:
        return max(net_ms2, 0.0), max(-net_ms2, 0.0)
    if net_ms2 <= max(climb_ms2, 0.0):
        holding_ms2 = climb_ms2 * (1 + _is_stalling(train)) + HOLDING_RESERVE_MS2
        return 0.0, max(traction_ms2 + brake_ms2, holding_ms2)
    return max(net_ms2, min(traction_ms2 + brake_ms2, climb_ms2 + _GENTLE_START_MS2)), 0.0


@kernel
def _is_stalling(train: Supervised) -> bool:
    """Whether the train is passing through rest without standing, as on a climb with no brake."""
    is_climb = train.observer.drift_ms2 < -_LEVEL_MS2
    return is_climb and train.observer.speed_ms < _STALLING_MS and not train.odometry.standing


@kernel
def _limit_jerk(
    lever: Lever, vehicle: Vehicle, train: Supervised, up: int, on: int
) -> tuple[int, int]:
    """The notches nearest to those that are wanted which keep the jerk comfortable (ATO-2)."""
    power, brake = lever.power, lever.brake
    settled = abs(_jerk_ms3(lever, vehicle, power.notch, brake.notch)) < _SETTLED_MS3
    while abs(up - power.notch) + abs(on - brake.notch) > settled:
        net_ms2 = _force(power, up) - _force(brake, on) + train.observer.drift_ms2
        if train.odometry.standing and net_ms2 <= _GENTLE_START_MS2 + 1e-6:
            break
        if abs(_jerk_ms3(lever, vehicle, up, on)) <= _JERK_MS3:
            break
        if up > power.notch or on == brake.notch:
            up += 1 if up < power.notch else -1
        else:
            on += 1 if on < brake.notch else -1
    return up, on


@kernel
def _jerk_ms3(lever: Lever, vehicle: Vehicle, up: int, on: int) -> float:
    power, brake = lever.power, lever.brake
    rising_ms3 = (_force(power, up) - power.built_ms2) / (vehicle.traction_lag_s + _SAMPLE_S)
    return rising_ms3 - (_force(brake, on) - brake.built_ms2) / (vehicle.service_lag_s + _SAMPLE_S)


@kernel
def _force(effort: Effort, notch: int) -> float:
    return float(effort.shares[notch] * effort.full_ms2)


@kernel
def _nearest(effort: Effort, force_ms2: float) -> int:
    notch = 0
    while notch < effort.top and _force(effort, notch) + _force(effort, notch + 1) < 2 * force_ms2:
        notch += 1
    return notch
