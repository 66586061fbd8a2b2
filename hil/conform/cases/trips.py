"""The causes of an emergency brake, just inside and just outside their thresholds."""

from hil.conform.case import Cases, Measure, measured
from hil.conform.classes import BY_HAND, BY_SIGNAL, GRADIENTS, MODES, SPEEDS_EITHER_WAY, WHEELS
from hil.conform.manoeuvres import (
    CAUSES,
    FAR_M,
    await_trip,
    by_hand_if_possible,
    cannot_trip,
    clear_and_reset,
    gather_speed,
    get_moving,
    its_requirement,
    time_braked,
    trip_by,
    trip_time,
)
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.units import KMH

case = Cases("onboard")


def _trips(cause: str, name: str, purpose: str, *modes: str, also: tuple[Req, ...] = ()) -> None:
    """Register a family that tries one cause in every mode and at every speed."""

    def procedure(stand: OnboardStand, mode: str, speed: str) -> Measure:
        get_moving(stand, mode, speed, stand.random.choice(("level", "level", "fall")))
        return trip_by(stand, cause)

    def ambiguous(mode: str, speed: str) -> bool:
        """Whether a wheel that reads far too high leaves it open which way the train goes."""
        return cause.startswith("sensor") and speed in ("crawl", "backwards")

    procedure.__doc__ = f"{purpose} applies the emergency brake."
    requirements = CAUSES[cause].requirement, *also
    modes = modes or CAUSES[cause].modes
    case(*requirements, name=name, unless=ambiguous, mode=modes, speed=SPEEDS_EITHER_WAY)(procedure)


_trips("absolute_stop", "brakes_at_absolute_stop", "Entering an absolute stop", "ato")
_trips("absolute_stop", "brakes_at_absolute_stop_in_manual", "Entering an absolute stop", "manual")
_trips("door", "brakes_on_open_door", "A door that opens on the move")
_trips("signal", "brakes_on_lost_code", "A gap in the signal that is too long for a joint")
_trips("vigilance", "brakes_without_vigilance", "Driving by hand without the vigilance device")
_trips("sensor_a", "brakes_on_failed_sensor_a", "A lasting error of the first wheel sensor")
_trips("sensor_b", "brakes_on_failed_sensor_b", "A lasting error of the second wheel sensor")
_TIMED_OUT = {"TrainCode": "code", "WheelA": "wheel_a", "WheelB": "wheel_b", "Cab": "cab"}
for _message, _name in _TIMED_OUT.items():
    _trips(_message, f"times_out_{_name}", f"Silence of `{_message}`", also=(Req.RX_6,))


@case(
    cause=("signal", "WheelA", "WheelB", "Cab", "TrainCode", "Authority"),
    mode=MODES,
    code=("top", "stop"),
    aims=its_requirement,
    unless=cannot_trip,
)
def brakes_at_rest(stand: OnboardStand, cause: str, mode: str, code: str) -> Measure:
    """A lost signal or message applies the emergency brake of a train at rest too."""
    stand.prepare_train(mode, stand.classes.code_kmh(code))
    stand.order(running_kmh=0)
    stand.start_up()
    stand.wait(0.5)
    return trip_by(stand, cause)


_CIRCUMSTANCES = (
    *("intervention", "lower_code", "stop_code", "authority", "skip", "hold", "reset_held"),
    *("braking", "doors_asked", "no_running_code", "restricted_chosen", "ato_chosen", "slip"),
)


def _clashes(cause: str, circumstance: str) -> bool:
    mode = "restricted" if circumstance == "ato_chosen" else "manual"
    on_its_own = cause == "brake" or cause.startswith("sensor")
    return cannot_trip(cause, mode) or (on_its_own and circumstance in ("slip", "intervention"))


@case(cause=tuple(CAUSES), circumstance=_CIRCUMSTANCES, aims=its_requirement, unless=_clashes)
def trips_whatever_else(stand: OnboardStand, cause: str, circumstance: str) -> Measure:
    """No other input, and nothing else that the unit is doing, keeps a trip from coming."""
    by_ato = circumstance in ("skip", "hold", "no_running_code") and not cannot_trip(cause, "ato")
    mode = "ato" if by_ato else by_hand_if_possible(stand)
    if circumstance == "ato_chosen":
        mode = "restricted"
    stand.prepare_train(mode, stand.classes.code_kmh("lowest"))
    stand.start_up()
    stand.drive_at(min(22, stand.classes.ceiling_kmh(stand.seen.signal_kmh, mode) - 3))
    stand.reach(min(19, stand.classes.ceiling_kmh(stand.seen.signal_kmh, mode) - 6))
    _bring_about(stand, circumstance)
    stand.wait(0.2)
    return trip_by(stand, cause)


def _bring_about(stand: OnboardStand, circumstance: str) -> None:
    buttons = {"skip": "skip", "hold": "hold", "reset_held": "reset", "doors_asked": "open_doors"}
    if circumstance in buttons:
        stand.desk(**{buttons[circumstance]: 1})
    elif circumstance == "intervention":
        stand.need(Req.MAN_1)
        speed_ms = stand.seen.speed_kmh * KMH
        rate_ms2, lag_s = stand.data_sheet.service_ms2, stand.data_sheet.service_lag_s
        stand.desk(handle=0)
        stand.give_authority(speed_ms**2 / (2 * rate_ms2) + speed_ms * (lag_s + 1.5) + 1)
        stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    elif circumstance in ("lower_code", "stop_code"):
        stand.enter_block(stand.classes.top_code_kmh)
        stand.wait(0.2)
        stand.enter_block(stand.classes.code_kmh("stop" if "stop" in circumstance else "lowest"))
    elif circumstance == "authority":
        stand.give_authority(FAR_M)
    elif circumstance == "braking":
        stand.desk(handle=-0.2)
    elif circumstance == "no_running_code":
        stand.mute("TrainRunning")
        stand.wait(stand.timeout_s("TrainRunning") - 0.5)
    elif circumstance == "slip":
        stand.misread(stand.random.choice(WHEELS), -0.8)
    else:
        stand.need(Req.MAN_3)
        stand.desk(mode=2 if circumstance == "restricted_chosen" else 0)


@case(
    aims=lambda code, **_: (Req.ATP_4,) * (code != "stop"),
    borders=(Req.ATP_4,),
    code=("lowest", "stop", "top"),
    start=("roll", "drive"),
    mode=BY_SIGNAL,
)
def brakes_on_starting_at_absolute_stop(
    stand: OnboardStand, code: str, start: str, mode: str
) -> Measure | None:
    """A train may stand under an absolute stop, whatever its code, and is tripped if it moves."""
    stand.prepare_train(mode, gradient="gentle_fall")
    stand.order(running_kmh=0)
    stand.start_up()
    stand.need_signal("TrainCode.absolute_stop", 1)
    stand.enter_block(stand.classes.code_kmh(code), absolute_stop=True)
    stand.run_for(1)
    if start == "roll" or code == "stop":
        stand.weaken_brake(0)
    stand.drive_at(5)
    stand.mark()
    await_trip(stand, lambda: stand.seen.x_m > 3)
    return None


@case(nears=(Req.ATP_3,), mode=BY_SIGNAL, speed=("slow", "top"), gaps=(1, 4))
def rides_through_block_joint(stand: OnboardStand, mode: str, speed: str, gaps: int) -> Measure:
    """Gaps in the signal that are just short enough for a joint cause no emergency brake."""
    get_moving(stand, mode, speed)
    stand.mark()
    seen = []
    for _ in range(gaps):
        CAUSES["signal"].begin(stand)
        seen += stand.watch(stand.limits.signal_gap_s - stand.blur_s)
        CAUSES["signal"].end(stand)
        seen += stand.watch(0.1 + 2 * stand.blur_s)
    return time_braked(seen)


@case(Req.ATP_3, how=("in_two_ways", "signals_change", "after_a_short_gap"), mode=BY_SIGNAL)
def times_a_gap_from_its_start(stand: OnboardStand, how: str, mode: str) -> Measure:
    """Nothing but a signal starts the time of a gap afresh."""
    get_moving(stand, mode, plain=True)
    stand.mark()
    gap_s = CAUSES["signal"].begin(stand)
    stand.wait(0.6 * gap_s)
    if how == "after_a_short_gap":
        CAUSES["signal"].end(stand)
        stand.wait(0.5)
        return trip_by(stand, "signal")
    if how == "in_two_ways":
        stand.ask_for_authority()
        stand.enter_block(stand.classes.top_code_kmh)
    else:
        stand.inputs.code.signal_kmh = stand.classes.code_kmh("lowest")
    return trip_time(stand, 0.4 * gap_s)


@case(
    nears=(Req.ATP_1,),
    borders=(Req.ODO_2,),
    wheel=("b", "a"),
    mode=BY_SIGNAL,
    error=("slip", "slide"),
    times=(1, 3),
)
def rides_through_wheel_slip(
    stand: OnboardStand, wheel: str, mode: str, error: str, times: int
) -> Measure:
    """One axle that slips or slides, each time just too briefly for a trip, causes none."""
    get_moving(stand, mode)
    stand.mark()
    seen, error_ms = [], stand.limits.wheel_difference_ms + 0.5
    for _ in range(times):
        stand.misread(wheel, error_ms if error == "slip" else -error_ms)
        seen += stand.watch(stand.limits.wheel_difference_s - stand.blur_s - 0.1)
        stand.misread(wheel)
        seen += stand.watch(0.3 + stand.blur_s)
    return time_braked(seen)


@case(borders=(Req.ATP_1,), wheel=WHEELS, speed=("slow", "top"), sign=("low", "high"))
def tolerates_small_wheel_difference(
    stand: OnboardStand, wheel: str, speed: str, sign: str
) -> Measure:
    """Wheel speeds that differ by just under the limit cause no emergency brake."""
    get_moving(stand, "manual", speed)
    stand.mark()
    error_ms = 0.96 * stand.limits.wheel_difference_ms - 0.05
    stand.misread(wheel, error_ms if sign == "high" and speed == "slow" else -error_ms)
    return time_braked(stand.watch(stand.limits.wheel_difference_s + 1))


@case(
    borders=(Req.ATP_1,),
    aims=lambda how, **_: (Req.ATP_1,) * (how != "reversed"),
    how=("dead", "reversed", "swaps", "wavers", "from_rest"),
    wheel=WHEELS,
    mode=BY_SIGNAL,
)
def brakes_on_any_wheel_difference(stand: OnboardStand, how: str, wheel: str, mode: str) -> None:
    """A sensor that reads 0 or backwards trips, as does a difference that keeps changing."""
    stand.prepare_train(mode)
    stand.start_up()
    if how == "from_rest":
        stand.misread(wheel, share=-1)
        stand.drive_at(20)
        return await_trip(stand, lambda: stand.seen.x_m > 40)
    gather_speed(stand, "slow")
    stand.mark()
    error_ms = stand.limits.wheel_difference_ms + 0.3
    for turn in range(8):
        stand.mend_wheels()
        if how in ("dead", "reversed"):
            stand.misread(wheel, share=-1 - (how == "reversed"))
        elif how == "swaps":
            stand.misread(wheel, error_ms * (-1) ** turn)
        else:
            stand.misread(wheel, error_ms + turn % 2)
        stand.time_to(lambda: stand.seen.emergency_brake, stand.limits.wheel_difference_s / 5)
    return stand.wait(stand.blur_s)


@case(nears=(Req.ATP_9,), mode=BY_HAND, speed=("slow", "crawl"))
def tolerates_short_lapses_of_vigilance(stand: OnboardStand, mode: str, speed: str) -> Measure:
    """Letting go at rest, or for just under the time, again and again, causes no trip."""
    stand.prepare_train(mode)
    stand.desk(vigilance=0)
    stand.start_up()
    seen = stand.watch(stand.limits.vigilance_s + 0.5)
    stand.desk(vigilance=1)
    gather_speed(stand, speed)
    stand.mark()
    for _ in range(2):
        stand.desk(vigilance=0)
        seen += stand.watch(stand.limits.vigilance_s - stand.blur_s)
        stand.desk(vigilance=1)
        seen += stand.watch(0.2 + stand.blur_s)
    return time_braked(seen)


@case(
    Req.ATP_9,
    meanwhile=(
        *("handle", "buttons", "mode", "new_block", "marker"),
        *("from_rest", "from_ato", "rolling"),
    ),
    mode=BY_HAND,
    unless=lambda meanwhile, mode: (meanwhile, mode) == ("from_ato", "restricted"),
)
def takes_nothing_else_for_vigilance(stand: OnboardStand, meanwhile: str, mode: str) -> None:
    """Only the vigilance device shows that the driver is there."""
    stand.prepare_train("ato" if meanwhile == "from_ato" else mode, gradient="fall")
    stand.start_up()
    if meanwhile not in ("from_rest", "rolling"):
        gather_speed(stand, "slow")
    stand.choose_mode(mode)
    stand.desk(vigilance=0, handle=0.3 * (meanwhile == "from_rest"))
    if meanwhile == "rolling":
        stand.weaken_brake(0)
    stand.mark()
    for turn in range(1, 12):
        stand.time_to(lambda: stand.seen.emergency_brake, stand.limits.vigilance_s / 3.5)
        if stand.seen.emergency_brake:
            break
        if meanwhile == "handle":
            stand.desk(handle=0.1 * (-1) ** turn)
        elif meanwhile == "buttons":
            stand.desk(**dict.fromkeys(("reset", "hold", "skip", "open_doors"), turn % 2))
        elif meanwhile == "mode":
            stand.desk(mode=1 + turn % 2)
        elif meanwhile == "new_block":
            stand.enter_block(stand.classes.top_code_kmh)
        elif meanwhile == "marker":
            stand.lay_stop(stand.seen.x_m + 900 - turn, [900 - turn])
    stand.wait(stand.blur_s)


@case(
    Req.ATP_8,
    brake=("failed", "weak"),
    mode=("manual", "ato", "restricted"),
    speed=("slow", "fast", "top"),
    gradient=GRADIENTS,
)
def assures_brake(stand: OnboardStand, brake: str, mode: str, speed: str, gradient: str) -> Measure:
    """A service brake that gives too little is replaced by the emergency brake."""
    get_moving(stand, mode, speed, "gentle_climb" if gradient == "climb" else gradient)
    stand.drive_at(max(stand.seen.speed_kmh, 18))
    stand.reach(15)
    stand.mark()
    delay_s = CAUSES["brake"].begin(stand)
    if brake == "weak" and gradient != "climb":
        stand.weaken_brake(0.3 * stand.limits.assurance_share)
    return trip_time(stand, delay_s)


@case(Req.ATP_8, demand=(1.0, 0.7, 0.45), gradient=("level", "fall"), speed=("slow", "fast"))
def times_brake_assurance(stand: OnboardStand, demand: float, gradient: str, speed: str) -> None:
    """A steady force leaves the brake just short of its share, so that the time alone decides."""
    _brake_against_push(stand, demand, gradient, speed, -0.13)
    await_trip(stand, lambda: stand.seen.speed_kmh < 4 or stand.now_s > stand.stimulus_s + 8)


@case(borders=(Req.ATP_8,), demand=(1.0, 0.6, 0.0, 0.36), gradient=("level", "fall"))
def tolerates_a_brake_that_suffices(stand: OnboardStand, demand: float, gradient: str) -> Measure:
    """A brake that gives just over its share, or is asked too little to tell, is no cause."""
    _brake_against_push(stand, demand or 0.22, gradient, "fast", 0.13 if demand else -0.2)
    return time_braked(stand.watch(5))


@case(Req.ATP_8)
def assures_brake_down_to_a_walk(stand: OnboardStand) -> Measure:
    """Brake assurance does not act below 1 m/s, and does just above."""
    get_moving(stand, "manual", "walk")
    stand.drive_at(2.6)
    stand.wait(3)
    stand.weaken_brake(0)
    stand.desk(handle=-1)
    stand.run_for(4)
    stand.push(0.25)
    stand.reach(4.6)
    stand.push(0.03)
    stand.mark()
    return trip_time(stand, stand.limits.assurance_s + 2 * stand.data_sheet.service_lag_s)


def _brake_against_push(
    stand: OnboardStand, demand: float, gradient: str, speed: str, spare_ms2: float
) -> None:
    """Ask for the share `demand` of the brake, against a push that leaves it `spare_ms2`."""
    get_moving(stand, "manual", speed, gradient)
    full_ms2, pull_ms2 = stand.data_sheet.service_ms2, -0.0098 * stand.gradient_permille
    handle = min(1.0, round(demand + pull_ms2 / full_ms2, 2))
    due_ms2 = handle * full_ms2 - pull_ms2
    stand.desk(handle=0)
    stand.wait(2)
    coasting_ms2 = stand.train.set.motion.a_ms2
    given_ms2 = stand.limits.assurance_share * due_ms2 + spare_ms2
    stand.push(handle * full_ms2 - coasting_ms2 - given_ms2)
    stand.run_for(2.5)
    stand.mark()
    stand.desk(handle=-handle)


@case(Req.OB_4, cause=tuple(CAUSES), aims=its_requirement)
def trips_again(stand: OnboardStand, cause: str) -> Measure:
    """After a trip and a reset, the same cause trips and latches again, and so does another."""
    get_moving(stand, by_hand_if_possible(stand))
    others = [name for name in ("door", "signal", "WheelB", "absolute_stop") if name != cause]
    for each in (cause, cause, stand.random.choice(others)):
        gather_speed(stand, "slow")
        trip_by(stand, each)
        release_s = clear_and_reset(stand, each)
    return measured("time to release the brake", release_s, "s")
