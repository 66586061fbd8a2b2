"""ATO at stations: the stop, the doors and the dwell."""

from hil.conform.case import Cases, Limit, UnmetError
from hil.conform.cases.interlocks import STANDS
from hil.conform.onboard import OnboardStand
from hil.monitor.service import MOST_STOP_ERROR_M
from railmodel.sensors import WHEEL_WEAR
from railmodel.wires import MODE_ATO

case = Cases[OnboardStand]("onboard")
_STOP_M, _DWELL_S = 280.0, 8.0  # far enough for the wheel counters to wrap on the way
_STOP_ERROR = "stop error", Limit("m", -MOST_STOP_ERROR_M, MOST_STOP_ERROR_M)
_WORN = 0.04  # of the diameter


@case(*_STOP_ERROR)
def stops_on_the_mark(stand: OnboardStand) -> float:
    """ATO-3: it stops on the mark on level track."""
    return _stop_error_m(stand)


@case(*_STOP_ERROR)
def stops_on_the_mark_downhill(stand: OnboardStand) -> float:
    """ATO-3: it stops on the mark on a steep fall."""
    return _stop_error_m(stand, -stand.steep_permille)


@case(*_STOP_ERROR)
def stops_on_the_mark_uphill(stand: OnboardStand) -> float:
    """ATO-3: it stops on the mark on a steep climb."""
    return _stop_error_m(stand, stand.steep_permille)


@case(*_STOP_ERROR)
def stops_on_the_mark_with_worn_wheels(stand: OnboardStand) -> float:
    """ODO-1: it stops on the mark with wheels that have lost 4 % of their diameter."""
    return _stop_error_m(stand, wear=_WORN)


@case("time at rest", Limit("s", _DWELL_S - 1, _DWELL_S + 1))
def dwells_with_doors_open(stand: OnboardStand) -> float:
    """ATO-4: it opens the doors at the stop, closes them, and moves when the dwell is over."""
    _stop_error_m(stand)
    stand.run_until("the doors closing", lambda: not stand.seen.doors_open)
    stand.run_until("the departure", lambda: stand.seen.speed_kmh > 0)
    arrived_s = max(moment.t_s for moment in stand.log[:-1] if moment.speed_kmh > 0)
    return stand.seen.t_s - arrived_s


@case("distance moved", STANDS)
def holds_in_platform(stand: OnboardStand) -> float:
    """ATO-6: told to hold, it runs on to its stop and stays there beyond the dwell."""
    _approach(stand)
    stand.cab.hold = 1
    stand.run_until("the doors opening", lambda: stand.seen.doors_open)
    return stand.movement_m(_DWELL_S + 4)


@case("speed at the stop", lambda stand: Limit("km/h", low=stand.slow_kmh))
def skips_stop(stand: OnboardStand) -> float:
    """ATO-7: told to skip, it runs through the stop."""
    _approach(stand)
    stand.cab.skip = 1
    stand.run_until("the stop", lambda: stand.seen.x_m >= _STOP_M or stand.seen.doors_open)
    return stand.seen.speed_kmh


def _approach(stand: OnboardStand, gradient_permille: int = 0, wear: float = WHEEL_WEAR) -> None:
    stand.prepare_train(stand.fast_kmh, MODE_ATO, gradient_permille, wear)
    stand.lay_stop(_STOP_M, _DWELL_S)
    stand.start_up()
    stand.run_until("the first marker", lambda: stand.seen.x_m > 15)


def _stop_error_m(
    stand: OnboardStand, gradient_permille: int = 0, wear: float = WHEEL_WEAR
) -> float:
    """Taken as the doors open, so that a unit may inch up to the mark."""
    _approach(stand, gradient_permille, wear)
    stand.run_until(
        "the doors opening", lambda: stand.seen.doors_open or stand.seen.x_m > _STOP_M + 5
    )
    stand.mark()
    if stand.seen.doors_open and stand.seen.speed_kmh != 0:
        raise UnmetError("the doors opened before the train had stopped")
    return stand.seen.x_m - _STOP_M
