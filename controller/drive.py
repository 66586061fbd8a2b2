"""Turns a wanted force into traction and brake demands, without a jolt and without rolling back."""

import math

from controller.atp import Supervised
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.vehicle import Vehicle
from railmodel.wires import Demands

JERK_MS3 = 0.75  # the comfort limit, less room for a change of gradient
HANDOVER_JERK_MS3 = 0.97  # of traction and brake together, as one takes over from the other
HOLDING_RATE_MS3 = 3.0  # nobody feels a brake applied at rest
HOLDING_RESERVE_MS2 = 0.25
CRAWL_MS = 1.0


class Drive(Record):
    """The forces that are being demanded, each per unit of inertial mass."""

    net_ms2: float  # traction less brake
    grip_ms2: float  # the least that traction and brake may add up to
    has_moved: bool  # until then the gradient is unknown
    ramp_ms3: float  # how fast either may change


@kernel
def start_drive(drive: Drive, vehicle: Vehicle) -> None:
    """Start with the full service brake on, and the gradient unknown."""
    drive.net_ms2, drive.grip_ms2 = -vehicle.service_ms2, vehicle.service_ms2
    drive.has_moved = False
    drive.ramp_ms3 = ramp_rate(vehicle)


@kernel
def apply_holding_brake(drive: Drive, vehicle: Vehicle, train: Supervised, dt_s: float) -> None:
    """Apply enough brake for this gradient, and no more, so that starting is prompt (ATO-5)."""
    drive.grip_ms2 = _holding_brake_rate(drive, vehicle, train)
    drive.net_ms2 = _towards(drive.net_ms2, -drive.grip_ms2, HOLDING_RATE_MS3 * dt_s)


@kernel
def prepare_start(drive: Drive, vehicle: Vehicle, train: Supervised) -> None:
    """Start against the brake that holds the train, even if a driver has put it on (ATO-5)."""
    drive.grip_ms2 = max(
        drive.grip_ms2, min(-drive.net_ms2, _holding_brake_rate(drive, vehicle, train))
    )


@kernel
def _holding_brake_rate(drive: Drive, vehicle: Vehicle, train: Supervised) -> float:
    if not drive.has_moved:
        return vehicle.service_ms2
    return min(vehicle.service_ms2, abs(train.observer.drift_ms2) + HOLDING_RESERVE_MS2)


@kernel
def release_time(drive: Drive, train: Supervised) -> float:
    """Seconds for the net force to rise to the point where the train starts."""
    return max(0.0, -drive.net_ms2 - train.observer.drift_ms2) / drive.ramp_ms3


@kernel
def apply_force(
    drive: Drive, vehicle: Vehicle, train: Supervised, force_ms2: float, dt_s: float
) -> None:
    """Ramp towards a force (ATO-2, MAN-1), keeping a grip at a crawl uphill (ATO-5)."""
    observer = train.observer
    ramp_ms2 = drive.ramp_ms3 * dt_s
    net_ms2 = _towards(drive.net_ms2, force_ms2, ramp_ms2)
    drive.net_ms2 = min(max(net_ms2, -vehicle.service_ms2), observer.available_ms2)
    if not train.odometry.standing:
        drive.has_moved = drive.has_moved or observer.speed_ms > CRAWL_MS
        climbing = observer.speed_ms < CRAWL_MS and observer.drift_ms2 < -0.1
        grip_ms2 = 0.05 - observer.drift_ms2 if climbing else 0.0
        drive.grip_ms2 = _towards(drive.grip_ms2, grip_ms2, ramp_ms2)


@kernel
def ramp_rate(vehicle: Vehicle) -> float:
    """How fast a force may change within the jerk limit (ATO-2), in m/s³.

    Where traction and brake lag unequally, the quick one's change adds to the slow one's. The sum
    peaks at under 2 − √(quick lag / slow lag) times the ramp.
    """
    quick_s = min(vehicle.traction_lag_s, vehicle.service_lag_s)
    slow_s = max(vehicle.traction_lag_s, vehicle.service_lag_s)
    if quick_s == slow_s:
        return JERK_MS3
    return min(JERK_MS3, HANDOVER_JERK_MS3 / (2 - math.sqrt(quick_s / slow_s)))


@kernel
def split_demands(drive: Drive, vehicle: Vehicle, train: Supervised, demands: Demands) -> None:
    """Share the net force between traction and brake.

    On a start, and at a crawl uphill, traction works against some brake (ATO-5). Either of them
    stops the train rolling back, so their sum is kept up while the net force passes through zero.
    """
    available_ms2 = max(train.observer.available_ms2, 1e-6)
    traction_ms2, brake_ms2 = max(drive.net_ms2, 0.0), max(-drive.net_ms2, 0.0)
    both_ms2 = (drive.grip_ms2 - abs(drive.net_ms2)) / 2
    both_ms2 = max(0.0, min(both_ms2, available_ms2 - traction_ms2))
    # Multiplying by a reciprocal is quicker: the division need not wait for the forces.
    demands.traction = min(1.0, (traction_ms2 + both_ms2) * (1 / available_ms2))
    demands.service_brake = min(1.0, (brake_ms2 + both_ms2) * (1 / vehicle.service_ms2))


@kernel
def _towards(value: float, goal: float, most: float) -> float:
    return min(max(goal, value - most), value + most)
