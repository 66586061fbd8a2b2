"""TX-2: finds changes that wait for the next cyclic frame, by the spread of their times."""

from hil.oracle.ledger import EPSILON_S, Ledger, Wrong, check
from hil.oracle.limits import Thresholds
from hil.oracle.requirements import Req
from railmodel.kernel import kernel
from railmodel.records import Record

_DEMANDS_CYCLE_S = 0.05
_ENOUGH = 5  # answers


class ResponseTimes(Record):
    """The times that a unit has taken over the same answer to the same sudden cause."""

    count: int
    quickest_s: float
    slowest_s: float


@kernel
def time_answer(answers: ResponseTimes, after_s: float, limits: Thresholds, ledger: Ledger) -> None:
    """Note one response time, unless the step or the link is coarse enough to hide a wait."""
    time = ledger.time
    if limits.cycle_s + time.link_s + time.dt_s >= _DEMANDS_CYCLE_S - time.dt_s + EPSILON_S:
        return
    answers.quickest_s = min(answers.quickest_s, after_s) if answers.count else after_s
    answers.slowest_s = max(answers.slowest_s, after_s)
    answers.count += 1
    if answers.count >= _ENOUGH:
        spread_s = answers.slowest_s - answers.quickest_s
        check(ledger, Req.TX_2, 0, spread_s < limits.cycle_s + EPSILON_S, Wrong.HELD_BACK, spread_s)
