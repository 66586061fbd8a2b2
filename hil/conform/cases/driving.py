"""Driving by hand, the changes of mode, and the display."""

from hil.conform.case import Cases, Measure
from hil.conform.classes import BY_HAND, GRADIENTS
from hil.conform.manoeuvres import (
    brake_to_rest,
    distance_moved,
    gather_speed,
    get_moving,
    lay_leg,
    trip_by,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req

case = Cases("onboard")


@case(Req.MAN_1, mode=BY_HAND, speed=("slow", "fast"), gradient=GRADIENTS)
def follows_handle(stand: OnboardStand, mode: str, speed: str, gradient: str) -> None:
    """Traction and brake are the handle's share of what there is, at every speed."""
    get_moving(stand, mode, speed, "gentle_fall" if gradient == "fall" else gradient)
    draw = stand.random.uniform
    for handle in (draw(0.1, 0.3), 0, draw(-0.25, -0.05), draw(0.5, 0.8), draw(-0.8, -0.4), -1):
        stand.desk(handle=round(handle, 2))
        stand.wait(4.5)


@case(
    Req.MAN_1,
    why=("stop_code", "neutral", "braking"),
    gradient=GRADIENTS,
    history=("switched_on", "stopped"),
)
def holds_driver_at_stop_code(
    stand: OnboardStand, why: str, gradient: str, history: str
) -> Measure:
    """A train at rest is held until the handle asks for power under a code above 0."""
    stand.prepare_train("manual", gradient=gradient)
    stand.start_up()
    if history == "stopped":
        gather_speed(stand, "slow")
        brake_to_rest(stand)
    if why == "stop_code":
        stand.enter_block(0)
        stand.wait(0.2)
    stand.desk(handle={"stop_code": 1, "neutral": 0, "braking": -0.05}[why])
    moved = distance_moved(stand.watch(5))
    stand.enter_block(stand.classes.top_code_kmh)
    gather_speed(stand, "walk")
    return moved


@case(Req.ATP_11, borders=(Req.MAN_1,))
def starts_under_a_crawling_code(stand: OnboardStand) -> None:
    """Any code above 0 lets a driver start, and he is held to it."""
    stand.prepare_train("manual", 2.0)
    stand.start_up()
    stand.desk(handle=0.3)
    stand.reach(0.5)
    stand.wait(6)


@case(Req.MAN_1, gradient=("climb", "gentle_climb"))
def gives_no_traction_at_neutral(stand: OnboardStand, gradient: str) -> None:
    """A train that is left to run out of speed on a climb is not driven on."""
    get_moving(stand, "manual", "slow", gradient)
    stand.desk(handle=0)
    stand.time_to(lambda: stand.seen.speed_kmh <= 0, stand.classes.patience_s)
    stand.wait(1)


@case(
    Req.MAN_3,
    cause=("signal", "absolute_stop"),
    speed=("slow", "crawl", "fast"),
    mode=("manual", "ato"),
)
def ignores_restricted_mode_on_the_move(
    stand: OnboardStand, cause: str, speed: str, mode: str
) -> Measure:
    """Choosing restricted mode on the move, however slowly, switches no protection off."""
    get_moving(stand, mode, speed)
    stand.desk(vigilance=1, handle=0.1)
    stand.choose_mode("restricted")
    stand.wait(0.5)
    return trip_by(stand, cause)


@case(Req.MAN_3, Req.ATP_11, to=("manual", "ato"), rails=("top", "stop"))
def keeps_restricted_mode_until_at_rest(stand: OnboardStand, to: str, rails: str) -> None:
    """Left on the move, restricted mode holds, with the handle and its own code, until a stand."""
    stand.prepare_train("restricted", stand.classes.code_kmh(rails))
    stand.start_up()
    gather_speed(stand, "slow")
    stand.choose_mode(to)
    for handle, duration_s in ((-0.2, 3.5), (1, 12), (-1, 0)):
        stand.desk(handle=handle)
        stand.run_for(duration_s)
    stand.come_to_rest()
    stand.desk(handle=1)
    stand.wait(12 if rails == "top" else 4)


@case(Req.MAN_3, Req.ATP_11, after=("top", "stop", "trip"))
def enters_restricted_mode_at_rest(stand: OnboardStand, after: str) -> None:
    """Chosen at a stand, restricted mode holds; left at a stand, the rails count again."""
    get_moving(stand, "manual")
    if after == "trip":
        trip_by(stand, "signal")
        stand.hurry()
    elif after == "stop":
        stand.enter_block(0)
    stand.desk(handle=-1)
    stand.come_to_rest()
    stand.choose_mode("restricted")
    stand.wait(0.5)
    stand.desk(reset=1)
    stand.release_s(stand.limits.reset_s + 1)
    stand.desk(reset=0, handle=1)
    stand.run_for(28 if after == "top" else 14)
    brake_to_rest(stand)
    stand.choose_mode("manual")
    stand.desk(handle=1)
    stand.wait(4)


@case(Req.MAN_1, Req.ATO_1, speed=("slow", "fast"))
def changes_mode_on_the_move(stand: OnboardStand, speed: str) -> None:
    """The handle drives in `manual`, and counts for nothing in `ato`."""
    get_moving(stand, "ato", speed)
    stand.desk(vigilance=1, handle=-0.15)
    for mode in ("ato", "manual", "ato"):
        stand.choose_mode(mode)
        stand.run_for(7)


@case(Req.OB_6, Req.TX_4, mode=("ato", "manual"), length_m=(1900, 41_000))
def shows_code_curve_and_distance(stand: OnboardStand, mode: str, length_m: float) -> None:
    """The display follows each code, rounded, and holds a distance that is too far for it."""
    stand.need_signal("Display.target_kmh", 0)
    get_moving(stand, mode)
    lay_leg(stand, length_m)
    for code_kmh in (*stand.classes.codes_kmh, *reversed(stand.classes.codes_kmh[:-1])):
        stand.enter_block(code_kmh)
        stand.run_for(1.5)
    brake_to_rest(stand)
    stand.wait(1)
