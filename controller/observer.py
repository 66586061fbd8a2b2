"""Estimates acceleration, and the pull of gradient and resistance, from speed and own demands.

The unit carries no map. It predicts speed from the forces that it asked for, and puts the rest
down to drift: the acceleration that the train would have if it were left to roll.
"""

from controller.odometry import Odometry
from railmodel.kernel import kernel
from railmodel.motion import lagged
from railmodel.records import Record
from railmodel.vehicle import Vehicle, per_inertia, tractive_effort
from railmodel.wires import Demands

STANDS_UNDER_MS2 = 0.5  # a train that stands, with more than this expected of it, was misjudged
BANDWIDTH_PER_S = 4.0  # follows a change of gradient within half a second, yet quiets the noise


class MotionObserver(Record):
    speed_ms: float
    acceleration_ms2: float
    drift_ms2: float
    available_ms2: float  # what full traction gives at this speed
    traction_ms2: float
    brake_ms2: float


@kernel
def step_observer(
    observer: MotionObserver, vehicle: Vehicle, odometry: Odometry, last: Demands, dt_s: float
) -> None:
    """Update the acceleration by which ATP predicts speed and judges the brake."""
    available_ms2 = per_inertia(vehicle, tractive_effort(vehicle, abs(odometry.speed_ms)))
    brake_ms2 = last.service_brake * vehicle.service_ms2
    if last.emergency_brake:
        brake_ms2 = vehicle.emergency_ms2
    traction_ms2 = lagged(
        observer.traction_ms2, last.traction * available_ms2, vehicle.traction_lag_s, dt_s
    )
    observer.available_ms2 = available_ms2
    observer.traction_ms2 = min(traction_ms2, available_ms2)
    observer.brake_ms2 = lagged(observer.brake_ms2, brake_ms2, vehicle.service_lag_s, dt_s)

    own_ms2 = observer.traction_ms2 - observer.brake_ms2
    if odometry.speed_ms <= 0:  # at rest, drift shows only in that the train does not move
        observer.speed_ms = observer.acceleration_ms2 = 0.0
        observer.drift_ms2 = min(observer.drift_ms2, STANDS_UNDER_MS2 - own_ms2)
        return
    predicted_ms = observer.speed_ms + (own_ms2 + observer.drift_ms2) * dt_s
    surprise_ms = odometry.speed_ms - predicted_ms
    pole = 1 / (1 + BANDWIDTH_PER_S * dt_s)  # doubled: critically damped at any step
    observer.speed_ms = predicted_ms + (1 - pole**2) * surprise_ms
    observer.drift_ms2 += (1 - pole) ** 2 / dt_s * surprise_ms
    observer.acceleration_ms2 = own_ms2 + observer.drift_ms2
