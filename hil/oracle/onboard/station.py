"""ATO-3, ATO-4 and ATO-6: the stop, the doors and the dwell."""

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.onboard.curves import pull_of
from hil.oracle.onboard.doors import Doors
from hil.oracle.onboard.markers import Fix, fixing_rules
from hil.oracle.onboard.view import GAUGE_ERROR, DataSheet, View
from hil.oracle.requirements import Req, when
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Cab, Demands

_GIVE_UP_M = 5.0  # ATO-3
_PLANNED_SHARE = 0.55  # of its brake: no ATO plans with less
_RAMPS_S = 4.0  # from full power into braking
_INCH_M = 0.5  # from further short than this, it has room to inch up
_STILL_GAINING_MS = 1.2  # while it takes off full power
_OPENS_WITHIN_S = 3.0
_CLOSES_BEFORE_S = 7.0  # the most that closing the doors and releasing the brake may take
SHORTEST_DWELL_S = 6.0  # in which the doors can open and close


class StopCheck(Record):
    """The state of the train's call at the stop that the last marker announced."""

    due: bool
    vague: bool  # a right unit may take it as due, or as done with
    in_hand: bool  # ATO has had room to stop there, and has been left to it since
    stop_x_m: float
    dwelling: bool  # or standing so near that it may be
    undisturbed: bool
    opened: bool
    served_by_hand: bool
    stood_s: float
    hold_s: float
    kept_open: bool
    done_s: float


@kernel
def stopping_distance_m(speed_ms: float, downgrade_permille: float, sheet: DataSheet) -> float:
    """A distance that is more than any ATO needs to come to rest."""
    brake_ms2 = sheet.vehicle.service_ms2 - pull_of(downgrade_permille)
    rate_ms2 = _PLANNED_SHARE * max(0.01, min(brake_ms2, sheet.limits.acceleration_ms2))
    return speed_ms * (_RAMPS_S + sheet.vehicle.service_lag_s) + speed_ms**2 / (2 * rate_ms2)


@kernel
def follow_call(
    call: StopCheck,
    fix: Fix,
    doors: Doors,
    view: View,
    sheet: DataSheet,
    cab: Cab,
    demands: Demands,
    driving: bool,
    ledger: Ledger,
) -> None:
    """Work out how far the call has got. `driving` says that ATO has a sound train to itself."""
    if fix.passed:
        call.in_hand = call.in_hand and abs(fix.stop_x_m - call.stop_x_m) < 1
        call.due, call.stop_x_m = True, fix.stop_x_m
        call.vague = view.at_rest and (call.vague or call.dwelling)
        call.opened = call.served_by_hand = False
    if fix.most_m < -_GIVE_UP_M:
        call.due = call.vague = False
    if call.due and not view.automatic:
        if demands.door_enable and view.by_hand and not call.dwelling:
            call.due, call.vague, call.served_by_hand = False, False, True
        elif call.dwelling or (cab.open_doors and doors.maybe_berthed):
            call.vague = True

    there = fix.least_m <= sheet.limits.stop_error_m and view.at_rest and view.automatic
    if call.dwelling and not there:
        call.due, call.vague = not call.opened, call.vague or not call.opened
        call.dwelling = call.in_hand = False
    elif call.due and there and not call.dwelling and not cab.skip:
        call.dwelling, call.undisturbed, call.stood_s = True, call.in_hand, 0.0
    call.stood_s = lasted(call.stood_s, call.dwelling, ledger.time)
    call.opened = call.opened or (call.dwelling and demands.door_enable != 0)
    call.undisturbed = call.undisturbed and driving and not (cab.skip and not call.opened)

    speed_ms = view.most_ms + _STILL_GAINING_MS
    room_m = stopping_distance_m(speed_ms, fix.stop.downgrade_permille, sheet)
    has_room = fix.least_m > (_INCH_M if view.at_rest else room_m)
    call.in_hand = call.due and driving and not cab.skip and (call.in_hand or has_room)
    call.vague = call.vague or (call.due and fix.least_m < _INCH_M and not call.in_hand)
    if call.vague and fix.least_m > _INCH_M and not view.at_rest:
        call.vague = False


@kernel
def ato_3(call: StopCheck, fix: Fix, sheet: DataSheet, train: TrainState, ledger: Ledger) -> None:
    """ATO-3: check that a stop in hand is not overrun, and that the doors open only on its mark."""
    if not call.in_hand or call.vague:
        return
    unknown_share = GAUGE_ERROR if fix.gauged else train.wheel_scale - 1
    most_m = sheet.limits.stop_error_m + max(0.0, fix.marker_m - 5) * unknown_share
    error_m = train.x_m - call.stop_x_m
    if error_m > most_m or call.opened:
        also = fixing_rules(fix, train)
        check(ledger, Req.ATO_3, also, abs(error_m) <= most_m, Wrong.OFF_THE_MARK, error_m)


@kernel
def ato_4(
    call: StopCheck, fix: Fix, doors: Doors, view: View, cab: Cab, demands: Demands, ledger: Ledger
) -> None:
    """ATO-4, ATO-6: check that ATO opens the doors for most of the dwell, and while held."""
    time, enabled = ledger.time, demands.door_enable != 0
    done = view.automatic and not (call.due or call.vague or cab.hold)
    call.done_s = lasted(call.done_s, done, time)
    if enabled and call.done_s >= time.grace_s:
        also = when(call.served_by_hand, Req.MAN_2)
        blame(ledger, Req.ATO_4, also, Wrong.DOORS_ENABLED, 0.0)

    berthed = call.dwelling and call.undisturbed and doors.surely_berthed and not call.vague
    call.hold_s = lasted(call.hold_s, berthed and cab.hold != 0, time)
    call.kept_open = call.hold_s >= time.grace_s and (call.kept_open or enabled)
    if call.kept_open:
        check(ledger, Req.ATO_6, 0, enabled, Wrong.DOORS_NOT_ENABLED, fix.most_m)
    elif berthed and call.opened and call.stood_s < fix.stop.dwell_s - _CLOSES_BEFORE_S:
        check(ledger, Req.ATO_4, 0, enabled, Wrong.DOORS_NOT_ENABLED, fix.most_m)
    elif berthed and not call.opened and call.stood_s > _OPENS_WITHIN_S and fix.most_m < 0.2:
        check(ledger, Req.ATO_4, 0, False, Wrong.DOORS_NOT_ENABLED, fix.most_m)
