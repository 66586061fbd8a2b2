"""Out-of-sequence detection: a train can leave a block only by entering the next."""

from railmodel.kernel import kernel
from railmodel.records import Record


class SequenceCheck(Record):
    was_clear: bool
    holds_train: bool  # the circuit has dropped since power-up, and has not picked up again
    latched: bool  # whatever dropped it vanished, so the block counts as occupied


@kernel
def prove_clear(check: SequenceCheck, circuit_clear: bool, next_clear: bool) -> bool:
    """Whether the block may be taken as clear.

    A latch holds until it is reset, or until a train has been seen to pass through in order.
    """
    if circuit_clear and check.holds_train:
        check.latched = next_clear
        check.holds_train = False
    elif check.was_clear and not circuit_clear:
        check.holds_train = True
    check.was_clear = circuit_clear
    return circuit_clear and not check.latched
