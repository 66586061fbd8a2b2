"""Checks that ATO stands when it must, and makes way when nothing holds it back."""

from hil.oracle.ledger import Ledger, Wrong, check, lasted
from hil.oracle.onboard.automatic import GAINING_MS2, AtoCheck
from hil.oracle.onboard.coasting import CoastingCheck
from hil.oracle.onboard.manual import STANDS_M
from hil.oracle.onboard.markers import Fix, fixing_rules
from hil.oracle.onboard.station import SHORTEST_DWELL_S, StopCheck, stopping_distance_m
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req, bit, when
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Demands, OnboardInputs

_HELD_S = 1.0  # a train that was about to start has been stopped by now
_DOORS_S = 2.0  # ATO-4
_FULL_POWER = 0.9


class ProgressCheck(Record):
    held_s: float
    held_x_m: float
    dwell_left_s: float
    disabled_s: float  # the doors
    clear_s: float  # for how long nothing but a dwell has held the train
    lagging_s: float


@kernel
def must_stand(
    state: ProgressCheck,
    ato: AtoCheck,
    call: StopCheck,
    view: View,
    sheet: DataSheet,
    inputs: OnboardInputs,
    train: TrainState,
    ledger: Ledger,
) -> None:
    """Check that a train stays for a stop code (ATO-1), a hold (ATO-6) and a short authority."""
    in_platform = not call.vague and (call.opened or not call.due)
    reasons = (
        when(ato.aim_ms == 0, Req.ATO_1)
        | when(inputs.cab.hold != 0 and in_platform, Req.ATO_6)
        | when(ato.authority_m < sheet.limits.authority_start_m - 0.05, Req.AUTH_4)
    )
    stays = view.at_rest or state.held_s > _HELD_S
    held = ato.driving_s > 0 and reasons != 0 and stays
    state.held_s = lasted(state.held_s, held, ledger.time)
    if state.held_s <= _HELD_S:
        state.held_x_m = train.x_m
        return
    moved_m = abs(train.x_m - state.held_x_m)
    for req in (Req.ATO_1, Req.ATO_6, Req.AUTH_4):
        if reasons == bit(req) or (reasons & bit(req) and moved_m > STANDS_M):
            check(ledger, req, 0, moved_m <= STANDS_M, Wrong.MOVED, moved_m)


@kernel
def must_leave(
    state: ProgressCheck,
    ato: AtoCheck,
    call: StopCheck,
    fix: Fix,
    view: View,
    sheet: DataSheet,
    inputs: OnboardInputs,
    demands: Demands,
    ledger: Ledger,
) -> None:
    """ATO-4: check that the train moves when its dwell is over, and no sooner."""
    limits = sheet.limits
    if state.dwell_left_s > limits.dwell_error_s and not view.at_rest and ato.driving_s > 0:
        check(ledger, Req.ATO_4, 0, False, Wrong.LEFT_EARLY, state.dwell_left_s)
    timed = call.dwelling and call.opened and call.undisturbed and not call.vague
    state.dwell_left_s = fix.stop.dwell_s - call.stood_s if timed else 0.0

    state.disabled_s = lasted(state.disabled_s, not demands.door_enable, ledger.time)
    door_stuck = not inputs.cab.doors_closed and state.disabled_s > _DOORS_S + ledger.time.grace_s
    clear = _may_start(ato, sheet) and not (inputs.cab.hold or door_stuck)
    state.clear_s = lasted(state.clear_s, clear, ledger.time)
    over_s = call.stood_s - max(fix.stop.dwell_s, SHORTEST_DWELL_S)
    if timed and state.clear_s > limits.start_s + _DOORS_S:
        check(ledger, Req.ATO_4, 0, over_s <= limits.dwell_error_s, Wrong.LEFT_LATE, over_s)


@kernel
def must_make_way(
    state: ProgressCheck,
    ato: AtoCheck,
    call: StopCheck,
    coasting: CoastingCheck,
    fix: Fix,
    view: View,
    sheet: DataSheet,
    inputs: OnboardInputs,
    demands: Demands,
    train: TrainState,
    ledger: Ledger,
) -> None:
    """ATO-1: check that a train well under its codes, with nothing to stop for, gains speed."""
    limits, cab, floor_ms = sheet.limits, inputs.cab, inputs.running.coast_floor_kmh * KMH
    aim_ms = min(ato.aim_ms, floor_ms) if coasting.allowed else ato.aim_ms
    stopping = call.due and not cab.skip
    if view.at_rest:
        short = not (stopping or cab.hold) or (stopping and fix.least_m > limits.stop_error_m)
        free = short and _may_start(ato, sheet) and cab.doors_closed != 0
    else:
        speed_ms, authority_m = view.most_ms + 1, ato.authority_m - limits.authority_stop_m
        to_stop_m = stopping_distance_m(speed_ms, fix.stop.downgrade_permille, sheet)
        to_end_m = stopping_distance_m(speed_ms, inputs.authority.downgrade_permille, sheet)
        free = not (stopping and fix.least_m < to_stop_m) and authority_m > to_end_m
    free = free and ato.driving_s > 0 and not (call.vague or call.dwelling)

    slow = view.at_rest or view.most_ms < aim_ms - limits.under_code_ms
    gaining = train.a_ms2 > GAINING_MS2 or (demands.traction > _FULL_POWER and not view.at_rest)
    state.lagging_s = lasted(state.lagging_s, free and slow and not gaining, ledger.time)
    if free:
        req, also = Req.ATO_1, when(call.served_by_hand and view.at_rest, Req.MAN_2)
        if call.due and cab.skip:
            req = Req.ATO_7
        elif floor_ms > 0:
            req = Req.ATO_8
        elif stopping and view.at_rest and fix.most_m < limits.authority_stop_m:
            req, also = Req.ATO_3, fixing_rules(fix, train)
        in_time = state.lagging_s < limits.start_s
        if not in_time:
            also |= when(cab.hold != 0, Req.ATO_6) | when(fix.distrusted, Req.ODO_3)
            also |= when(ato.authority_m < 100, Req.AUTH_4)
            also |= when(fix.known and fix.most_m < 0 and not call.opened, Req.ATO_3)
        check(ledger, req, also, in_time, Wrong.TOO_SLOW, view.most_ms / KMH)


@kernel
def _may_start(ato: AtoCheck, sheet: DataSheet) -> bool:
    has_room = ato.authority_m > sheet.limits.authority_start_m + 0.05
    return ato.driving_s > 0 and ato.aim_ms > 0 and has_room
