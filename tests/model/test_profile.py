import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from railmodel.profile import (
    air_factor_in,
    build_profile,
    curve_in,
    find_stretch,
    gradient_in,
    lowest_limit,
    ruling_downgrade,
)
from tests.lines import make_line, random_line


def read(reader, profile, x_m):
    return reader(profile[find_stretch(profile, x_m)], x_m)


def gradient_at(line, x_m):
    return sum(slope * ((a <= x_m) & (x_m < b)) for a, b, slope in line.gradient_spans())


@given(seed=st.integers(0, 50), x_m=st.floats(-600, 4000))
def test_gradient_is_the_mean_under_the_train(seed, x_m):
    line = random_line(seed)
    expected = gradient_at(line, np.linspace(x_m - 141, x_m, 20_001)).mean()
    assert read(gradient_in, build_profile(line, 141), x_m) == pytest.approx(expected, abs=0.01)


def test_the_point_model_takes_the_gradient_at_the_head():
    profile = build_profile(make_line([0, 1000], gradients=[(100, 20), (300, -5)]), 141, "point")
    assert [read(gradient_in, profile, x) for x in (99.0, 101.0, 301.0, 1001.0)] == [0, 20, -5, 0]


def test_curves_and_tunnels_act_on_the_part_of_the_train_that_is_in_them():
    curves, tunnels = (
        [{"from_m": 200, "to_m": 600, "radius_m": 400}],
        [{"from_m": 700, "to_m": 900, "air_factor": 3}],
    )
    profile = build_profile(make_line([0, 1000], curves=curves, tunnels=tunnels), 100)
    assert [read(curve_in, profile, x) for x in (200.0, 250.0, 500.0)] == pytest.approx([0, 1, 2])
    assert [read(air_factor_in, profile, x) for x in (700.0, 750.0, 850.0)] == pytest.approx(
        [1, 2, 3]
    )


def test_a_limit_holds_until_the_tail_has_cleared_it():
    profile = build_profile(make_line([0, 1000], [(0, 72), (300, 36), (400, 72)]), 100)
    limits = [lowest_limit(profile, x, x) for x in (-500.0, 299.9, 300.1, 499.9, 500.1)]
    assert limits == pytest.approx([20, 20, 10, 10, 20])


def test_the_ruling_downgrade_is_the_steepest_on_the_way():
    profile = build_profile(make_line([0, 2000], gradients=[(0, 10), (500, -30), (550, 0)]), 100)
    assert ruling_downgrade(profile, 0.0, 500.0) == 0
    assert ruling_downgrade(profile, 0.0, 2000.0) == pytest.approx(15)


@given(seed=st.integers(0, 50), x_m=st.floats(-600, 4000))
def test_the_other_direction_climbs_what_this_one_descends(seed, x_m):
    line = random_line(seed)
    here, back = build_profile(line, 141), build_profile(line.reversed(141), 141)
    assert read(gradient_in, back, 141 - x_m) == pytest.approx(
        -read(gradient_in, here, x_m), abs=1e-3
    )
    assert lowest_limit(back, 140.5 - x_m, 141.5 - x_m) == pytest.approx(
        lowest_limit(here, x_m - 0.5, x_m + 0.5)
    )
