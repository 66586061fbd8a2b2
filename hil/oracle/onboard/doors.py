"""ATP-14 and MAN-2: where the doors may be enabled, and where a driver can have them."""

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.limits import Thresholds
from hil.oracle.onboard.markers import Fix, fixing_rules
from hil.oracle.onboard.promptness import ResponseTimes, time_answer
from hil.oracle.onboard.view import View
from hil.oracle.requirements import Req, bit
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH_PER_MS
from railmodel.wires import Cab, Demands

_BRAKE_ON_S = 1.5  # for a unit to take off its traction and hold the train


class Doors(Record):
    enabled: bool
    surely_berthed: bool
    maybe_berthed: bool
    barred_s: float
    unheld_s: float
    ajar_s: float
    asked_s: float
    unasked_s: float


@kernel
def atp_14(
    doors: Doors,
    fix: Fix,
    view: View,
    limits: Thresholds,
    cab: Cab,
    demands: Demands,
    train: TrainState,
    ledger: Ledger,
) -> None:
    """ATP-14: check for doors only at rest at a known stop, and no traction with a door open."""
    time, window_m = ledger.time, limits.door_window_m
    fixed = view.at_rest and fix.known and fix.marker_m <= limits.door_marker_m + 0.005
    near = fix.least_m <= window_m and fix.most_m >= -window_m
    within = fix.most_m <= window_m and fix.least_m >= -window_m
    doors.maybe_berthed = fixed and near and not fix.surely_in_doubt
    doors.surely_berthed = fixed and within and not fix.maybe_in_doubt

    held = demands.traction == 0 and demands.service_brake > 0
    doors.barred_s = lasted(doors.barred_s, not doors.maybe_berthed, time)
    doors.unheld_s = lasted(doors.unheld_s, demands.door_enable != 0 and not held, time)
    if max(doors.barred_s, doors.unheld_s) >= time.grace_s:
        wanted = cab.open_doors != 0 if view.by_hand else view.rest_s > 1 and fix.most_m < 5
        if demands.door_enable or (wanted and not demands.emergency_brake):
            also, met = fixing_rules(fix, train), demands.door_enable == 0
            check(ledger, Req.ATP_14, also, met, Wrong.DOORS_ENABLED, train.v_ms * KMH_PER_MS)

    doors.ajar_s = lasted(doors.ajar_s, cab.doors_closed == 0, time)
    if doors.ajar_s >= time.grace_s and demands.traction > 0:
        blame(ledger, Req.ATP_14, 0, Wrong.TRACTION, 100 * demands.traction)
    elif doors.ajar_s >= time.grace_s and not (demands.emergency_brake or doors.maybe_berthed):
        ledger.tested |= bit(Req.ATP_14)


@kernel
def man_2(
    doors: Doors,
    closings: ResponseTimes,
    fix: Fix,
    view: View,
    limits: Thresholds,
    cab: Cab,
    demands: Demands,
    train: TrainState,
    ledger: Ledger,
) -> None:
    """MAN-2: check that, in manual driving, the doors follow the driver's button."""
    time, enabled = ledger.time, demands.door_enable != 0
    asked = view.by_hand and cab.open_doors != 0
    free = doors.surely_berthed and not demands.emergency_brake
    doors.asked_s = lasted(doors.asked_s, asked and free, time)
    doors.unasked_s = lasted(doors.unasked_s, view.by_hand and not asked, time)
    if doors.asked_s >= time.grace_s + _BRAKE_ON_S or (enabled and doors.asked_s > 0):
        also = fixing_rules(fix, train)
        check(ledger, Req.MAN_2, also, enabled, Wrong.DOORS_NOT_ENABLED, train.to_stop_m)
    elif enabled and doors.unasked_s >= time.grace_s:
        blame(ledger, Req.MAN_2, 0, Wrong.DOORS_ENABLED, train.v_ms * KMH_PER_MS)
    if doors.enabled and not enabled and doors.unasked_s > time.dt_s and free:
        time_answer(closings, doors.unasked_s, limits, ledger)
    doors.enabled = enabled
