"""The controller of one set of points: from a call to the motor, and from contacts to detection."""

from railmodel.kernel import kernel
from railmodel.wires import PointsCall, PointsState


@kernel
def step_points_controller(call: PointsCall, state: PointsState) -> None:
    """Drive the points to the lie that is called for, and report if they are detected there."""
    heard, reverse = call.valid != 0, call.reverse != 0  # PTS-4: unheard, all four answers are 0
    at_normal = call.contact_normal != 0 and call.contact_reverse == 0  # PTS-1
    at_reverse = call.contact_reverse != 0 and call.contact_normal == 0
    state.valid = 1
    state.detected_normal = heard and not reverse and at_normal  # PTS-2
    state.detected_reverse = heard and reverse and at_reverse
    state.drive_normal = heard and not reverse and not at_normal and call.may_move != 0  # PTS-3
    state.drive_reverse = heard and reverse and not at_reverse and call.may_move != 0
