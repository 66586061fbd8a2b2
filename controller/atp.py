"""Automatic train protection.

A code is a target: on a lower code the train has the safe braking distance, which its block is
long enough to hold, to get down to it. Two curves end at that point. Above the first, ATP applies
the service brake until the train is under its code. Above the second, and for every other cause in
`_cause_to_trip`, it applies the emergency brake and latches it until a reset at rest.
"""

import math

from controller.authority import authority_speed
from controller.config import OnboardConfig, braking_of
from controller.observer import Observer
from controller.odometry import Odometry
from railmodel import wires
from railmodel.braking import safe_braking_distance
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import Demands, OnboardInputs

SERVICE_MARGIN_MS = 0.4 * KMH
EMERGENCY_MARGIN_MS = 4 * KMH
ASSURED_EMERGENCY_SHARE = 0.85  # assumed: of the data sheet's rate
RESTRICTED_SPEED_MS = 25 * KMH
LINK_DELAY_S = 0.15  # from a wheel to the unit, and from the unit to the brake
AUTHORITY_MARGIN_M = 1.0  # the service curve ends this far short of an authority
TRIP_MARGIN_M = 0.5  # and the emergency curve this far: at a crawl its rate has nothing in hand
CODE_GAP_S = 0.5  # the longest silence that a block joint can explain
ROLL_BACK_M = 0.5
CREEP_M = 2.0  # allowed under a stop code once the train has stood
SENSOR_DISAGREEMENT_S = 2.0
VIGILANCE_S = 3.0
ASSURANCE_S = 1.0  # beyond twice the brake's lag
ASSURANCE_SHARE = 0.3  # of the deceleration that the demand should give


class Atp(Record):
    trip: int
    intervening: bool
    restricted: bool  # driving on sight
    code_ms: float
    permitted_ms: float
    pull_ms2: float  # of the block's steepest downgrade
    from_ms: float  # the speed allowed where the code dropped
    dropped_at_m: float
    target_at_m: float
    furthest_m: float
    silent_s: float
    unattended_s: float
    weak_brake_s: float


class Supervised(Record):
    """What ATP watches: the unit's view of its own train."""

    odometry: Odometry
    observer: Observer


@kernel
def has_signal(inputs: OnboardInputs) -> bool:
    authorised = inputs.authority.valid != 0 or not inputs.code.needs_authority
    return inputs.code.valid != 0 and inputs.code.block != 0 and authorised


@kernel
def is_driven_by_hand(atp: Atp, inputs: OnboardInputs) -> bool:
    """Whether a driver drives. Restricted mode outlasts the cab's switch until rest (MAN-3)."""
    return inputs.cab.mode != wires.MODE_ATO or atp.restricted


@kernel
def step_atp(
    atp: Atp,
    config: OnboardConfig,
    train: Supervised,
    inputs: OnboardInputs,
    last: Demands,
    dt_s: float,
) -> None:
    odometry, cab = train.odometry, inputs.cab
    _follow_code(atp, config, odometry, inputs)
    _supervise_service_speed(atp, config, train, inputs)

    driven = is_driven_by_hand(atp, inputs) and not odometry.standing
    atp.unattended_s = atp.unattended_s + dt_s if driven and not cab.vigilance else 0.0
    atp.silent_s = 0.0 if atp.restricted or has_signal(inputs) else atp.silent_s + dt_s
    atp.weak_brake_s = atp.weak_brake_s + dt_s if _brake_is_weak(atp, config, train, last) else 0.0
    atp.furthest_m = max(atp.furthest_m, odometry.travelled_m)

    if odometry.standing and (cab.reset or atp.trip == wires.TRIP_STARTING_UP) and atp.trip:
        atp.trip = wires.TRIP_NONE
        atp.furthest_m = odometry.travelled_m
    if atp.trip == wires.TRIP_NONE:
        atp.trip = _cause_to_trip(atp, config, train, inputs)


@kernel
def _cause_to_trip(
    atp: Atp, config: OnboardConfig, train: Supervised, inputs: OnboardInputs
) -> int:
    odometry, moving = train.odometry, not train.odometry.standing
    if not (inputs.wheel_a.valid and inputs.wheel_b.valid):
        return wires.TRIP_ODOMETRY
    if odometry.disagreed_s > SENSOR_DISAGREEMENT_S:
        return wires.TRIP_ODOMETRY
    if not inputs.cab.valid:
        return wires.TRIP_CAB_LOST
    if atp.silent_s > CODE_GAP_S:
        return wires.TRIP_CODE_LOST
    if moving and has_signal(inputs) and inputs.code.absolute_stop and not atp.restricted:
        return wires.TRIP_ABSOLUTE_STOP
    if moving and not inputs.cab.doors_closed:
        return wires.TRIP_DOORS
    if atp.furthest_m - odometry.travelled_m > ROLL_BACK_M:
        return wires.TRIP_ROLL_BACK
    if moving and _above_emergency_curve(atp, config, train):
        return wires.TRIP_OVERSPEED
    if moving and not atp.restricted and _overruns_authority(config, train, inputs):
        return wires.TRIP_AUTHORITY
    if atp.weak_brake_s > ASSURANCE_S + 2 * config.vehicle.service_lag_s:
        return wires.TRIP_BRAKE_ASSURANCE
    if atp.unattended_s > VIGILANCE_S:
        return wires.TRIP_VIGILANCE
    return wires.TRIP_NONE


@kernel
def _follow_code(
    atp: Atp, config: OnboardConfig, odometry: Odometry, inputs: OnboardInputs
) -> None:
    """Silence leaves the target as it is, so that no gap in the code can buy extra distance."""
    if odometry.standing:
        atp.restricted = inputs.cab.mode == wires.MODE_RESTRICTED
    code_ms = atp.code_ms
    if has_signal(inputs):
        code_ms = min(inputs.code.signal_kmh * KMH, config.vehicle.top_speed_ms)
        atp.pull_ms2 = inputs.code.downgrade_permille * PERMILLE * G
    if atp.restricted:
        code_ms = RESTRICTED_SPEED_MS

    if code_ms < atp.code_ms:
        atp.from_ms = max(atp.code_ms, odometry.safe_speed_ms)
        atp.dropped_at_m = odometry.travelled_m
    if code_ms != atp.code_ms:
        atp.code_ms = code_ms
        atp.from_ms = max(atp.from_ms, code_ms)
        gradient_permille = -atp.pull_ms2 / (PERMILLE * G)
        room_m = safe_braking_distance(atp.from_ms, code_ms, braking_of(config), gradient_permille)
        atp.target_at_m = atp.dropped_at_m + (room_m if room_m < math.inf else 0.0)
    if odometry.standing:
        atp.target_at_m = min(atp.target_at_m, odometry.travelled_m + CREEP_M)
    if odometry.travelled_m >= atp.target_at_m:
        atp.from_ms = code_ms


@kernel
def _supervise_service_speed(
    atp: Atp, config: OnboardConfig, train: Supervised, inputs: OnboardInputs
) -> None:
    lag_s, speed_ms = config.vehicle.service_lag_s, train.odometry.safe_speed_ms
    margin_ms = SERVICE_MARGIN_MS if atp.code_ms > 0 else 0.0
    rate_ms2 = config.vehicle.service_ms2 - atp.pull_ms2
    atp.permitted_ms = _curve_speed(atp, train.odometry, rate_ms2, lag_s)
    release_ms = atp.code_ms
    if inputs.code.needs_authority and not atp.restricted:
        stopping_ms = authority_speed(inputs, config.vehicle.service_ms2, lag_s, AUTHORITY_MARGIN_M)
        if stopping_ms < atp.permitted_ms:
            atp.permitted_ms, margin_ms = stopping_ms, 0.0
            release_ms = min(release_ms, stopping_ms / 2)
    if speed_ms + train.observer.acceleration_ms2 * lag_s > atp.permitted_ms + margin_ms:
        atp.intervening = True
    elif speed_ms <= release_ms:
        atp.intervening = False


@kernel
def _above_emergency_curve(atp: Atp, config: OnboardConfig, train: Supervised) -> bool:
    lag_s, speed_ms = config.vehicle.emergency_lag_s + LINK_DELAY_S, train.odometry.safe_speed_ms
    margin_ms = EMERGENCY_MARGIN_MS if atp.code_ms > 0 else 0.0
    rate_ms2 = _assured_emergency_rate(config) - atp.pull_ms2
    curve_ms = _curve_speed(atp, train.odometry, rate_ms2, lag_s)
    return speed_ms + train.observer.acceleration_ms2 * lag_s > curve_ms + margin_ms


@kernel
def _assured_emergency_rate(config: OnboardConfig) -> float:
    """The curve ends at the joint, so a brake a little under its data sheet must still meet it."""
    vehicle = config.vehicle
    floor_ms2 = min(vehicle.service_ms2, vehicle.emergency_ms2)
    return max(ASSURED_EMERGENCY_SHARE * vehicle.emergency_ms2, floor_ms2)


@kernel
def _overruns_authority(config: OnboardConfig, train: Supervised, inputs: OnboardInputs) -> bool:
    lag_s = config.vehicle.emergency_lag_s + LINK_DELAY_S
    curve_ms = authority_speed(inputs, _assured_emergency_rate(config), lag_s, TRIP_MARGIN_M)
    return train.odometry.safe_speed_ms + train.observer.acceleration_ms2 * lag_s > curve_ms


@kernel
def _curve_speed(atp: Atp, odometry: Odometry, rate_ms2: float, lag_s: float) -> float:
    """The highest speed from which a brake of this rate and lag reaches the code at its target."""
    room_m = atp.target_at_m - odometry.travelled_m
    if atp.from_ms <= atp.code_ms or room_m <= 0 or rate_ms2 <= 0:
        return atp.code_ms
    lost_ms = rate_ms2 * lag_s
    curve_ms = math.sqrt(lost_ms**2 + atp.code_ms**2 + 2 * rate_ms2 * room_m) - lost_ms
    return min(max(curve_ms, atp.code_ms), atp.from_ms)


@kernel
def _brake_is_weak(atp: Atp, config: OnboardConfig, train: Supervised, last: Demands) -> bool:
    """Brake assurance. A demand that gravity could all but cancel proves nothing either way."""
    expected_ms2 = last.service_brake * config.vehicle.service_ms2 - atp.pull_ms2
    if train.observer.speed_ms < 1 or expected_ms2 < 0.3 * config.vehicle.service_ms2:
        return False
    return -train.observer.acceleration_ms2 < ASSURANCE_SHARE * expected_ms2
