"""Speed and distance from two wheel sensors, corrected by markers."""

from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import ODOMETER_WRAP_M, Marker, OnboardInputs

SENSORS_AGREE_MS = 0.5
CALIBRATION_BASE_M = 50.0  # two markers closer than this say too little about wear
PLAUSIBLE_SCALE = (0.9, 1.002)  # a wheel only shrinks; anything else is slip or another stop
SCALE_SLEW_PER_S = 0.002  # a step in the speed would reach the passengers as a jolt
SAME_MARKER_M = 0.01  # the rounding on a link
LONGEST_SAMPLE_S = 0.1  # position is carried forward between samples for no longer


class Odometry(Record):
    speed_ms: float  # the best estimate
    safe_speed_ms: float  # the higher of the two sensors (ATP-10)
    standing: bool
    travelled_m: float
    to_stop_m: float
    markers: int  # how many have been passed
    spread_ms: float  # between the two sensors
    scale: float  # true metres per metre counted
    speed_scale: float
    counted_m: float
    counter_a_m: float
    counter_b_m: float
    sample_age_s: float
    marker: Marker  # the last that was trusted
    heard: Marker  # on the wire at the last step
    marker_counted_m: float
    base_stop_m: float  # the marker that wear is measured from
    base_counted_m: float


@kernel
def has_wheels(inputs: OnboardInputs) -> bool:
    """Whether both wheel messages are alive (ATP-1)."""
    return inputs.wheel_a.valid != 0 and inputs.wheel_b.valid != 0


@kernel
def start_odometry(odometry: Odometry, inputs: OnboardInputs) -> None:
    """Start counting from here. A marker already on the wire is too old to trust (ODO-3)."""
    odometry.scale = odometry.speed_scale = 1.0
    odometry.counter_a_m = inputs.wheel_a.odometer_m
    odometry.counter_b_m = inputs.wheel_b.odometer_m
    odometry.marker = odometry.heard = inputs.marker


@kernel
def step_odometry(odometry: Odometry, inputs: OnboardInputs, dt_s: float) -> None:
    """Update the speed, the distance run and the distance to the stop."""
    if not has_wheels(inputs):
        odometry.standing, odometry.heard.valid = False, 0
        return
    _read_wheels(odometry, inputs, dt_s)
    if _is_fresh(odometry, inputs.marker):
        _pass_marker(odometry, inputs.marker)

    since_marker_m = (odometry.counted_m - odometry.marker_counted_m) * odometry.scale
    since_sample_m = odometry.speed_ms * min(odometry.sample_age_s, LONGEST_SAMPLE_S)
    odometry.to_stop_m = odometry.marker.stop_distance_m - since_marker_m - since_sample_m


@kernel
def _read_wheels(odometry: Odometry, inputs: OnboardInputs, dt_s: float) -> None:
    """Take speed and distance from the sensors (ODO-2, ATP-10).

    Where they differ, believe the one nearer the last speed: the other is slipping.
    """
    slew = SCALE_SLEW_PER_S * dt_s
    odometry.speed_scale += min(max(odometry.scale - odometry.speed_scale, -slew), slew)
    a_ms = inputs.wheel_a.speed_ms * odometry.speed_scale
    b_ms = inputs.wheel_b.speed_ms * odometry.speed_scale
    share_a = 0.5
    odometry.spread_ms = abs(a_ms - b_ms)
    if odometry.spread_ms > SENSORS_AGREE_MS:
        share_a = 1.0 if abs(a_ms - odometry.speed_ms) < abs(b_ms - odometry.speed_ms) else 0.0
    odometry.speed_ms = share_a * a_ms + (1 - share_a) * b_ms
    odometry.safe_speed_ms = max(abs(a_ms), abs(b_ms))
    odometry.standing = odometry.safe_speed_ms == 0

    counted_m = share_a * _unwrapped(inputs.wheel_a.odometer_m - odometry.counter_a_m)
    counted_m += (1 - share_a) * _unwrapped(inputs.wheel_b.odometer_m - odometry.counter_b_m)
    odometry.counter_a_m = inputs.wheel_a.odometer_m
    odometry.counter_b_m = inputs.wheel_b.odometer_m
    odometry.counted_m += counted_m
    odometry.travelled_m += counted_m * odometry.scale
    odometry.sample_age_s = odometry.sample_age_s + dt_s if counted_m == 0 else 0.0


@kernel
def _is_fresh(odometry: Odometry, marker: Marker) -> bool:
    """Whether the marker on the wire is a new one, and to be trusted (ODO-3).

    One that ends a silence is ignored: it may lie whole turns of the odometer back.
    """
    heard = odometry.heard
    change_m = abs(marker.stop_distance_m - heard.stop_distance_m)
    change_m += abs(_unwrapped(marker.odometer_m - heard.odometer_m))
    changed = marker.valid != 0 and heard.valid != 0 and change_m > SAME_MARKER_M
    heard.valid, heard.odometer_m = marker.valid, marker.odometer_m
    heard.stop_distance_m = marker.stop_distance_m
    return changed and marker.stop_distance_m > 0  # 0 means that there has been none


@kernel
def _pass_marker(odometry: Odometry, marker: Marker) -> None:
    """Fix the distance to the stop (ODO-3), and measure wear from an earlier marker (ODO-1)."""
    odometry.markers += 1
    odometry.marker.stop_distance_m = marker.stop_distance_m
    odometry.marker.odometer_m = marker.odometer_m
    counted_m = odometry.counted_m - _unwrapped(odometry.counter_a_m - marker.odometer_m)
    odometry.marker_counted_m = counted_m

    base_m = odometry.base_stop_m - marker.stop_distance_m
    scale = base_m / (counted_m - odometry.base_counted_m)
    if not PLAUSIBLE_SCALE[0] <= scale <= PLAUSIBLE_SCALE[1]:
        odometry.base_stop_m = marker.stop_distance_m
        odometry.base_counted_m = counted_m
    elif base_m >= CALIBRATION_BASE_M:
        odometry.scale = scale


@kernel
def _unwrapped(change_m: float) -> float:
    if change_m < -ODOMETER_WRAP_M / 2:
        return change_m + ODOMETER_WRAP_M
    if change_m > ODOMETER_WRAP_M / 2:
        return change_m - ODOMETER_WRAP_M
    return change_m
