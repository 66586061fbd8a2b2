"""Starting up, switching off, and how the emergency brake is held and released."""

from hil.conform.case import Cases, Measure, measured
from hil.conform.classes import GRADIENTS, MODES, SPEEDS
from hil.conform.manoeuvres import (
    CAUSES,
    FAR_M,
    brake_to_rest,
    by_hand_if_possible,
    cannot_trip,
    clear_and_reset,
    gather_speed,
    get_moving,
    lay_leg,
    press_reset,
    time_released,
    trip_by,
    trip_time,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.records import assign
from railmodel.units import KMH

case = Cases("onboard")
_QUICK_CAUSES = ("absolute_stop", "door", "signal", "WheelA", "Cab", "authority")


@case(Req.OB_1, Req.OB_2, mode=MODES, code=("stop", "top"), gradient=GRADIENTS)
def starts_up(stand: OnboardStand, mode: str, code: str, gradient: str) -> Measure:
    """Switched on at rest, under a signal or in restricted mode, it releases the brake."""
    stand.prepare_train(mode, stand.classes.code_kmh(code), gradient)
    if mode == "restricted":
        CAUSES["signal" if code == "stop" else "TrainCode"].begin(stand)
        stand.wait(stand.timeout_s("TrainCode") + 0.1)
    stand.mark()
    return measured("time to release the brake", stand.start_up(), "s")


@case(
    Req.OB_2,
    cause=("signal", "TrainCode", "Authority", "WheelA", "WheelB"),
    mode=MODES,
    reset=(False, True),
    unless=cannot_trip,
)
def stays_braked_without_signal(stand: OnboardStand, cause: str, mode: str, reset: bool) -> Measure:
    """Switched on with no signal or no wheel, it keeps the brake on until it has them."""
    stand.prepare_train(mode)
    stand.wait(CAUSES[cause].begin(stand))
    stand.switch_on()
    if reset:
        stand.desk(reset=1)
    stand.mark()
    seen = stand.watch(stand.limits.start_up_s + 0.5)
    if reset:
        stand.desk(reset=0)
    CAUSES[cause].end(stand)
    stand.release_s(2 * stand.limits.start_up_s)
    return time_released(seen)


@case(Req.OB_1, mode=MODES, speed=SPEEDS)
def brakes_when_switched_off(stand: OnboardStand, mode: str, speed: str) -> Measure:
    """Switched off on the move, it brakes; switched on again, it releases only at rest."""
    get_moving(stand, mode, speed)
    stand.mark()
    stand.desk(active=0)
    reaction = trip_time(stand, 0)
    stand.hurry()
    stand.desk(active=1)
    if speed != "top" or mode == "restricted":
        stand.come_to_rest()
        stand.release_s(2 * stand.limits.start_up_s)
    stand.wait(0.5)
    return reaction


@case(Req.OB_1, Req.OB_2, cause=tuple(CAUSES))
def forgets_a_trip_when_switched_off(stand: OnboardStand, cause: str) -> None:
    """A switch-off ends a latched trip, and whatever timer had begun to run."""
    get_moving(stand, by_hand_if_possible(stand))
    trip_by(stand, cause)
    stand.hurry()
    CAUSES[cause].end(stand)
    stand.desk(active=0)
    stand.come_to_rest()
    stand.wait(stand.cycle_s("Cab") + 0.3)
    stand.start_up()
    gather_speed(stand, "walk")


@case(Req.OB_3, cause=tuple(CAUSES), mode=("manual", "ato", "restricted"), unless=cannot_trip)
def cuts_traction_in_emergency(stand: OnboardStand, cause: str, mode: str) -> Measure:
    """With the emergency brake it demands no traction, whatever the driver or ATO asks."""
    get_moving(stand, mode, gradient="gentle_climb" if cause == "brake" else "climb")
    if cause == "brake":
        stand.drive_at(22)
        stand.reach(19)
    trip_by(stand, cause)
    stand.hurry()
    CAUSES[cause].end(stand)
    stand.drive_at(20)
    seen = stand.watch(1)
    stand.come_to_rest()
    return measured("traction demand", 100 * max(m.traction for m in seen + stand.watch(1)), "%", 0)


@case(nears=(Req.OB_4,), cause=tuple(CAUSES), meanwhile=("nothing", "controls"))
def latches_emergency_brake(stand: OnboardStand, cause: str, meanwhile: str) -> Measure:
    """The brake stays on when its cause has gone, even at rest, whatever else is pressed."""
    by_ato = meanwhile == "nothing" and not cannot_trip(cause, "ato")
    get_moving(stand, "ato" if by_ato else "manual")
    trip_by(stand, cause)
    stand.hurry()
    first = len(stand.log)
    CAUSES[cause].end(stand)
    stand.come_to_rest()
    if meanwhile == "controls":
        stand.need(Req.MAN_3)
        for signal in ("mode", "vigilance", "hold", "skip", "open_doors", "handle"):
            for value in (0, 2, 1) if signal == "mode" else (1, 0, 1):
                stand.desk(**{signal: value})
                stand.wait(0.15)
        stand.enter_block(0)
        stand.wait(0.3)
        stand.enter_block(stand.classes.top_code_kmh)
    stand.wait(65 if cause == "door" else 4)
    return time_released(stand.log[first:])


@case(nears=(Req.OB_4,), cause=_QUICK_CAUSES, press=("early", "at_a_crawl", "one_wheel_still"))
def ignores_reset_on_the_move(stand: OnboardStand, cause: str, press: str) -> Measure:
    """A reset does nothing while the train moves, however slowly, and is not remembered."""
    get_moving(stand)
    trip_by(stand, cause)
    first = len(stand.log)
    CAUSES[cause].end(stand)
    if press == "one_wheel_still":
        stand.time_to(lambda: stand.seen.speed_kmh < 4.5, stand.classes.patience_s)
        stand.misread(stand.random.choice("ab"), share=-1)
    elif press == "at_a_crawl":
        stand.time_to(lambda: stand.seen.speed_kmh < 1.5, stand.classes.patience_s)
        stand.train.vehicle.emergency_ms2 = stand.train.vehicle.service_ms2 = 0
        assign(stand.train.set.motion, emergency_n=0, service_n=0)
        stand.time_to(lambda: stand.seen.speed_kmh < 0.3, 30)
        stand.push(-stand.train.set.motion.a_ms2)
    stand.desk(reset=1)
    stand.time_to(lambda: press != "at_a_crawl" and stand.seen.speed_kmh < 2.5, 1)
    stand.desk(reset=0)
    stand.wait(stand.cycle_s("Cab") * (not stand.is_native) + 0.1)
    stand.hurry()
    stand.train.vehicle = stand.data_sheet
    stand.come_to_rest()
    stand.wait(stand.limits.reset_s + 0.5)
    return time_released(sample for sample in stand.log[first:] if sample.speed_kmh)


@case(Req.OB_4, cause=tuple(CAUSES), mode=MODES, unless=cannot_trip)
def releases_on_reset_at_rest(stand: OnboardStand, cause: str, mode: str) -> Measure:
    """A reset at rest, with no cause left, releases the brake, and the train runs on."""
    get_moving(stand, mode)
    trip_by(stand, cause)
    release_s = clear_and_reset(stand, cause)
    gather_speed(stand, "walk")
    return measured("time to release the brake", release_s, "s")


@case(
    Req.OB_4,
    first=("absolute_stop", "door", "signal", "WheelB"),
    left=("signal", "WheelA", "WheelB", "TrainCode", "Authority"),
)
def keeps_brake_while_a_cause_is_left(stand: OnboardStand, first: str, left: str) -> Measure:
    """The first cause stays in `trip`, and a reset does nothing while any cause is there."""
    get_moving(stand)
    trip_by(stand, first)
    stand.hurry()
    CAUSES[first].end(stand)
    stand.wait(0.2)
    stand.wait(CAUSES[left].begin(stand) + stand.blur_s)
    stand.come_to_rest()
    stand.desk(reset=1)
    seen = stand.watch(1.5)
    stand.desk(reset=0)
    stand.wait(0.3)
    CAUSES[left].end(stand)
    seen += stand.watch(stand.limits.reset_s + 0.5)
    press_reset(stand)
    return time_released(seen)


@case(
    Req.OB_3,
    first=("vigilance", "authority", "door", "absolute_stop", "signal", "sensor_a"),
    second=("WheelA", "Cab", "absolute_stop", "door"),
    unless=lambda first, second: first == second,
)
def keeps_first_reason(stand: OnboardStand, first: str, second: str) -> None:
    """A second cause under the emergency brake does not replace the first in `trip`."""
    get_moving(stand, by_hand_if_possible(stand))
    trip_by(stand, first)
    stand.hurry()
    stand.wait(CAUSES[second].begin(stand) + 0.4)


@case(Req.ATP_4, nears=(Req.OB_4,))
def keeps_emergency_brake_to_rest(stand: OnboardStand) -> Measure:
    """After an absolute stop, the train stops at the full emergency rate."""
    get_moving(stand, speed="fast")
    sheet, from_m, speed_ms = stand.data_sheet, stand.seen.x_m, stand.seen.speed_kmh * KMH + 0.5
    trip_by(stand, "absolute_stop")
    stand.hurry()
    stand.come_to_rest()
    idle_s = stand.blur_s + sheet.traction_lag_s + sheet.emergency_lag_s
    rate_ms2 = min(sheet.emergency_ms2, 9.8 * sheet.adhesion * sheet.mass_kg / sheet.inertia_kg)
    most_m = speed_ms * idle_s + speed_ms**2 / (2 * rate_ms2)
    return measured("stopping distance", stand.seen.x_m - from_m, "m", most_m)


@case(Req.OB_5, alive=("Cab", "WheelA", "WheelB"), switched=("on", "off"))
def speaks_while_it_hears_its_train(stand: OnboardStand, alive: str, switched: str) -> None:
    """Any one of the cab and the two wheels is enough for it to go on sending."""
    stand.prepare_train(code_kmh=0)
    stand.start_up()
    stand.desk(active=switched == "on")
    for message in {"Cab", "WheelA", "WheelB", "TrainCode"} - {alive}:
        stand.mute(message)
    stand.wait(2.5)


@case(Req.OB_5, nears=(Req.OB_4,), silent_s=(1, 8), switched=("on", "off"))
def takes_up_after_total_silence(stand: OnboardStand, silent_s: float, switched: str) -> None:
    """Once it hears its train again it speaks again, counting on and with its brake latched."""
    stand.prepare_train(code_kmh=0)
    stand.start_up()
    stand.allow_silence()
    for muted, duration_s in ((True, stand.timeout_s("Cab") + silent_s), (False, 3)):
        for message in ("Cab", "WheelA", "WheelB", "TrainCode"):
            stand.mute(message, muted)
        stand.wait(duration_s)
    stand.listen(1)
    stand.desk(active=switched == "on")
    stand.wait(1)


@case(Req.OB_2, during=("approach", "dwell", "hold", "coasting"), off_s=(0.5, 5))
def forgets_its_stop(stand: OnboardStand, during: str, off_s: float) -> None:
    """Switched off and on with the same marker on the wire, it has no stop, and sets off."""
    stand.prepare_train(wear=0.05)
    stand.start_up()
    stop_m = lay_leg(stand, 130 if during in ("dwell", "hold") else 900, dwell_s=40)
    stand.order(coast_from_m=0, coast_floor_kmh=5 * (during == "coasting"))
    stand.run_until("the second marker", lambda: stand.seen.x_m > 110)
    if during in ("dwell", "hold"):
        stand.desk(hold=during == "hold")
        stand.await_doors(or_beyond_m=stop_m + 5)
    stand.desk(active=0, hold=0)
    stand.wait(off_s)
    stand.come_to_rest()
    stand.start_up()
    stand.run_for(stand.limits.start_s + 8)


@case(Req.OB_2, wheel=("a", "b"), reading_ms=(0.002, -0.002), asked=("start_up", "reset", "mode"))
def needs_both_wheels_at_rest(
    stand: OnboardStand, wheel: str, reading_ms: float, asked: str
) -> None:
    """While one wheel reads anything but 0, it releases no brake and changes no mode."""
    stand.prepare_train("manual" if asked == "mode" else "ato", plain=True)
    stand.order(running_kmh=0)
    if asked != "start_up":
        stand.start_up()
    if asked == "reset":
        trip_by(stand, "signal")
        CAUSES["signal"].end(stand)
    stand.misread(wheel, reading_ms, at_rest=True)
    stand.wait(0.3)
    stand.switch_on()
    if asked == "mode":
        stand.choose_mode("restricted")
        stand.wait(0.5)
        trip_by(stand, "signal")
        return
    stand.desk(reset=1)
    stand.wait(stand.limits.start_up_s + 0.5)
    stand.mend_wheels()
    stand.desk(reset=0)
    stand.wait(0.3)
    press_reset(stand)


@case(Req.OB_2, what=("target", "restricted_mode", "authority"))
def forgets_its_journey(stand: OnboardStand, what: str) -> None:
    """After a switch-off it keeps no target, mode or authority of the journey before (OB-1)."""
    get_moving(stand, "restricted" if what == "restricted_mode" else "manual")
    if what == "authority":
        stand.give_authority(FAR_M)
    stand.enter_block(0)
    brake_to_rest(stand)
    stand.desk(active=0)
    stand.wait(0.5)
    stand.choose_mode("manual")
    assign(stand.inputs.code, needs_authority=0)
    stand.enter_block(stand.classes.code_kmh("lowest"))
    stand.start_up()
    stand.desk(handle=1)
    stand.run_until("an intervention", lambda: stand.seen.speed_kmh > 5 and not stand.seen.traction)
    stand.wait(1)
