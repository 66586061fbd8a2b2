"""The braking curves of a right unit, each as the lowest and the highest that it may have."""

import math

from hil.oracle.ledger import Timing
from hil.oracle.onboard.view import DataSheet, Place, View, least_run_m, most_run_m
from hil.oracle.requirements import Req, when
from railmodel.braking import Braking, safe_braking_distance
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import OnboardInputs

_AUTHORITY_AGE_S = 0.1  # a unit may count down an authority between its frames
_RISE_MATTERS_S = 10.0
_WHEELS_DIFFER_MS = 0.1


class Target(Record):
    """ATP-12: a code, and the distance from where it dropped within which it must be reached."""

    code_ms: float
    from_ms: float
    dropped_at: Place
    distance_m: float
    room_m: float  # what is left of it
    stood: bool  # under this stop code


class Bounds(Record):
    least_ms: float
    most_ms: float


class Curves(Record):
    nearest: Target
    furthest: Target
    downgrade_permille: float
    risen_s: float  # when the code last rose
    service: Bounds
    emergency: Bounds
    authority_service: Bounds
    authority_emergency: Bounds
    emergency_lag_s: float


@kernel
def pull_of(downgrade_permille: float) -> float:
    """What a fall adds to the acceleration, in m/s²."""
    return downgrade_permille * PERMILLE * G


@kernel
def follow_code(
    curves: Curves, view: View, sheet: DataSheet, inputs: OnboardInputs, time: Timing
) -> None:
    """Move both targets on by one tick (ATP-12, ATP-13, MAN-3). A gap changes neither."""
    near, far, top_ms = curves.nearest, curves.furthest, sheet.vehicle.top_speed_ms
    least_ms, most_ms = near.code_ms, far.code_ms
    if view.signal:
        least_ms = most_ms = min(inputs.code.signal_kmh * KMH, top_ms)
        curves.downgrade_permille = inputs.code.downgrade_permille
    on_sight_ms = min(sheet.limits.restricted_ms, top_ms)
    if view.surely_restricted:
        least_ms = most_ms = on_sight_ms
    elif view.maybe_restricted:
        least_ms, most_ms = min(least_ms, on_sight_ms), max(most_ms, on_sight_ms)
    if least_ms > near.code_ms and not view.at_rest:
        curves.risen_s = time.now_s
    _aim(near, view, sheet, least_ms, view.least_ms, curves.downgrade_permille)
    _aim(far, view, sheet, most_ms, view.most_ms, curves.downgrade_permille)

    near.room_m = near.distance_m - most_run_m(view, near.dropped_at) - view.most_ms * time.link_s
    far.room_m = far.distance_m - least_run_m(view, far.dropped_at) + view.most_ms * time.early_s
    if view.at_rest:
        near.distance_m = near.room_m = 0.0
        _limit_creep(far, view, sheet.limits.creep_m)
    if near.room_m <= 0:
        near.from_ms = near.code_ms
    if far.room_m <= 0:
        far.from_ms = far.code_ms


@kernel
def draw_curves(
    curves: Curves, view: View, sheet: DataSheet, inputs: OnboardInputs, time: Timing
) -> None:
    """Work out the service and the emergency curve, for the code and for the authority."""
    vehicle, limits = sheet.vehicle, sheet.limits
    service_ms2, service_s = vehicle.service_ms2, vehicle.service_lag_s
    emergency_ms2 = max(limits.emergency_share * vehicle.emergency_ms2, service_ms2)
    emergency_s = curves.emergency_lag_s = vehicle.emergency_lag_s + limits.emergency_delay_s
    pull_ms2 = pull_of(curves.downgrade_permille)
    _to_targets(curves.service, curves, service_ms2 - pull_ms2, service_s)
    _to_targets(curves.emergency, curves, emergency_ms2 - pull_ms2, emergency_s)

    authority, pull_ms2 = inputs.authority, pull_of(inputs.authority.downgrade_permille)
    given = limits.knows_authority and inputs.code.needs_authority != 0 and authority.valid != 0
    least_m = most_m = math.inf
    if given and not view.surely_restricted:
        least_m = authority.distance_m - view.most_ms * (_AUTHORITY_AGE_S + time.link_s) - 0.01
    if given and not view.maybe_restricted:
        most_m = authority.distance_m + 0.01
    short_m, rate_ms2 = limits.authority_service_m, service_ms2 - pull_ms2
    curves.authority_service.least_ms = _curve(rate_ms2, service_s, 0.0, least_m - short_m)
    curves.authority_service.most_ms = _curve(rate_ms2, service_s, 0.0, most_m - short_m)
    short_m, rate_ms2 = limits.authority_trip_m, emergency_ms2 - pull_ms2
    curves.authority_emergency.least_ms = _curve(rate_ms2, emergency_s, 0.0, least_m - short_m)
    curves.authority_emergency.most_ms = _curve(rate_ms2, emergency_s, 0.0, most_m - short_m)


@kernel
def shaping_rules(curves: Curves, view: View, time: Timing) -> int:
    """The requirements that decide where the code's curves lie now."""
    far = curves.furthest
    has_risen = curves.risen_s != 0 and time.now_s < curves.risen_s + _RISE_MATTERS_S
    return (
        when(view.spread_ms > _WHEELS_DIFFER_MS, Req.ATP_10)
        | when((far.distance_m > 0 and not far.stood) or has_risen, Req.ATP_12)
        | when(far.stood, Req.ATP_13)
        | when(view.maybe_restricted or view.chose_restricted, Req.MAN_3)
    )


@kernel
def _aim(
    target: Target, view: View, sheet: DataSheet, code_ms: float, speed_ms: float, downgrade: float
) -> None:
    if code_ms == target.code_ms:
        return
    if code_ms < target.code_ms:
        target.from_ms, target.dropped_at = max(target.code_ms, speed_ms), view.here
    target.code_ms, target.distance_m, target.stood = code_ms, 0.0, False
    if code_ms < target.from_ms:
        braking = Braking(
            sheet.acceleration_ms2, sheet.deceleration_ms2, sheet.jerk_ms3, sheet.reaction_s
        )
        distance_m = safe_braking_distance(target.from_ms, code_ms, braking, -downgrade)
        target.distance_m = distance_m if distance_m < math.inf else 0.0


@kernel
def _limit_creep(target: Target, view: View, creep_m: float) -> None:
    """ATP-13: limit a stop target to the creep distance, also if switched on under a stop code."""
    if target.code_ms > 0:
        return
    if target.room_m > creep_m or (target.distance_m == 0 and not target.stood):
        target.dropped_at = view.here
        target.distance_m = target.room_m = creep_m
    target.stood = True


@kernel
def _to_targets(bounds: Bounds, curves: Curves, rate_ms2: float, lag_s: float) -> None:
    bounds.least_ms = _to_target(curves.nearest, rate_ms2, lag_s)
    bounds.most_ms = _to_target(curves.furthest, rate_ms2, lag_s)


@kernel
def _to_target(target: Target, rate_ms2: float, lag_s: float) -> float:
    curve_ms = _curve(rate_ms2, lag_s, target.code_ms, target.room_m)
    return max(target.code_ms, curve_ms if target.stood else min(curve_ms, target.from_ms))


@kernel
def _curve(rate_ms2: float, lag_s: float, to_ms: float, room_m: float) -> float:
    """The speed v for which room = v × lag + (v² − to²) / (2 × rate)."""
    if room_m == math.inf:
        return math.inf
    if rate_ms2 <= 0 or room_m <= 0:
        return to_ms
    lag_ms = rate_ms2 * lag_s
    return math.sqrt(lag_ms**2 + to_ms**2 + 2 * rate_ms2 * room_m) - lag_ms
