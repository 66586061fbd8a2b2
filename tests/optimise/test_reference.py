"""The reference optimum against a closed form and a published solution."""

import math

import pytest

from raildesign.optimise.reference import FreeRun, least_energy_kwh
from railmodel.files import load_line
from railmodel.profile import build_profile
from railmodel.train import Train
from railmodel.vehicle import build_vehicle
from tests.lines import make_line


def free_run(train, line, **options):
    return FreeRun(build_vehicle(train), build_profile(line, 1), *line.stops_m, **options)


def frictionless():
    return Train(
        length_m=1,
        empty_mass_t=100,
        loaded_mass_t=100,
        rotating_factor=1,
        top_speed_kmh=120,
        traction={"max_force_kn": 200, "max_acceleration_ms2": 2, "efficiency": 0.8},
        brakes={"service_ms2": 1.5, "emergency_ms2": 2},
        resistance={"a_n": 0, "b_n_per_kmh": 0, "c_n_per_kmh2": 0},
    )


@pytest.mark.parametrize("time_s", [90, 120, 200])
def test_without_resistance_the_optimum_is_the_kinetic_energy_of_the_slowest_cruise(time_s):
    """At ±1 m/s², which comfort allows and no more, 1500 m take v + 1500 / v seconds."""
    cruise_ms = (time_s - math.sqrt(time_s**2 - 4 * 1500)) / 2
    expected_kwh = 100e3 * cruise_ms**2 / 2 / 0.8 / 3.6e6
    run = free_run(frictionless(), make_line([0, 1500], [(0, 120)]))
    assert least_energy_kwh(run, time_s) == pytest.approx(expected_kwh, rel=0.003)


def test_with_time_to_spare_a_climb_costs_its_height_and_a_fall_nothing():
    climb, fall = (make_line([0, 1000], gradients=[(-10, slope)]) for slope in (20, -20))
    height_kwh = 100e3 * 9.8 * 20 / 0.8 / 3.6e6
    assert least_energy_kwh(free_run(frictionless(), climb), 400) == pytest.approx(height_kwh, 0.01)
    assert least_energy_kwh(free_run(frictionless(), fall), 400) == pytest.approx(0, abs=0.01)


def test_the_published_optimum_of_ms_eetc(public_data):
    """The train is the one that the published solution used, which overrides its train file."""
    virm = Train(
        length_m=1,
        empty_mass_t=391,
        loaded_mass_t=391,
        rotating_factor=1.06,
        top_speed_kmh=140,
        traction={"max_force_kn": 213.9, "max_power_kw": 3129.277, "efficiency": 0.73},
        brakes={"service_ms2": 213.9 / (391 * 1.06), "emergency_ms2": 1},
        regeneration={"efficiency": 0.73, "min_speed_kmh": 0},
        resistance={"a_n": 5854, "b_n_per_kmh": 20.6, "c_n_per_kmh2": 1},
    )
    line = load_line(public_data / "ttobench" / "00_var_speed_limit_100.json")
    run = free_run(virm, line, end_ms=1.0, net=True)
    assert least_energy_kwh(run, 1541) == pytest.approx(440.14, rel=0.003)
