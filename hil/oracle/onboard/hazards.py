"""ATP-1 to ATP-9 and AUTH-3: when the emergency brake is required, and when it is allowed.

Each checker says whether its cause is surely there, and whether it may be. A cause that has surely
lasted its time requires the brake, and one that may have done so allows it.
"""

from hil.oracle.ledger import EPSILON_S, Ledger, Timing, lasted
from hil.oracle.onboard.curves import Curves, pull_of
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req, bit
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Demands, OnboardInputs

Cause = tuple[bool, bool]  # surely, possibly
_ASSURED_FROM_MS, _ASSURED_FROM_SHARE = 1.0, 0.3  # ATP-8
_DEMAND_ERROR = 0.05  # of a brake demand that is on its way up or down
_ROUNDING = 0.005


class HazardTimes(Record):
    sure_s: float
    possible_s: float
    absent_s: float
    allowed_until_s: float


class Hazards(Record):
    required: int
    allowed: int
    least_rolled_m: float
    most_rolled_m: float
    wheel_lost: HazardTimes
    wheels_differ: HazardTimes
    cab_lost: HazardTimes
    no_signal: HazardTimes
    absolute_stop: HazardTimes
    open_door: HazardTimes
    roll_back: HazardTimes
    overspeed: HazardTimes
    weak_brake: HazardTimes
    unattended: HazardTimes
    authority: HazardTimes


@kernel
def watch_hazards(
    all_: Hazards,
    view: View,
    curves: Curves,
    sheet: DataSheet,
    inputs: OnboardInputs,
    demands: Demands,
    ledger: Ledger,
) -> None:
    """Fill in the sets of requirements that now require the emergency brake, and that allow it."""
    limits, cab_lost = sheet.limits, inputs.cab.valid == 0
    assurance_s = limits.assurance_s + 2 * sheet.vehicle.service_lag_s
    all_.required = all_.allowed = 0
    for hazard, req, cause, tolerated_s in (
        (all_.wheel_lost, Req.ATP_1, (not view.wheels, not view.wheels), 0.0),
        (all_.wheels_differ, Req.ATP_1, _wheels_differ(view, sheet), limits.wheel_difference_s),
        (all_.cab_lost, Req.ATP_2, (cab_lost, cab_lost), 0.0),
        (all_.no_signal, Req.ATP_3, _no_signal(view), limits.signal_gap_s),
        (all_.absolute_stop, Req.ATP_4, _absolute_stop(view, inputs), 0.0),
        (all_.open_door, Req.ATP_5, _open_door(view, inputs), 0.0),
        (all_.roll_back, Req.ATP_6, _roll_back(all_, view, sheet, inputs), 0.0),
        (all_.overspeed, Req.ATP_7, _overspeed(view, curves, sheet), 0.0),
        (all_.weak_brake, Req.ATP_8, _weak_brake(view, curves, sheet, demands), assurance_s),
        (all_.unattended, Req.ATP_9, _unattended(view, inputs), limits.vigilance_s),
        (all_.authority, Req.AUTH_3, _overruns_authority(view, curves), 0.0),
    ):
        _time(hazard, cause, tolerated_s, ledger.time)
        if ledger.time.now_s < hazard.allowed_until_s:
            all_.allowed |= bit(req)
        elif hazard.sure_s > tolerated_s / 2 and not demands.emergency_brake:
            ledger.approached |= bit(req)
        if hazard.sure_s >= tolerated_s + ledger.time.grace_s:
            all_.required |= bit(req)


@kernel
def _time(hazard: HazardTimes, cause: Cause, tolerated_s: float, time: Timing) -> None:
    """Advance a hazard's timers. A unit may miss a break shorter than its reaction time."""
    surely, possibly = cause
    hazard.sure_s = lasted(hazard.sure_s, surely, time)
    hazard.absent_s = lasted(hazard.absent_s, not possibly, time)
    goes_on = hazard.possible_s > 0 and hazard.absent_s < time.early_s - EPSILON_S
    hazard.possible_s = lasted(hazard.possible_s, possibly or goes_on, time)
    if possibly and hazard.possible_s >= tolerated_s - time.early_s:
        hazard.allowed_until_s = time.now_s + time.grace_s


@kernel
def _wheels_differ(view: View, sheet: DataSheet) -> Cause:
    """ATP-1: whether the wheel speeds differ by more than the limit."""
    most_ms = sheet.limits.wheel_difference_ms
    surely = view.wheels and view.spread_ms * view.least_scale > most_ms + _ROUNDING
    return surely, view.spread_ms * view.most_scale > most_ms - _ROUNDING


@kernel
def _no_signal(view: View) -> Cause:
    """ATP-3: whether there is no signal, outside restricted mode."""
    return not (view.signal or view.maybe_restricted), not (view.signal or view.surely_restricted)


@kernel
def _absolute_stop(view: View, inputs: OnboardInputs) -> Cause:
    """ATP-4: whether the train moves under an absolute stop, outside restricted mode."""
    passing = view.signal and inputs.code.absolute_stop != 0 and not view.at_rest
    return passing and not view.maybe_restricted, passing and not view.surely_restricted


@kernel
def _open_door(view: View, inputs: OnboardInputs) -> Cause:
    """ATP-5: whether the train moves with a door open."""
    moving_open = inputs.cab.doors_closed == 0 and not view.at_rest
    return moving_open, moving_open


@kernel
def _roll_back(all_: Hazards, view: View, sheet: DataSheet, inputs: OnboardInputs) -> Cause:
    """ATP-6: whether it has rolled back too far. A reset with no trip may restart the count."""
    back_m = -view.step_m * view.least_scale, -view.step_m * view.most_scale
    all_.least_rolled_m = max(0.0, all_.least_rolled_m + min(back_m) - view.step_doubt_m)
    all_.most_rolled_m = max(0.0, all_.most_rolled_m + max(back_m) + view.step_doubt_m)
    if view.at_rest and inputs.cab.reset:
        all_.least_rolled_m = 0.0
    most_m = sheet.limits.roll_back_m
    return all_.least_rolled_m > most_m + _ROUNDING, all_.most_rolled_m > most_m - _ROUNDING


@kernel
def exceeds(view: View, lag_s: float, least_ms: float, most_ms: float) -> Cause:
    """Whether the predicted speed is above a curve that lies between two bounds."""
    if view.at_rest:
        return False, False
    surely = view.wheels and view.least_ms + view.least_ms2 * lag_s > most_ms
    return surely, view.most_ms + view.most_ms2 * lag_s > least_ms


@kernel
def _overspeed(view: View, curves: Curves, sheet: DataSheet) -> Cause:
    """ATP-7: whether the train is above the emergency curve and its margin."""
    margin_ms = sheet.limits.emergency_margin_ms
    least_ms = curves.emergency.least_ms + margin_ms * (curves.nearest.code_ms > 0)
    most_ms = curves.emergency.most_ms + margin_ms * (curves.furthest.code_ms > 0)
    return exceeds(view, curves.emergency_lag_s, least_ms, most_ms)


@kernel
def _weak_brake(view: View, curves: Curves, sheet: DataSheet, demands: Demands) -> Cause:
    """ATP-8: whether the service brake gives too little of the deceleration that is due."""
    full_ms2, share = sheet.vehicle.service_ms2, sheet.limits.assurance_share
    due_ms2 = demands.service_brake * full_ms2 - pull_of(curves.downgrade_permille)
    error_ms2 = (_DEMAND_ERROR + sheet.precision.demands.service_brake) * full_ms2
    least_ms2, most_ms2 = due_ms2 - error_ms2, due_ms2 + error_ms2
    slowest_ms = view.least_ms - view.spread_ms - 0.1
    provable_ms2 = _ASSURED_FROM_SHARE * full_ms2
    surely = slowest_ms > _ASSURED_FROM_MS and least_ms2 >= provable_ms2
    possibly = view.most_ms + 0.1 > _ASSURED_FROM_MS and most_ms2 >= provable_ms2
    return (
        surely and view.wheels and -view.least_ms2 < share * least_ms2,
        possibly and -view.most_ms2 < share * most_ms2,
    )


@kernel
def _unattended(view: View, inputs: OnboardInputs) -> Cause:
    """ATP-9: whether the train is driven by hand without the vigilance device."""
    unattended = inputs.cab.vigilance == 0 and not view.at_rest
    return unattended and view.by_hand, unattended and not view.automatic


@kernel
def _overruns_authority(view: View, curves: Curves) -> Cause:
    """AUTH-3: whether the train is above the emergency curve of its authority."""
    curve = curves.authority_emergency
    return exceeds(view, curves.emergency_lag_s, curve.least_ms, curve.most_ms)
