"""A candidate's cost in joules: its energy, and a penalty on each second over a limit."""

from raildesign.optimise.candidate import REACH, Candidate, LegContext, Penalties
from raildesign.optimise.joints import survey
from raildesign.optimise.quick_model import drive_from
from railmodel.kernel import kernel
from trackside.blocks import may_enter_at

_BLOCKED_ENTRY_S = 5.0  # charged for forcing a lower code on the leg before


@kernel
def reprice(candidate: Candidate, context: LegContext, first: int, last: int, moved: bool) -> float:
    """The cost after a change to the sections `first` to `last`, which may have `moved` joints."""
    drive_from(candidate, context, survey(candidate, context, first, last, moved), last)
    return cost(candidate, context)


@kernel
def cost(candidate: Candidate, context: LegContext) -> float:
    penalties = context.penalties
    late_s = running_time(candidate, penalties) - penalties.target_s
    time_j = late_s * (penalties.late_price if late_s > 0 else penalties.early_price)
    excess_s = headway_excess(candidate, penalties, len(candidate) + REACH)
    total_j = candidate[-1].out_j + time_j + penalties.headway_price * excess_s
    return total_j + layout_cost(candidate, context)


@kernel
def layout_cost(candidate: Candidate, context: LegContext) -> float:
    """The part of the cost that no running code changes. Simpler orders win a tie."""
    penalties, behind_kmh = context.penalties, candidate[0].block.running_kmh
    enters = may_enter_at(candidate[1].block, context.profile, context.braking, behind_kmh)
    blocked_s = 0.0 if enters else _BLOCKED_ENTRY_S
    pieces = float(len(candidate))
    for section in candidate:
        pieces += 0.5 * (section.block.coast_from_m > 0)
    return penalties.block_price * pieces + penalties.late_price * blocked_s


@kernel
def running_time(candidate: Candidate, penalties: Penalties) -> float:
    return candidate[-1].out_s + penalties.bias_s


@kernel
def cleared_at(candidate: Candidate, penalties: Penalties, index: int) -> float:
    """When the tail clears a section; the index may run on into the legs ahead."""
    platform = len(candidate) - 1
    if index < platform:
        return candidate[index].tail_out_s
    return running_time(candidate, penalties) + float(penalties.ahead_s[index - platform])


@kernel
def blocking_time(candidate: Candidate, penalties: Penalties, index: int) -> float:
    cleared_s = cleared_at(candidate, penalties, index + candidate[index].needs)
    return cleared_s - candidate[index - 1].out_s


@kernel
def headway_excess(candidate: Candidate, penalties: Penalties, cleared: int) -> float:
    """Seconds over the headway, summed over this leg's blocks and those behind that it holds up.

    Only blocks that wait for one of the first `cleared` sections count.
    """
    excess_s = 0.0
    for index in range(min(cleared, REACH)):
        excess_s += max(0.0, cleared_at(candidate, penalties, index) - penalties.due_s[index])
    for index in range(1, min(cleared, len(candidate))):
        if index + candidate[index].needs < cleared:
            excess_s += max(0.0, blocking_time(candidate, penalties, index) - penalties.blocking_s)
    if penalties.approach_s > 0 and cleared >= len(candidate):
        excess_s += max(0.0, _approach_time(candidate, penalties) - penalties.approach_s)
    return excess_s


@kernel
def _approach_time(candidate: Candidate, penalties: Penalties) -> float:
    """Seconds from entering the first block whose code needs the points, to the stop."""
    index, last = 1, len(candidate) - 1
    while candidate[min(index + candidate[index].needs, last)].block.end_m <= penalties.points_m:
        index += 1
    return running_time(candidate, penalties) - candidate[index - 1].out_s


@kernel
def longest_blocking(candidate: Candidate, penalties: Penalties) -> float:
    longest_s = 0.0
    for index in range(1, len(candidate)):
        longest_s = max(longest_s, blocking_time(candidate, penalties, index))
    return longest_s
