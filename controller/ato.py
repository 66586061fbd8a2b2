"""Automatic train operation (ATO): which acceleration the train should have now.

ATO steers the train as it will be once its forces have caught up with their lag τ: the speed
v + τ·a at the position x + τ·v. That pair answers a demand at once, which is why the same gains
neither hunt on a slow brake nor overrun a stop.
"""

import math

from controller.atp import Supervised, has_signal
from railmodel.braking import COMFORT_ACCELERATION_MS2
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import Vehicle
from railmodel.wires import OnboardInputs

CODE_MARGIN_MS = 0.6 * KMH  # keeps clear of ATP
ACCELERATION_MS2 = 0.95  # the comfort limit, less room for a change of gradient
DECELERATION_MS2 = 0.94
STOPPING_SHARE = 0.88  # of the brake, planned for a stop; the rest corrects errors
SHORT_TRAIN_M = 100.0
SHORT_TRAIN_STOPPING_SHARE = 0.8  # it meets a whole change of gradient within its final approach
APPROACH_JERK_MS3 = 0.55  # planned when closing on a speed; `controller.drive` allows more
SPEED_GAIN_PER_S = 1.2
FLARE_M = 0.5
FLARE_RELIEF = 0.7  # the share of the braking rate that is gone at rest
COMMITTED_M = 0.05  # this near the mark the brake stays on, or the train would creep for ever
FAR_BELOW_CURVE_MS = 5.0  # from here the curve would allow more than full acceleration
CREST_SURPRISE_MS = 0.5  # a 70 ‰ change of gradient, times the delay of observer and traction
BELOW_ZERO_MS = 0.3  # a stop code aims this far under zero, or the train would never quite stop


class Ato(Record):
    block: float
    block_from_m: float
    may_coast: bool  # a train that is starting, or was held up, needs its power


@kernel
def code_speed(inputs: OnboardInputs) -> float:
    """The lower of signal and running code, in m/s; 0 if either is missing (ATO-1)."""
    if not (has_signal(inputs) and inputs.running.valid):
        return 0.0
    return min(inputs.code.signal_kmh, inputs.running.running_kmh) * KMH


@kernel
def cruising_demand(
    ato: Ato, vehicle: Vehicle, train: Supervised, inputs: OnboardInputs, code_ms: float
) -> float:
    """The acceleration that follows the codes (ATO-1) and the coasting order (ATO-8)."""
    speed_ms = _settling_speed(vehicle, train)
    code_ms = min(code_ms, vehicle.top_speed_ms)
    coasting = _is_coasting(ato, train, inputs)  # it follows the blocks under a stop code too
    if code_ms == 0:
        return closing_rate(-BELOW_ZERO_MS - speed_ms)
    demand_ms2 = closing_rate(code_ms - CODE_MARGIN_MS - speed_ms)
    if coasting:
        floor_ms2 = closing_rate(inputs.running.coast_floor_kmh * KMH - speed_ms)
        return min(demand_ms2, max(train.observer.drift_ms2, floor_ms2))
    return demand_ms2


@kernel
def stopping_demand(
    vehicle: Vehicle, train: Supervised, to_stop_m: float, downgrade: float
) -> float:
    """The acceleration that follows the stopping curve to the mark (ATO-3, AUTH-4).

    It serves from any speed or from rest. The curve brakes at a steady rate, and eases off over its
    last metre so that rest is gentle.
    """
    rate_ms2 = stopping_rate(vehicle, downgrade)
    lag_s = vehicle.service_lag_s
    lead_m = (1 - FLARE_RELIEF) * rate_ms2 * lag_s**2 / 2  # x + τ·v peaks this far past the stop
    ahead_m = max(0.0, to_stop_m + lead_m - lag_s * train.observer.speed_ms)
    speed_ms = max(0.0, _settling_speed(vehicle, train))
    if 2 * rate_ms2 * (ahead_m - FLARE_M) > (speed_ms + FAR_BELOW_CURVE_MS) ** 2:
        return ACCELERATION_MS2
    flare = FLARE_M / (FLARE_M + ahead_m)
    curve_ms = math.sqrt(2 * rate_ms2 * ahead_m * (1 - FLARE_RELIEF * flare))
    curve_ms2 = rate_ms2 * (1 - FLARE_RELIEF * flare**2)
    if ahead_m < lead_m + COMMITTED_M:
        curve_ms = min(curve_ms, speed_ms)
    on_curve = speed_ms / curve_ms if speed_ms < curve_ms else 1.0
    return closing_rate(curve_ms - speed_ms) - on_curve * curve_ms2


@kernel
def stopping_rate(vehicle: Vehicle, downgrade_permille: float) -> float:
    """The steady deceleration that is planned for a stop, in m/s²."""
    pull_ms2 = downgrade_permille * PERMILLE * G * vehicle.mass_kg / vehicle.inertia_kg
    share = SHORT_TRAIN_STOPPING_SHARE if vehicle.length_m < SHORT_TRAIN_M else STOPPING_SHARE
    return share * max(0.01, min(COMFORT_ACCELERATION_MS2, vehicle.service_ms2 - pull_ms2))


@kernel
def within_comfort(demand_ms2: float, vehicle: Vehicle, speed_ms: float) -> float:
    """The demand, limited for comfort (ATO-2).

    A short, fast train tops a crest quicker than the observer follows, so it powers less.
    """
    crest_ms2 = CREST_SURPRISE_MS * speed_ms / vehicle.length_m
    return min(max(demand_ms2, -DECELERATION_MS2), ACCELERATION_MS2, max(0.5, 1 - crest_ms2))


@kernel
def _settling_speed(vehicle: Vehicle, train: Supervised) -> float:
    observer = train.observer
    lag_s = vehicle.service_lag_s if observer.acceleration_ms2 < 0 else vehicle.traction_lag_s
    return observer.speed_ms + lag_s * observer.acceleration_ms2


@kernel
def closing_rate(error_ms: float) -> float:
    """The acceleration in m/s² that closes a speed error.

    It is proportional when near; when far, the most that the jerk limit can take back in time.
    """
    knee_ms2 = APPROACH_JERK_MS3 / SPEED_GAIN_PER_S
    rate_ms2 = math.sqrt(knee_ms2**2 + 2 * APPROACH_JERK_MS3 * abs(error_ms)) - knee_ms2
    return math.copysign(rate_ms2, error_ms)


@kernel
def _is_coasting(ato: Ato, train: Supervised, inputs: OnboardInputs) -> bool:
    """Whether the block's coasting order applies here (ATO-8)."""
    if inputs.code.block != ato.block and has_signal(inputs):
        ato.block = inputs.code.block
        ato.block_from_m = train.odometry.travelled_m
        ato.may_coast = True
    if train.odometry.standing or inputs.code.signal_kmh < inputs.running.running_kmh:
        ato.may_coast = False
    reached = train.odometry.travelled_m - ato.block_from_m >= inputs.running.coast_from_m
    return ato.may_coast and reached and inputs.running.coast_floor_kmh > 0
