"""The controller of one set of points: from a call to the motor, and from contacts to detection."""

from railmodel.kernel import kernel
from railmodel.wires import PointsCall, PointsState


@kernel
def step_points_controller(call: PointsCall, state: PointsState) -> None:
    """Points are detected only where they were called to. Silence drives and detects nothing."""
    heard, reverse = call.valid != 0, call.reverse != 0
    at_normal = call.contact_normal != 0 and call.contact_reverse == 0
    at_reverse = call.contact_reverse != 0 and call.contact_normal == 0
    state.valid = 1
    state.detected_normal = heard and not reverse and at_normal
    state.detected_reverse = heard and reverse and at_reverse
    state.drive_normal = heard and not reverse and not at_normal and call.may_move != 0
    state.drive_reverse = heard and reverse and not at_reverse and call.may_move != 0
