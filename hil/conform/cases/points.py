"""The cases of a points controller."""

import itertools

from hil.conform.case import Cases
from hil.conform.cases.trackside_frames import add_frame_cases
from hil.conform.trackside import PointsStand
from hil.oracle.requirements import Req

case = Cases("points")
_STATES = [
    dict(zip(PointsStand.usual, row, strict=True)) for row in itertools.product((0, 1), repeat=4)
]


@case(Req.PTS_1, Req.PTS_2, Req.PTS_3)
def answers_every_change_of_state(stand: PointsStand) -> None:
    """From each state of the call and the contacts to each other, it drives and detects rightly."""
    stand.begin()
    for pair in itertools.permutations(_STATES, 2):
        for state in pair:
            stand.tell(**state)
            stand.settle()


@case(Req.PTS_4)
def stays_safe_in_every_state(stand: PointsStand) -> None:
    """Each state holds for as long as it is told, and silence ends its drive and its detection."""
    stand.begin()
    for state in _STATES:
        stand.tell(valid=1, **state)
        stand.wait(12 if state["may_move"] else 1)
        stand.tell(valid=0)
        stand.wait(stand.timeout_s("PointsCall") + 0.5)


add_frame_cases(
    case, Req.PTS_4, "detected_normal", "times_out_call", "rejects_frames_for_other_points"
)
