from itertools import pairwise

import pytest

from railmodel.errors import InfeasibleError
from railmodel.files import load_model
from tests.lines import equal_plan, make_inputs, make_line
from trackside.plan import Plan, PlannedBlock
from trackside.safety import safe_layout


def civil_codes(limits, ends=(215, 415, 615, 815, 1015, 1215, 1415)):
    plan = make_inputs(make_line([0, 1400], limits)).plan_at_civil_codes([ends])
    return [block.civil_kmh for block in plan.legs[0].blocks]


def test_the_published_plan_is_safe():
    layout = safe_layout(load_model("example:two-stations-published", Plan))
    assert (layout.blocks[0].start_m, layout.blocks[0].end_m) == (-171, 0)
    assert [b.civil_kmh for b in layout.leg_blocks(0)] == [*[62.96] * 7, 80, 80, 80]


def test_a_civil_code_covers_the_tail():
    assert civil_codes([(0, 50), (274, 80)])[:3] == [47.81, 47.81, 80]
    assert civil_codes([(0, 50), (275, 80)])[:3] == [47.81, 47.81, 47.81]


def test_a_civil_code_allows_for_braking_to_a_limit_ahead():
    # From 80 to 65 km/h takes 185.54 m, and from 72.82 it takes 135.2 m.
    assert civil_codes([(0, 80), (801, 65)])[1:4] == [80, 80, 62.96]
    assert civil_codes([(0, 80), (800, 65)])[1:4] == [80, 72.82, 62.96]
    assert civil_codes([(0, 80), (700, 65)])[1:4] == [80, 62.96, 62.96]


def test_a_limit_below_the_lowest_code_gets_a_code_of_its_own():
    # From 72.82 to 47.81 km/h would take 207.7 m, which is more than these blocks have.
    assert civil_codes([(0, 80), (1000, 15), (1010, 80)]) == [80, 80, 62.96, 47.81, 15, 15, 80]


def test_equal_blocks_share_what_the_platform_leaves():
    ends = [block.end_m for block in equal_plan(make_line([0, 1171])).legs[0].blocks]
    lengths = [end - start for start, end in pairwise([15, *ends])]
    assert lengths == pytest.approx([1000 / 6] * 6 + [171], abs=0.002)


def test_a_platform_block_grows_in_rear_on_a_downgrade():
    line = make_line([0, 1500], gradients=[(0, -35)], end_m=1600)
    *_, before, platform = equal_plan(line).legs[0].blocks
    assert platform.end_m == 1515
    # From 47.81 km/h, gaining 1.343 m/s² and then braking at 0.657, takes 222.95 m.
    assert platform.end_m - before.end_m == pytest.approx(222.95, abs=0.1)


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        (PlannedBlock(end_m=155, running_kmh=47.81), "140.0 m long, and safe braking needs 145.0"),
        (PlannedBlock(end_m=500, running_kmh=72.82), "running code 72.82 is above the civil"),
        (PlannedBlock(end_m=500, running_kmh=80, civil_kmh=80), "above the limit of 70"),
    ],
)
def test_an_unsafe_block_is_named(first, cause):
    inputs = make_inputs(make_line([0, 1000], [(0, 70), (600, 80)]))
    plan = inputs.plan([[first, PlannedBlock(end_m=1015, running_kmh=47.81)]])
    with pytest.raises(InfeasibleError, match=f"leg 1 .*block 2 .*{cause}"):
        safe_layout(plan)
