"""Running on an authority."""

from hil.conform.case import Cases, Measure, PassLimit, measured
from hil.conform.classes import LOW_WHEELS, SPEEDS
from hil.conform.manoeuvres import (
    FAR_M,
    await_trip,
    brake_to_rest,
    distance_moved,
    fail_service_brake,
    gather_speed,
    get_moving,
    time_braked,
    trip_by,
    trip_time,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.units import KMH

case = Cases("onboard")
# Under the train, none, only in the authority, only in the block.
_FALLS = ("fall", "level", "ahead", "behind")


@case(Req.AUTH_1, Req.ATP_3, mode=("ato", "manual"), speed=SPEEDS)
def times_out_authority(stand: OnboardStand, mode: str, speed: str) -> Measure:
    """When `Authority` stops, it does not run on the code alone."""
    stand.prepare_train(mode)
    stand.give_authority(FAR_M)
    stand.start_up()
    gather_speed(stand, speed)
    return trip_by(stand, "Authority")


@case(Req.ATP_3, mode=("ato", "manual"))
def brakes_for_want_of_an_authority(stand: OnboardStand, mode: str) -> Measure:
    """A code that needs an authority is no signal without one, or to a unit that lacks them."""
    get_moving(stand, mode, plain=True)
    stand.mark()
    stand.ask_for_authority()
    if stand.lacks(Req.AUTH_1):
        stand.train.authority_end_m = FAR_M
    return trip_time(stand, stand.limits.signal_gap_s)


@case(
    Req.AUTH_2,
    fall=_FALLS,
    speed=("fast", "slow", "walk", "top"),
    driver=("full_power", "steady"),
    low=LOW_WHEELS,
)
def enforces_authority(
    stand: OnboardStand, fall: str, speed: str, driver: str, low: str
) -> Measure:
    """A driver is stopped within the authority, however often he takes power again."""
    end_m = _approach_end(stand, "manual", fall, speed, low)
    if driver == "full_power":
        stand.desk(handle=1)
    stand.time_to(lambda: stand.seen.service_brake == 1, stand.classes.patience_s)
    stand.hurry()
    stand.come_to_rest()
    return _overrun(stand, end_m, 10)


@case(
    Req.AUTH_3,
    brake=("failed", "weak"),
    fall=("level", "fall", "ahead"),
    speed=("slow", "walk", "fast", "top"),
    mode=("manual", "ato"),
    low=LOW_WHEELS,
    unless=lambda mode, low, speed, **_: mode == "ato" and (low != "none" or speed == "walk"),
)
def enforces_authority_with_failed_service_brake(
    stand: OnboardStand, brake: str, fall: str, speed: str, mode: str, low: str
) -> Measure:
    """With too little service brake the train meets the emergency curve, before assurance acts."""
    end_m = _approach_end(stand, mode, fall, speed, low)
    stand.run_until("the service brake", lambda: stand.seen.service_brake > 0.5)
    is_slow = speed in ("walk", "slow") and mode == "manual"
    fail_service_brake(stand, is_slow and (brake == "failed" or speed == "walk" or fall == "ahead"))
    await_trip(stand, lambda: stand.seen.x_m > end_m + 5 or stand.seen.speed_kmh == 0)
    stand.hurry()
    if speed != "top":
        stand.come_to_rest()
    return _overrun(stand, end_m, 0.5)


@case(Req.AUTH_3, left_m=(3, 0.3), mode=("manual", "ato"))
def trips_rolling_to_the_end(stand: OnboardStand, left_m: float, mode: str) -> Measure:
    """A train that stands near the end, and rolls on with no brake, is tripped short of it."""
    stand.prepare_train(mode, gradient="gentle_fall")
    stand.give_authority(left_m)
    stand.start_up()
    stand.run_for(1)
    stand.weaken_brake(0)
    stand.mark()
    await_trip(stand, lambda: stand.seen.x_m > left_m + 2)
    return _overrun(stand, left_m, 2)


@case(Req.AUTH_2, then=("extended", "lower_code", "stop_code", "new_block", "worn_wheels"))
def follows_a_changing_authority(stand: OnboardStand, then: str) -> None:
    """The lower of the two curves holds, and an intervention ends when its cause does."""
    _approach_end(stand, "manual", "level", "fast")
    if then in ("lower_code", "stop_code"):
        stand.enter_block(stand.classes.code_kmh("lowest") * (then == "lower_code"))
    elif then == "worn_wheels":
        stand.misread(stand.random.choice("ab"), -0.7 * stand.limits.wheel_difference_ms)
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    stand.wait(1)
    if then == "extended":
        stand.give_authority(FAR_M)
    elif then == "new_block":
        stand.enter_block(stand.classes.top_code_kmh)
    stand.hurry()
    stand.wait(8)


@case(Req.ATP_11, code=("lowest", "top"))
def keeps_code_within_authority(stand: OnboardStand, code: str) -> None:
    """The code is supervised as ever while there is an authority."""
    stand.prepare_train("manual", stand.classes.code_kmh(code), "gentle_fall")
    stand.give_authority(3 * FAR_M)
    stand.start_up()
    stand.desk(handle=1)
    stand.run_until("an intervention", lambda: stand.seen.speed_kmh > 5 and not stand.seen.traction)
    stand.wait(3)


@case(
    borders=(Req.AUTH_1,),
    why=("not_needed", "restricted"),
    authority=("short", "silent"),
    mode=("manual", "ato"),
    unless=lambda why, mode, **_: (why, mode) == ("restricted", "ato"),
)
def ignores_authority_that_does_not_count(
    stand: OnboardStand, why: str, authority: str, mode: str
) -> Measure:
    """An authority counts only while the code asks for it, and not in restricted mode."""
    stand.prepare_train("restricted" if why == "restricted" else mode)
    stand.give_authority(6)
    stand.inputs.code.needs_authority = why == "restricted"
    stand.mute("Authority", authority == "silent")
    stand.start_up()
    first = len(stand.log)
    gather_speed(stand, "slow")
    stand.wait(3)
    return time_braked(stand.log[first:])


@case(Req.AUTH_4, fall=("level", "fall", "ahead"), speed=("fast", "slow", "top"))
def draws_up_short_of_authority(stand: OnboardStand, fall: str, speed: str) -> Measure:
    """ATO stops short of the end with no help from ATP, and goes on when it is extended."""
    end_m = _approach_end(stand, "ato", fall, speed)
    stand.hurry()
    stand.run_to_rest()
    stand.run_for(3)
    short_m, due_m = end_m - stand.seen.x_m, stand.limits.authority_stop_m
    stand.give_authority(FAR_M)
    stand.reach(3)
    return Measure("distance short of the end", short_m, PassLimit("m", due_m - 1, due_m + 1))


@case(Req.AUTH_4, history=("switched_on", "stopped"), gradient=("level", "fall"))
def waits_for_enough_authority(stand: OnboardStand, history: str, gradient: str) -> Measure:
    """ATO does not start with just too little authority, and does with just enough."""
    enough_m = stand.limits.authority_start_m
    stand.prepare_train(gradient=gradient)
    stand.give_authority(FAR_M if history == "stopped" else 0.95 * enough_m)
    stand.start_up()
    if history == "stopped":
        gather_speed(stand, "slow")
        brake_to_rest(stand)
        stand.give_authority(0.95 * enough_m)
        stand.wait(0.3)
        stand.drive_at(30)
    moved = distance_moved(stand.watch(stand.limits.start_s))
    stand.give_authority(1.05 * enough_m)
    stand.reach(0.5)
    stand.run_to_rest()
    return moved


def _approach_end(
    stand: OnboardStand, mode: str, fall: str, speed: str, low: str = "none"
) -> float:
    """Run steadily towards an end that is a little beyond braking distance. Returns where it is."""
    classes, sheet = stand.classes, stand.data_sheet
    stand.prepare_train(mode, gradient="fall" if fall == "fall" else "level")
    steep = classes.steep_permille * (fall in ("fall", "ahead"))
    stand.give_authority(3 * FAR_M, steep)
    stand.start_up()
    gather_speed(stand, speed)
    if low != "none":
        stand.misread(low, -0.8 * stand.limits.wheel_difference_ms, rate_ms2=1)
        stand.run_for(4)
    if fall == "behind":
        stand.inputs.code.downgrade_permille = classes.steep_permille
    speed_ms, rate_ms2 = stand.seen.speed_kmh * KMH + 0.6, sheet.service_ms2 - 0.0098 * steep
    if mode == "ato":
        speed_ms, rate_ms2 = speed_ms + 0.5, 0.5 * min(rate_ms2, 1)
    ahead_m = speed_ms**2 / (2 * rate_ms2) + speed_ms * (5 if mode == "ato" else 2.5) + 2
    ahead_m += stand.limits.authority_stop_m * (mode == "ato")
    stand.give_authority(ahead_m, steep)
    stand.inputs.authority.downgrade_permille = steep
    if speed in ("walk", "slow"):
        stand.mark()
    return stand.train.authority_end_m


def _overrun(stand: OnboardStand, end_m: float, watch_s: float) -> Measure:
    return measured("distance beyond the end", stand.watch(watch_s)[-1].x_m - end_m, "m")
