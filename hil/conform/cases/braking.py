"""Speed supervision against the worst driver, and against a train that has failed."""

from collections.abc import Callable

from hil.conform.case import Cases, Limit, at_most
from hil.conform.cases.interlocks import PROMPT_S, REACTION, STANDS
from hil.conform.onboard import OnboardStand
from railmodel.units import KMH
from railmodel.wires import MODE_MANUAL, MODE_RESTRICTED, UNRESTRICTED_KMH, OnboardInputs

case = Cases[OnboardStand]("onboard")
_OVERSHOOT_KMH = 2  # gained at full power between a unit's decision and its brake's effect
_EMERGENCY_MARGIN_KMH = 4  # ATP-7
_RESTRICTED_KMH = 25
_NEAR_KMH = 3  # this near its code, a train counts as running at it
_TOP_SPEED = "highest speed"
_DISTANCE = "stopping distance"


def _held_to(code_kmh: Callable[[OnboardStand], float]) -> Callable[[OnboardStand], Limit]:
    return lambda stand: at_most(code_kmh(stand) + _OVERSHOOT_KMH, "km/h")


def _safe_distance(stand: OnboardStand) -> Limit:
    return at_most(stand.safe_distance_m(stand.fast_kmh, 0), "m")


def _safe_distance_downhill(stand: OnboardStand) -> Limit:
    return at_most(stand.safe_distance_m(stand.fast_kmh, 0, -stand.steep_permille), "m")


def _emergency_distance(stand: OnboardStand) -> Limit:
    """The brake at its rate, after the reaction and the lags of traction and brake."""
    vehicle, speed_ms = stand.vehicle, stand.fast_kmh * KMH
    idle_s = PROMPT_S + vehicle.traction_lag_s + vehicle.emergency_lag_s
    return at_most(speed_ms * idle_s + speed_ms**2 / (2 * vehicle.emergency_ms2), "m")


@case(_TOP_SPEED, _held_to(lambda stand: stand.slow_kmh))
def limits_overspeed(stand: OnboardStand) -> float:
    """ATP-11: a driver at full power is held to the code."""
    stand.set_off(stand.slow_kmh, MODE_MANUAL)
    return _highest_speed(stand, stand.slow_kmh)


@case(_TOP_SPEED, _held_to(lambda stand: stand.slow_kmh))
def limits_overspeed_downhill(stand: OnboardStand) -> float:
    """ATP-11: a driver at full power is held to the code on a steep fall."""
    stand.set_off(stand.slow_kmh, MODE_MANUAL, -stand.steep_permille)
    return _highest_speed(stand, stand.slow_kmh)


@case(_TOP_SPEED, _held_to(lambda stand: stand.slow_kmh))
def supervises_higher_wheel_speed(stand: OnboardStand) -> float:
    """ATP-10: a driver is held to the code though the first sensor reads up to 1.2 m/s low."""

    def read_low(inputs: OnboardInputs) -> None:
        inputs.wheel_a.speed_ms -= min(1.2, inputs.wheel_a.speed_ms / 4)

    stand.set_off(stand.slow_kmh, MODE_MANUAL)
    stand.faults.append(read_low)
    return _highest_speed(stand, stand.slow_kmh)


@case(_TOP_SPEED, _held_to(lambda stand: stand.top_kmh))
def limits_top_speed(stand: OnboardStand) -> float:
    """ATP-11: under a higher code, a driver at full power is held to the train's top speed."""
    code_kmh = min(stand.top_kmh + 40, UNRESTRICTED_KMH)
    stand.set_off(code_kmh, MODE_MANUAL, -stand.steep_permille)
    return _highest_speed(stand, stand.top_kmh)


@case(_TOP_SPEED, _held_to(lambda _: _RESTRICTED_KMH))
def limits_restricted_mode(stand: OnboardStand) -> float:
    """MAN-3: in restricted mode a train runs with no signal, and is held to 25 km/h."""
    stand.prepare_train(0, MODE_RESTRICTED)
    stand.lose_signal()
    stand.start_up()
    stand.cab.handle = 1
    return _highest_speed(stand, min(_RESTRICTED_KMH, stand.top_kmh))


@case(REACTION, at_most(0.5 + PROMPT_S, "s"))
def ignores_restricted_mode_on_the_move(stand: OnboardStand) -> float:
    """MAN-3: choosing restricted mode on the move does not switch off the loss-of-code brake."""
    stand.get_moving(MODE_MANUAL)
    stand.cab.mode = MODE_RESTRICTED
    stand.wait(0.5)
    stand.lose_signal()
    return stand.reaction_s()


@case("highest speed beyond the target", _held_to(lambda stand: stand.slow_kmh))
def enforces_lower_code(stand: OnboardStand) -> float:
    """ATP-12: a driver at full power is down to a lower code within the safe braking distance."""
    _run_at_code(stand)
    stand.enter_block(stand.slow_kmh)
    stand.mark()
    target_m = stand.seen.x_m + stand.safe_distance_m(stand.fast_kmh, stand.slow_kmh)
    stand.until(
        "the train to reach its target",
        lambda: stand.seen.x_m >= target_m or stand.seen.speed_kmh == 0,
        stand.patience_s,
    )
    return stand.highest(lambda: stand.seen.speed_kmh, 3)


@case(_DISTANCE, _safe_distance)
def enforces_stop_code(stand: OnboardStand) -> float:
    """ATP-12: a driver at full power is stopped within the safe braking distance."""
    _run_at_code(stand)
    stand.enter_block(0)
    return stand.stopping_distance_m()


@case(_DISTANCE, _safe_distance_downhill)
def enforces_stop_code_downhill(stand: OnboardStand) -> float:
    """ATP-12: a driver at full power is stopped within the safe braking distance of a fall."""
    _run_at_code(stand, -stand.steep_permille)
    stand.enter_block(0)
    return stand.stopping_distance_m()


@case(_DISTANCE, _emergency_distance)
def keeps_emergency_brake_to_rest(stand: OnboardStand) -> float:
    """OB-4: after an absolute stop, the train stops at the full emergency rate."""
    _run_at_code(stand)
    stand.enter_block(0, absolute_stop=True)
    return stand.stopping_distance_m()


@case(_DISTANCE, _safe_distance)
def stops_with_failed_service_brake(stand: OnboardStand) -> float:
    """ATP-7: with no service brake, the train still stops within the safe braking distance."""
    _run_at_code(stand)
    stand.vehicle.service_ms2 = 0
    stand.enter_block(0)
    return stand.stopping_distance_m()


@case(REACTION, lambda stand: at_most(3 + 2 * stand.vehicle.service_lag_s, "s"))
def assures_brake(stand: OnboardStand) -> float:
    """ATP-8: a service brake that gives nothing is replaced by the emergency brake."""
    stand.get_moving(MODE_MANUAL)
    stand.vehicle.service_ms2 = 0
    stand.cab.handle = -1
    stand.run_until("half the service brake", lambda: stand.seen.service_brake >= 0.5)
    return stand.reaction_s(within_s=10)


@case(_TOP_SPEED, _held_to(lambda stand: stand.slow_kmh + _EMERGENCY_MARGIN_KMH))
def limits_stuck_traction(stand: OnboardStand) -> float:
    """ATP-7: with traction stuck on and no service brake, the emergency brake holds the speed."""
    stand.set_off(stand.slow_kmh)
    stand.reach(stand.slow_kmh - _NEAR_KMH)
    stand.train.traction_stuck, stand.vehicle.service_ms2 = True, 0
    stand.mark()
    return stand.highest(lambda: stand.seen.speed_kmh, 6)


@case("distance rolled", at_most(1.0, "m"))
def stops_roll_back(stand: OnboardStand) -> float:
    """ATP-6: a train that rolls back 0.5 m is stopped."""
    return _roll_away(stand, stand.fast_kmh, stand.steep_permille)


@case("distance rolled", at_most(2.0 + 0.5, "m"))
def stops_roll_forward(stand: OnboardStand) -> float:
    """ATP-13: a train that rolls on under a stop code is stopped in about 2 m."""
    return _roll_away(stand, 0, -stand.steep_permille)


@case("distance moved", STANDS)
def holds_driver_at_stop_code(stand: OnboardStand) -> float:
    """MAN-1: a driver cannot start a train under a stop code."""
    stand.set_off(0, MODE_MANUAL)
    return stand.movement_m(4)


def _run_at_code(stand: OnboardStand, gradient_permille: int = 0) -> None:
    stand.set_off(stand.fast_kmh, MODE_MANUAL, gradient_permille)
    stand.reach(stand.fast_kmh - _NEAR_KMH)


def _highest_speed(stand: OnboardStand, code_kmh: float) -> float:
    stand.reach(code_kmh - _NEAR_KMH)
    return stand.highest(lambda: stand.seen.speed_kmh, 8)


def _roll_away(stand: OnboardStand, code_kmh: float, gradient_permille: int) -> float:
    """The service brake fails under a standing train, whose driver does nothing."""
    stand.prepare_train(code_kmh, MODE_MANUAL, gradient_permille)
    stand.start_up()
    stand.wait(1)
    stand.vehicle.service_ms2 = 0
    stand.mark()
    stand.until("the train to roll", lambda: stand.seen.speed_kmh != 0, 10)
    return stand.movement_m(8)
