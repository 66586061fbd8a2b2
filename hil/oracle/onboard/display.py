"""OB-6 and TX-4: the display shows the service curve, the code and the distance to the stop."""

from hil.oracle.ledger import Ledger, Timing, Wrong, blame, check, lasted
from hil.oracle.onboard.curves import Curves
from hil.oracle.onboard.markers import Fix
from hil.oracle.onboard.view import DataSheet
from hil.oracle.requirements import Req, when
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Display

_FURTHEST_M = 1638.35


class Gauge(Record):
    """The range of a figure over this span of time and the last, since a frame may be that old."""

    least: float
    most: float
    earlier_least: float
    earlier_most: float
    span_s: float


class Gauges(Record):
    shown_s: float
    permitted: Gauge
    target: Gauge
    distance: Gauge


@kernel
def ob_6(
    gauges: Gauges, curves: Curves, fix: Fix, sheet: DataSheet, shown: Display, ledger: Ledger
) -> None:
    time, precision = ledger.time, sheet.precision.display
    age_s = precision.valid + time.grace_s
    code, authority = curves.service, curves.authority_service
    least_kmh = min(code.least_ms, authority.least_ms) / KMH
    most_kmh = min(code.most_ms, authority.most_ms) / KMH
    permitted_off = _off_by(gauges.permitted, least_kmh, most_kmh, shown.permitted_kmh, age_s, time)
    least_kmh, most_kmh = curves.nearest.code_ms / KMH, curves.furthest.code_ms / KMH
    target_off = _off_by(gauges.target, least_kmh, most_kmh, shown.target_kmh, age_s, time)
    least_m = min(max(fix.least_m, -_FURTHEST_M), _FURTHEST_M) * fix.known
    most_m = min(max(fix.most_m, -_FURTHEST_M), _FURTHEST_M) * fix.known
    shown_m = min(max(shown.stop_distance_m, -_FURTHEST_M), _FURTHEST_M)  # a direct link has no end
    distance_off = _off_by(gauges.distance, least_m, most_m, shown_m, age_s, time)
    gauges.shown_s = lasted(gauges.shown_s, shown.valid != 0, time)
    if gauges.shown_s <= 2 * age_s:
        return

    if permitted_off > 2 * precision.permitted_kmh + 0.01:
        blame(ledger, Req.OB_6, 0, Wrong.SHOWED_PERMITTED, shown.permitted_kmh)
    misrounded = when(target_off <= 3 * precision.target_kmh, Req.TX_4)
    if target_off > precision.target_kmh + 0.001:
        blame(ledger, Req.OB_6, misrounded, Wrong.SHOWED_TARGET, shown.target_kmh)
    right = distance_off <= precision.stop_distance_m + 0.001
    beyond_range = when(least_m == _FURTHEST_M, Req.TX_4)
    check(ledger, Req.OB_6, beyond_range, right, Wrong.SHOWED_DISTANCE, shown.stop_distance_m)


@kernel
def _off_by(
    gauge: Gauge, least: float, most: float, shown: float, age_s: float, time: Timing
) -> float:
    """How far a figure lies outside all that it could have been lately."""
    if gauge.span_s >= age_s:
        gauge.earlier_least, gauge.earlier_most = gauge.least, gauge.most
        gauge.least, gauge.most, gauge.span_s = least, most, 0.0
    gauge.least, gauge.most = min(gauge.least, least), max(gauge.most, most)
    gauge.span_s += time.dt_s
    below = min(gauge.least, gauge.earlier_least) - shown
    return max(below, shown - max(gauge.most, gauge.earlier_most), 0.0)
