"""The moves that cases of an onboard unit are made of, and every cause of an emergency brake."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from hil.conform.case import Measure, NotTestedError, measured
from hil.conform.classes import BY_HAND, BY_SIGNAL, MODES
from hil.conform.onboard import OnboardStand
from hil.conform.plant import StandSample
from hil.oracle.requirements import Req
from railmodel.records import assign
from railmodel.units import KMH

USUAL_MARKERS_M = (150, 25, 4)  # before a stop; two more lie 8 and 108 m after the last
FAR_M = 5000.0


def get_moving(
    stand: OnboardStand,
    mode: str = "ato",
    speed: str = "slow",
    gradient: str = "level",
    plain: bool = False,
) -> None:
    """Start a case as usual: a sound train, running at a steady speed under the top code."""
    stand.prepare_train(mode, gradient="level" if speed == "backwards" else gradient, plain=plain)
    stand.start_up()
    gather_speed(stand, speed)


def by_hand_if_possible(stand: OnboardStand) -> str:
    """The mode for a case that any mode would serve."""
    return "manual" if stand.has_mode("manual") else "ato"


def gather_speed(stand: OnboardStand, speed: str) -> None:
    if speed == "backwards":
        _drift_back(stand)
        return
    speed_kmh = stand.classes.speed_kmh(speed, stand.mode, stand.gradient_permille)
    stand.drive_at(speed_kmh)
    stand.reach(max(0.7 * speed_kmh, speed_kmh - 2))
    stand.wait(stand.random.uniform(0.2, 0.5))


def _drift_back(stand: OnboardStand) -> None:
    """Let the train roll back unbraked, so slowly that the protection is eight seconds away."""
    stand.order(running_kmh=0)
    stand.weaken_brake(0)
    stand.train.most_traction = 0
    stand.wait(2)
    stand.push(-0.1)
    rolling_ms = -stand.limits.roll_back_m / 9
    stand.run_until("the train to roll", lambda: stand.seen.speed_kmh * KMH < rolling_ms)
    stand.push(-0.1 - stand.train.set.motion.a_ms2)


def brake_to_rest(stand: OnboardStand) -> None:
    """Stop the train by the handle, or by a running code of 0."""
    if stand.mode == "ato":
        stand.order(running_kmh=0)
    else:
        stand.desk(handle=-1)
    stand.run_to_rest()
    stand.wait(0.3)


def lay_leg(stand: OnboardStand, length_m: float, dwell_s: float = 8, bare_m: float = 0) -> float:
    """Lay markers as on a real leg, but none in the last `bare_m`. Returns where the stop is."""
    stop_m, first_m = stand.seen.x_m + length_m, length_m - 8
    others = (first_m - 100, 350, *USUAL_MARKERS_M)
    markers_m = [first_m]
    for before_m in sorted(others, reverse=True):
        if max(bare_m, 3) < before_m <= markers_m[-1] - 10:
            markers_m.append(before_m)
    stand.lay_stop(stop_m, markers_m, dwell_s)
    return stop_m


def trip_time(stand: OnboardStand, delay_s: float) -> Measure:
    """Measure the time to the emergency brake, which a requirement lets wait for `delay_s`."""
    most_s = delay_s + stand.blur_s
    elapsed_s = stand.until("the emergency brake", lambda: stand.seen.emergency_brake, most_s + 2)
    stand.wait(stand.blur_s)
    return measured("reaction time", elapsed_s, "s", most_s)


def await_trip(stand: OnboardStand, or_else: Callable[[], object] = bool) -> None:
    """Wait for a trip whose moment is for the oracle to say, or until it can no longer come."""
    stand.time_to(lambda: stand.seen.emergency_brake or or_else(), stand.classes.patience_s)
    stand.wait(stand.blur_s)


def press_reset(stand: OnboardStand) -> float:
    """Stop, see that the brake stays on, and reset it. Returns how long the release took."""
    stand.hurry()
    stand.come_to_rest()
    stand.wait(0.3)
    stand.desk(reset=1)
    elapsed_s = stand.release_s(stand.limits.reset_s + 3)
    stand.desk(reset=0)
    return elapsed_s


def fail_service_brake(stand: OnboardStand, wholly: bool) -> None:
    """Leave too little brake to keep under the emergency curve, and too much for assurance to act.

    It fails `wholly` only if the emergency curve is so near that it still comes first.
    """
    sheet, limits = stand.data_sheet, stand.limits
    pull_ms2 = 0.0098 * stand.inputs.code.downgrade_permille
    emergency_ms2 = max(limits.emergency_share * sheet.emergency_ms2, sheet.service_ms2)
    half_ms = stand.seen.speed_kmh * KMH / 2
    apart_s = half_ms * (1 / (sheet.service_ms2 - pull_ms2) - 1 / (emergency_ms2 - pull_ms2))
    in_time = apart_s + sheet.service_lag_s < 0.7 * (limits.assurance_s + 2 * sheet.service_lag_s)
    pull = -0.0098 * stand.gradient_permille / sheet.service_ms2
    share = pull + (1 - pull) * (limits.assurance_share + 0.17)
    stand.weaken_brake(0 if wholly and in_time else share)


def time_with(
    quantity: str, samples: Iterable[StandSample], holds: Callable[[StandSample], object]
) -> Measure:
    """For how long something that must never happen did."""
    total_s = sum(b.t_s - a.t_s for a, b in pairwise(samples) if holds(b))
    return measured(f"time {quantity}", total_s, "s", at_most=0)


def time_braked(samples: Iterable[StandSample]) -> Measure:
    return time_with("with the emergency brake", samples, lambda m: m.emergency_brake)


def time_released(samples: Iterable[StandSample]) -> Measure:
    return time_with("without the emergency brake", samples, lambda m: not m.emergency_brake)


def time_with_doors(samples: Iterable[StandSample]) -> Measure:
    return time_with("with the doors enabled", samples, lambda m: m.door_enable)


def highest_speed(samples: Iterable[StandSample], quantity: str = "highest speed") -> Measure:
    return measured(quantity, max(sample.speed_kmh for sample in samples), "km/h")


def distance_moved(samples: list[StandSample], quantity: str = "distance moved") -> Measure:
    return measured(quantity, max(abs(m.x_m - samples[0].x_m) for m in samples), "m")


@dataclass(frozen=True)
class Cause:
    """A way to trip a moving train, with no other protection near."""

    requirement: Req
    begin: Callable[[OnboardStand], float]  # returns how long the requirement lets the brake wait
    end: Callable[[OnboardStand], object]
    modes: tuple[str, ...] = MODES


def trip_by(stand: OnboardStand, name: str) -> Measure:
    """Bring a cause about, and time the emergency brake. The cause is still there afterwards."""
    cause = CAUSES[name]
    stand.need(cause.requirement)
    stand.mark()
    return trip_time(stand, cause.begin(stand))


def clear_and_reset(stand: OnboardStand, name: str) -> float:
    CAUSES[name].end(stand)
    stand.wait(stand.cycle_s("Cab"))
    return press_reset(stand)


def cannot_trip(cause: str, mode: str, **_: object) -> bool:
    return mode not in CAUSES[cause].modes


def its_requirement(cause: str, **_: object) -> tuple[Req, ...]:
    return (CAUSES[cause].requirement,)


def _silence(message: str, stand: OnboardStand) -> float:
    if message == "Authority":
        stand.give_authority(FAR_M)
        stand.wait(0.3)
    stand.mute(message)
    gap_s = stand.limits.signal_gap_s if message in ("TrainCode", "Authority") else 0.0
    return stand.timeout_s(message) + gap_s


def _lose_signal(stand: OnboardStand) -> float:
    stand.need_signal("TrainCode.block", 0)
    assign(stand.inputs.code, block=0, signal_kmh=stand.random.choice([0, stand.seen.signal_kmh]))
    return stand.limits.signal_gap_s


def _absolute_stop(stand: OnboardStand) -> float:
    stand.need_signal("TrainCode.absolute_stop", 1)
    stand.enter_block(0, absolute_stop=True)
    return 0.0


def _clear_line(stand: OnboardStand) -> None:
    stand.enter_block(stand.classes.top_code_kmh)


def _open_door(stand: OnboardStand) -> float:
    stand.need_signal("Cab.doors_closed", 0)
    stand.train.door_ajar = True
    return 0.0


def _let_go(stand: OnboardStand) -> float:
    stand.desk(vigilance=0)
    if stand.mode == "ato":
        raise NotTestedError("the unit cannot be driven by hand")
    return stand.limits.vigilance_s


def _fail_sensor(wheel: str, stand: OnboardStand) -> float:
    """Fail a wheel sensor. It reads low if the speed allows, so that the other is supervised."""
    error_ms = stand.limits.wheel_difference_ms * 1.04 + 0.06
    is_fast = stand.seen.speed_kmh * KMH > 3 * error_ms
    stand.misread(wheel, -error_ms if is_fast else error_ms)
    return stand.limits.wheel_difference_s + stand.cycle_s(f"Wheel{wheel.upper()}")


def _withdraw_authority(stand: OnboardStand) -> float:
    stand.give_authority(0.2 * abs(stand.seen.speed_kmh) * KMH)
    return stand.cycle_s("Authority")


def _fail_brake(stand: OnboardStand) -> float:
    """Fail the brake and ask for it. The delay returned is loose: the oracle times it closely."""
    if stand.seen.speed_kmh < 8:
        raise NotTestedError("the train is too slow for its brake to be assured")
    stand.weaken_brake(0)
    if stand.mode == "ato":
        stand.order(running_kmh=0)
    else:
        stand.desk(handle=-1)
    return stand.limits.assurance_s + 2 * stand.data_sheet.service_lag_s + 8


def _muting(requirement: Req, message: str, *modes: str) -> Cause:
    unmute = partial(OnboardStand.mute, message=message, muted=False)
    return Cause(requirement, partial(_silence, message), unmute, modes or Cause.modes)


CAUSES = {
    "absolute_stop": Cause(Req.ATP_4, _absolute_stop, _clear_line, BY_SIGNAL),
    "door": Cause(Req.ATP_5, _open_door, lambda s: assign(s.train, door_ajar=False)),
    "signal": Cause(Req.ATP_3, _lose_signal, _clear_line, BY_SIGNAL),
    "vigilance": Cause(Req.ATP_9, _let_go, lambda s: s.desk(vigilance=1), BY_HAND),
    "sensor_a": Cause(Req.ATP_1, partial(_fail_sensor, "a"), lambda s: s.misread("a")),
    "sensor_b": Cause(Req.ATP_1, partial(_fail_sensor, "b"), lambda s: s.misread("b")),
    "brake": Cause(Req.ATP_8, _fail_brake, lambda s: s.weaken_brake(1)),
    "authority": Cause(
        Req.AUTH_3, _withdraw_authority, lambda s: s.give_authority(FAR_M), BY_SIGNAL
    ),
    "WheelA": _muting(Req.ATP_1, "WheelA"),
    "WheelB": _muting(Req.ATP_1, "WheelB"),
    "Cab": _muting(Req.ATP_2, "Cab"),
    "TrainCode": _muting(Req.ATP_3, "TrainCode", *BY_SIGNAL),
    "Authority": _muting(Req.ATP_3, "Authority", *BY_SIGNAL),
}
