"""ATO-8: no power under a coasting order, except to hold its floor."""

from hil.oracle.ledger import Ledger, Wrong, check, lasted
from hil.oracle.onboard.view import Place, View, least_run_m, most_run_m
from hil.oracle.requirements import Req
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH
from railmodel.wires import Demands, OnboardInputs

_POWER_OFF_S = 3.0  # to ramp down from full power
_ABOVE_FLOOR_MS = 3 * KMH  # nearer than this, power may be coming back
_CRAWL_MS = 2.0
_NO_POWER = 0.02


class CoastingCheck(Record):
    block: float
    entered_at: Place
    held_up_s: float
    surely_cancelled: bool  # in this block
    maybe_cancelled: bool
    allowed: bool
    due_s: float


@kernel
def ato_8(
    state: CoastingCheck,
    view: View,
    inputs: OnboardInputs,
    demands: Demands,
    driving: bool,
    ledger: Ledger,
) -> None:
    """ATO-8: check that the train coasts when told, and work out whether that is `allowed`."""
    time, code, order = ledger.time, inputs.code, inputs.running
    if view.signal and code.block != state.block:
        state.block, state.entered_at = code.block, view.here
        state.surely_cancelled = state.maybe_cancelled = False
        state.held_up_s = 0.0
    held_up = view.at_rest or code.signal_kmh < order.running_kmh
    state.held_up_s = lasted(state.held_up_s, held_up and view.signal and driving, time)
    state.surely_cancelled = state.surely_cancelled or state.held_up_s >= time.grace_s
    state.maybe_cancelled = state.maybe_cancelled or held_up or not (view.signal and driving)

    ordered = order.valid != 0 and order.coast_floor_kmh > 0
    reached = most_run_m(view, state.entered_at) >= order.coast_from_m - 1
    state.allowed = ordered and reached and not state.surely_cancelled
    passed = least_run_m(view, state.entered_at) >= order.coast_from_m
    fast = view.least_ms > max(order.coast_floor_kmh * KMH + _ABOVE_FLOOR_MS, _CRAWL_MS)
    due = ordered and passed and fast and not state.maybe_cancelled
    state.due_s = lasted(state.due_s, due, time)
    if state.due_s > _POWER_OFF_S:
        unpowered = demands.traction <= _NO_POWER
        check(ledger, Req.ATO_8, 0, unpowered, Wrong.TRACTION, 100 * demands.traction)
