"""The monitor's findings, in words."""

from dataclasses import dataclass

from hil.monitor.findings import FindingRecord, ViolationKind
from hil.monitor.state import Monitor
from trackside.layout import Mirror

_WORDS = {
    ViolationKind.COLLISION: "ran into the train ahead at {:.1f} km/h",
    ViolationKind.TWO_TRAINS_IN_BLOCK: "entered a block that held another train",
    ViolationKind.PASSED_ABSOLUTE_STOP: "passed an absolute stop at {:.1f} km/h",
    ViolationKind.OVERSPEED: "ran {:.1f} km/h over the limit",
    ViolationKind.CODE_OVERRUN: "was {:.1f} km/h over its code, with no room left to brake",
    ViolationKind.MOVING_WITH_DOORS_OPEN: "moved at {:.1f} km/h with its doors open",
    ViolationKind.DOORS_OPEN_OFF_PLATFORM: "opened its doors {:.1f} m from the nearest stop",
    ViolationKind.ROLL_BACK: "rolled back {:.1f} m",
    ViolationKind.CODE_TOO_HIGH: (
        "showed a code {:.2f} km/h higher than occupancy and its limits allow"
    ),
    ViolationKind.ABSOLUTE_STOP_NOT_SHOWN: "did not show absolute stop behind a train",
    ViolationKind.HEAD_ON_CONFLICT: "met another train head on, at {:.1f} km/h",
    ViolationKind.FLANK_CONFLICT: "fouled another train's path over the points, at {:.1f} km/h",
    ViolationKind.POINTS_MOVED_UNDER_TRAIN: "had points move under it, at {:.1f} km/h",
    ViolationKind.RAN_THROUGH_POINTS: "ran onto points that did not lie for it, at {:.1f} km/h",
    ViolationKind.HIT_BUFFERS: "hit the buffers at {:.1f} km/h",
    ViolationKind.ROUTE_NOT_PROVEN: "was shown {:.2f} km/h over points that did not lie for it",
    ViolationKind.EMERGENCY_BRAKE: "had its emergency brake applied at {:.1f} km/h",
    ViolationKind.ACCELERATION: "accelerated at {:.2f} m/s²",
    ViolationKind.JERK: "jerked at {:.2f} m/s³",
    ViolationKind.STOP_ERROR: "stopped {:+.2f} m from the mark",
    ViolationKind.MISSED_STOP: "ran through a stop, or never opened its doors there",
    ViolationKind.OVERRAN_SUDDEN_STOP: (
        "overran, at {:.1f} km/h, a stop put up inside its braking distance"
    ),
    ViolationKind.LEFT_WHILE_HELD: "left a platform in which it was held",
}


@dataclass(frozen=True)
class Violation:
    kind: str
    safety: bool  # False for a breach of normal running
    t_s: float
    message: str
    train: int | None = None
    block: int | None = None
    x_m: float | None = None
    value: float | None = None
    until_s: float | None = None  # when it was last seen, if it lasted,
    until_block: int | None = None  # and where


def violations(monitor: Monitor, first: int = 0) -> list[Violation]:
    """Everything found so far, in order of time, from the `first` on."""
    rules = monitor.status.rules
    mirror = Mirror(rules.mirror_from_m, rules.mirror_offset_m)
    written = monitor.status.ledger.written
    return [_describe(finding, mirror) for finding in monitor.findings[first:written]]


def unwritten(monitor: Monitor, now_s: float) -> list[Violation]:
    """Returns a violation, with no train or place, for each kind that overflowed the table."""
    words = "more findings of {} were made than can be listed"
    return [
        Violation(kind.name.lower(), kind.is_safety, now_s, words.format(kind.name.lower()))
        for kind in ViolationKind
        if monitor.status.ledger.unwritten >> kind & 1
    ]


def _describe(finding: FindingRecord, mirror: Mirror) -> Violation:
    kind = ViolationKind(finding.kind)
    subject = f"train {finding.train}" if finding.train else f"block {finding.block}"
    return Violation(
        kind=kind.name.lower(),
        safety=kind.is_safety,
        t_s=round(float(finding.t_s), 3),
        message=f"{subject} {_WORDS[kind].format(finding.value)}",
        train=int(finding.train) or None,
        block=int(finding.block),
        x_m=float(mirror.chainage_m(finding.x_m)),
        value=float(finding.value),
        until_s=round(float(finding.last_s), 3),
        until_block=int(finding.last_block),
    )
