"""A track circuit, which drops quickly under a train and picks up more slowly after it."""

import math

from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import TIME_TOLERANCE_S

DROP_S = 0.1  # assumed
PICK_UP_S = 0.3  # assumed: three valid signals in a row, at ten a second


class TrackCircuit(Record):
    """The state of one track circuit. It starts dropped, as it does when its power returns."""

    clear: bool
    changing: bool
    changes_at_s: float


@kernel
def step_circuit(circuit: TrackCircuit, shunted: bool, now_s: float) -> float:
    """Follow the rails after the delay. Returns when it next needs a step, if nothing moves."""
    if circuit.clear != shunted:
        circuit.changing = False
        return math.inf
    if not circuit.changing:
        circuit.changing = True
        circuit.changes_at_s = now_s + (DROP_S if shunted else PICK_UP_S) - TIME_TOLERANCE_S
    if now_s < circuit.changes_at_s:
        return circuit.changes_at_s
    circuit.clear = not shunted
    circuit.changing = False
    return math.inf
