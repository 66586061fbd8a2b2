import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from raildesign.evaluate import evaluate
from raildesign.theory.curve import Driving, run_curve
from raildesign.theory.handbook import PLANNING_BRAKES
from railmodel.errors import InfeasibleError
from tests.lines import c371, make_line, metro_plan, random_line
from tests.theory.trains import BRAKE_MS2, EFFICIENCY, FORCE_N, LENGTH_M, MASS_KG, G, ideal_train
from trackside.safety import safe_layout

A_MS2 = FORCE_N / MASS_KG
PUBLISHED_S = {  # TrainRuns.jl
    "local": {"const": 391.615, "slope": 395.515, "speed": 523.315},
    "longdistance": {"const": 330.746, "slope": 331.609, "speed": 501.021},
    "freight": {"const": 745.070, "slope": 840.817, "speed": 750.453},
}


def exactly(value):
    return pytest.approx(value, rel=1e-4)


def figures(line, train, driving=None, **options):
    return run_curve(line, train, driving, **options).as_json()


def phases(line, train, driving=None, **options):
    return figures(line, train, driving, **options)["legs"][0]["phases"]


def slope(permille, length_m=2000, limit_kmh=72):
    return make_line([0, length_m], [(0, limit_kmh)], [(-500, permille)])


def trapezium_s(length_m, v, a, b):
    return length_m / v + v / (2 * a) + v / (2 * b)


@pytest.mark.parametrize("path", ["const", "slope", "speed"])
@pytest.mark.parametrize("train", PUBLISHED_S)
def test_published_running_times(railhil, public_data, train, path):
    folder = public_data / "trainruns"
    line, stock = folder / f"paths/{path}.yaml", folder / f"trains/{train}.yaml"
    ran = railhil("curve", line, "--train", stock, "--gradient-model", "point", "--json")
    assert ran.json["running_time_s"] == pytest.approx(PUBLISHED_S[train][path], rel=0.007)


def test_every_ttobench_line_runs(railhil, public_data):
    lines = sorted((public_data / "ttobench").glob("*.json"))
    assert len(lines) >= 5
    for line in lines:
        legs = railhil("curve", line, "--train", "example:c371", "--json").json["legs"]
        assert all(30 < leg["average_speed_kmh"] < 80 for leg in legs)


@pytest.mark.parametrize("permille", [0, 20, -20])
def test_constant_force_on_a_constant_gradient(permille):
    """Uphill the brake is eased to its rate; downhill the gradient takes from it."""
    gravity, v = G * permille / 1000, 20
    a, b = A_MS2 - gravity, BRAKE_MS2 + min(gravity, 0)
    powering_m, braking_m = v**2 / (2 * a), v**2 / (2 * b)
    work_j = FORCE_N * powering_m + MASS_KG * max(gravity, 0) * (2000 - powering_m - braking_m)
    got = figures(slope(permille), ideal_train())
    assert got["running_time_s"] == exactly(trapezium_s(2000, v, a, b))
    assert got["energy_kwh"] == exactly(work_j / EFFICIENCY / 3.6e6)


@pytest.mark.parametrize("length_m", [0.5, 7, 300])
def test_a_leg_too_short_to_reach_the_limit(length_m):
    peak = math.sqrt(2 * length_m / (1 / A_MS2 + 1 / BRAKE_MS2))
    got = figures(slope(0, length_m), ideal_train())
    assert got["running_time_s"] == exactly(peak / A_MS2 + peak / BRAKE_MS2)
    assert got["energy_kwh"] == exactly(MASS_KG * peak**2 / 2 / EFFICIENCY / 3.6e6)


def test_constant_power():
    power_w, v = 1.2e6, 20
    base = power_w / FORCE_N
    got = phases(slope(0), ideal_train(traction={"max_power_kw": power_w / 1e3}))[0]
    assert got["duration_s"] == exactly(base / A_MS2 + MASS_KG * (v**2 - base**2) / (2 * power_w))
    assert got["to_m"] == exactly(base**2 / 2 / A_MS2 + MASS_KG * (v**3 - base**3) / (3 * power_w))


@pytest.mark.parametrize("air_factor", [1, 1.5])
def test_air_resistance_in_the_open_and_in_a_tunnel(air_factor):
    c, v = 200 * air_factor, 20
    terminal = math.sqrt(FORCE_N / c)
    line = make_line(
        [0, 2000], [(0, 72)], tunnels=[{"from_m": -500, "to_m": 2000, "air_factor": air_factor}]
    )
    got = phases(line, ideal_train(c_n_per_kmh2=200 / 3.6**2))[0]
    assert got["duration_s"] == exactly(terminal / A_MS2 * math.atanh(v / terminal))
    assert got["to_m"] == exactly(-MASS_KG / (2 * c) * math.log(1 - (v / terminal) ** 2))


def test_a_curve_resists_with_800_over_its_radius():
    bent = make_line([0, 2000], [(0, 72)], curves=[{"from_m": -500, "to_m": 2000, "radius_m": 200}])
    assert phases(bent, ideal_train())[0]["duration_s"] == exactly(20 / (A_MS2 - G * 0.004))


@pytest.mark.parametrize("model", ["strip", "point"])
@pytest.mark.parametrize("length_m", [0.3, 200])
def test_a_limit_is_met_by_the_head_and_holds_until_the_tail_has_cleared_it(model, length_m):
    line = make_line([0, 3000], [(0, 72), (1000, 36), (1000 + length_m, 72)])
    slow = phases(line, ideal_train(), gradient_model=model)[3]
    assert (slow["mode"], slow["from_kmh"]) == ("holding", exactly(36))
    assert (slow["from_m"], slow["to_m"]) == exactly((1000, 1000 + length_m + LENGTH_M))


def test_regeneration_and_auxiliaries_are_reported_apart():
    train = ideal_train(
        regeneration={"efficiency": 0.5, "max_force_kn": 90, "min_speed_kmh": 0}, auxiliary_kw=360
    )
    got = figures(slope(0), train)
    assert got["regenerated_kwh"] == exactly(0.5 * 90e3 * 20**2 / (2 * BRAKE_MS2) / 3.6e6)
    assert got["auxiliary_kwh"] == exactly(got["running_time_s"] / 10)
    assert got["peak_power_mw"] == pytest.approx(FORCE_N * 20 / EFFICIENCY / 1e6, rel=0.005)


@pytest.mark.parametrize(("permille", "mode", "kmh"), [(5, "holding", 70), (-20, "braking", 69)])
def test_the_handbooks_margins(permille, mode, kmh):
    held = phases(slope(permille), ideal_train(), Driving(2, 3))[1]
    assert (held["mode"], held["from_kmh"]) == (mode, exactly(kmh))


@pytest.mark.parametrize(
    ("kind", "level", "downgrade"),
    [("electric", 2.5, 2.0), ("diesel", 2.0, 1.5), ("hauled", 1.5, 1.0), ("freight", 0.75, 0.5)],
)
def test_planning_decelerations(kind, level, downgrade):
    for permille, kmhs in [(0, level), (-10, downgrade)]:
        got = figures(slope(permille, 5000), ideal_train(), Driving(brake=PLANNING_BRAKES[kind]))
        expected_s = trapezium_s(5000, 20, A_MS2 - G * permille / 1000, kmhs / 3.6)
        assert got["running_time_s"] == exactly(expected_s)


def test_coasting_spends_the_time_allowed_and_saves_energy():
    train = ideal_train(a_n=10_000)
    fastest = figures(slope(0), train)
    eased = figures(slope(0), train, Driving(coasting_percent=3))
    assert eased["running_time_s"] == exactly(1.03 * fastest["running_time_s"])
    assert eased["energy_kwh"] < fastest["energy_kwh"]
    coast = eased["legs"][0]["phases"][2]
    assert coast["mode"] == "coasting"
    assert (coast["from_kmh"] - coast["to_kmh"]) / 3.6 == exactly(0.05 * coast["duration_s"])


def test_every_leg_that_cannot_be_run_is_named():
    gradients = [(-500, 90), (500, 0), (2000, 100), (4000, 0), (5500, -100)]
    line = make_line([0, 1000, 5000, 7000], [(0, 72)], gradients)
    with pytest.raises(InfeasibleError) as raised:
        run_curve(line, ideal_train(), gradient_model="point")
    start, stall, runaway = (problem.cause for problem in raised.value.problems)
    assert "cannot start at 0 m, on 90.0 ‰" in start
    assert "stalls at 3111 m" in stall  # 20² / (2 (0.98 − 0.8)) = 1111 m into the climb
    assert "cannot hold the train at 7000 m" in runaway


def test_a_fall_too_steep_to_hold_is_entered_below_the_limit():
    line = make_line([0, 4000], [(0, 72)], [(0, 0), (1000, -100), (2000, 0)])
    steps = run_curve(line, ideal_train(), gradient_model="point").legs[0].steps
    entry, leaving = np.interp([1000, 2000], steps["to_m"], steps["speed_ms"])
    assert (entry, leaving) == exactly((math.sqrt(20**2 - 2 * (0.98 - BRAKE_MS2) * 1000), 20))


@given(st.integers(0, 10_000), st.sampled_from(["strip", "point"]), st.sampled_from([0, 5]))
def test_any_curve_keeps_the_limits_and_the_brake_and_balances_its_energy(seed, model, coasting):
    line = random_line(seed)
    curve = run_curve(line, c371(), Driving(coasting_percent=coasting), gradient_model=model)
    for leg, stop_m in zip(curve.legs, line.stops_m[1:], strict=True):
        steps, vehicle = leg.steps, leg.vehicle
        x, v = steps["to_m"], steps["speed_ms"]
        assert (x[-1], v[-1]) == pytest.approx((stop_m, 0), abs=1e-4)
        for start, end, limit_kmh in line.limit_spans():
            assert np.all(v[(x >= start) & (x - 141 <= end)] * 3.6 <= limit_kmh + 1e-6)
        assert steps["force_n"].min() >= -vehicle.inertia_kg * 1.001  # the curve's accuracy
        kmh = (v[1:] + v[:-1]) / 2 * 3.6
        kgf_per_t = 1.32 + 0.0164 * kmh + 0.067 * kmh**2 / 343 + steps["gradient_permille"][1:]
        spent_kwh = np.sum(kgf_per_t * 343 * G * np.diff(x)) / 3.6e6
        assert leg.work_kwh(steps["force_n"])[-1] == pytest.approx(spent_kwh, abs=0.01)


def test_no_plan_beats_the_curve():
    plan = metro_plan()
    ideal, driven = run_curve(plan.line, plan.train).legs, evaluate(safe_layout(plan)).legs
    for fastest, leg in zip(ideal, driven, strict=True):
        assert fastest.running_time_s < leg.running_time_s


def test_the_command_writes_the_curve_and_its_plot(railhil, tmp_path):
    table, plot = tmp_path / "curve.csv", tmp_path / "curve.svg"
    arguments = ["curve", "example:two-stations", "--train", "example:c371"]
    ran = railhil(*arguments, "--phases", "--coasting", 2, "--csv", table, "--plot", plot)
    last = list(csv.DictReader(table.read_text().splitlines()))[-1]
    assert (last["x_m"], last["speed_kmh"], last["mode"]) == ("1870.0", "0.0", "braking")
    assert f"{float(last['t_s']):.2f}" in ran.out
    for mode in ("powering", "coasting", "braking"):
        assert mode in ran.out
        assert mode in plot.read_text()
    assert railhil(*arguments, "--plot", tmp_path / "curve.pdf").status == 2
