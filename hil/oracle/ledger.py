"""What the checkers have found of one unit, and the clock that they go by."""

from enum import IntEnum, auto
from typing import Annotated

from hil.oracle.requirements import COUNT, Req, bit
from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record

EPSILON_S = 1e-6
_THREAT_MATTERS_S = 3.0  # longer than any vital time-out and the delay that follows it


class Wrong(IntEnum):
    """The kinds of breach. `hil.oracle.findings` has the words for each."""

    NO_TRIP = 0
    TRIP_WITHOUT_CAUSE = auto()
    WRONG_REASON = auto()
    NOT_BRAKING_FULLY = auto()
    RELEASED = auto()
    NOT_RELEASED = auto()
    SILENT = auto()
    HELD_BACK = auto()
    NO_INTERVENTION = auto()
    INTERVENTION_WITHOUT_CAUSE = auto()
    DOORS_ENABLED = auto()
    DOORS_NOT_ENABLED = auto()
    TRACTION = auto()
    WRONG_FORCE = auto()
    NOT_HELD = auto()
    MOVED = auto()
    ROLLED_BACK = auto()
    TOO_FAST = auto()
    TOO_SLOW = auto()
    NEEDED_ATP = auto()
    ACCELERATION = auto()
    JERK = auto()
    OFF_THE_MARK = auto()
    NEAR_THE_END = auto()
    LEFT_EARLY = auto()
    LEFT_LATE = auto()
    SHOWED_PERMITTED = auto()
    SHOWED_TARGET = auto()
    SHOWED_DISTANCE = auto()
    SIGNAL_CODE = auto()
    ABSOLUTE_STOP = auto()
    OCCUPIED = auto()
    BLOCK_NUMBER = auto()
    DOWNGRADE = auto()
    RUNNING_CODE = auto()
    LATE = auto()
    DETECTION = auto()
    DRIVE = auto()


class Timing(Record):
    now_s: float
    dt_s: float
    link_s: float  # how far the link may shift the unit's time against the bench's
    early_s: float  # how much sooner than the oracle a right unit may see a time run out
    grace_s: float  # for how long a condition must have held before its answer is due


class Ledger(Record):
    """One unit's sets of tested and failed requirements, and the first breach of each."""

    time: Timing
    lacking: int
    tested: int  # its condition arose, and nothing else could have given the answer
    approached: int  # its condition was near, and the unit had to hold back
    failed: int
    threats: int  # receiving rules that have just had a frame to reject
    threats_until_s: float
    at_s: Annotated[Floats, COUNT]
    wrong: Annotated[Ints, COUNT]  # a `Wrong` plus one; 0 if there has been no breach
    value: Annotated[Floats, COUNT]
    also: Annotated[Ints, COUNT]


@kernel
def open_tick(ledger: Ledger, now_s: float, reaction_s: float, threats: int) -> None:
    """Advance the clock. A cause is on the wires one step, and its answer is read the next."""
    time = ledger.time
    time.dt_s, time.now_s = now_s - time.now_s, now_s
    time.early_s = reaction_s + time.link_s
    time.grace_s = time.early_s + 2 * time.dt_s - EPSILON_S
    if threats:
        ledger.threats |= threats
        ledger.threats_until_s = now_s + _THREAT_MATTERS_S
    elif now_s > ledger.threats_until_s:
        ledger.threats = 0
    ledger.tested |= threats


@kernel
def lasted(so_far_s: float, holds: bool, time: Timing) -> float:
    """For how long a condition has held without a break, this tick included."""
    return so_far_s + time.dt_s if holds else 0.0


@kernel
def blame(ledger: Ledger, req: Req, also: int, wrong: Wrong, value: float) -> None:
    """Book a breach of `req`, and of the requirements in `also`, which shaped what was due."""
    also |= ledger.threats
    if (bit(req) | also) & ledger.lacking:
        return
    ledger.failed |= bit(req) | also
    if not ledger.wrong[req.value]:
        ledger.wrong[req.value], ledger.also[req.value] = wrong.value + 1, also
        ledger.at_s[req.value], ledger.value[req.value] = ledger.time.now_s, value


@kernel
def check(ledger: Ledger, req: Req, also: int, met: bool, wrong: Wrong, value: float) -> None:
    """Book that `req` has demanded something of the unit, and whether the unit has `met` it."""
    ledger.tested |= bit(req) | also
    if not met:
        blame(ledger, req, also, wrong, value)
