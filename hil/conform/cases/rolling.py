"""A train that rolls when it should stand: back down a climb, or on under a stop code."""

from hil.conform.case import Cases, Measure, measured
from hil.conform.classes import MODES
from hil.conform.manoeuvres import (
    await_trip,
    brake_to_rest,
    distance_moved,
    gather_speed,
    press_reset,
    time_braked,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req

case = Cases("onboard")


@case(
    Req.ATP_6,
    mode=("manual", "ato", "restricted"),
    history=("none", "a_run", "in_steps", "seesaw", "second_time", "wrap", "stop_code", "markers"),
    gradient=("climb", "gentle_climb"),
    unless=lambda mode, history, **_: history == "stop_code" and mode != "restricted",
)
def stops_roll_back(stand: OnboardStand, mode: str, history: str, gradient: str) -> Measure:
    """A train that rolls back is stopped, counted from the furthest point that it has reached."""
    most_m = stand.limits.roll_back_m
    wraps_at_m = -most_m / 2 if history == "wrap" else None
    stand_still(stand, mode, 0 if history == "stop_code" else None, gradient, wraps_at_m)
    if history in ("a_run", "markers"):
        if history == "markers":
            stand.lay_stop(900, [899, 897])
        gather_speed(stand, "slow")
        brake_to_rest(stand)
    elif history == "second_time":
        roll(stand, 10 * most_m)
        press_reset(stand)
    elif history == "seesaw":
        roll(stand, 0.5 * most_m)
        stand.push(2 * 0.0098 * stand.gradient_permille)
        roll(stand, 0.15 * most_m)
        stand.push(0)
    first = len(stand.log)
    stand.mark()
    for _ in range(12 if history in ("in_steps", "seesaw") else 1):
        if not stand.seen.emergency_brake:
            roll(stand, most_m * (0.2 if history in ("in_steps", "seesaw") else 10))
    return distance_moved(stand.log[first - 1 :], "distance rolled")


@case(borders=(Req.ATP_6,), mode=MODES, then=("nothing", "runs_on"))
def tolerates_a_short_roll_back(stand: OnboardStand, mode: str, then: str) -> Measure:
    """Rolling back a little less than the limit is no cause, even twice with a run between."""
    stand_still(stand, mode, None, "gentle_climb")
    first = len(stand.log)
    roll(stand, 0.65 * stand.limits.roll_back_m)
    if then == "runs_on":
        stand.train.most_traction = 1
        gather_speed(stand, "slow")
        brake_to_rest(stand)
        roll(stand, 0.65 * stand.limits.roll_back_m)
    return time_braked(stand.log[first:])


@case(
    Req.ATP_13,
    Req.ATP_7,
    history=("switched_on", "stopped_short", "code_fell_at_rest", "in_steps", "new_block", "wrap"),
    mode=("manual", "ato"),
    gradient=("fall", "gentle_fall"),
)
def stops_roll_forward(stand: OnboardStand, history: str, mode: str, gradient: str) -> Measure:
    """A train that has stood under a stop code, and rolls on, is stopped within the limit."""
    most_m = stand.limits.creep_m
    wraps_at_m = most_m / 4 if history == "wrap" else None
    stand_still(stand, mode, 0 if history == "switched_on" else None, gradient, wraps_at_m)
    if history == "stopped_short":
        gather_speed(stand, "slow")
    stand.enter_block(0)
    brake_to_rest(stand)
    first = len(stand.log)
    stand.mark()
    in_steps = history in ("in_steps", "new_block")
    for _ in range(14 if in_steps else 1):
        if not stand.seen.emergency_brake:
            roll(stand, most_m * (0.12 if in_steps else 5))
        if history == "new_block":
            stand.enter_block(0)
            stand.wait(0.2)
    rolled_m = stand.seen.x_m - stand.log[first - 1].x_m
    if in_steps:  # a reset earns no new distance
        press_reset(stand)
        roll(stand, 5 * most_m)
    return measured("distance rolled", rolled_m, "m")


def stand_still(
    stand: OnboardStand,
    mode: str,
    code_kmh: float | None,
    gradient: str,
    wraps_at_m: float | None = None,
) -> None:
    stand.prepare_train(mode, code_kmh, gradient, wraps_at_m=wraps_at_m)
    stand.order(running_kmh=0)
    if mode != "ato":
        stand.desk(handle=-1)
    stand.start_up()
    stand.wait(1)


def roll(stand: OnboardStand, distance_m: float) -> None:
    """Fail brake and motors until the train has rolled so far or been tripped, then stop it."""
    from_m = stand.seen.x_m
    stand.weaken_brake(0)
    stand.train.most_traction = 0
    await_trip(stand, lambda: abs(stand.seen.x_m - from_m) >= distance_m)
    stand.weaken_brake(2)
    stand.train.set.motion.service_n = stand.train.vehicle.service_ms2 * stand.data_sheet.inertia_kg
    stand.come_to_rest()
    stand.wait(0.6)
    stand.weaken_brake(1)
