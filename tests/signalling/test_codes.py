from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railmodel.braking import Braking, safe_braking_distance
from trackside.equiblock import equi_block_table
from trackside.limits import LimitSection, adjust_limits

PUBLISHED = {
    4: ([80, 68.88, 52.04, 0], 166.03),
    5: ([80, 72.82, 62.96, 47.81, 0], 145.03),
    6: ([80, 75.01, 68.44, 59.34, 45.23, 0], 132.87),
    7: ([80, 76.37, 71.71, 65.55, 56.95, 43.52, 0], 125.11),
    8: ([80, 77.28, 73.85, 69.43, 63.54, 55.29, 42.32, 0], 119.84),
}


def braking_m(from_kmh, to_kmh):
    v, w = from_kmh / 3.6, to_kmh / 3.6
    return (v**2 - w**2) / 2 + 4 * v + w / 2 + 3.708


def adjusted(*limits, shortest_m=145.03):
    sections, x = [], 0
    for limit_kmh, length_m in limits:
        sections.append(LimitSection(x, x + length_m, limit_kmh))
        x += length_m
    return [
        (s.limit_kmh, s.to_m - s.from_m) for s in adjust_limits(sections, Braking(), shortest_m)
    ]


@pytest.mark.parametrize("aspects", PUBLISHED)
def test_the_published_code_tables(railhil, aspects):
    table = railhil("codes", "--aspects", aspects, "--top-speed", 80, "--json").json
    assert table["codes_kmh"] == pytest.approx(PUBLISHED[aspects][0], abs=0.01)
    assert table["min_block_m"] == pytest.approx(PUBLISHED[aspects][1], abs=0.01)


@given(aspects=st.integers(2, 12), top_kmh=st.floats(50, 200), rate=st.floats(0.3, 1))
def test_every_step_of_a_table_takes_the_same_distance(aspects, top_kmh, rate):
    braking = Braking(acceleration_ms2=rate, deceleration_ms2=rate)
    table = equi_block_table(aspects, top_kmh, braking)
    steps = [
        safe_braking_distance(v / 3.6, w / 3.6, braking, 0.0) for v, w in pairwise(table.codes_kmh)
    ]
    assert steps == pytest.approx([table.min_block_m] * (aspects - 1))


def test_more_aspects_than_can_be_told_apart_are_refused(railhil):
    outcome = railhil("codes", "--aspects", 150)
    assert outcome.status == 2
    assert "use fewer" in outcome.err


def test_the_published_limit_adjustment():
    result = adjusted((65, 400), (75, 200), (80, 200), (65, 400), (80, 685))
    assert [limit for limit, _ in result] == [65, 75, 65, 80]
    assert [length for _, length in result] == pytest.approx([400, 214.84, 585.16, 685], abs=0.5)


def test_overlapping_braking_zones_swallow_the_section_between():
    (_, fast_m), (slow, _) = adjusted((80, 1000), (60, 50), (30, 500))
    assert (slow, fast_m) == (30, pytest.approx(1050 - braking_m(80, 30), abs=0.01))


def test_a_braking_zone_that_covers_a_rise_removes_it():
    (first, first_m), (slow, _) = adjusted((60, 1000), (80, 100), (30, 500))
    assert (first, slow, first_m) == (60, 30, pytest.approx(1100 - braking_m(60, 30), abs=0.01))


@given(
    st.lists(
        st.tuples(st.sampled_from([15, 40, 60, 80]), st.integers(20, 600)), min_size=1, max_size=8
    )
)
def test_adjustment_never_raises_a_limit_and_keeps_the_length(limits):
    def by_metre(sections):
        ends = [sum(length for _, length in sections[: n + 1]) for n in range(len(sections))]
        metres = range(round(ends[-1]))
        return [
            next(v for (v, _), end in zip(sections, ends, strict=True) if end > x + 0.5)
            for x in metres
        ]

    assert all(
        new <= old for new, old in zip(by_metre(adjusted(*limits)), by_metre(limits), strict=True)
    )
