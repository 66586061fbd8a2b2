"""The limit of each of the monitor's checks, as text for a report."""

from hil.monitor import service, trains
from hil.monitor.findings import ViolationKind
from railmodel.units import KMH

LIMITS = {
    ViolationKind.COLLISION: "no head reaches the train ahead",
    ViolationKind.TWO_TRAINS_IN_BLOCK: "one train to a block, unless the second runs on sight",
    ViolationKind.PASSED_ABSOLUTE_STOP: "no train enters a barred block, or a train's overlap",
    ViolationKind.OVERSPEED: f"at most {trains.OVERSPEED_TOLERANCE_MS / KMH:g} km/h over any limit",
    ViolationKind.CODE_OVERRUN: (
        f"at most {trains.CODE_TOLERANCE_MS / KMH:g} km/h over the code, at a joint"
    ),
    ViolationKind.MOVING_WITH_DOORS_OPEN: (
        f"at most {trains.MOVING_MS:g} m/s with a door open; {trains.ZERO_SPEED_MS / KMH:g} km/h "
        f"in the last {trains.DRAWING_UP_M:g} m before rest"
    ),
    ViolationKind.DOORS_OPEN_OFF_PLATFORM: (
        f"doors open within {trains.OFF_PLATFORM_M:g} m of a stop"
    ),
    ViolationKind.ROLL_BACK: f"at most {trains.ROLL_BACK_M:g} m",
    ViolationKind.CODE_TOO_HIGH: "no code above what is due, after the code change time",
    ViolationKind.ABSOLUTE_STOP_NOT_SHOWN: "shown behind every train, after the code change time",
    ViolationKind.HEAD_ON_CONFLICT: "no two trains opposed on one path or platform",
    ViolationKind.FLANK_CONFLICT: "no two paths in use over one section",
    ViolationKind.POINTS_MOVED_UNDER_TRAIN: "no movement under a train",
    ViolationKind.RAN_THROUGH_POINTS: "points under a train lie fully for it",
    ViolationKind.HIT_BUFFERS: "no head reaches the buffers",
    ViolationKind.ROUTE_NOT_PROVEN: "no starting code unless the points lie for the train",
    ViolationKind.EMERGENCY_BRAKE: "none",
    ViolationKind.ACCELERATION: f"within ±{service.MOST_ACCELERATION_MS2:g} m/s²",
    ViolationKind.JERK: f"within ±{service.MOST_JERK_MS3:g} m/s³",
    ViolationKind.STOP_ERROR: f"within ±{service.MOST_STOP_ERROR_M:.2f} m",
    ViolationKind.MISSED_STOP: "none, unless ordered",
    ViolationKind.OVERRAN_SUDDEN_STOP: "none",
    ViolationKind.LEFT_WHILE_HELD: f"no start {service.HOLD_TAKES_S:g} s or more after the order",
}
OF_TWO_TRAINS = (
    ViolationKind.COLLISION,
    ViolationKind.TWO_TRAINS_IN_BLOCK,
    ViolationKind.HEAD_ON_CONFLICT,
    ViolationKind.FLANK_CONFLICT,
)
OF_STOPS = (ViolationKind.STOP_ERROR, ViolationKind.MISSED_STOP)
_FIRST, _LAST = ViolationKind.HEAD_ON_CONFLICT, ViolationKind.ROUTE_NOT_PROVEN
OF_JUNCTIONS = tuple(kind for kind in ViolationKind if _FIRST <= kind <= _LAST)
