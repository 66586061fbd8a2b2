"""ATO between stations: following the codes, comfort and coasting."""

from itertools import pairwise

from hil.conform.case import Cases, Measure, NotTestedError, measured
from hil.conform.classes import CODES, GRADIENTS
from hil.conform.manoeuvres import (
    brake_to_rest,
    distance_moved,
    gather_speed,
    get_moving,
    highest_speed,
)
from hil.conform.onboard import OnboardStand
from hil.conform.plant import StandSample
from hil.oracle.requirements import Req
from railmodel.units import KMH

case = Cases("onboard")


@case(Req.ATO_1, code=(*CODES, "restriction"), gradient=GRADIENTS)
def follows_running_code(stand: OnboardStand, code: str, gradient: str) -> Measure:
    """It runs just under a running code, and comes down to a lower one."""
    stand.prepare_train(gradient=gradient)
    stand.order(running_kmh=(code_kmh := stand.classes.code_kmh(code)))
    stand.start_up()
    cruise = _cruise(stand, code_kmh)
    stand.order(running_kmh=min(code_kmh, stand.classes.code_kmh("lowest")))
    stand.run_for(15 * (code_kmh > stand.classes.code_kmh("lowest")))
    return cruise


@case(Req.ATO_1, code=(*CODES, "restriction"), gradient=("fall", "level"))
def follows_signal_code_downhill(stand: OnboardStand, code: str, gradient: str) -> Measure:
    """It runs just under a signal code that is below the running code, and brakes for the next."""
    stand.prepare_train("ato", code_kmh := stand.classes.code_kmh(code), gradient)
    stand.start_up()
    cruise = _cruise(stand, code_kmh)
    for lower_kmh in [kmh for kmh in (0, *stand.classes.codes_kmh) if kmh < code_kmh][-1:]:
        stand.enter_block(lower_kmh)
        stand.run_for(15)
    return cruise


@case(Req.ATO_1)
def keeps_under_top_speed(stand: OnboardStand) -> Measure:
    """Under codes above the train's top speed, it runs just under that."""
    over_kmh = stand.classes.top_speed_kmh + 10
    stand.prepare_train("ato", over_kmh, "fall")
    stand.order(running_kmh=over_kmh)
    stand.start_up()
    return _cruise(stand, over_kmh)


@case(Req.ATO_1, why=("stop_code", "running_code", "no_running_code"), gradient=("fall", "climb"))
def holds_at_stop_code(stand: OnboardStand, why: str, gradient: str) -> Measure:
    """It holds a train on a steep gradient with either code at 0, or missing."""
    stand.prepare_train(gradient=gradient)
    _stop_order(stand, why)
    stand.wait(stand.timeout_s("TrainRunning") * (why == "no_running_code"))
    stand.start_up()
    return distance_moved(stand.watch(6))


@case(
    Req.ATO_1,
    why=("stop_code", "running_code", "no_running_code"),
    speed=("slow", "top", "crawl"),
    gradient=GRADIENTS,
)
def restarts_after_stop_code(stand: OnboardStand, why: str, speed: str, gradient: str) -> Measure:
    """It stops with either code at 0 or missing, without ATP, and starts again unaided."""
    get_moving(stand, "ato", speed, gradient)
    _stop_order(stand, why)
    stand.run_to_rest()
    stand.run_for(3)
    stand.mute("TrainRunning", False)
    stand.order(running_kmh=stand.classes.top_code_kmh)
    stand.inputs.code.signal_kmh = stand.classes.top_code_kmh
    stand.stimulus_s = stand.now_s
    within_s = 3 * stand.limits.start_s
    start_s = stand.until("the train to start", lambda: stand.seen.speed_kmh > 0, within_s)
    stand.reach(5)
    return measured("time to move again", start_s, "s")


@case(Req.ATO_2, gradient=("fall", "climb"))
def keeps_acceleration_comfortable(stand: OnboardStand, gradient: str) -> Measure:
    """Starting and stopping on a steep gradient stay within the limit, and 5 %."""
    rates = _rates(_start_and_stop(stand, gradient))
    return measured("highest acceleration or braking", max(abs(a) for _, a in rates), "m/s²")


@case(Req.ATO_2, gradient=GRADIENTS)
def keeps_jerk_comfortable(stand: OnboardStand, gradient: str) -> Measure:
    """Starting, braking from full power, and powering from full brake stay within the limit."""
    rates = _rates(_start_and_stop(stand, gradient))
    jerks = [abs(b - a) / (t1 - t0) for (t0, a), (t1, b) in pairwise(rates) if t1 - t0 < 0.3]
    return measured("highest jerk", max(jerks), "m/s³")


@case(
    Req.ATO_5,
    history=("switched_on", "stopped", "stopped_twice"),
    gradient=("climb", "gentle_climb", "steep_climb"),
)
def starts_uphill(stand: OnboardStand, history: str, gradient: str) -> Measure:
    """It starts on a climb without rolling back."""
    stand.prepare_train(gradient=gradient)
    stand.start_up()
    for _ in range(("switched_on", "stopped", "stopped_twice").index(history)):
        gather_speed(stand, "slow")
        brake_to_rest(stand)
        stand.wait(2)
    first = len(stand.log) - 1
    stand.order(running_kmh=stand.classes.top_code_kmh)
    stand.reach(8)
    rolled_m = stand.log[first].x_m - min(sample.x_m for sample in stand.log[first:])
    return measured("distance rolled back", rolled_m, "m")


@case(
    Req.ATO_8,
    order=("at_once", "later", "high_floor", "second_block", "after_delay", "lower_code", "far_in"),
    gradient=("level", "gentle_climb"),
)
def coasts_when_told(stand: OnboardStand, order: str, gradient: str) -> Measure:
    """From its point in the block it draws no power, except to hold the floor."""
    get_moving(stand, gradient=gradient)
    top_kmh, lowest_kmh = stand.classes.top_code_kmh, stand.classes.code_kmh("lowest")
    if order == "after_delay":
        stand.enter_block(lowest_kmh)
    stand.order(running_kmh=top_kmh)
    stand.reach(min(0.4 * stand.classes.ceiling_kmh(top_kmh), stand.inputs.code.signal_kmh - 4))
    from_m = 0 if order == "at_once" else round(8 * stand.seen.speed_kmh * KMH)
    from_m += 300 * (order == "far_in")
    floor_kmh = round(stand.seen.speed_kmh + (12 if order == "high_floor" else -12))
    stand.order(coast_from_m=from_m * (order != "high_floor"), coast_floor_kmh=max(floor_kmh, 5))
    stand.enter_block(top_kmh)
    if order == "second_block":
        stand.run_for(4)
        stand.enter_block(top_kmh)
    entered_m = stand.seen.x_m
    stand.run_until("the coasting point", lambda: stand.seen.x_m > entered_m + from_m)
    stand.run_for(3)
    seen = stand.run_for(12 if order == "high_floor" else 3)
    if order == "lower_code":
        stand.order(running_kmh=0)
        stand.run_for(6)
    return measured("traction demand", 100 * max(sample.traction for sample in seen), "%")


@case(
    Req.ATO_8, why=("stood", "held_back", "held_back_briefly"), then=("nothing", "gap", "new_order")
)
def does_not_coast_after_a_delay(stand: OnboardStand, why: str, then: str) -> None:
    """It keeps its power in a block in which it has stood, or had a lower signal code."""
    top_kmh, lowest_kmh = stand.classes.top_code_kmh, stand.classes.code_kmh("lowest")
    if lowest_kmh == top_kmh:
        raise NotTestedError("the plan has too few codes")
    get_moving(stand)
    stand.order(running_kmh=top_kmh, coast_from_m=0, coast_floor_kmh=5)
    stand.enter_block(top_kmh)
    stand.run_for(1)
    if why == "stood":
        brake_to_rest(stand)
        stand.order(running_kmh=top_kmh)
    else:
        stand.inputs.code.signal_kmh = lowest_kmh
        stand.run_for(0.5 + stand.blur_s if why == "held_back_briefly" else 7)
        stand.inputs.code.signal_kmh = top_kmh
    stand.run_for(3)
    if then == "gap":
        stand.inputs.code.block = 0
        stand.run_for(0.4 * stand.limits.signal_gap_s)
        stand.inputs.code.block = stand.block
    elif then == "new_order":
        stand.order(coast_floor_kmh=6)
    stand.run_for(12)


def _cruise(stand: OnboardStand, code_kmh: float) -> Measure:
    classes = stand.classes
    most_kmh = min(classes.ceiling_kmh(code_kmh), classes.fastest_kmh(stand.gradient_permille))
    stand.reach(0.98 * most_kmh - stand.limits.under_code_kmh - 1)
    return highest_speed(stand.run_for(10))


def _stop_order(stand: OnboardStand, why: str) -> None:
    if why == "stop_code":
        stand.enter_block(0)
    elif why == "running_code":
        stand.order(running_kmh=0)
    else:
        stand.mute("TrainRunning")


def _start_and_stop(stand: OnboardStand, gradient: str) -> list[StandSample]:
    stand.prepare_train(gradient=gradient)
    stand.start_up()
    stand.mark()
    for _ in range(2):
        stand.enter_block(stand.classes.top_code_kmh)
        stand.reach(min(25, 0.6 * stand.classes.ceiling_kmh(stand.classes.top_code_kmh)))
        stand.enter_block(0)
        stand.run_for(4)
    stand.run_to_rest()
    return stand.log


def _rates(samples: list[StandSample]) -> list[tuple[float, float]]:
    """The acceleration over each 0.1 s in which the train moved, with its time."""
    tenths = list({round(10 * sample.t_s - 0.499): sample for sample in samples}.values())
    return [
        ((a.t_s + b.t_s) / 2, (b.speed_kmh - a.speed_kmh) * KMH / (b.t_s - a.t_s))
        for a, b in pairwise(tenths)
        if a.speed_kmh > 0 and b.speed_kmh > 0
    ]
