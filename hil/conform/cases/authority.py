"""Running on an authority. These cases are for a plan whose signalling sends one."""

from hil.conform.case import Cases, Limit, at_most
from hil.conform.cases.interlocks import PROMPT_S, REACTION, STANDS
from hil.conform.onboard import OnboardStand
from hil.conform.threats import timeout_s
from hil.links.survey import AUTHORITY
from railmodel.records import assign
from railmodel.wires import MODE_ATO, MODE_MANUAL

case = Cases[OnboardStand]("onboard", wire=AUTHORITY)
_END_M = 250.0
_OVERRUN = "distance beyond the end", at_most(0, "m")
_SHORT_M, _WORTH_STARTING_M = 5.0, 10.0  # AUTH-4


@case(REACTION, at_most(timeout_s("Authority") + 0.5 + PROMPT_S, "s"))
def times_out_authority(stand: OnboardStand) -> float:
    """AUTH-1, ATP-3: when `Authority` stops, it does not run on the code alone."""
    _set_off(stand, 10 * _END_M)
    stand.reach(0.3 * stand.fast_kmh)
    stand.faults.append(lambda inputs: assign(inputs.authority, valid=0))
    return stand.reaction_s()


@case(*_OVERRUN)
def enforces_authority(stand: OnboardStand) -> float:
    """AUTH-2: a driver at full power on a steep fall is stopped within the authority."""
    _set_off(stand, _END_M, MODE_MANUAL, -stand.steep_permille)
    return _overrun_m(stand)


@case(*_OVERRUN)
def enforces_authority_with_failed_service_brake(stand: OnboardStand) -> float:
    """AUTH-3: a train whose service brake fails is still stopped within the authority."""
    _set_off(stand, _END_M, MODE_MANUAL)
    stand.reach(stand.slow_kmh)
    stand.vehicle.service_ms2 = 0
    return _overrun_m(stand)


@case("distance short of the end", Limit("m", _SHORT_M - 1, _SHORT_M + 1))
def draws_up_short_of_authority(stand: OnboardStand) -> float:
    """AUTH-4: ATO stops 5 m short of the end, with no emergency brake."""
    _set_off(stand, _END_M)
    stand.reach(stand.slow_kmh)
    stand.run_until("the train stopping", lambda: _has_ended(stand))
    stand.mark()
    return _END_M - stand.highest(lambda: stand.seen.x_m, 3)


@case("distance moved", STANDS)
def waits_for_enough_authority(stand: OnboardStand) -> float:
    """AUTH-4: ATO does not start with less than 10 m of authority."""
    _set_off(stand, _WORTH_STARTING_M - 1)
    return stand.movement_m(5)


def _set_off(
    stand: OnboardStand, end_m: float, mode: int = MODE_ATO, gradient_permille: int = 0
) -> None:
    stand.authority_end_m = end_m
    stand.set_off(stand.fast_kmh, mode, gradient_permille)


def _has_ended(stand: OnboardStand) -> bool:
    return stand.seen.speed_kmh == 0 or stand.seen.x_m > _END_M


def _overrun_m(stand: OnboardStand) -> float:
    """The driver goes on asking for power, and may creep up to the end."""
    stand.reach(stand.slow_kmh)
    stand.mark()
    stand.until("the train to stop", lambda: _has_ended(stand), stand.patience_s)
    return stand.highest(lambda: stand.seen.x_m, 8) - _END_M
