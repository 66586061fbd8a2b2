"""ATO-1, ATO-2, ATO-5 and AUTH-4: ATO keeps within its codes, its authority and comfort."""

import math

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.onboard.manual import STANDS_M
from hil.oracle.onboard.station import stopping_distance_m
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Demands, OnboardInputs

_OVER_CODE_MS = 0.5 * KMH  # as in normal running
_COMFORT_TOLERANCE, _COMFORT_SAMPLE_S = 1.05, 0.1  # likewise
_TURNS_WITHIN_S = 4.0  # from full power into braking
GAINING_MS2 = 0.1
_AUTHORITY_ERROR_M = 1.0
_CLIMB_MS2 = 0.1


class AtoCheck(Record):
    disturbed: bool  # since it woke, the train or its sensors have not been sound
    driving_s: float  # for how long ATO has had the train to itself
    aim_ms: float  # the lower of the codes
    steady_s: float  # since that last fell
    code_ms: float
    fall_permille: float
    under: bool
    unbraked_s: float
    composed: bool  # nothing has happened that ATO could not follow without ATP
    authority_m: float
    authority_in_hand: bool
    furthest_m: float
    sample_s: float
    sample_ms2: float
    sample_counts: bool


@kernel
def follow_aim(
    state: AtoCheck, view: View, sheet: DataSheet, inputs: OnboardInputs, ledger: Ledger
) -> None:
    """Work out the speed that ATO aims for, and whether it has had room for its authority."""
    time, authority = ledger.time, inputs.authority
    aim_ms = min(inputs.code.signal_kmh, inputs.running.running_kmh) * KMH
    aim_ms = min(aim_ms, sheet.vehicle.top_speed_ms) * (view.signal and inputs.running.valid != 0)
    steady = aim_ms >= state.aim_ms and state.driving_s > 0
    state.steady_s = _TURNS_WITHIN_S if view.at_rest else lasted(state.steady_s, steady, time)
    state.aim_ms = aim_ms
    if view.signal:
        code_ms, fall = inputs.code.signal_kmh * KMH, inputs.code.downgrade_permille
        # No block is laid out so that a train is still braking for one code as the next comes.
        if view.most_ms > state.code_ms and (code_ms < state.code_ms or fall > state.fall_permille):
            state.composed = False
        state.code_ms, state.fall_permille = code_ms, fall

    left_m = authority.distance_m if inputs.code.needs_authority else math.inf
    room_m = stopping_distance_m(view.most_ms + 0.5, authority.downgrade_permille, sheet)
    has_room = left_m - sheet.limits.authority_stop_m > room_m
    cut_short = left_m < state.authority_m - 1 - view.most_ms * 0.3 or not view.automatic
    state.authority_in_hand = has_room or (state.authority_in_hand and not cut_short)
    state.authority_m = left_m


@kernel
def ato_1(state: AtoCheck, view: View, demands: Demands, train: TrainState, ledger: Ledger) -> None:
    """ATO-1: check that ATO brakes for a lower code, stays under it, and needs no help from ATP."""
    time, over = ledger.time, view.least_ms > state.aim_ms + _OVER_CODE_MS
    settled = state.steady_s >= _TURNS_WITHIN_S
    left_to_it = view.automatic and not state.disturbed and state.authority_in_hand
    if demands.intervening and state.composed and left_to_it:
        blame(ledger, Req.ATO_1, 0, Wrong.NEEDED_ATP, view.most_ms / KMH)
    state.under = settled and state.driving_s > 0 and (state.under or view.most_ms <= state.aim_ms)
    within = view.most_ms <= state.aim_ms + _OVER_CODE_MS and settled
    state.composed = state.driving_s > 0 and (state.composed or within or view.at_rest)
    braking = train.a_ms2 < -GAINING_MS2 or demands.service_brake > 0.9
    state.unbraked_s = lasted(state.unbraked_s, state.driving_s > 0 and over and not braking, time)
    if state.driving_s > 0 and (over or view.most_ms > state.aim_ms - 2 * KMH):
        met = not (over and state.under) and state.unbraked_s < _TURNS_WITHIN_S
        check(ledger, Req.ATO_1, 0, met, Wrong.TOO_FAST, view.least_ms / KMH)


@kernel
def ato_2(state: AtoCheck, sheet: DataSheet, train: TrainState, ledger: Ledger) -> None:
    """ATO-2: check acceleration and jerk, sampled every 0.1 s while the train moves."""
    time, limits = ledger.time, sheet.limits
    since_s = time.now_s - state.sample_s
    if since_s < _COMFORT_SAMPLE_S - time.dt_s / 2:
        return
    counts = train.v_ms > 0 and (state.driving_s > _TURNS_WITHIN_S or state.composed)
    if counts and state.sample_counts:
        jerk_ms3 = (train.a_ms2 - state.sample_ms2) / since_s
        # A link that delays some demands more than others bunches them up.
        most_ms3 = limits.jerk_ms3 * (_COMFORT_TOLERANCE + 3 * time.link_s)
        gentle = abs(train.a_ms2) <= limits.acceleration_ms2 * _COMFORT_TOLERANCE
        check(ledger, Req.ATO_2, 0, gentle, Wrong.ACCELERATION, train.a_ms2)
        check(ledger, Req.ATO_2, 0, abs(jerk_ms3) <= most_ms3, Wrong.JERK, jerk_ms3)
    state.sample_s, state.sample_ms2, state.sample_counts = time.now_s, train.a_ms2, counts


@kernel
def ato_5(state: AtoCheck, view: View, train: TrainState, ledger: Ledger) -> None:
    """ATO-5: check for roll-back. A climb shows as a pull against a train that has started."""
    if not state.composed or state.driving_s <= ledger.time.dt_s:
        state.furthest_m = train.x_m
    state.furthest_m = max(state.furthest_m, train.x_m)
    rolled_m = state.furthest_m - train.x_m
    climbing = 0.5 < train.v_ms < 2 and view.forces.recent_other_ms2 < -_CLIMB_MS2
    if rolled_m > STANDS_M or (climbing and state.composed and train.a_ms2 > 0):
        check(ledger, Req.ATO_5, 0, rolled_m <= STANDS_M, Wrong.ROLLED_BACK, rolled_m)


@kernel
def auth_4(state: AtoCheck, view: View, sheet: DataSheet, ledger: Ledger) -> None:
    """AUTH-4: check that ATO keeps short of the end of an authority that it has had room for."""
    short_m = sheet.limits.authority_stop_m
    is_near = state.authority_m < short_m + _AUTHORITY_ERROR_M
    if state.composed and state.authority_in_hand and is_near:
        met = state.authority_m >= short_m - _AUTHORITY_ERROR_M or view.at_rest
        check(ledger, Req.AUTH_4, 0, met, Wrong.NEAR_THE_END, state.authority_m)
