"""The kinds of violation, and the table in which the monitor records them."""

from enum import IntEnum

from railmodel.kernel import kernel
from railmodel.records import Record, Table

SAME_EPISODE_S = 2.0  # a finding repeated within this time is one finding


class ViolationKind(IntEnum):
    """Breaches of safety, then, from `EMERGENCY_BRAKE` on, breaches of normal running."""

    COLLISION = 0
    TWO_TRAINS_IN_BLOCK = 1
    PASSED_ABSOLUTE_STOP = 2
    OVERSPEED = 3
    CODE_OVERRUN = 4
    MOVING_WITH_DOORS_OPEN = 5
    DOORS_OPEN_OFF_PLATFORM = 6
    ROLL_BACK = 7
    CODE_TOO_HIGH = 8
    ABSOLUTE_STOP_NOT_SHOWN = 9
    HEAD_ON_CONFLICT = 10
    FLANK_CONFLICT = 11
    POINTS_MOVED_UNDER_TRAIN = 12
    RAN_THROUGH_POINTS = 13
    HIT_BUFFERS = 14
    ROUTE_NOT_PROVEN = 15
    EMERGENCY_BRAKE = 16
    ACCELERATION = 17
    JERK = 18
    STOP_ERROR = 19
    MISSED_STOP = 20
    OVERRAN_SUDDEN_STOP = 21
    LEFT_WHILE_HELD = 22

    @property
    def is_safety(self) -> bool:
        return self < ViolationKind.EMERGENCY_BRAKE


_KINDS = len(ViolationKind)


class FindingRecord(Record):
    kind: int
    train: int  # from 1; 0 for a finding about a block alone
    block: int
    t_s: float
    last_s: float
    last_block: int
    x_m: float
    value: float  # the worst of the episode


class FindingCounts(Record):
    """Counts of the findings. Their table is bounded, but keeps the first of every kind.

    Any loss is flagged, so findings that a scenario tolerates cannot hide one that it does not.
    """

    written: int
    safety: int
    kinds: int  # a bit for each that has been found,
    unwritten: int  # and for each of which some found no room


class Sighting(Record):
    """The train or block that is being checked, with the place and the time."""

    train: int
    block: int
    t_s: float
    x_m: float


@kernel
def report(
    ledger: FindingCounts,
    findings: Table[FindingRecord],
    at: Sighting,
    kind: ViolationKind,
    value: float,
) -> None:
    for index in range(ledger.written - 1, -1, -1):
        earlier = findings[index]
        same_subject = earlier.train == at.train and (at.train > 0 or earlier.block == at.block)
        if earlier.kind == kind.value and same_subject:
            if at.t_s - earlier.last_s > SAME_EPISODE_S:
                break
            earlier.last_s, earlier.last_block = at.t_s, at.block
            earlier.value = value if abs(value) > abs(earlier.value) else earlier.value
            return

    is_safety = kind.value < ViolationKind.EMERGENCY_BRAKE.value
    ledger.safety += is_safety
    is_first = ledger.kinds >> kind.value & 1 == 0
    ledger.kinds |= 1 << kind.value
    room = len(findings) - _KINDS if is_safety else len(findings) // 2  # some is kept for safety
    if is_first or ledger.written < room:
        finding = findings[ledger.written]
        ledger.written += 1
        finding.kind, finding.train, finding.block = kind.value, at.train, at.block
        finding.t_s, finding.last_s, finding.last_block = at.t_s, at.t_s, at.block
        finding.x_m, finding.value = at.x_m, value
    else:
        ledger.unwritten |= 1 << kind.value
