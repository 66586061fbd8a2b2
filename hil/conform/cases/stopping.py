"""ATO at stations: the stop, the doors and the dwell."""

from hil.conform.case import Cases, Measure, PassLimit, UnmetError, measured
from hil.conform.classes import GRADIENTS, WHEELS
from hil.conform.manoeuvres import FAR_M, brake_to_rest, distance_moved, gather_speed, lay_leg
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.units import KMH

case = Cases("onboard")
_LEG_M = {"usual": 280.0, "short": 75.0, "long": 1100.0}  # the counters wrap on the usual one
_DWELL_S = 10.0


def _stops_on_the_mark(name: str, gradient: str, where: str) -> None:
    def procedure(stand: OnboardStand, leg: str) -> Measure:
        return _stop_error(stand, _approach(stand, _LEG_M[leg], gradient))

    procedure.__doc__ = f"It stops on the mark {where}."
    case(Req.ATO_3, Req.ODO_3, name=name, leg=tuple(_LEG_M))(procedure)


_stops_on_the_mark("stops_on_the_mark", "level", "on level track")
_stops_on_the_mark("stops_on_the_mark_downhill", "fall", "on a steep fall")
_stops_on_the_mark("stops_on_the_mark_uphill", "climb", "on a steep climb")


@case(Req.ODO_1, Req.ATO_3, wear=(0.04, 0.02, 0.08), leg=("first", "second"))
def stops_on_the_mark_with_worn_wheels(stand: OnboardStand, wear: float, leg: str) -> Measure:
    """It measures its wear between markers, and so needs none in the last 20 m."""
    stop_m = _approach(stand, wear=wear, bare_m=20)
    if leg == "second":
        _stop_error(stand, stop_m)
        stop_m = _depart(stand, _LEG_M["short"], bare_m=20)
    return _stop_error(stand, stop_m)


@case(
    measures=(Req.ODO_2,),
    wheel=WHEELS,
    error=("slide", "slip"),
    where=("after_last_marker", "between_markers"),
)
def stops_through_wheel_slip(stand: OnboardStand, wheel: str, error: str, where: str) -> Measure:
    """One axle that slips or slides spoils neither the distance run nor the measure of wear."""
    stop_m = _approach(stand, wear=0.02, bare_m=100)
    slips_m = stop_m - 70 if where == "after_last_marker" else 40
    stand.run_until("the slip", lambda: stand.seen.x_m > slips_m)
    stand.misread(wheel, 2.5 if error == "slip" else -2.5)
    stand.run_for(0.75 * stand.limits.wheel_difference_s)
    stand.misread(wheel)
    stand.run_until("the stop", lambda: stand.seen.speed_kmh == 0)
    stand.run_for(1)
    most_m = stand.limits.stop_error_m + 0.5
    return Measure("stop error", stand.seen.x_m - stop_m, PassLimit("m", -most_m, most_m))


@case(Req.ATO_3, short_m=(2.0, 0.7, 12.0), gradient=GRADIENTS)
def inches_up_to_the_mark(stand: OnboardStand, short_m: float, gradient: str) -> Measure:
    """Stopped short, it inches up to the mark before it opens the doors."""
    stand.prepare_train(gradient=gradient)
    stand.start_up()
    gather_speed(stand, "slow")
    brake_to_rest(stand)
    stand.lay_stop(stop_m := stand.seen.x_m + short_m, [short_m + 2], _DWELL_S)
    stand.wait(1)
    stand.order(running_kmh=stand.classes.top_code_kmh)
    stand.mark()
    most_m = stand.limits.stop_error_m
    return _stop_error(stand, stop_m)._replace(limit=PassLimit("m", -most_m, most_m))


@case(Req.ATO_1, beyond_m=(6.5, 30.0))
def gives_up_a_stop_behind_it(stand: OnboardStand, beyond_m: float) -> None:
    """With its stop more than 5 m behind, it runs on without a dwell (ATO-3)."""
    stand.prepare_train()
    stand.start_up()
    gather_speed(stand, "slow")
    stand.desk(skip=1)
    stand.lay_stop(stop_m := stand.seen.x_m + 5, [4], 60)
    stand.drive_at(4)
    stand.run_until("the stop", lambda: stand.seen.x_m > stop_m + beyond_m - 1)
    brake_to_rest(stand)
    stand.desk(skip=0)
    stand.wait(0.5)
    stand.order(running_kmh=stand.classes.top_code_kmh)
    stand.run_for(stand.limits.start_s + 2)


@case(Req.ATO_4, dwell_s=(_DWELL_S, 30.0, 2.0, 110.0), gradient=GRADIENTS, stop=("first", "second"))
def dwells_with_doors_open(
    stand: OnboardStand, dwell_s: float, gradient: str, stop: str
) -> Measure:
    """It opens the doors at the stop, closes them, and moves when the dwell is over."""
    stop_m = _approach(stand, _LEG_M["short"], gradient, dwell_s=dwell_s if stop == "first" else 14)
    if stop == "second":
        _stop_error(stand, stop_m)
        stop_m = _depart(stand, _LEG_M["short"], dwell_s=dwell_s)
    _stop_error(stand, stop_m)
    if not any(sample.doors_open for sample in stand.log if sample.x_m > stop_m - 15):
        raise UnmetError("it left its stop without opening the doors")
    stand.run_until("the departure", lambda: stand.seen.speed_kmh > 0, dwell_s)
    arrived_s = max(sample.t_s for sample in stand.log[:-1] if sample.speed_kmh > 0)
    at_rest_s = stand.seen.t_s - arrived_s
    stand.run_for(3)
    return measured("time at rest", at_rest_s, "s")


@case(Req.ATO_4, Req.ATO_3, silent=("Stop", "Marker", "both"))
def goes_on_with_what_it_last_heard(stand: OnboardStand, silent: str) -> None:
    """Silence of `Marker` or `Stop` changes neither the stop nor the dwell."""
    stop_m = _approach(stand, _LEG_M["short"], "fall", wear=0, bare_m=20, dwell_s=15)
    stand.run_until("the last marker", lambda: stand.seen.x_m > stop_m - 24)
    for message in ("Stop", "Marker") if silent == "both" else (silent,):
        stand.mute(message)
    _stop_error(stand, stop_m)
    stand.run_until("the departure", lambda: stand.seen.speed_kmh > 1)


@case(
    Req.ATO_6, when=("approaching", "dwelling", "switched_on", "stopped_on_the_way", "after_doors")
)
def holds_in_platform(stand: OnboardStand, when: str) -> Measure:
    """Told to hold, it runs on to its stop, and stays with its doors open until let go."""
    if when == "switched_on":
        stand.prepare_train()
        stand.desk(hold=1)
        stand.start_up()
    else:
        stop_m = _approach(stand, 90)
        if when == "stopped_on_the_way":
            brake_to_rest(stand)
            stand.order(running_kmh=stand.classes.top_code_kmh)
        stand.desk(hold=when in ("approaching", "stopped_on_the_way"))
        _stop_error(stand, stop_m)
        if when == "after_doors":
            stand.run_until("the doors closing", lambda: not stand.seen.door_enable)
        stand.desk(hold=1)
    moved = distance_moved(stand.run_for(_DWELL_S + 6))
    stand.desk(hold=0)
    stand.reach(3)
    return moved


_DETAINERS = ("hold", "stop_code", "running_code", "authority", "door")


@case(Req.ATO_3, first=_DETAINERS, second=_DETAINERS, unless=lambda first, second: first == second)
def leaves_when_nothing_detains_it(stand: OnboardStand, first: str, second: str) -> None:
    """One thing keeps it beyond its dwell, and another takes over. It leaves after both."""
    _stop_error(stand, _approach(stand, _LEG_M["short"], dwell_s=7))
    for what, detains, duration_s in ((first, True, 9), (second, True, 1), (first, False, 6)):
        _detain(stand, what, detains)
        stand.run_for(duration_s)
    _detain(stand, second, False)
    stand.reach(2)


def _detain(stand: OnboardStand, what: str, detains: bool) -> None:
    free_kmh = 0 if detains else stand.classes.top_code_kmh
    if what == "hold":
        stand.desk(hold=detains)
    elif what == "stop_code":
        stand.inputs.code.signal_kmh = free_kmh
    elif what == "running_code":
        stand.order(running_kmh=free_kmh)
    elif what == "authority":
        stand.give_authority(0.9 * stand.limits.authority_start_m if detains else FAR_M)
    else:
        stand.train.door_ajar = detains


@case(Req.ATO_7, when=("early", "braking", "from_rest"), then=("nothing", "stops_at_next"))
def skips_stop(stand: OnboardStand, when: str, then: str) -> Measure:
    """Told to skip, it runs through the stop, and stops at the next."""
    stop_m = _approach(stand, 160)
    if when == "braking":
        stand.run_until("the brake", lambda: stand.seen.service_brake > 0.5)
    elif when == "from_rest":
        brake_to_rest(stand)
        stand.order(running_kmh=stand.classes.top_code_kmh)
    stand.desk(skip=1)
    stand.run_until("the stop", lambda: stand.seen.x_m >= stop_m or stand.seen.doors_open)
    speed = measured("speed at the stop", stand.seen.speed_kmh, "km/h")
    stand.run_until("the platform's end", lambda: stand.seen.x_m > stop_m + 10)
    stand.desk(skip=0)
    if then == "stops_at_next":
        speed_ms = stand.seen.speed_kmh * KMH + 2
        _stop_error(stand, lay_leg(stand, 2 * speed_ms**2 / min(1, stand.data_sheet.service_ms2)))
    return speed


@case(Req.ATO_3, history=("skip_withdrawn", "lower_code", "authority", "coasting", "by_hand"))
def stops_whatever_else(stand: OnboardStand, history: str) -> Measure:
    """Nothing else that ATO has to follow moves its stop."""
    stop_m = _approach(stand, 400)
    if history == "skip_withdrawn":
        stand.desk(skip=1)
        stand.run_for(2)
        stand.desk(skip=0)
    elif history == "lower_code":
        stand.enter_block(stand.classes.code_kmh("lowest"))
    elif history == "authority":
        stand.give_authority(stop_m + 15 - stand.seen.x_m)
    elif history == "coasting":
        stand.order(coast_from_m=60, coast_floor_kmh=20)
        stand.enter_block(stand.classes.top_code_kmh)
    else:
        stand.desk(vigilance=1)
        stand.choose_mode("manual")
        stand.run_for(3)
        stand.choose_mode("ato")
    return _stop_error(stand, stop_m)


def _approach(
    stand: OnboardStand,
    length_m: float = _LEG_M["usual"],
    gradient: str = "level",
    wear: float = 0.01,
    bare_m: float = 0,
    dwell_s: float = _DWELL_S,
) -> float:
    """Set off on a leg. Returns where its stop is."""
    stand.prepare_train("ato", None, gradient, wear)
    stand.start_up()
    stop_m = lay_leg(stand, length_m, dwell_s, bare_m)
    stand.run_until("the first marker", lambda: stand.seen.x_m > 10)
    return stop_m


def _depart(
    stand: OnboardStand, length_m: float, bare_m: float = 0, dwell_s: float = _DWELL_S
) -> float:
    stop_m = lay_leg(stand, length_m, dwell_s, bare_m)
    stand.run_until("the departure", lambda: stand.seen.x_m > stop_m - length_m + 9)
    return stop_m


def _stop_error(stand: OnboardStand, stop_m: float) -> Measure:
    """Measure the stop error as the doors open, so that a unit may inch up to the mark."""
    stand.run_until("the stop", lambda: stand.seen.x_m > stop_m - 15, stop_m - stand.seen.x_m)
    stand.mark()
    stand.need_signal("Demands.door_enable", 1)
    stand.run_until(
        "the doors opening", lambda: stand.seen.doors_open or stand.seen.x_m > stop_m + 6
    )
    stand.hurry()
    stand.wait(0.2)
    return measured("stop error", stand.seen.x_m - stop_m, "m")
