"""ATO between stations: following the codes, comfort and coasting."""

from itertools import pairwise

from hil.conform.case import Cases, Limit, at_most
from hil.conform.cases.interlocks import STANDS
from hil.conform.onboard import OnboardStand
from hil.conform.plant import Moment
from hil.monitor.service import MOST_ACCELERATION_MS2, MOST_JERK_MS3
from railmodel.records import assign
from railmodel.wires import MODE_ATO

case = Cases[OnboardStand]("onboard")
_UNDER_KMH, _OVER_KMH = 4, 0.5  # how far from its code a train may settle
_COMFORT_SAMPLE_S = 0.1


def _at_slow_code(stand: OnboardStand) -> Limit:
    return Limit("km/h", stand.slow_kmh - _UNDER_KMH, stand.slow_kmh + _OVER_KMH)


@case("highest speed", _at_slow_code)
def follows_running_code(stand: OnboardStand) -> float:
    """ATO-1: it runs just under a running code that is below the signal code."""
    stand.prepare_train(stand.fast_kmh, MODE_ATO)
    stand.inputs.running.running_kmh = stand.slow_kmh
    stand.start_up()
    return _cruising_speed(stand)


@case("highest speed", _at_slow_code)
def follows_signal_code_downhill(stand: OnboardStand) -> float:
    """ATO-1: on a steep fall it runs just under a signal code that is below the running code."""
    stand.prepare_train(stand.slow_kmh, MODE_ATO, -stand.steep_permille)
    stand.inputs.running.running_kmh = stand.fast_kmh
    stand.start_up()
    return _cruising_speed(stand)


@case("distance moved", STANDS)
def holds_at_stop_code(stand: OnboardStand) -> float:
    """ATO-1: it holds a train on a steep fall under a stop code."""
    stand.prepare_train(0, MODE_ATO, -stand.steep_permille)
    stand.inputs.running.running_kmh = stand.fast_kmh
    stand.start_up()
    return stand.movement_m(5)


@case("time to move again", at_most(5, "s"))
def restarts_after_stop_code(stand: OnboardStand) -> float:
    """ATO-1: it stops for a stop code with no emergency brake, and starts again unaided."""
    stand.get_moving()
    _stop_for_code(stand)
    stand.wait(1)
    stand.inputs.code.signal_kmh = stand.fast_kmh
    stand.mark()
    return stand.until("the train to start", lambda: stand.seen.speed_kmh > 0, 15)


@case("highest acceleration or braking", at_most(MOST_ACCELERATION_MS2, "m/s²"))
def keeps_acceleration_comfortable(stand: OnboardStand) -> float:
    """ATO-2: starting down a steep fall and stopping there stays within 1.0 m/s², and 5 %."""
    samples = _start_and_stop(stand, -stand.steep_permille)
    return max(abs(after.a_ms2) for _, after in samples)


@case("highest jerk", at_most(MOST_JERK_MS3, "m/s³"))
def keeps_jerk_comfortable(stand: OnboardStand) -> float:
    """ATO-2: starting, and braking from full power, stays within 1.0 m/s³, and 5 %."""
    samples = _start_and_stop(stand, 0)
    return max(abs(b.a_ms2 - a.a_ms2) / (b.t_s - a.t_s) for a, b in samples)


@case("distance rolled back", STANDS)
def starts_uphill(stand: OnboardStand) -> float:
    """ATO-5: it starts on a steep climb without rolling back."""
    stand.set_off(stand.fast_kmh, gradient_permille=stand.steep_permille)
    stand.reach(5)
    return -min(moment.x_m for moment in stand.log)


@case("traction demand", at_most(2, "%"))
def coasts_when_told(stand: OnboardStand) -> float:
    """ATO-8: above the floor of a coasting order it draws no power, though under its code."""
    stand.set_off(stand.fast_kmh)
    stand.reach(stand.slow_kmh)
    stand.enter_block(stand.fast_kmh)
    assign(stand.inputs.running, coast_from_m=0, coast_floor_kmh=round(stand.slow_kmh / 2))
    stand.mark()
    _run_for(stand, 3)
    return 100 * max(moment.traction for moment in _run_for(stand, 3))


def _run_for(stand: OnboardStand, duration_s: float) -> list[Moment]:
    first, end_s = len(stand.log), stand.now_s + duration_s
    stand.run_until("the end of the case", lambda: stand.now_s >= end_s)
    return stand.log[first:]


def _cruising_speed(stand: OnboardStand) -> float:
    stand.reach(stand.slow_kmh - _UNDER_KMH)
    return max(moment.speed_kmh for moment in _run_for(stand, 8))


def _stop_for_code(stand: OnboardStand) -> None:
    stand.enter_block(0)
    stand.run_until("the train stopping", lambda: stand.seen.speed_kmh == 0)


def _start_and_stop(stand: OnboardStand, gradient_permille: int) -> list[tuple[Moment, Moment]]:
    """Each two samples in a row at which the train moved."""
    stand.set_off(stand.fast_kmh, gradient_permille=gradient_permille)
    stand.reach(stand.slow_kmh)
    _stop_for_code(stand)
    samples = stand.log[:: max(1, round(_COMFORT_SAMPLE_S / stand.rig.step_s))]
    return [(a, b) for a, b in pairwise(samples) if a.speed_kmh > 0 and b.speed_kmh > 0]
