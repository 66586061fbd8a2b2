"""ATO at stations: the stop, the doors and the dwell."""

from hil.conform.case import Cases, Limit, UnmetError
from hil.conform.cases.interlocks import NEVER, STANDS
from hil.conform.onboard import OnboardStand
from hil.monitor.service import MOST_STOP_ERROR_M
from railmodel.records import assign
from railmodel.sensors import WHEEL_WEAR
from railmodel.wires import MODE_ATO

case = Cases[OnboardStand]("onboard")
_STOP_M, _DWELL_S = 280.0, 8.0  # far enough for the wheel counters to wrap on the way
_STOP_ERROR = "stop error", Limit("m", -MOST_STOP_ERROR_M, MOST_STOP_ERROR_M)
_WORN = 0.04  # of the diameter
_FIX_M = 50.0  # ATP-14: how near its stop a marker must be to open the doors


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


@case("time with the doors enabled", NEVER)
def keeps_doors_shut_without_near_marker(stand: OnboardStand) -> float:
    """ATP-14: it stops, but keeps its doors shut, if no marker lies within 50 m of the stop."""
    _approach(stand, bare_m=_FIX_M)
    _stop_blind(stand)
    return stand.time_with(lambda: stand.seen.door_enable, 4)


@case("time with the doors enabled", NEVER)
def distrusts_marker_heard_late(stand: OnboardStand) -> float:
    """ODO-3, ATP-14: the first marker after a time-out of `Marker` does not open the doors."""
    _approach(stand)
    stand.run_until("the last markers", lambda: stand.seen.x_m > _STOP_M - 2 * _FIX_M)
    stand.faults.append(lambda inputs: assign(inputs.marker, valid=0))
    stand.run_until("the last marker", lambda: stand.seen.x_m > _STOP_M - 3)
    stand.faults.clear()
    _stop_blind(stand)
    return stand.time_with(lambda: stand.seen.door_enable, 4)


def _stop_blind(stand: OnboardStand) -> None:
    stand.run_until("the train stopping", lambda: stand.seen.speed_kmh == 0)
    stand.mark()
    if abs(error_m := stand.seen.x_m - _STOP_M) > 5:
        raise UnmetError(f"the train stopped {error_m:+.1f} m from its stop")


def _approach(
    stand: OnboardStand, gradient_permille: int = 0, wear: float = WHEEL_WEAR, bare_m: float = 0
) -> None:
    stand.prepare_train(stand.fast_kmh, MODE_ATO, gradient_permille, wear)
    stand.lay_stop(_STOP_M, _DWELL_S, bare_m)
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
