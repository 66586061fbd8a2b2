import math

import pytest

from railmodel.motion import Motion, move
from railmodel.profile import build_profile
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort
from railmodel.wires import Demands
from tests.lines import c371, changed, make_line

NO_RESISTANCE = {"a_n": 0, "b_n_per_kmh": 0, "c_n_per_kmh2": 0}


def drive(seconds, train=None, gradient=0, v_ms=0, load=1.0, **demands):
    profile = build_profile(make_line([0, 9000], gradients=[(-9000, gradient)]), 141)
    vehicle, motion, wires = (
        build_vehicle(train or c371(), load),
        Motion.new(v_ms=v_ms),
        Demands.new(**demands),
    )
    for _ in range(round(seconds * 100)):
        move(motion, vehicle, profile, wires, 0.01)
    return motion


def test_effort_is_the_least_of_force_power_and_adhesion():
    vehicle = build_vehicle(c371())
    assert tractive_effort(vehicle, 5.0) == pytest.approx(374e3, rel=1e-3)
    assert tractive_effort(vehicle, 20.0) == pytest.approx(2.8e6 / 20)
    greasy = build_vehicle(changed(c371(), adhesion=0.1))
    assert tractive_effort(greasy, 5.0) == pytest.approx(0.1 * 0.667 * 343e3 * 9.8)


def test_resistance_is_the_handbook_s():
    vehicle, weight_n = build_vehicle(c371()), 343e3 * 9.8
    kgf_per_t = 1.32 + 0.0164 * 72 + (0.0280 + 0.0078 * 5) * 72**2 / 343
    assert running_resistance(vehicle, 20.0, 1.0) == pytest.approx(kgf_per_t / 1000 * weight_n)
    assert running_resistance(vehicle, 0.0, 1.0) == pytest.approx(3 / 1000 * weight_n)


@pytest.mark.parametrize("load", [0, 1])
def test_traction_builds_up_with_its_lag_to_the_same_rate_at_any_load(load):
    motion = drive(5, changed(c371(), resistance=NO_RESISTANCE), load=load, traction=1)
    assert motion.v_ms == pytest.approx(5 - 0.3 * (1 - math.exp(-5 / 0.3)), abs=0.01)


@pytest.mark.parametrize(
    ("brake", "rate", "lag"), [("service_brake", 1.0, 0.4), ("emergency_brake", 1.3, 0.3)]
)
def test_stopping_distance_matches_the_closed_form(brake, rate, lag):
    motion = drive(30, changed(c371(), resistance=NO_RESISTANCE), v_ms=20, **{brake: 1})
    assert motion.v_ms == 0
    assert motion.x_m == pytest.approx(20**2 / (2 * rate) + 20 * lag - rate * lag**2 / 2, abs=0.15)


def test_the_emergency_brake_cuts_traction():
    assert drive(3, v_ms=10, traction=1, emergency_brake=1).energy.drawn_j == 0


def test_an_unbraked_train_rolls_back_down_a_hill_with_its_rotating_mass():
    motion = drive(10, changed(c371(), resistance=NO_RESISTANCE), gradient=30)
    assert motion.v_ms == pytest.approx(-10 * 9.8 * 0.030 / 1.09)


def test_starting_resistance_holds_a_train_on_a_slight_slope():
    assert drive(10, gradient=-2.9).x_m == 0
    assert drive(10, gradient=-3.1).x_m > 0


def test_regeneration_is_limited_by_the_motors_power():
    motion = drive(5, changed(c371(), brakes={"service_lag_s": 0}), v_ms=22, service_brake=1)
    assert motion.energy.regenerated_j == pytest.approx(2.8e6 * 5 * 0.8, rel=2e-3)
