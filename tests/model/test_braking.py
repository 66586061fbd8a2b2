import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from railmodel.braking import Braking, design_braking, safe_braking_distance
from tests.lines import c371, changed


def integrated_distance(v, w, braking, gradient, dt=2e-4):
    """Drives the worst-case train by its rule alone, with no knowledge of the phases' lengths."""
    a = max(0.0, braking.acceleration_ms2 - 9.8 * gradient / 1000)
    b, jerk = braking.deceleration_ms2 + 9.8 * gradient / 1000, braking.jerk_ms3
    x = v * braking.reaction_s + a * braking.reaction_s**2 / 2
    v += a * braking.reaction_s
    t = np.arange(0, (v - w + a * a / jerk) / b + 3 * (a + b) / jerk + 1, dt)
    acceleration = np.maximum(a - jerk * (t + dt / 2), -b)
    speed = v + np.cumsum(acceleration) * dt
    release = np.argmax((acceleration < 0) & (speed - acceleration**2 / (2 * jerk) <= w))
    easing = np.arange(acceleration[release], 0, jerk * dt)
    return x + (speed[:release].sum() + (speed[release] + np.cumsum(easing) * dt).sum()) * dt


@given(
    to_ms=st.floats(0, 25),
    step_ms=st.floats(0.01, 20),
    braking=st.builds(
        Braking, st.floats(0, 1.3), st.floats(0.6, 1.4), st.floats(0.4, 2), st.floats(0, 3)
    ),
    gradient=st.floats(-40, 40),
)
@example(to_ms=10.0, step_ms=0.1, braking=Braking(0.0, 1.2, 0.5, 1.0), gradient=0.0)
def test_formula_agrees_with_integration(to_ms, step_ms, braking, gradient):
    expected_m = integrated_distance(to_ms + step_ms, to_ms, braking, gradient)
    distance_m = safe_braking_distance(to_ms + step_ms, to_ms, braking, gradient)
    assert distance_m == pytest.approx(expected_m, abs=0.03)


@given(w=st.floats(0, 20), step=st.floats(0, 20))
def test_the_study_s_parameters_give_its_closed_form(w, step):
    v = w + step
    expected_m = (v**2 - w**2) / 2 + 4 * v + w / 2 + 3.708
    assert safe_braking_distance(v, w, Braking(), 0.0) == pytest.approx(expected_m, abs=1e-3)


def test_a_downgrade_that_beats_the_brake_has_no_braking_distance():
    assert safe_braking_distance(10.0, 0.0, Braking(deceleration_ms2=0.3), -35.0) == math.inf


def test_blocks_are_sized_for_the_train_s_own_brakes():
    assert design_braking(c371()) == Braking(1.0, 1.0, 1.0, 1.0)
    sluggish = changed(c371(), brakes={"service_ms2": 0.7, "service_lag_s": 1.5})
    assert design_braking(sluggish) == pytest.approx(Braking(1.0, 0.7, 1.0, 2.1))


def test_blocks_are_sized_for_no_more_braking_than_adhesion_allows():
    rate_ms2 = 0.1 * 9.8 * 228.2 / (228.2 + 0.09 * 343)
    assert design_braking(changed(c371(), adhesion=0.1)).deceleration_ms2 == pytest.approx(rate_ms2)
