"""What a sketch costs: its energy, and a price on every second by which it misses its terms."""

from raildesign.optimise.joints import survey
from raildesign.optimise.quick import drive_from
from raildesign.optimise.sketch import REACH, Setting, Sketch, Terms
from railmodel.kernel import kernel
from trackside.blocks import may_enter_at

_BLOCKED_ENTRY_S = 5.0  # charged for forcing a lower code on the leg before


@kernel
def reprice(sketch: Sketch, setting: Setting, first: int, last: int, joints_moved: bool) -> float:
    """The cost after a change to the sections from `first` to `last`."""
    drive_from(sketch, setting, survey(sketch, setting, first, last, joints_moved), last)
    return cost(sketch, setting)


@kernel
def cost(sketch: Sketch, setting: Setting) -> float:
    terms = setting.terms
    total_j = sketch[-1].out_j + time_cost(terms, running_time(sketch, terms))
    total_j += terms.headway_price * headway_excess(sketch, terms, len(sketch) + REACH)
    return total_j + layout_cost(sketch, setting)


@kernel
def layout_cost(sketch: Sketch, setting: Setting) -> float:
    """The part of the cost that no running code changes. Simpler orders win a tie."""
    terms, behind_kmh = setting.terms, sketch[0].block.running_kmh
    enters = may_enter_at(sketch[1].block, setting.profile, setting.braking, behind_kmh)
    blocked_s = 0.0 if enters else _BLOCKED_ENTRY_S
    pieces = float(len(sketch))
    for section in sketch:
        pieces += 0.5 * (section.block.coast_from_m > 0)
    return terms.block_price * pieces + terms.late_price * blocked_s


@kernel
def running_time(sketch: Sketch, terms: Terms) -> float:
    return sketch[-1].out_s + terms.bias_s


@kernel
def time_cost(terms: Terms, running_s: float) -> float:
    late_s = running_s - terms.target_s
    return late_s * (terms.late_price if late_s > 0 else terms.early_price)


@kernel
def cleared_at(sketch: Sketch, terms: Terms, index: int) -> float:
    """When the tail clears a section; the index may run on into the legs ahead."""
    platform = len(sketch) - 1
    if index < platform:
        return sketch[index].tail_out_s
    return running_time(sketch, terms) + float(terms.ahead_s[index - platform])


@kernel
def blocking_time(sketch: Sketch, terms: Terms, index: int) -> float:
    return cleared_at(sketch, terms, index + sketch[index].needs) - sketch[index - 1].out_s


@kernel
def headway_excess(sketch: Sketch, terms: Terms, cleared: int) -> float:
    """Seconds over the headway, summed over this leg's blocks and those behind that it holds up.

    Only blocks that wait for one of the first `cleared` sections count.
    """
    excess_s = 0.0
    for index in range(min(cleared, REACH)):
        excess_s += max(0.0, cleared_at(sketch, terms, index) - terms.due_s[index])
    for index in range(1, min(cleared, len(sketch))):
        if index + sketch[index].needs < cleared:
            excess_s += max(0.0, blocking_time(sketch, terms, index) - terms.blocking_s)
    if terms.approach_s > 0 and cleared >= len(sketch):
        excess_s += max(0.0, _approach_time(sketch, terms) - terms.approach_s)
    return excess_s


@kernel
def _approach_time(sketch: Sketch, terms: Terms) -> float:
    """From entering the first block whose code needs the route over the points, to the stop."""
    index, last = 1, len(sketch) - 1
    while sketch[min(index + sketch[index].needs, last)].block.end_m <= terms.points_m:
        index += 1
    return running_time(sketch, terms) - sketch[index - 1].out_s


@kernel
def longest_blocking(sketch: Sketch, terms: Terms) -> float:
    longest_s = 0.0
    for index in range(1, len(sketch)):
        longest_s = max(longest_s, blocking_time(sketch, terms, index))
    return longest_s
