"""OB-1 to OB-4: the emergency brake comes on for a cause, says which, and stays on."""

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.onboard.curves import Curves, shaping_rules
from hil.oracle.onboard.hazards import Hazards
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req, bit, when
from railmodel import wires
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Demands, OnboardInputs

# By `Demands.trip`. A brake with no reason, or with a reason unknown, is a matter for OB-3.
_RULE_OF_REASON = (
    *(Req.OB_3, Req.OB_1, Req.ATP_7, Req.ATP_8, Req.ATP_4, Req.ATP_3),
    *(Req.ATP_6, Req.ATP_5, Req.ATP_1, Req.ATP_2, Req.ATP_9, Req.AUTH_3),
)
_TRIPS, _REASONS = _RULE_OF_REASON[2:], len(_RULE_OF_REASON)
_SLIP_MS = 0.5
UNHEARD = -1  # in place of a reason


class Latch(Record):
    applied: bool
    reason: int
    released_once: bool  # since it woke; until then the brake is that of start-up
    may_have_tripped: bool  # before that
    unexplained: bool  # the brake, or its reason, is new and no cause for it has been seen yet
    changed_s: float
    lit_s: float  # since there was a signal, or the mode was restricted
    barred_s: float  # since a release was last allowed
    due_s: float  # for how long one has been due
    pressed_at_rest: bool
    was_pressed: bool
    slack_s: float  # for how long the demands have not matched the brake


@kernel
def ob_1(demands: Demands, sheet: DataSheet, inputs: OnboardInputs, ledger: Ledger) -> None:
    """OB-1: check that a unit holds the emergency brake as `starting_up` until OB-2 frees it."""
    req = Req.OB_2 if inputs.cab.active else Req.OB_1
    also = when(inputs.code.needs_authority != 0 and inputs.cab.active != 0, Req.AUTH_1)
    check(ledger, req, also, demands.emergency_brake != 0, Wrong.RELEASED, 0.0)
    if has_reasons(sheet) and demands.emergency_brake and demands.trip != wires.TRIP_STARTING_UP:
        blame(ledger, Req.OB_1, 0, Wrong.WRONG_REASON, demands.trip)


@kernel
def ob_3(latch: Latch, demands: Demands, sheet: DataSheet, ledger: Ledger) -> None:
    """OB-3: check that a trip has the full service brake, no traction, no doors and a reason."""
    applied = demands.emergency_brake != 0
    matches = not applied or (is_braking_fully(demands, sheet) and not demands.door_enable)
    explained = not has_reasons(sheet) or applied == (demands.trip != wires.TRIP_NONE)
    latch.slack_s = lasted(latch.slack_s, not (matches and explained), ledger.time)
    if latch.slack_s >= ledger.time.grace_s:
        wrong = Wrong.WRONG_REASON if matches else Wrong.NOT_BRAKING_FULLY
        blame(ledger, Req.OB_3, 0, wrong, demands.trip)
    ledger.tested |= when(applied and latch.released_once, Req.OB_3)


@kernel
def has_reasons(sheet: DataSheet) -> bool:
    """Whether the link carries `Demands.trip`."""
    return sheet.precision.demands.trip <= 1


@kernel
def is_braking_fully(demands: Demands, sheet: DataSheet) -> bool:
    full = demands.service_brake >= 1 - min(0.01, sheet.precision.demands.service_brake)
    return full and demands.traction == 0


@kernel
def watch_trips(
    latch: Latch,
    hazards: Hazards,
    view: View,
    curves: Curves,
    sheet: DataSheet,
    inputs: OnboardInputs,
    demands: Demands,
    ledger: Ledger,
) -> None:
    """Check the emergency brake against what the hazards require and allow."""
    time, applied, reason = ledger.time, demands.emergency_brake != 0, int(demands.trip)
    speed_kmh = view.most_ms / KMH
    for req in _TRIPS:
        if hazards.required & bit(req) and not applied:
            also = _rules_behind(req, view, curves, inputs, ledger)
            check(ledger, req, also, False, Wrong.NO_TRIP, speed_kmh)

    is_new_reason = has_reasons(sheet) and latch.reason not in (reason, UNHEARD)
    renamed = applied and latch.applied and is_new_reason
    if renamed and latch.released_once and latch.barred_s >= time.grace_s:
        blame(ledger, Req.OB_3, 0, Wrong.WRONG_REASON, demands.trip)
    elif renamed and reason != wires.TRIP_STARTING_UP:
        latch.released_once = latch.unexplained = True
        latch.changed_s = time.now_s
    elif applied and not latch.applied and latch.released_once:
        latch.unexplained, latch.changed_s = True, time.now_s
    if not latch.unexplained:
        return

    named = _RULE_OF_REASON[reason if has_reasons(sheet) and reason < _REASONS else 0]
    if hazards.allowed & (bit(named) if has_reasons(sheet) else -1):
        latch.unexplained = False
        # The safe values of a lost message are other causes too, which only the reason tells apart.
        lost = has_reasons(sheet) and (not view.wheels or inputs.cab.valid == 0)
        for req in _TRIPS:
            if hazards.allowed == bit(req) or (lost and req == named):
                ledger.tested |= bit(req) | _rules_behind(req, view, curves, inputs, ledger)
    elif time.now_s >= latch.changed_s + time.early_s:
        latch.unexplained = False
        if hazards.allowed:
            blame(ledger, Req.OB_3, 0, Wrong.WRONG_REASON, demands.trip)
        else:
            also = _rules_behind(named, view, curves, inputs, ledger)
            also |= when(view.spread_ms > _SLIP_MS and named == Req.ATP_1, Req.ODO_2)
            blame(ledger, named, also, Wrong.TRIP_WITHOUT_CAUSE, speed_kmh)


@kernel
def watch_release(
    latch: Latch,
    hazards: Hazards,
    view: View,
    sheet: DataSheet,
    inputs: OnboardInputs,
    demands: Demands,
    ledger: Ledger,
) -> None:
    """OB-2 and OB-4: check that the emergency brake comes off only when it may, and in time."""
    time, limits, pressed = ledger.time, sheet.limits, inputs.cab.reset != 0
    starting, applied = not latch.released_once, demands.emergency_brake != 0
    req, within_s = (Req.OB_2, limits.start_up_s) if starting else (Req.OB_4, limits.reset_s)
    latch.lit_s = lasted(latch.lit_s, not (view.signal or view.maybe_restricted), time)
    began_at_rest = latch.pressed_at_rest or not latch.was_pressed
    latch.pressed_at_rest = pressed and view.at_rest and began_at_rest
    latch.was_pressed = pressed
    latch.may_have_tripped = latch.may_have_tripped or (hazards.allowed != 0 and view.at_rest)

    may = view.at_rest and (pressed or (starting and latch.lit_s <= limits.signal_gap_s))
    latch.barred_s = lasted(latch.barred_s, not may, time)
    if (latch.applied or starting) and not applied and demands.valid:
        allowed = latch.barred_s < time.grace_s + (limits.reset_s if view.at_rest else 0.0)
        check(ledger, req, 0, allowed, Wrong.RELEASED, view.most_ms / KMH)
        latch.released_once, latch.unexplained = True, False
        hazards.least_rolled_m = hazards.most_rolled_m = 0.0
    elif applied and latch.barred_s > limits.reset_s:
        ledger.approached |= bit(req)
    if starting:
        hazards.least_rolled_m = 0.0

    asked = latch.pressed_at_rest or (starting and view.at_rest and not latch.may_have_tripped)
    no_cause = latch.lit_s == 0 and not hazards.allowed & ~bit(Req.ATP_6)
    latch.due_s = lasted(latch.due_s, applied and asked and no_cause, time)
    if latch.due_s >= within_s + time.grace_s:
        also = when(view.maybe_restricted, Req.MAN_3)
        check(ledger, req, also, False, Wrong.NOT_RELEASED, latch.due_s)


@kernel
def _rules_behind(
    req: Req, view: View, curves: Curves, inputs: OnboardInputs, ledger: Ledger
) -> int:
    """The other requirements that decide whether the hazard of `req` is there."""
    if req == Req.ATP_7:
        return shaping_rules(curves, view, ledger.time)
    if req == Req.ATP_1 or req == Req.ATP_2:
        return when(not view.wheels or inputs.cab.valid == 0, Req.RX_6)
    mode = when(view.maybe_restricted or view.chose_restricted, Req.MAN_3)
    if req == Req.ATP_3:
        no_authority = inputs.code.needs_authority != 0 and not view.signal
        silent = inputs.code.valid == 0 or (no_authority and inputs.authority.valid == 0)
        return mode | when(silent, Req.RX_6) | when(no_authority, Req.AUTH_1)
    return mode if req == Req.ATP_4 or req == Req.AUTH_3 else 0
