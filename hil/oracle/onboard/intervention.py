"""ATP-11 and AUTH-2: the service brake is taken over above the service curve, and only there."""

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.onboard.curves import Curves, shaping_rules
from hil.oracle.onboard.emergency import is_braking_fully
from hil.oracle.onboard.hazards import exceeds
from hil.oracle.onboard.promptness import ResponseTimes, time_answer
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req, bit, when
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Demands


class Intervention(Record):
    flagged: bool  # by the unit, at the last tick
    by_authority: bool
    also: int
    above_s: float  # surely above a curve
    fast_s: float  # surely faster than the speed of release
    held: bool  # it has begun, and the speed has not come down since
    allowed: bool
    barred_s: float
    slack_s: float
    unmet_s: float
    code_ms: float
    rose_s: float  # when a higher code last ended it


@kernel
def watch_intervention(
    state: Intervention,
    releases: ResponseTimes,
    view: View,
    curves: Curves,
    sheet: DataSheet,
    demands: Demands,
    ledger: Ledger,
) -> None:
    """Check `intervening`, and the demands that go with it, against the two service curves."""
    time, lag_s = ledger.time, sheet.vehicle.service_lag_s
    margin_ms = sheet.limits.service_margin_ms
    code, authority = curves.service, curves.authority_service
    least_ms = code.least_ms + margin_ms * (curves.nearest.code_ms > 0)
    over_code, maybe_over_code = exceeds(view, lag_s, least_ms, code.most_ms + margin_ms)
    over_end, maybe_over_end = exceeds(view, lag_s, authority.least_ms, authority.most_ms)
    least_release_ms, most_release_ms = _release_speeds(curves)
    maybe_over, flagged = maybe_over_code or maybe_over_end, demands.intervening != 0

    if not state.held:
        state.unmet_s = 0.0
        state.by_authority = over_end or (maybe_over_end and not maybe_over_code)
        state.also = 0 if state.by_authority else shaping_rules(curves, view, time)
    req = Req.AUTH_2 if state.by_authority else Req.ATP_11
    state.above_s = lasted(state.above_s, over_code or over_end, time)
    state.fast_s = lasted(state.fast_s, view.wheels and view.least_ms > most_release_ms, time)
    begun = state.above_s >= time.grace_s or (flagged and state.fast_s >= time.grace_s)
    state.held = state.fast_s > 0 and (state.held or begun)
    state.allowed = maybe_over or (state.allowed and view.most_ms > least_release_ms)
    state.allowed = state.allowed or demands.emergency_brake != 0 or not view.wheels
    state.barred_s = lasted(state.barred_s, not state.allowed, time)

    braking = is_braking_fully(demands, sheet)
    state.slack_s = lasted(state.slack_s, flagged and not braking, time)
    speed_kmh, has_flag = view.most_ms / KMH, sheet.precision.demands.intervening <= 1
    if demands.emergency_brake:
        state.held = False
    elif state.held or state.above_s >= time.grace_s or state.slack_s >= time.grace_s:
        met = (flagged or not has_flag) and (braking or 0 < state.slack_s < time.grace_s)
        in_doubt = state.above_s < time.grace_s and state.slack_s < time.grace_s
        state.unmet_s = lasted(state.unmet_s, not met, time)
        met = met or (in_doubt and state.unmet_s < time.grace_s)  # it may have seen the end sooner
        check(ledger, req, state.also, met, Wrong.NO_INTERVENTION, speed_kmh)
    elif flagged and state.barred_s >= time.grace_s + time.link_s:
        also = shaping_rules(curves, view, time)
        also |= when(authority.least_ms < code.most_ms, Req.AUTH_2)
        blame(ledger, Req.ATP_11, also, Wrong.INTERVENTION_WITHOUT_CAUSE, speed_kmh)
    elif flagged and not state.flagged and maybe_over_code != maybe_over_end:
        ledger.tested |= bit(req) | state.also

    if curves.nearest.code_ms > state.code_ms and flagged and state.barred_s > 0:
        state.rose_s = time.now_s
    if state.flagged and not flagged and time.now_s - state.rose_s < time.grace_s:
        time_answer(releases, time.now_s - state.rose_s, sheet.limits, ledger)
    state.flagged, state.code_ms = flagged, curves.nearest.code_ms


@kernel
def _release_speeds(curves: Curves) -> tuple[float, float]:
    """Bounds on the release speed in m/s: the code, or half the authority's curve if lower."""
    code, authority = curves.service, curves.authority_service
    least_ms, most_ms = curves.nearest.code_ms, curves.furthest.code_ms
    if authority.least_ms < code.most_ms:
        least_ms = min(least_ms, authority.least_ms / 2)
    if authority.most_ms < code.least_ms:
        most_ms = min(most_ms, authority.most_ms / 2)
    return least_ms, most_ms
