"""Speed supervision: each curve is met, by drivers of every kind and by trains that have failed."""

from hil.conform.case import Cases, Measure, NotTestedError, measured
from hil.conform.classes import BY_HAND, CODES, GRADIENTS, LOW_WHEELS, MODES, WHEELS
from hil.conform.manoeuvres import await_trip, fail_service_brake, highest_speed, press_reset
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.records import assign
from railmodel.units import KMH
from railmodel.wires import UNRESTRICTED_KMH

case = Cases("onboard")
_NEAR_KMH = 3  # this near its code, a train counts as running at it
_DRIVERS = ("steady", "full_power", "slower")


def _meets_the_curve(driver: str, **_: object) -> tuple[Req, ...]:
    """ATP-11, except at full power: a stop code has no margin, so a trip may come at once."""
    return () if driver == "full_power" else (Req.ATP_11,)


@case(
    Req.ATP_11,
    code=(*CODES, "restriction"),
    driver=("full_power", "gentle"),
    gradient=("level", "climb"),
)
def limits_overspeed(stand: OnboardStand, code: str, driver: str, gradient: str) -> Measure:
    """A driver is held to the code, from just above it and until the speed is down to it."""
    gradient = "gentle_climb" if gradient == "climb" else gradient
    _set_off(stand, stand.classes.code_kmh(code), gradient)
    return _run_into_ceiling(stand, driver)


@case(Req.ATP_11, code=CODES, driver=("full_power", "gentle", "coasting"))
def limits_overspeed_downhill(stand: OnboardStand, code: str, driver: str) -> Measure:
    """A driver is held to the code on a steep fall."""
    _set_off(stand, stand.classes.code_kmh(code), "fall")
    return _run_into_ceiling(stand, driver)


@case(Req.ATP_10, Req.ATP_11, low=("a", "b"), by_ms=(1.2, 0.2), code=("lowest", "top"))
def supervises_higher_wheel_speed(
    stand: OnboardStand, low: str, by_ms: float, code: str
) -> Measure:
    """A driver is held to the code though one sensor reads low, by much or by little."""
    _set_off(stand, stand.classes.code_kmh(code), "gentle_fall", wear=0)
    stand.reach(8)
    stand.misread(low, -min(by_ms, 0.8 * stand.limits.wheel_difference_ms), rate_ms2=0.3)
    return _run_into_ceiling(stand, "gentle")


@case(Req.ATP_11, over_kmh=(40, 3), driver=("full_power", "gentle"))
def limits_top_speed(stand: OnboardStand, over_kmh: float, driver: str) -> Measure:
    """Under a higher code, a driver is held to the train's top speed."""
    _set_off(stand, min(stand.classes.top_speed_kmh + over_kmh, UNRESTRICTED_KMH), "fall")
    return _run_into_ceiling(stand, driver)


@case(
    Req.ATP_11,
    Req.MAN_3,
    rails=("no_signal", "top", "stop", "absolute_stop"),
    driver=("full_power", "gentle"),
)
def limits_restricted_mode(stand: OnboardStand, rails: str, driver: str) -> Measure:
    """In restricted mode a train runs whatever the rails say, and is held to its own code."""
    stand.prepare_train("restricted")
    stand.enter_block(stand.classes.top_code_kmh * (rails == "top"), rails == "absolute_stop")
    stand.inputs.code.block *= rails != "no_signal"
    stand.start_up()
    stand.desk(handle=1)
    return _run_into_ceiling(stand, driver)


@case(Req.ATP_11, wear=(0.04, 0.0, 0.08), markers=("one_stop", "two_stops", "close"))
def limits_overspeed_with_worn_wheels(stand: OnboardStand, wear: float, markers: str) -> Measure:
    """What it learns of its wheels from markers never lets the true speed pass the code."""
    _set_off(stand, stand.classes.code_kmh("lowest"), wear=wear)
    stand.lay_stop(3000, [2992, 2986] if markers == "close" else [2992, 2892])
    if markers == "two_stops":
        stand.run_until("the first marker", lambda: stand.seen.x_m > 20)
        stand.lay_stop(3025, [2917])
    stand.drive_at(stand.seen.signal_kmh * (1 - wear) - 5)
    stand.run_until("the second marker", lambda: stand.seen.x_m > 125)
    stand.run_for(wear / 0.002 if markers == "one_stop" else 1)  # a unit may take it in slowly
    return _run_into_ceiling(stand, "gentle", 1 - wear)


@case(Req.ATP_11, mode=("ato", "manual"), then=("push", "higher_code", "lower_code", "gap"))
def intervenes_until_down_to_the_code(stand: OnboardStand, mode: str, then: str) -> None:
    """An intervention holds in every mode, through whatever happens, until its speed of release."""
    stand.prepare_train(mode, stand.classes.code_kmh("lowest"), "fall")
    stand.start_up()
    ceiling_kmh = stand.classes.ceiling_kmh(stand.seen.signal_kmh)
    stand.drive_at(ceiling_kmh - 1)
    stand.reach(ceiling_kmh - _NEAR_KMH)
    stand.mark()
    wheel = stand.random.choice("ab")
    stand.misread(wheel, 2.5 * KMH + (ceiling_kmh - stand.seen.speed_kmh) * KMH, rate_ms2=0.35)
    stand.push(0.25 * stand.data_sheet.service_ms2)
    stand.time_to(lambda: stand.seen.service_brake == 1, 10)
    if then == "gap":
        stand.inputs.code.block = 0
        stand.wait(0.4 * stand.limits.signal_gap_s)
    codes = {"higher_code": stand.classes.top_code_kmh, "lower_code": 0}
    stand.enter_block(codes.get(then, stand.classes.code_kmh("lowest")))
    stand.wait(4)


@case(
    Req.ATP_12,
    Req.ATP_11,
    step=("top_to_lowest", "top_to_middle", "middle_to_lowest", "lowest_to_restriction"),
    driver=_DRIVERS,
    gradient=GRADIENTS,
    unless=lambda step, driver, gradient: gradient == "climb" and driver == "full_power",
)
def enforces_lower_code(stand: OnboardStand, step: str, driver: str, gradient: str) -> Measure:
    """A driver is down to a lower code within the safe braking distance, and no sooner made to."""
    old_kmh, new_kmh = map(stand.classes.code_kmh, step.split("_to_"))
    target_m = _drop_code(stand, old_kmh, new_kmh, driver, gradient)
    stand.run_until("the target", lambda: stand.seen.x_m >= target_m)
    return highest_speed(stand.watch(2), "highest speed beyond the target")


@case(
    Req.ATP_12,
    aims=_meets_the_curve,
    code=(*CODES, "restriction"),
    driver=_DRIVERS,
    gradient=("level", "climb"),
    low=LOW_WHEELS,
)
def enforces_stop_code(
    stand: OnboardStand, code: str, driver: str, gradient: str, low: str
) -> Measure:
    """A driver is stopped within the safe braking distance, whether or not he meets the curve."""
    return _stop_for_code(stand, code, driver, gradient, low)


@case(
    Req.ATP_12, aims=_meets_the_curve, code=CODES, driver=_DRIVERS, gradient=("fall", "gentle_fall")
)
def enforces_stop_code_downhill(
    stand: OnboardStand, code: str, driver: str, gradient: str
) -> Measure:
    """A driver is stopped within the safe braking distance of a fall."""
    return _stop_for_code(stand, code, driver, gradient, "none")


@case(
    aims=lambda then, **_: (Req.ATP_11 if then == "full_rise" else Req.ATP_12,),
    then=(
        *("second_drop", "part_rise", "full_rise", "rise_and_drop", "same_code", "gap", "in_gap"),
        *("steeper", "slip", "slide", "marker", "reset", "mode", "above_code", "second_time"),
    ),
    to=("stop", "lowest"),
)
def keeps_its_target(stand: OnboardStand, then: str, to: str) -> None:
    """Only a new code moves a target, and then as ATP-12 says."""
    classes, code = stand.classes, stand.inputs.code
    top_kmh, middle_kmh, low_kmh = map(classes.code_kmh, ("top", "middle", to))
    if not top_kmh > middle_kmh > low_kmh:
        raise NotTestedError("the plan has too few codes")
    first_kmh = middle_kmh if then in ("second_drop", "above_code") else low_kmh
    target_m = _drop_code(stand, top_kmh, first_kmh, "steady", "gentle_fall", then == "in_gap")
    stand.hurry()
    stand.run_for(stand.random.uniform(1.0, 1.6))
    if then == "second_time":
        stand.enter_block(top_kmh)
        stand.run_for(classes.safe_distance_m(top_kmh, low_kmh, -20) / (top_kmh * KMH) + 1)
    if then in ("part_rise", "full_rise", "rise_and_drop"):
        stand.enter_block(top_kmh if then == "full_rise" else middle_kmh)
        stand.run_for(1)
    if then in ("second_drop", "rise_and_drop", "same_code", "above_code", "second_time"):
        stand.enter_block(low_kmh)
    elif then == "gap":
        assign(code, block=0, signal_kmh=top_kmh)
        stand.run_for(0.5 * stand.limits.signal_gap_s)
        stand.enter_block(low_kmh)
    elif then == "steeper":
        code.downgrade_permille = classes.steep_permille
        stand.enter_block(low_kmh)
    elif then in ("slip", "slide"):
        stand.misread(stand.random.choice("ab"), 0.2 if then == "slip" else -1)
        stand.run_for(1)
        stand.mend_wheels()
    elif then == "marker":
        stand.lay_stop(stand.seen.x_m + 2000, [1995])
    elif then in ("reset", "mode"):
        stand.desk(**{then: 1 + (then == "mode")})
    if then == "full_rise":
        stand.run_until("the target", lambda: stand.seen.x_m > target_m + 20)
        stand.desk(handle=1)
    stand.until("ATP to brake", lambda: stand.seen.service_brake == 1, classes.patience_s)
    stand.wait(3)


@case(
    Req.ATP_7,
    Req.ATP_12,
    step=("lowest_to_stop", "top_to_stop", "top_to_lowest", "restriction_to_stop"),
    brake=("failed", "weak"),
    driver=("steady", "slower"),
    gradient=("level", "fall"),
    low=LOW_WHEELS,
    unless=lambda step, brake, driver, **_: (
        step == "top_to_lowest" and (brake, driver) != ("weak", "steady")
    ),
)
def stops_with_failed_service_brake(
    stand: OnboardStand, step: str, brake: str, driver: str, gradient: str, low: str
) -> Measure:
    """With too little service brake the train meets the emergency curve, before assurance acts."""
    old_kmh, new_kmh = map(stand.classes.code_kmh, step.split("_to_"))
    target_m = _drop_code(stand, old_kmh, new_kmh, driver, gradient, low=low)
    from_m = stand.seen.x_m
    stand.hurry()
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    stand.mark()
    fail_service_brake(stand, brake == "failed")
    await_trip(stand, lambda: stand.seen.x_m > target_m + 30 or stand.seen.speed_kmh == 0)
    stand.hurry()
    if new_kmh == 0 and stand.seen.speed_kmh < 50:
        stand.come_to_rest()
    return measured("stopping distance", stand.seen.x_m - from_m, "m")


@case(Req.ATP_7, code=(*CODES, "restriction"), mode=BY_HAND, low=LOW_WHEELS)
def limits_stuck_traction(stand: OnboardStand, code: str, mode: str, low: str) -> Measure:
    """A force that the service brake cannot hold trips at the margin, before assurance acts."""
    stand.prepare_train(mode, stand.classes.code_kmh(code), "gentle_fall")
    stand.start_up()
    ceiling_kmh = stand.classes.ceiling_kmh(stand.seen.signal_kmh, mode)
    _overpower_brake(stand, ceiling_kmh, low)
    seen = stand.watch(0.5)
    if code == "restriction" or mode == "restricted":
        stand.push(0)
        stand.mend_wheels()
        stand.come_to_rest()
        stand.wait(1)
        press_reset(stand)
        _overpower_brake(stand, ceiling_kmh, "none")
    return highest_speed(seen)


@case(Req.ATP_7, mode=MODES, wheel=WHEELS, code=CODES)
def trips_on_one_fast_wheel(stand: OnboardStand, mode: str, wheel: str, code: str) -> None:
    """One wheel that reads over the margin trips at once, with the service brake sound."""
    stand.prepare_train(mode, stand.classes.code_kmh(code), "gentle_fall")
    stand.start_up()
    ceiling_kmh = stand.classes.ceiling_kmh(stand.seen.signal_kmh, mode)
    stand.classes.need_speed(ceiling_kmh, stand.gradient_permille)
    stand.drive_at(ceiling_kmh - 1.5)
    stand.reach(ceiling_kmh - _NEAR_KMH)
    stand.mark()
    stand.misread(wheel, (stand.limits.emergency_margin_kmh + _NEAR_KMH) * KMH + 3)
    stand.time_to(lambda: stand.seen.emergency_brake, stand.limits.wheel_difference_s - 0.3)
    stand.wait(stand.blur_s)


@case(
    Req.ATP_12,
    Req.ATP_11,
    change=("steeper", "flatter", "far_steeper"),
    to=("stop", "lowest"),
    joint=("clean", "gap"),
)
def takes_downgrade_of_new_block(stand: OnboardStand, change: str, to: str, joint: str) -> None:
    """The target and the curves are those of the block that brings the lower code."""
    classes, code = stand.classes, stand.inputs.code
    _set_off(stand, classes.top_code_kmh)
    before, after = {"steeper": (0, 1), "flatter": (1, 0), "far_steeper": (1, 2.2)}[change]
    code.downgrade_permille = before * classes.steep_permille
    speed_kmh = (classes.ceiling_kmh(classes.top_code_kmh) + 2 * classes.code_kmh(to)) / 3 + 12
    stand.drive_at(speed_kmh := min(speed_kmh, classes.ceiling_kmh(classes.top_code_kmh) - 3))
    stand.reach(speed_kmh - 1)
    if joint == "gap":
        assign(code, block=0, downgrade_permille=0)
        stand.wait(0.4 * stand.limits.signal_gap_s)
    stand.need_signal("TrainCode.downgrade_permille", round(after * classes.steep_permille))
    code.downgrade_permille = round(after * classes.steep_permille)
    stand.enter_block(classes.code_kmh(to))
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    stand.weaken_brake(0.8)
    stand.wait(4)


def _set_off(
    stand: OnboardStand, code_kmh: float, gradient: str = "level", wear: float | None = None
) -> None:
    stand.prepare_train("manual", code_kmh, gradient, wear)
    stand.classes.need_speed(stand.classes.ceiling_kmh(code_kmh), stand.gradient_permille)
    stand.start_up()
    stand.desk(handle=1)


def _run_into_ceiling(stand: OnboardStand, driver: str, true_share: float = 1.0) -> Measure:
    ceiling_kmh = stand.classes.ceiling_kmh(stand.seen.signal_kmh, stand.mode)
    if driver == "gentle":
        stand.drive_at(ceiling_kmh + 1.2)
        stand.train.driver.most_ms2 = 0.1
    short_kmh = 5 if driver == "coasting" else _NEAR_KMH
    stand.reach(ceiling_kmh * true_share - short_kmh - 0.02 * ceiling_kmh)
    if driver == "coasting":
        stand.desk(handle=0)
    stand.mark()
    first = len(stand.log)
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    stand.wait(2)
    stand.hurry()
    stand.wait(6 * (driver == "full_power"))  # and a second time
    return highest_speed(stand.log[first:])


def _drop_code(
    stand: OnboardStand,
    old_kmh: float,
    new_kmh: float,
    driver: str,
    gradient: str,
    in_gap: bool = False,
    low: str = "none",
) -> float:
    """Run under one code, and enter a block with a lower. Returns where its target lies."""
    if not new_kmh + 6 < (ceiling_kmh := stand.classes.ceiling_kmh(old_kmh)):
        raise NotTestedError("the plan has no such step between two codes")
    _set_off(stand, old_kmh, "gentle_climb" if gradient == "climb" else gradient)
    share = stand.random.uniform(0.4, 0.6) if driver == "slower" else 1.0
    speed_kmh = new_kmh + (ceiling_kmh - new_kmh) * share - 2
    stand.drive_at(max(speed_kmh, new_kmh + 3.5))
    stand.reach(min(speed_kmh - 1, 9))
    if low != "none":
        stand.misread(low, -0.2 * stand.limits.wheel_difference_ms / 1.5, rate_ms2=0.3)
    stand.reach(speed_kmh - 1)
    if in_gap:
        stand.inputs.code.block = 0
        stand.wait(0.5 * stand.limits.signal_gap_s)
    if driver == "full_power":
        stand.desk(handle=1)
    stand.enter_block(new_kmh)
    stand.stimulus_s = stand.now_s
    distance_m = stand.classes.safe_distance_m(ceiling_kmh, new_kmh, stand.gradient_permille)
    return stand.seen.x_m + distance_m


def _stop_for_code(stand: OnboardStand, code: str, driver: str, gradient: str, low: str) -> Measure:
    _drop_code(stand, stand.classes.code_kmh(code), 0, driver, gradient, low=low)
    from_m = stand.seen.x_m
    stand.come_to_rest()
    return measured("stopping distance", stand.watch(2)[-1].x_m - from_m, "m")


def _overpower_brake(stand: OnboardStand, ceiling_kmh: float, low: str) -> None:
    """Push the train into a trip, with a force so long steady that the unit knows it well."""
    limits, sheet = stand.limits, stand.data_sheet
    assured_s = limits.assurance_s + 2 * sheet.service_lag_s
    spare_ms2 = (limits.emergency_margin_kmh - limits.service_margin_kmh) * KMH / (0.55 * assured_s)
    push_ms2 = sheet.service_ms2 + spare_ms2
    from_kmh = max(ceiling_kmh - 3 * push_ms2 / KMH, 3)
    stand.classes.need_speed(from_kmh, stand.gradient_permille)
    stand.drive_at(from_kmh + 1)
    stand.reach(min(from_kmh, 8))
    if low != "none":
        stand.misread(low, -0.75 * limits.wheel_difference_ms, rate_ms2=0.5)
    stand.reach(from_kmh)
    stand.desk(handle=0)
    stand.push(push_ms2)
    stand.mark()
    await_trip(stand, lambda: stand.seen.speed_kmh > ceiling_kmh + 25)
