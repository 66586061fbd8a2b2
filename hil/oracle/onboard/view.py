"""What a right unit may believe of its train's motion, as a lower and an upper bound."""

import math

from hil.oracle.ledger import Timing, lasted
from hil.oracle.limits import Thresholds
from hil.oracle.tape import TrainState
from railmodel import wires
from railmodel.kernel import kernel
from railmodel.motion import lagged
from railmodel.records import Record
from railmodel.vehicle import Vehicle, per_inertia, tractive_effort
from railmodel.wires import Demands, OnboardInputs, OnboardOutputs

NOISE_MS = 0.02  # ODO-1: two standard deviations of a reading
GAUGE_ERROR = 0.002  # of a wheel's size, measured between two markers
_MOST_WEAR = 0.1  # that a unit might believe, once slip has upset its measurement
_SAMPLE_S = 0.05  # the wheel messages' cycle
# An estimate of acceleration may lag the truth, or model the unit's own forces and lag the rest.
_FILTER_S, _DISTURBANCE_S = 0.25, 0.35
_ESTIMATE_ERROR_MS2 = 0.07
_UNKNOWN_AT_REST_MS2 = 0.6  # a standing train shows nothing of its gradient
_SETTLING_S = 0.5
_USUAL_ERROR_MS = 0.08  # of a reading, from its age and noise
_SWITCHING_MS = (0.25, 0.6)  # apart: where a unit may change from both wheels to one


class DataSheet(Record):
    """What a unit is commissioned with."""

    vehicle: Vehicle
    acceleration_ms2: float  # these four are those of the safe braking distance
    deceleration_ms2: float
    jerk_ms3: float
    reaction_s: float
    limits: Thresholds
    precision: OnboardOutputs  # on its link: a signal's worst rounding, a message's cycle; else inf
    pulse_m: float  # one step of its odometers, if that is coarse


class Place(Record):
    """A reading of the odometer, with all the doubt that has built up before it."""

    counted_m: float
    doubt_m: float


class Forces(Record):
    """The unit's demands after their lags, and what else acts on the train, as accelerations."""

    traction_ms2: float
    service_ms2: float
    emergency_ms2: float
    filtered_ms2: float
    recent_other_ms2: float
    older_other_ms2: float
    error_a_ms: float
    error_b_ms: float
    slack_ms2: float


class View(Record):
    awake: bool  # since it was last switched on, it has had all that it needs
    wheels: bool
    at_rest: bool
    signal: bool
    rest_s: float
    mode_s: float  # for how long it has stood with the same choice of restricted mode or not
    chose_restricted: bool
    surely_restricted: bool
    maybe_restricted: bool
    by_hand: bool  # surely; both are false while a change of mode is in doubt
    automatic: bool
    spread_ms: float  # between the two readings
    least_ms: float
    most_ms: float
    least_ms2: float
    most_ms2: float
    available_ms2: float
    least_scale: float  # true metres for each metre counted
    most_scale: float
    rough: bool  # a reading has been off, or old, since it woke
    misgauged: bool  # and so, or by markers that mislead, it may have misjudged its wear
    counter_a_m: float
    counter_b_m: float
    pulse_m: float
    step_m: float
    step_doubt_m: float
    here: Place
    forces: Forces


@kernel
def unwrapped(change_m: float) -> float:
    """A change of a wheel counter, taken the short way round."""
    return change_m - wires.ODOMETER_WRAP_M * math.floor(change_m / wires.ODOMETER_WRAP_M + 0.5)


@kernel
def least_run_m(view: View, since: Place) -> float:
    """The least that a right unit may think it has run since a place."""
    counted_m = view.here.counted_m - since.counted_m
    least_m = min(counted_m * view.least_scale, counted_m * view.most_scale)
    return least_m - (view.here.doubt_m - since.doubt_m) - view.pulse_m


@kernel
def most_run_m(view: View, since: Place) -> float:
    """The most that a right unit may think it has run, if it extrapolates between readings."""
    counted_m = view.here.counted_m - since.counted_m
    most_m = max(counted_m * view.least_scale, counted_m * view.most_scale)
    doubt_m = view.here.doubt_m - since.doubt_m + view.pulse_m
    return most_m + doubt_m + view.most_ms * 2 * _SAMPLE_S


@kernel
def read_state(view: View, inputs: OnboardInputs, limits: Thresholds, time: Timing) -> None:
    """Work out the interface's terms: at rest, a signal, and the mode that ATP is in (MAN-3)."""
    code, cab = inputs.code, inputs.cab
    view.wheels = inputs.wheel_a.valid != 0 and inputs.wheel_b.valid != 0
    fastest_ms = max(abs(inputs.wheel_a.speed_ms), abs(inputs.wheel_b.speed_ms))
    view.at_rest = view.wheels and fastest_ms <= limits.zero_speed_ms
    view.rest_s = lasted(view.rest_s, view.at_rest, time)
    has_authority = limits.knows_authority and inputs.authority.valid != 0
    authorised = code.needs_authority == 0 or has_authority
    view.signal = code.valid != 0 and code.block != 0 and authorised

    chosen = cab.mode == wires.MODE_RESTRICTED
    view.mode_s = lasted(view.mode_s, view.at_rest and chosen == view.chose_restricted, time)
    view.chose_restricted = chosen
    if view.at_rest:
        settled = view.mode_s >= time.early_s or not view.awake
        view.surely_restricted = chosen and (settled or view.surely_restricted)
        view.maybe_restricted = chosen or (view.maybe_restricted and not settled)
    elif not view.awake:
        view.surely_restricted, view.maybe_restricted = False, chosen
    view.by_hand = cab.mode != wires.MODE_ATO or view.surely_restricted
    view.automatic = cab.mode == wires.MODE_ATO and not view.maybe_restricted


@kernel
def read_wheels(view: View, inputs: OnboardInputs, train: TrainState, time: Timing) -> None:
    """Bound the supervised speed (ATP-10) and the distance run."""
    a, b = inputs.wheel_a, inputs.wheel_b
    view.least_scale = 1 - _MOST_WEAR if view.misgauged else (1 - GAUGE_ERROR) / train.wheel_scale
    view.most_scale = 1 + GAUGE_ERROR
    view.step_m, view.step_doubt_m = 0.0, abs(train.v_ms) * time.dt_s
    if view.wheels:
        highest_ms = max(abs(a.speed_ms), abs(b.speed_ms))
        noise_ms = NOISE_MS * min(1.0, highest_ms)
        view.spread_ms = abs(a.speed_ms - b.speed_ms)
        view.least_ms = highest_ms * view.least_scale - noise_ms
        view.most_ms = highest_ms * view.most_scale + noise_ms
        a_m = unwrapped(a.odometer_m - view.counter_a_m)
        b_m = unwrapped(b.odometer_m - view.counter_b_m)
        view.counter_a_m, view.counter_b_m = a.odometer_m, b.odometer_m
        if view.awake:
            apart = view.spread_ms > _SWITCHING_MS[0]  # a unit may then follow either wheel
            view.step_m = (a_m + b_m) / 2
            view.step_doubt_m = abs(a_m - b_m) / 2 * apart
            view.rough = view.rough or abs(a_m - b_m) > NOISE_MS + 2 * view.pulse_m
    else:
        view.rough = view.rough or view.awake
    view.here.counted_m += view.step_m
    view.here.doubt_m += view.step_doubt_m


@kernel
def bound_acceleration(
    view: View, sheet: DataSheet, demands: Demands, train: TrainState, time: Timing
) -> None:
    """Bound the acceleration that a unit may have estimated from its wheels and its demands."""
    forces, dt_s = view.forces, time.dt_s
    before_ms2 = _own_force(forces)
    view.available_ms2 = per_inertia(sheet.vehicle, tractive_effort(sheet.vehicle, abs(train.v_ms)))
    _build_up(forces, sheet.vehicle, demands, view.available_ms2, dt_s)
    own_ms2 = _own_force(forces)
    ahead_ms2 = own_ms2 + (own_ms2 - before_ms2) * (_SAMPLE_S + time.link_s + dt_s) / dt_s
    forces.filtered_ms2 = lagged(forces.filtered_ms2, train.a_ms2, _FILTER_S, dt_s)
    other_ms2 = train.a_ms2 - own_ms2
    if train.v_ms > 0:
        recent_ms2 = lagged(forces.recent_other_ms2, other_ms2, _DISTURBANCE_S, dt_s)
        forces.older_other_ms2 = lagged(forces.older_other_ms2, recent_ms2, _DISTURBANCE_S, dt_s)
        forces.recent_other_ms2 = recent_ms2
    else:
        forces.slack_ms2 = max(forces.slack_ms2, _UNKNOWN_AT_REST_MS2)

    slack_ms2 = _ESTIMATE_ERROR_MS2 + forces.slack_ms2 + 2 * time.link_s * abs(train.a_ms2)
    least_ms2 = min(own_ms2, ahead_ms2) + min(other_ms2, forces.older_other_ms2)
    most_ms2 = max(own_ms2, ahead_ms2) + max(other_ms2, forces.older_other_ms2)
    view.least_ms2 = min(least_ms2, forces.filtered_ms2) - slack_ms2
    view.most_ms2 = max(most_ms2, forces.filtered_ms2) + slack_ms2


@kernel
def note_false_readings(view: View, inputs: OnboardInputs, train: TrainState, time: Timing) -> None:
    """Widen the bounds for a time if a reading's error changes, which looks like acceleration."""
    forces, true_ms = view.forces, train.v_ms * train.wheel_scale
    a_ms, b_ms = inputs.wheel_a.speed_ms - true_ms, inputs.wheel_b.speed_ms - true_ms
    jolt_ms = max(abs(a_ms - forces.error_a_ms), abs(b_ms - forces.error_b_ms)) - _USUAL_ERROR_MS
    forces.error_a_ms = lagged(forces.error_a_ms, a_ms, _SETTLING_S, time.dt_s)
    forces.error_b_ms = lagged(forces.error_b_ms, b_ms, _SETTLING_S, time.dt_s)
    if _SWITCHING_MS[0] < view.spread_ms < _SWITCHING_MS[1]:
        jolt_ms = max(jolt_ms, view.spread_ms)
    forces.slack_ms2 = max(lagged(forces.slack_ms2, 0.0, _SETTLING_S, time.dt_s), 4 * jolt_ms)
    view.rough = view.rough or (view.awake and max(abs(a_ms), abs(b_ms)) > 2 * _USUAL_ERROR_MS)


@kernel
def _own_force(forces: Forces) -> float:
    return forces.traction_ms2 - max(forces.service_ms2, forces.emergency_ms2)


@kernel
def _build_up(
    forces: Forces, vehicle: Vehicle, demands: Demands, available_ms2: float, dt_s: float
) -> None:
    traction_ms2 = demands.traction * available_ms2
    service_ms2 = demands.service_brake * vehicle.service_ms2
    emergency_ms2 = demands.emergency_brake * vehicle.emergency_ms2
    traction_ms2 = lagged(forces.traction_ms2, traction_ms2, vehicle.traction_lag_s, dt_s)
    forces.traction_ms2 = min(available_ms2, traction_ms2)
    forces.service_ms2 = lagged(forces.service_ms2, service_ms2, vehicle.service_lag_s, dt_s)
    forces.emergency_ms2 = lagged(
        forces.emergency_ms2, emergency_ms2, vehicle.emergency_lag_s, dt_s
    )
