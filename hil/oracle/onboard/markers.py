"""ODO-1 and ODO-3: where a right unit may believe its stop to be."""

from hil.oracle.ledger import EPSILON_S, Timing, lasted
from hil.oracle.limits import Thresholds
from hil.oracle.onboard.view import GAUGE_ERROR, Place, View, least_run_m, most_run_m, unwrapped
from hil.oracle.requirements import Req, when
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Marker, OnboardInputs, Stop

_GAUGE_M = 90.0  # two markers this far apart must have shown a unit its wear
_LOOKS_LIKE_WEAR = 0.13
_ROUNDING_M = 0.02
_WEAR_MATTERS_M = 0.3


class Fix(Record):
    heard: Marker  # at the last tick
    stop: Stop  # as last heard
    passed: bool  # a trusted marker, in this tick
    known: bool
    distrusted: bool  # the marker on the wire is not the one that was trusted
    marker_m: float  # from that marker to its stop
    marker_at: Place
    stop_x_m: float  # where the stop truly is
    first_x_m: float  # of the first marker for this stop
    gauged: bool
    least_m: float  # to the stop
    most_m: float
    apart_s: float  # for how long the wheels have surely disagreed, or one has been lost
    calm_s: float
    surely_in_doubt: bool
    maybe_in_doubt: bool


@kernel
def follow_markers(
    fix: Fix, view: View, inputs: OnboardInputs, train: TrainState, limits: Thresholds, time: Timing
) -> None:
    """Take in a new marker, and bound the distance to its stop."""
    marker, heard = inputs.marker, fix.heard
    if inputs.stop.valid:
        fix.stop = inputs.stop
    fix.passed = False
    if marker.valid and view.wheels:
        moved = abs(unwrapped(marker.odometer_m - heard.odometer_m)) > _ROUNDING_M
        is_new = moved or marker.stop_distance_m != heard.stop_distance_m
        if marker.stop_distance_m > 0 and is_new:
            fix.passed, fix.distrusted = heard.valid != 0, heard.valid == 0
        fix.heard = marker
    else:
        heard.valid = 0
    if fix.passed:
        _pass_marker(fix, view, marker, train, time)
    _note_doubt(fix, view, limits, time)

    most_m = most_run_m(view, fix.marker_at)
    if fix.gauged and not view.misgauged:
        counted_m = max(0.0, view.here.counted_m - fix.marker_at.counted_m)
        most_m -= counted_m * (view.most_scale - (1 + GAUGE_ERROR) / train.wheel_scale)
    fix.least_m = fix.marker_m - most_m - _ROUNDING_M
    fix.most_m = fix.marker_m - least_run_m(view, fix.marker_at) + _ROUNDING_M


@kernel
def fixing_rules(fix: Fix, train: TrainState) -> int:
    """The requirements that decide where the unit believes its stop to be."""
    worn = fix.gauged and fix.marker_m * (train.wheel_scale - 1) > _WEAR_MATTERS_M
    return when(worn, Req.ODO_1) | when(fix.known or fix.distrusted, Req.ODO_3)


@kernel
def _pass_marker(fix: Fix, view: View, marker: Marker, train: TrainState, time: Timing) -> None:
    stop_x_m = train.x_m + train.to_stop_m
    marker_x_m, moved_m = stop_x_m - marker.stop_distance_m, abs(stop_x_m - fix.stop_x_m)
    # Two stops that lie close together look to a unit like one stop and a worn wheel.
    if not fix.known or moved_m > _LOOKS_LIKE_WEAR * abs(marker_x_m - fix.first_x_m) + 1:
        fix.first_x_m = marker_x_m
    elif moved_m > _ROUNDING_M:
        view.misgauged = True
    fix.gauged = fix.gauged or marker_x_m - fix.first_x_m >= _GAUGE_M
    view.misgauged = view.misgauged or (view.rough and fix.known)
    fix.known, fix.marker_m, fix.stop_x_m = True, marker.stop_distance_m, stop_x_m
    since_m = unwrapped(view.counter_a_m - marker.odometer_m)
    fix.marker_at.counted_m = view.here.counted_m - since_m
    fix.marker_at.doubt_m = view.here.doubt_m - view.rough * view.most_ms * time.grace_s
    fix.surely_in_doubt, fix.maybe_in_doubt = False, fix.calm_s < time.grace_s
    fix.apart_s = 0.0


@kernel
def _note_doubt(fix: Fix, view: View, limits: Thresholds, time: Timing) -> None:
    """ATP-14: put the fix in doubt until the next marker if a wheel is lost or disagrees."""
    most_ms = limits.door_difference_ms
    surely = not view.wheels or view.spread_ms * view.least_scale > most_ms + 0.005
    possibly = not view.wheels or view.spread_ms * view.most_scale > most_ms - 0.005
    fix.apart_s = lasted(fix.apart_s, surely, time)
    fix.calm_s = lasted(fix.calm_s, not possibly, time)
    fix.surely_in_doubt = fix.surely_in_doubt or fix.apart_s >= time.early_s - EPSILON_S
    fix.maybe_in_doubt = fix.maybe_in_doubt or possibly
