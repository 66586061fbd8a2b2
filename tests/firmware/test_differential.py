"""The Python ATP against the C one, on the same inputs.

The units estimate acceleration differently, and drive differently. So the C unit is lent the Python
unit's estimates and last brake demand, and the two must then agree in every step. What is left:

- C computes in single precision. A predicted speed may fall either side of a curve if
  `ROUNDING_MS2` of acceleration explains it, and the rest of that journey is not compared.
- The Python unit ramps from traction to its holding brake, and enables the doors only then: up to
  `HOLDING_S` later than the C unit.

Odometry and ATO are not compared: wheels are new, a faulty sensor misreads only speed, and a dwell
never ends.

With its own filter the C unit must act within `FILTERS_S` of the Python one. The band is
wider for a trip, since by then each filter is learning, at its own pace, that the brake has failed.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railmodel import wires
from railmodel.units import KMH
from tests.firmware.journeys import Journey
from tests.firmware.twins import STEP_S, Twins, replay_python
from tests.firmware.workshop import Workshop
from tests.lines import c371, changed, equal_plan, make_line
from trackside.safety import safe_layout

ROUNDING_MS2 = 0.001
HOLDING_S = 0.75
FILTERS_S = {"intervening": 2 * STEP_S, "emergency_brake": 0.75}
DISPLAY_KMH = 0.1  # one step of the message
COMPARED = ("emergency_brake", "trip", "intervening", "door_enable")
MODES = (wires.MODE_ATO, wires.MODE_MANUAL, wires.MODE_RESTRICTED)
WHEELS = ("wheel_a", "wheel_b")


@pytest.fixture(scope="module", params=["published", "slow"])
def twins(request, published, tmp_path_factory):
    """The slow train cannot reach 25 km/h, and its emergency brake is no better than the other."""
    if request.param == "published":
        return Twins(published, lent_estimates=True)
    brakes = {"service_ms2": 0.7, "emergency_ms2": 0.7, "service_lag_s": 0.9}
    train = changed(c371(), top_speed_kmh=20, brakes=brakes)
    layout = safe_layout(equal_plan(make_line([0, 1000], [(0, 20)]), train, aspects=3))
    return Twins(Workshop(layout, tmp_path_factory.mktemp("slow")), lent_estimates=True)


@pytest.fixture(scope="module")
def independent(published):
    return Twins(published, lent_estimates=False)


def disturb(journey, draw):
    """One thing that can happen to a train, moving or not."""
    seconds = draw.choice([STEP_S, 0.5, 0.5 + STEP_S, 1, 2, 2 + STEP_S, 3, 3 + STEP_S])
    near_kmh = max(0, round(journey.v_ms / KMH + draw.uniform(-6, 3), 2))
    code_kmh = draw.choice([0, 25, 40, 60, 120, near_kmh, near_kmh])
    downgrade = draw.choice([0, 0, 10, 35, 120])
    stopping_m = journey.v_ms**2 / 2 + 1
    near_ms = max(0, journey.v_ms + draw.uniform(-4, 3))
    draw.choice(
        [
            lambda: journey.set("code", signal_kmh=code_kmh, downgrade_permille=downgrade),
            lambda: journey.set("code", signal_kmh=code_kmh).run(draw.uniform(0, 20)),
            lambda: journey.pulse(seconds, "code", signal_kmh=code_kmh),
            lambda: journey.pulse(seconds, "code", block=0, signal_kmh=0, absolute_stop=1),
            lambda: journey.pulse(seconds, "code", signal_kmh=0, absolute_stop=1),
            lambda: journey.give_authority(stopping_m * draw.uniform(0.5, 3), downgrade),
            lambda: journey.pulse(seconds, draw.choice(wires.OnboardInputs.layout.names), valid=0),
            lambda: journey.pulse(seconds, draw.choice(["code", "authority"]), valid=0),
            lambda: journey.misread(
                seconds, draw.choice(WHEELS), draw.choice([0.45, 0.55, 1.45, 1.55, -1.55, -3])
            ),
            lambda: journey.set("cab", mode=draw.choice(MODES)),
            lambda: journey.pulse(seconds, "cab", vigilance=0, mode=draw.choice(MODES)),
            lambda: journey.set("cab", handle=draw.choice([-1, -0.5, -0.2, 0, 1])),
            lambda: journey.pulse(seconds, "cab", doors_closed=0),
            lambda: journey.pulse(1, "cab", open_doors=1),
            lambda: journey.pulse(seconds, "cab", reset=1),
            lambda: journey.change_speed(near_ms, draw.uniform(0.15, 1.2)),
            lambda: journey.switch_off(seconds, draw.choice([0, 77.7, -30])),
        ]
    )()
    journey.run(draw.choice([STEP_S, 1, 4]))


def call_at_a_stop(journey, draw):
    """Comes to rest near a stop that a marker has just fixed, and asks for the doors."""
    journey.change_speed(0.5, 1.0)
    stop_distance_m = draw.choice([0, 4.02, 4.02, 24.99, 49.98, 50.01])
    error_m = draw.choice([0, 0, 0, 0.7, 0.9, 1.0, 1.1, -0.9, -1.0, -1.1])
    journey.pass_marker(stop_distance_m, stop_distance_m + error_m - 0.1)
    journey.run(0.5, 0).run(1)
    journey.pulse(draw.choice([1, 2]), "cab", open_doors=1)


def make_journey(draw):
    """A few runs from rest to rest. Each starts with a reset, so that one trip hides little."""
    journey = Journey(counter_m=draw.choice([0, 162, 261.9]))
    for _ in range(draw.randint(1, 4)):
        journey.set("cab", mode=draw.choice(MODES), handle=draw.choice([0, 1, 1]))
        journey.set("code", signal_kmh=draw.choice([0, 25, 60, 60, 120]), needs_authority=0)
        journey.run(0.5).pulse(STEP_S, "cab", reset=1)
        journey.change_speed(draw.choice([-0.3, 0, 0.4, 2, 5, 6.8, 12, 16, 22]), 0.9)
        if draw.random() < 0.15:
            journey.pulse(draw.choice([3, 4]), "cab", vigilance=0, mode=draw.choice(MODES))
        for _ in range(draw.randint(0, 4)):
            disturb(journey, draw)
        if draw.randint(0, 1):
            call_at_a_stop(journey, draw)
        journey.change_speed(0, 1.0)
        for _ in range(draw.randint(0, 2)):
            disturb(journey, draw)
            journey.pulse(1, "cab", open_doors=1)
        journey.change_speed(0, 1.0)
    return journey


def differing(demands, answers):
    """For each step, whether the units differ by more than the wait for the holding brake."""
    unheld = (demands["traction"] > 0) | (demands["service_brake"] == 0)
    late = unheld & (answers["door_enable"] > demands["door_enable"])
    steps = np.arange(len(late))
    late_s = (steps - np.maximum.accumulate(np.where(late, -1, steps))) * STEP_S
    differs = {name: demands[name] != answers[name] for name in COMPARED}
    differs["door_enable"] &= ~late | (late_s > HOLDING_S)
    return np.any(list(differs.values()), axis=0)


def assert_agreement(twins, journey):
    """Returns the Python unit's demands."""
    inputs = journey.inputs
    outputs, estimates = replay_python(twins.config, inputs)
    demands, answers = outputs["demands"], twins.replay_c(inputs, estimates)
    differs = differing(demands, answers)
    end = differs.argmax() if differs.any() else len(inputs)
    for name in ("permitted_kmh", "target_kmh"):
        np.testing.assert_allclose(
            outputs["display"][name][:end], answers[name][:end], 0, DISPLAY_KMH, err_msg=name
        )

    def agrees_with(nudge_ms2):
        nudged = estimates.copy()
        nudged["acceleration_ms2"][end] += nudge_ms2
        return not differing(demands, twins.replay_c(inputs, nudged))[end]

    if end < len(inputs):
        python, c = (
            {name: int(unit[name][end]) for name in COMPARED} for unit in (demands, answers)
        )
        assert agrees_with(ROUNDING_MS2) or agrees_with(-ROUNDING_MS2), (
            f"after {end * STEP_S} s Python has {python} and C has {c}, on {inputs[end]}"
        )
    return demands[:end]


@pytest.mark.long
def test_the_units_agree_on_any_journey(twins):
    trips, acts = set(), set()

    @settings(max_examples=500)
    @given(st.randoms(use_true_random=True))
    def compare(draw):
        demands = assert_agreement(twins, make_journey(draw))
        trips.update(np.unique(demands["trip"]))
        acts.update(name for name in COMPARED if demands[name].any())

    compare()
    assert (trips, acts) == (set(range(wires.TRIP_AUTHORITY + 1)), set(COMPARED))


@given(
    code_kmh=st.integers(15, 70),
    rate_ms2=st.floats(0.3, 1.0),
    authority_m=st.none() | st.integers(50, 400),
)
def test_with_their_own_filters_the_units_act_together(
    independent, code_kmh, rate_ms2, authority_m
):
    """The train gains speed steadily, through the service curve and then until it is tripped."""
    journey = Journey(mode=wires.MODE_MANUAL, handle=1).set("code", signal_kmh=code_kmh)
    if authority_m:
        journey.give_authority(authority_m)
    inputs = journey.run(1).change_speed(25, rate_ms2).inputs
    outputs, estimates = replay_python(independent.config, inputs)
    units = outputs["demands"], independent.replay_c(inputs, estimates)
    for name, band_s in FILTERS_S.items():
        python_s, c_s = (np.flatnonzero(unit[name])[0] * STEP_S for unit in units)
        assert python_s == pytest.approx(c_s, abs=band_s), name
