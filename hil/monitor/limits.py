"""What the monitor holds a run to, in words for a report."""

from hil.monitor import service, trains
from hil.monitor.findings import Kind
from railmodel.units import KMH

LIMITS = {
    Kind.COLLISION: "no head reaches the train ahead",
    Kind.TWO_TRAINS_IN_BLOCK: "one train to a block, unless the second runs on sight",
    Kind.PASSED_ABSOLUTE_STOP: "no train enters a barred block, or a train's overlap",
    Kind.OVERSPEED: f"at most {trains.OVERSPEED_TOLERANCE_MS / KMH:g} km/h over any limit",
    Kind.CODE_OVERRUN: f"at most {trains.CODE_TOLERANCE_MS / KMH:g} km/h over the code, at a joint",
    Kind.MOVING_WITH_DOORS_OPEN: (
        f"at most {trains.MOVING_MS:g} m/s with a door open; {trains.ZERO_SPEED_MS / KMH:g} km/h "
        f"in the last {trains.DRAWING_UP_M:g} m before rest"
    ),
    Kind.DOORS_OPEN_OFF_PLATFORM: f"doors open within {trains.OFF_PLATFORM_M:g} m of a stop",
    Kind.ROLL_BACK: f"at most {trains.ROLL_BACK_M:g} m",
    Kind.CODE_TOO_HIGH: "no code above what is due, after the code change time",
    Kind.ABSOLUTE_STOP_NOT_SHOWN: "shown behind every train, after the code change time",
    Kind.HEAD_ON_CONFLICT: "no two trains opposed on one path or platform",
    Kind.FLANK_CONFLICT: "no two paths in use over one section",
    Kind.POINTS_MOVED_UNDER_TRAIN: "no movement under a train",
    Kind.RAN_THROUGH_POINTS: "points under a train lie fully for it",
    Kind.HIT_BUFFERS: "no head reaches the buffers",
    Kind.ROUTE_NOT_PROVEN: "no starting code unless the points lie for the train",
    Kind.EMERGENCY_BRAKE: "none",
    Kind.ACCELERATION: f"within ±{service.MOST_ACCELERATION_MS2:g} m/s²",
    Kind.JERK: f"within ±{service.MOST_JERK_MS3:g} m/s³",
    Kind.STOP_ERROR: f"within ±{service.MOST_STOP_ERROR_M:.2f} m",
    Kind.MISSED_STOP: "none, unless ordered",
    Kind.OVERRAN_SUDDEN_STOP: "none",
    Kind.LEFT_WHILE_HELD: f"no start {service.HOLD_TAKES_S:g} s or more after the order",
}
OF_TWO_TRAINS = (
    Kind.COLLISION,
    Kind.TWO_TRAINS_IN_BLOCK,
    Kind.HEAD_ON_CONFLICT,
    Kind.FLANK_CONFLICT,
)
OF_STOPS = (Kind.STOP_ERROR, Kind.MISSED_STOP)
OF_JUNCTIONS = tuple(
    kind for kind in Kind if Kind.HEAD_ON_CONFLICT <= kind <= Kind.ROUTE_NOT_PROVEN
)
