"""MAN-1: by hand, the force follows the handle, and a train at rest is held."""

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted
from hil.oracle.onboard.curves import Curves
from hil.oracle.onboard.view import DataSheet, View
from hil.oracle.requirements import Req, when
from hil.oracle.tape import TrainState
from railmodel import wires
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Cab, Demands

STANDS_M = 0.05  # a train that has moved less than this has stood still
_SLOWEST_RAMP_MS3 = 0.3
_FORCE_ERROR = 0.02  # of the full service brake
_SETTLED_S = 1.0


class Handle(Record):
    least_ms2: float  # bounds on traction less brake
    most_ms2: float
    wrong_s: float
    unpowered_s: float
    held_s: float
    held_x_m: float


@kernel
def man_1(
    state: Handle,
    view: View,
    curves: Curves,
    sheet: DataSheet,
    cab: Cab,
    demands: Demands,
    overruled: bool,
    train: TrainState,
    ledger: Ledger,
) -> None:
    """MAN-1: check force against handle. If `overruled`, ATP may be braking or cutting traction."""
    time, full_ms2, precision = ledger.time, sheet.vehicle.service_ms2, sheet.precision.demands
    also = when(view.maybe_restricted and cab.mode == wires.MODE_ATO, Req.MAN_3)
    asked_ms2 = cab.handle * (view.available_ms2 if cab.handle > 0 else full_ms2)
    net_ms2 = demands.traction * view.available_ms2 - demands.service_brake * full_ms2
    may_start = cab.handle > 0 and curves.furthest.code_ms > 0
    must_start = cab.handle > 0 and curves.nearest.code_ms > 0 and not cab.open_doors

    ramp_ms2 = _SLOWEST_RAMP_MS3 * time.dt_s
    state.least_ms2 = min(asked_ms2, state.least_ms2 + ramp_ms2)
    state.most_ms2 = max(asked_ms2, state.most_ms2 - ramp_ms2)
    if overruled or not view.by_hand or (view.at_rest and not must_start):
        state.least_ms2 = -full_ms2
        state.most_ms2 = max(state.most_ms2, 0.0) if view.at_rest else state.most_ms2
    if not view.by_hand:
        state.most_ms2 = max(view.available_ms2, state.most_ms2)
    # A unit that misjudges its speed misjudges the effort that it has, too.
    error_ms2 = (_FORCE_ERROR + precision.service_brake + precision.traction) * full_ms2
    error_ms2 += abs(asked_ms2) * (0.03 + 0.3 * view.rough)
    follows = state.least_ms2 - error_ms2 <= net_ms2 <= state.most_ms2 + error_ms2
    state.wrong_s = lasted(state.wrong_s, not follows, time)
    if state.most_ms2 == state.least_ms2 or not follows:
        in_time = state.wrong_s < time.grace_s + 0.1
        check(ledger, Req.MAN_1, also, in_time, Wrong.WRONG_FORCE, 100 * cab.handle)

    unpowered = view.by_hand and cab.handle <= 0 and state.most_ms2 <= 0
    state.unpowered_s = lasted(state.unpowered_s, unpowered, time)
    if state.unpowered_s > _SETTLED_S and demands.traction > 0:
        blame(ledger, Req.MAN_1, also, Wrong.TRACTION, 100 * demands.traction)

    holding = view.by_hand and not may_start and not demands.emergency_brake
    stays = view.at_rest or (train.sound and state.held_s > _SETTLED_S)
    state.held_s = lasted(state.held_s, holding and stays, time)
    if state.held_s <= _SETTLED_S:
        state.held_x_m = train.x_m
    else:
        still = abs(train.x_m - state.held_x_m) <= STANDS_M or not train.sound
        held = still and demands.traction == 0 and demands.service_brake > 0
        check(ledger, Req.MAN_1, also, held, Wrong.NOT_HELD, 0.0)
