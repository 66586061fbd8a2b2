"""Automatic train protection (ATP): speed supervision and the emergency brake.

A code is a target: on a lower code the train has the safe braking distance, which its block is
long enough to hold, to get down to it. Two curves end at that point. Above the first, ATP applies
the service brake until the train is under its code. Above the second, and for every other cause in
the table `_hazards`, it applies the emergency brake and latches it until a reset at rest.

A movement authority is a point that the train must be able to stop before, and has two such curves
of its own. Moving block and lineside signals give one besides the code; fixed-block cab signals
give one only into a junction's platform. The door interlock is in `controller.doors`.
"""

import math
from typing import Annotated, NamedTuple

from controller.config import OnboardConfig, braking_of
from controller.observer import MotionObserver
from controller.odometry import Odometry, has_wheels
from railmodel import wires
from railmodel.braking import braking_curve_speed, safe_braking_distance
from railmodel.kernel import kernel
from railmodel.records import Floats, Record
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import RESTRICTED_KMH, Demands, OnboardInputs

SERVICE_MARGIN_MS = 0.4 * KMH
EMERGENCY_MARGIN_MS = wires.OVERSPEED_TRIP_KMH * KMH
ASSURED_EMERGENCY_SHARE = 0.85  # assumed: of the data sheet's rate
RESTRICTED_SPEED_MS = RESTRICTED_KMH * KMH
LINK_DELAY_S = 0.15  # from a wheel to the unit, and from the unit to the brake
AUTHORITY_MARGIN_M = 1.0  # the service curve ends this far short of an authority
TRIP_MARGIN_M = 0.5  # and the emergency curve this far: at a crawl its rate has nothing in hand
SPREAD_MS = 1.5  # between the two wheel speeds
ROLL_BACK_M = 0.5
CREEP_M = 2.0  # allowed under a stop code once the train has stood
ASSURANCE_S = 1.0  # beyond twice the brake's lag
ASSURANCE_SHARE = 0.3  # of the deceleration that the demand should give
HAZARD_COUNT = 11  # the rows of `_hazards`


class Hazard(NamedTuple):
    """One cause for the emergency brake, as it stands in this step."""

    requirement: str
    trip: int
    present: bool
    tolerated_s: float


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
    lasted_s: Annotated[Floats, HAZARD_COUNT]  # by each hazard, without a break


class Supervised(Record):
    """What ATP watches: the unit's view of its own train."""

    odometry: Odometry
    observer: MotionObserver


@kernel
def has_signal(inputs: OnboardInputs) -> bool:
    """Whether there is a code in the rails, with an authority if it needs one (AUTH-1)."""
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
    """Supervise one step. The first cause to trip is latched until a reset at rest (OB-4)."""
    odometry = train.odometry
    _follow_code(atp, config, odometry, inputs)
    _supervise_service_speed(atp, config, train, inputs)
    atp.furthest_m = max(atp.furthest_m, odometry.travelled_m)

    if odometry.standing and (inputs.cab.reset or atp.trip == wires.TRIP_STARTING_UP) and atp.trip:
        atp.trip = wires.TRIP_NONE
        atp.furthest_m = odometry.travelled_m
    cause = _time_hazards(atp, _hazards(atp, config, train, inputs, last), dt_s)
    if atp.trip == wires.TRIP_NONE:
        atp.trip = cause


@kernel
def _hazards(
    atp: Atp, config: OnboardConfig, train: Supervised, inputs: OnboardInputs, last: Demands
) -> tuple[Hazard, ...]:
    """List every cause for the emergency brake, with the seconds for which it is tolerated.

    Of two that fall due together, the upper gives the reason.
    """
    odometry, cab = train.odometry, inputs.cab
    moving, by_signal, signal = not odometry.standing, not atp.restricted, has_signal(inputs)
    at_danger = signal and inputs.code.absolute_stop != 0
    rolled_back_m = atp.furthest_m - odometry.travelled_m
    too_fast = _above_emergency_curve(atp, config, train)
    overruns = _overruns_authority(config, train, inputs)
    weak_brake = _brake_is_weak(atp, config, train, last)
    weak_s = ASSURANCE_S + 2 * config.vehicle.service_lag_s
    by_hand, unattended = is_driven_by_hand(atp, inputs), not cab.vigilance
    return (
        #                Reason                      Condition                           Tolerated
        Hazard("ATP-1",  wires.TRIP_ODOMETRY,        not has_wheels(inputs),             0.0),
        Hazard("ATP-1",  wires.TRIP_ODOMETRY,        odometry.spread_ms > SPREAD_MS,     2.0),
        Hazard("ATP-2",  wires.TRIP_CAB_LOST,        not cab.valid,                      0.0),
        Hazard("ATP-3",  wires.TRIP_CODE_LOST,       by_signal and not signal,           0.5),
        Hazard("ATP-4",  wires.TRIP_ABSOLUTE_STOP,   moving and by_signal and at_danger, 0.0),
        Hazard("ATP-5",  wires.TRIP_DOORS,           moving and not cab.doors_closed,    0.0),
        Hazard("ATP-6",  wires.TRIP_ROLL_BACK,       rolled_back_m > ROLL_BACK_M,        0.0),
        Hazard("ATP-7",  wires.TRIP_OVERSPEED,       moving and too_fast,                0.0),
        Hazard("AUTH-3", wires.TRIP_AUTHORITY,       moving and by_signal and overruns,  0.0),
        Hazard("ATP-8",  wires.TRIP_BRAKE_ASSURANCE, weak_brake,                         weak_s),
        Hazard("ATP-9",  wires.TRIP_VIGILANCE,       moving and by_hand and unattended,  3.0),
    )  # fmt: skip


@kernel
def _time_hazards(atp: Atp, hazards: tuple[Hazard, ...], dt_s: float) -> int:
    """Time each hazard, and return the reason of the first that has lasted too long."""
    cause = wires.TRIP_NONE
    for row in range(HAZARD_COUNT):  # a constant count lets the compiler unroll it
        hazard = hazards[row]
        atp.lasted_s[row] = atp.lasted_s[row] + dt_s if hazard.present else 0.0
        if hazard.present and atp.lasted_s[row] > hazard.tolerated_s and cause == wires.TRIP_NONE:
            cause = hazard.trip
    return cause


@kernel
def _follow_code(
    atp: Atp, config: OnboardConfig, odometry: Odometry, inputs: OnboardInputs
) -> None:
    """Set the code and its target (ATP-12, ATP-13), and change mode at rest (MAN-3).

    Silence leaves the target as it is, so that no gap in the code can buy extra distance (ATP-3).
    """
    if odometry.standing:
        atp.restricted = inputs.cab.mode == wires.MODE_RESTRICTED
    code_ms = atp.code_ms
    if has_signal(inputs):
        code_ms = inputs.code.signal_kmh * KMH
        atp.pull_ms2 = inputs.code.downgrade_permille * PERMILLE * G
    code_ms = min(RESTRICTED_SPEED_MS if atp.restricted else code_ms, config.vehicle.top_speed_ms)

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
    """Intervene above the service curve of the code (ATP-11) or of the authority (AUTH-2)."""
    lag_s, speed_ms = config.vehicle.service_lag_s, train.odometry.safe_speed_ms
    margin_ms = SERVICE_MARGIN_MS if atp.code_ms > 0 else 0.0
    full_ms2 = config.vehicle.service_ms2
    atp.permitted_ms = _curve_speed(atp, train.odometry, full_ms2 - atp.pull_ms2, lag_s)
    limit_ms, release_ms = atp.permitted_ms + margin_ms, atp.code_ms
    if inputs.code.needs_authority and not atp.restricted:
        stopping_ms = _authority_speed(inputs, full_ms2, lag_s, AUTHORITY_MARGIN_M)
        limit_ms = min(limit_ms, stopping_ms)
        if stopping_ms < atp.permitted_ms:
            atp.permitted_ms = stopping_ms
            release_ms = min(release_ms, stopping_ms / 2)
    if speed_ms + train.observer.acceleration_ms2 * lag_s > limit_ms:
        atp.intervening = True
    elif speed_ms <= release_ms:
        atp.intervening = False


@kernel
def _above_emergency_curve(atp: Atp, config: OnboardConfig, train: Supervised) -> bool:
    """Whether the predicted speed is too far above the code's emergency curve (ATP-7)."""
    lag_s, speed_ms = config.vehicle.emergency_lag_s + LINK_DELAY_S, train.odometry.safe_speed_ms
    margin_ms = EMERGENCY_MARGIN_MS if atp.code_ms > 0 else 0.0
    rate_ms2 = _assured_emergency_rate(config) - atp.pull_ms2
    curve_ms = _curve_speed(atp, train.odometry, rate_ms2, lag_s)
    return speed_ms + train.observer.acceleration_ms2 * lag_s > curve_ms + margin_ms


@kernel
def _assured_emergency_rate(config: OnboardConfig) -> float:
    """The deceleration in m/s² that the emergency curves count on (ATP-7, AUTH-3).

    A curve ends at the joint, so a brake a little under its data sheet must still meet it.
    """
    return max(ASSURED_EMERGENCY_SHARE * config.vehicle.emergency_ms2, config.vehicle.service_ms2)


@kernel
def _overruns_authority(config: OnboardConfig, train: Supervised, inputs: OnboardInputs) -> bool:
    """Whether the predicted speed is above the authority's emergency curve (AUTH-3)."""
    lag_s = config.vehicle.emergency_lag_s + LINK_DELAY_S
    curve_ms = _authority_speed(inputs, _assured_emergency_rate(config), lag_s, TRIP_MARGIN_M)
    return train.odometry.safe_speed_ms + train.observer.acceleration_ms2 * lag_s > curve_ms


@kernel
def _curve_speed(atp: Atp, odometry: Odometry, rate_ms2: float, lag_s: float) -> float:
    """The speed in m/s from which a brake of this rate and lag reaches the code at its target."""
    room_m = atp.target_at_m - odometry.travelled_m
    if atp.from_ms <= atp.code_ms or room_m <= 0 or rate_ms2 <= 0:
        return atp.code_ms
    curve_ms = braking_curve_speed(atp.code_ms, room_m, rate_ms2, lag_s)
    return min(max(curve_ms, atp.code_ms), atp.from_ms)


@kernel
def _authority_speed(inputs: OnboardInputs, rate_ms2: float, lag_s: float, short_m: float) -> float:
    """The speed in m/s from which a brake stops `short_m` inside the authority (AUTH-2, AUTH-3)."""
    authority = inputs.authority
    if not (inputs.code.needs_authority and authority.valid):
        return math.inf  # silence is a lost code, and is dealt with as one (AUTH-1)
    rate_ms2 = max(0.0, rate_ms2 - authority.downgrade_permille * PERMILLE * G)
    return braking_curve_speed(0.0, max(0.0, authority.distance_m - short_m), rate_ms2, lag_s)


@kernel
def _brake_is_weak(atp: Atp, config: OnboardConfig, train: Supervised, last: Demands) -> bool:
    """Whether the service brake gives too little of what was demanded (ATP-8).

    A demand that gravity could all but cancel proves nothing either way.
    """
    expected_ms2 = last.service_brake * config.vehicle.service_ms2 - atp.pull_ms2
    if train.observer.speed_ms < 1 or expected_ms2 < 0.3 * config.vehicle.service_ms2:
        return False
    return -train.observer.acceleration_ms2 < ASSURANCE_SHARE * expected_ms2
