"""The door interlock: each of its conditions fails alone, beside a twin in which none does."""

from hil.conform.case import Cases, Measure, NotTestedError, measured
from hil.conform.classes import BY_HAND, MODES, WHEELS
from hil.conform.manoeuvres import (
    CAUSES,
    brake_to_rest,
    clear_and_reset,
    gather_speed,
    get_moving,
    lay_leg,
    press_reset,
    time_with_doors,
    trip_by,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.wires import ODOMETER_WRAP_M

case = Cases("onboard")
_NEAR_MARKER_M = 4.0


@case(Req.MAN_2, place=("mark", "just_short", "just_beyond"), mode=BY_HAND, wrap=(False, True))
def opens_doors_by_hand(stand: OnboardStand, place: str, mode: str, wrap: bool) -> None:
    """At rest within the window, the doors follow the driver's button."""
    beyond = {"mark": 0, "just_short": -0.85, "just_beyond": 0.85}[place]
    _set_off(stand, mode, wraps_at_m=3 if wrap else None)
    berth(stand, beyond * stand.limits.door_window_m, 9 if wrap else _NEAR_MARKER_M)
    stand.wait(0.5)
    _open_doors(stand)
    stand.desk(open_doors=0)
    stand.wait(0.5)


@case(Req.ATP_14, beyond_m=(-400, -23, -4, -1.15, 1.15, 4, 23, 100, ODOMETER_WRAP_M), mode=BY_HAND)
def keeps_doors_shut_between_stations(stand: OnboardStand, beyond_m: float, mode: str) -> Measure:
    """The driver cannot open the doors of a train that stands outside the window."""
    _set_off(stand, mode)
    beyond_m *= stand.limits.door_window_m if abs(beyond_m) < 2 else 1
    if beyond_m > 10:
        stand.lay_stop(10, [_NEAR_MARKER_M])
        stand.drive_at(22, 10 + beyond_m)
        stand.run_until(
            "the train stopping", lambda: stand.seen.x_m > 10 and not stand.seen.speed_kmh
        )
    else:
        berth(stand, beyond_m, max(_NEAR_MARKER_M, 1 - beyond_m))
    return ask_in_vain(stand)


@case(Req.ATP_14, speed_kmh=(5, 1.5, 0.3), mode=BY_HAND, still=("neither", "a", "b"))
def keeps_doors_shut_on_the_move(
    stand: OnboardStand, speed_kmh: float, mode: str, still: str
) -> Measure:
    """The driver cannot open the doors as the train rolls over the mark with its brake on."""
    get_moving(stand, mode, "walk" if speed_kmh > 1 else "crawl")
    stand.drive_at(speed_kmh)
    stand.run_for(4)
    stand.weaken_brake(0)
    stand.desk(handle=-0.15)
    stand.run_for(1.2)
    stand.push(-stand.train.set.motion.a_ms2)
    if still != "neither" and speed_kmh < 2:
        stand.misread(still, share=-1)
    stand.desk(open_doors=1)
    stand.lay_stop(stand.seen.x_m + 0.5, [1.0])
    stand.mark()
    return time_with_doors(stand.watch(2))


@case(
    Req.ATP_14,
    mode=MODES,
    marker=("just_too_far", "far", "none"),
    stop=("first", "second"),
    unless=lambda marker, stop, **_: (marker, stop) == ("none", "second"),
)
def keeps_doors_shut_without_near_marker(
    stand: OnboardStand, mode: str, marker: str, stop: str
) -> Measure:
    """It stops, but keeps its doors shut, if no marker lies near enough to the stop."""
    marker_m = stand.limits.door_marker_m * {"just_too_far": 1.02, "far": 2, "none": 0}[marker]
    stand.prepare_train(mode, wear=0, plain=True)
    stand.start_up()
    if stop == "second":
        _run_to_stop(stand, _NEAR_MARKER_M)
        _open_doors(stand)
        stand.desk(open_doors=0)
    if marker == "none":
        stand.order(running_kmh=0)
        if mode == "ato":
            stand.choose_mode("manual")
    else:
        _run_to_stop(stand, marker_m)
    return ask_in_vain(stand)


@case(
    borders=(Req.ATP_14,),
    aims=lambda mode: (Req.ATO_3 if mode == "ato" else Req.MAN_2,),
    mode=MODES,
)
def opens_doors_with_furthest_marker(stand: OnboardStand, mode: str) -> None:
    """A marker just near enough to the stop lets the doors open."""
    stand.prepare_train(mode, wear=0)
    stand.start_up()
    _run_to_stop(stand, 0.98 * stand.limits.door_marker_m)
    _open_doors(stand)


@case(
    Req.ATP_14,
    doubt=("slip", "slide", "lost", "brief_slip"),
    wheel=WHEELS,
    when=("moving", "long_before"),
)
def keeps_doors_shut_after_doubt(stand: OnboardStand, doubt: str, wheel: str, when: str) -> Measure:
    """A wheel that was lost, or disagreed, since the marker keeps the doors shut."""
    approach_with_doubt(stand, doubt, wheel, 1.2, 20 if when == "long_before" else 5)
    return ask_in_vain(stand)


@case(Req.ATP_14, speed_kmh=(3, 0.7, 0, 22), wheel=WHEELS, error=("slip", "slide"))
def doubts_its_wheels_at_any_speed(
    stand: OnboardStand, speed_kmh: float, wheel: str, error: str
) -> Measure:
    """Wheels that disagree spoil the fix at a run, at a crawl and on a train that stands."""
    _set_off(stand, "manual")
    stand.lay_stop(stop_m := 55.0, [min(48, 0.96 * stand.limits.door_marker_m)])
    stand.drive_at(24, stop_m)
    stand.run_until("the marker", lambda: stand.seen.x_m > 10)
    if speed_kmh < 10:
        stand.run_until("the train slowing", lambda: stand.seen.speed_kmh <= speed_kmh)
    error_ms = 1.3 * stand.limits.door_difference_ms
    stand.misread(wheel, error_ms if error == "slip" else -error_ms, at_rest=True)
    stand.wait(0.15 + stand.blur_s)
    stand.misread(wheel)
    stand.run_until("the stop", lambda: stand.seen.x_m > stop_m - 1 and not stand.seen.speed_kmh)
    return ask_in_vain(stand)


@case(
    Req.MAN_2,
    doubt=("slip", "slide", "lost"),
    wheel=WHEELS,
    mended=("by_marker", "too_small"),
    unless=lambda doubt, mended, **_: (doubt, mended) == ("lost", "too_small"),
)
def opens_doors_once_doubt_is_gone(
    stand: OnboardStand, doubt: str, wheel: str, mended: str
) -> None:
    """A smaller difference, or a marker after the doubt, leaves the doors free."""
    by_marker = mended == "by_marker"
    approach_with_doubt(stand, doubt, wheel, 1.2 if by_marker else 0.8, 8, by_marker)
    _open_doors(stand)


@case(
    Req.ODO_3,
    Req.ATP_14,
    after=("Marker", "start_up", "WheelA", "WheelB", "switch_off"),
    mode=("ato", "manual"),
)
def distrusts_marker_heard_late(stand: OnboardStand, after: str, mode: str) -> Measure:
    """The marker on the wire at start-up, or after a time-out, does not open the doors."""
    stand.prepare_train(mode, wear=0, plain=True)
    if after == "start_up":
        stand.lay_stop(0.1, [_NEAR_MARKER_M])
        stand.order(running_kmh=0)
        stand.wait(0.6)
    stand.start_up()
    if after == "Marker":
        stop_m = lay_leg(stand, 150, bare_m=1.5 * stand.limits.door_marker_m)
        stand.drive_at(25, stop_m)
        stand.run_until("the last marker", lambda: stand.seen.x_m > 85)
        stand.mute("Marker")
        stand.lay_stop(stop_m, [_NEAR_MARKER_M])
        stand.run_until("the last marker", lambda: stand.seen.x_m > stop_m - 3)
        stand.mute("Marker", False)
        stand.come_to_rest()
    elif after == "switch_off":
        _run_to_stop(stand, 25)
        stand.desk(active=0)
        stand.order(running_kmh=0)
        stand.wait(2.5)
        stand.start_up()
    elif after != "start_up":
        gather_speed(stand, "slow")
        trip_by(stand, after)
        stand.hurry()
        stand.come_to_rest()
        stand.lay_stop(stand.seen.x_m + 0.1, [_NEAR_MARKER_M])
        stand.order(running_kmh=0)
        stand.train.driver.driving, stand.inputs.cab.handle = False, 0
        stand.wait(0.5)
        clear_and_reset(stand, after)
    return ask_in_vain(stand)


@case(Req.MAN_2, marker=("same_distance", "same_count", "after_silence", "during_silence"))
def takes_each_new_marker(stand: OnboardStand, marker: str) -> None:
    """A change in either signal is a new marker, and silence spoils only the next one."""
    _set_off(stand, "manual")
    stand.drive_at(12)
    stand.lay_stop(8, [_NEAR_MARKER_M])
    stand.run_until("the first marker", lambda: stand.seen.x_m > 8)
    if marker == "after_silence":
        stand.mute("Marker")
        stand.wait(stand.timeout_s("Marker") + 0.3)
        stand.mute("Marker", False)
        stand.wait(1)
    if marker == "same_count":
        stand.desk(handle=-1)
        stand.come_to_rest()
        stand.lay_stop(stand.seen.x_m, [stand.seen.x_m - _NEAR_MARKER_M])
    else:
        berth(stand, 0)
    if marker == "during_silence":
        stand.mute("Marker")
        stand.wait(stand.timeout_s("Marker") + 0.3)
    _open_doors(stand)


@case(Req.ATP_14, mode=("manual", "ato", "restricted"), gradient=("level", "climb"))
def gives_no_traction_with_open_door(stand: OnboardStand, mode: str, gradient: str) -> Measure:
    """It demands no traction while a door is not closed, even one that opens as it starts."""
    stand.prepare_train(mode, gradient=gradient)
    CAUSES["door"].begin(stand)
    stand.start_up()
    stand.drive_at(20)
    seen = stand.watch(3)
    CAUSES["door"].end(stand)
    stand.until("traction", lambda: stand.seen.traction > 0, stand.limits.start_s)
    stand.mark()
    CAUSES["door"].begin(stand)
    seen += stand.watch(1.5)[round(stand.blur_s / stand.rig.step_s) + 1 :]
    return measured("traction demand", 100 * max(sample.traction for sample in seen), "%")


@case(Req.MAN_2, then=("power", "rolls", "signal", "WheelA", "Cab", "switch_off", "runs_on"))
def shuts_doors_when_it_must(stand: OnboardStand, then: str) -> None:
    """Open doors lose their enable with any of its conditions, and give no traction meanwhile."""
    _set_off(stand, "manual")
    berth(stand, 0)
    _open_doors(stand)
    stand.mark()
    if then == "power":
        stand.desk(handle=1)
        stand.wait(3)
        stand.desk(open_doors=0)
    elif then == "rolls":
        stand.weaken_brake(0)
        stand.push(0.2)
    elif then == "switch_off":
        stand.desk(active=0)
    elif then == "runs_on":
        stand.desk(open_doors=0)
        stand.drive_at(6, stand.seen.x_m + 4)
        stand.reach(1)
        stand.run_for(2.5)
        brake_to_rest(stand)
        stand.desk(open_doors=1)
    else:
        trip_by(stand, then)
        CAUSES[then].end(stand)
        stand.wait(0.5)
        press_reset(stand)
    stand.wait(3)


@case(Req.MAN_2, Req.ATO_1, mode=BY_HAND)
def serves_stop_by_hand(stand: OnboardStand, mode: str) -> None:
    """Once the driver has opened the doors, ATO does not stop there again."""
    _set_off(stand, mode)
    berth(stand, 0)
    _open_doors(stand)
    stand.desk(open_doors=0)
    stand.wait(2.5)
    stand.choose_mode("ato")
    stand.reach(5)


def berth(stand: OnboardStand, beyond_m: float, marker_m: float = _NEAR_MARKER_M) -> None:
    """Draw up by hand, exactly `beyond_m` past a stop. Its marker is reported just before."""
    stand.drive_at(9)
    from_m = stand.seen.x_m
    stand.run_until("the marker", lambda: stand.seen.x_m > from_m + 3 + max(0, beyond_m))
    stand.desk(handle=-1)
    stand.run_until("the train stopping", lambda: stand.seen.speed_kmh < 0.7)
    stand.lay_stop(stand.seen.x_m + 0.02 - beyond_m, [marker_m])
    brake_to_rest(stand)


def _set_off(stand: OnboardStand, mode: str, wraps_at_m: float | None = None) -> None:
    stand.prepare_train(mode, wraps_at_m=wraps_at_m)
    stand.need_signal("Cab.open_doors", 1)
    stand.start_up()


def _run_to_stop(stand: OnboardStand, marker_m: float) -> None:
    stop_m = stand.seen.x_m + marker_m + 8
    stand.lay_stop(stop_m, [marker_m])
    stand.drive_at(min(24, 2 * marker_m), stop_m)
    stand.run_until("the stop", lambda: stand.seen.x_m > stop_m - 3 and not stand.seen.speed_kmh)
    if abs(stand.seen.x_m - stop_m) > 0.8 * stand.limits.door_window_m and stand.mode != "ato":
        raise NotTestedError("the stand's driver could not draw this train up on its mark")


def approach_with_doubt(
    stand: OnboardStand, doubt: str, wheel: str, share: float, before_m: float, marker: bool = False
) -> None:
    """Run to a stop. `before_m` short, lose a wheel or offset it by `share` of the limit."""
    _set_off(stand, "manual")
    stop_m = 12 + before_m
    stand.lay_stop(stop_m, [before_m + 6, *[1.5] * marker])
    stand.drive_at(7, stop_m)
    stand.run_until("the marker", lambda: stand.seen.x_m > stop_m - before_m - 2)
    if doubt == "lost":
        trip_by(stand, f"Wheel{wheel.upper()}")
        clear_and_reset(stand, f"Wheel{wheel.upper()}")
    else:
        error_ms = share * stand.limits.door_difference_ms * (-1 if doubt == "slide" else 1)
        stand.misread(wheel, error_ms)
        stand.wait(0.1 + stand.blur_s if doubt == "brief_slip" else 0.5)
        stand.misread(wheel)
    stand.run_until("the stop", lambda: stand.seen.x_m > stop_m - 1 and not stand.seen.speed_kmh)


def _open_doors(stand: OnboardStand) -> None:
    if stand.mode != "ato":
        stand.desk(open_doors=1, handle=0)
    stand.time_to(lambda: stand.seen.door_enable, 4)
    stand.wait(0.5)


def ask_in_vain(stand: OnboardStand) -> Measure:
    if stand.mode != "ato":
        stand.desk(open_doors=1, handle=0)
    stand.stimulus_s = stand.now_s
    return time_with_doors(stand.watch(3))
