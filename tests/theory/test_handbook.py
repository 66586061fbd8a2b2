"""Each figure that the handbook gives, reached through the bench's physics where it is physics."""

import numpy as np
import pytest

from raildesign.theory import handbook
from raildesign.theory.datasheet import Datasheet, start_check
from raildesign.theory.performance import Performance
from railmodel.vehicle import build_vehicle
from tests.lines import c371, changed, make_line
from tests.theory.trains import BRAKE_MS2, FORCE_N, MASS_KG, G, ideal_train


def performance(train):
    return Performance(build_vehicle(train))


def pulling(kgf_per_t, rotating_factor):
    traction = {"max_force_kn": kgf_per_t * MASS_KG * G / 1e6}
    return ideal_train(rotating_factor=rotating_factor, traction=traction)


def entry(train, permille, speed_kmh, **options):
    rows = Datasheet(performance(train), (permille,), **options).as_json()["by_gradient"]
    return next(row for row in rows if row["speed_kmh"] == speed_kmh)


@pytest.mark.parametrize(("permille", "kmhs"), [(0, 2.65), (30, 1.68)])
def test_82_kgf_per_tonne(permille, kmhs):
    assert round(entry(pulling(82, 1.09), permille, 40)["acceleration_kmhs"], 2) == kmhs


@pytest.mark.parametrize(("factor", "kgf_per_t", "metres"), [(1.09, 30.9, 4.29), (1.06, 30, 4.17)])
def test_the_constants_for_acceleration_and_distance(factor, kgf_per_t, metres):
    slow, fast = (entry(pulling(kgf_per_t, factor), 0, kmh) for kmh in (20, 60))
    assert round(slow["acceleration_kmhs"], 2) == 1
    run_m = fast["powering_m"] - slow["powering_m"]
    assert round(run_m * kgf_per_t / (60**2 - 20**2), 2) == metres


def test_resistance_of_an_electric_unit_and_its_drawbar_pull():
    rows = Datasheet(performance(c371()), (0,), speed_step_kmh=1).as_json()["effort"]
    assert rows[0]["resistance_kgf_per_t"] == pytest.approx(3)
    for kmh in (3, 40, 80):
        kgf_per_t = 1.32 + 0.0164 * kmh + (0.0280 + 0.0078 * 5) * kmh**2 / 343
        assert rows[kmh]["resistance_kgf_per_t"] == pytest.approx(kgf_per_t)
    assert rows[80]["drawbar_kn"] == pytest.approx(2800 / (80 / 3.6) - kgf_per_t * 343 * G / 1000)


def test_effort_is_the_least_of_its_limits():
    effort = [{"speed_kmh": 60, "force_kn": 160}, {"speed_kmh": 100, "force_kn": 40}]
    train = ideal_train(traction={"max_power_kw": 2000, "effort": effort})
    rows = Datasheet(performance(train), (0,)).as_json()["effort"]
    got = [(row["limited_by"], round(row["effort_kn"])) for row in (rows[2], rows[6], rows[10])]
    assert got == [("current", 160), ("power", 120), ("motors", 40)]
    slipping = Datasheet(performance(ideal_train(adhesion=0.05)), (0,)).as_json()["effort"][0]
    assert (slipping["limited_by"], round(slipping["effort_kn"])) == ("adhesion", 98)


def test_balancing_speeds():
    sheet = Datasheet(performance(ideal_train(c_n_per_kmh2=10)), (-20, 0, 50, 90)).as_json()
    falling, level, rising, wall = sheet["balancing_speeds"]
    assert falling["coasting_kmh"] == pytest.approx((MASS_KG * G * 0.02 / 10) ** 0.5)
    assert rising["powering_kmh"] == pytest.approx(((FORCE_N - MASS_KG * G * 0.05) / 10) ** 0.5)
    assert (level["powering_kmh"], level["coasting_kmh"]) == (None, 0)
    assert (wall["powering_kmh"], wall["can_start"]) == (0, False)


def test_a_speed_above_the_balancing_speed_is_never_reached():
    train = ideal_train(c_n_per_kmh2=10)  # balances at 78.7 km/h on 50 ‰
    assert entry(train, 50, 70)["powering_m"] > 0
    assert entry(train, 50, 80)["powering_m"] is None


def test_coasting_uphill_from_the_top_speed_and_downhill_from_rest():
    assert entry(ideal_train(), 10, 0)["coasting_m"] == pytest.approx(30**2 / (2 * 0.098))
    assert entry(ideal_train(), -10, 90)["coasting_m"] == pytest.approx(25**2 / (2 * 0.098))


def test_braking_time_and_distance_with_idle_time():
    kmhs, row = BRAKE_MS2 * 3.6, entry(ideal_train(), 0, 80, idle_s=2)
    distance_m = 80**2 / (7.2 * kmhs) + 80 * 2 / 3.6
    assert (row["service_braking_m"], row["handbook_braking_m"]) == pytest.approx([distance_m] * 2)
    assert row["service_braking_s"] == pytest.approx(80 / kmhs + 2)
    assert handbook.braking_time_s(80, 2.5, 2) == 34


def test_a_gradient_adds_0_035_kmhs_for_each_permille():
    level, uphill = (entry(ideal_train(), permille, 80, idle_s=0) for permille in (0, 10))
    gained_kmhs = 80 / uphill["service_braking_s"] - 80 / level["service_braking_s"]
    assert round(gained_kmhs / 10, 3) == 0.035
    assert uphill["handbook_braking_m"] == pytest.approx(80**2 / 7.2 / (BRAKE_MS2 * 3.6 + 0.35))


def test_a_brake_that_loses_to_the_gradient_has_no_distance():
    row = entry(ideal_train(), -100, 50)
    assert (row["service_braking_m"], row["handbook_braking_m"]) == (None, None)
    assert row["emergency_braking_m"] > 0


def test_hauled_load():
    locomotive, r1 = ideal_train(a_n=4 * 200 * G), 4
    r = 1.5 + 0.01 * 50 + 0.0004 * 50**2
    row = entry(locomotive, 10, 50, wagon_resistance=(1.5, 0.01, 0.0004))
    assert row["hauled_load_t"] == pytest.approx((FORCE_N / G - 200 * (r1 + 10)) / (r + 10))
    assert entry(locomotive, 90, 50)["hauled_load_t"] == 0
    assert entry(locomotive, -10, 50)["hauled_load_t"] is None


@pytest.mark.parametrize(("radius_m", "verdict"), [(400, "pass"), (200, "fail")])
def test_a_start_counts_the_curve_and_the_starting_resistance(radius_m, verdict):
    """The effort is 81.6 kgf/t, and the 150 ‰ ramp is too short to matter under a 100 m train."""
    train = changed(ideal_train(), resistance={"starting_kgf_per_t": 3})
    gradients = [(200, 150), (230, 0), (1000, 76), (1500, 0)]
    curves = [{"from_m": 1200, "to_m": 1400, "radius_m": radius_m}]
    check = start_check(
        performance(train), make_line([0, 2000], gradients=gradients, curves=curves)
    )
    assert check["ruling_gradient_permille"] == pytest.approx(76 + 800 / radius_m)
    assert (check["verdict"], check["head_at_m"]) == (verdict, 1300)


@pytest.mark.parametrize(
    ("arguments", "trains"),
    [
        ("uniform --headway 180 --usable 0.7", 336),
        ("mixed --fast-share 1", 144),  # 1440 × 0.6 / 6
        ("mixed --fast-share 0", 115),  # 1440 × 0.6 / (4 + 2.5 + 1)
        ("mixed --fast-share 0.3", 122),
        ("single --running-time 450", 96),  # 1440 × 0.6 / (7.5 + 1.5)
        ("single --running-time 450 --manual-block", 86),
    ],
)
def test_line_capacity(railhil, tmp_path, arguments, trains):
    ran = railhil("capacity", *arguments.split(), "--json", "--plot", tmp_path / "c.svg")
    assert ran.json["trains_a_day"] == trains
    assert f"{trains} trains a day" in (tmp_path / "c.svg").read_text()


def test_capacity_of_a_plan(railhil):
    plan = "example:two-stations-published"
    figures = railhil("evaluate", plan, "--json").json
    uniform = railhil("capacity", "uniform", "--plan", plan, "--json").json
    single = railhil("capacity", "single", "--plan", plan, "--json").json
    assert uniform["trains_a_day"] == 51840 // np.ceil(figures["headway_s"] + 10)
    assert single["trains_a_day"] == 51840 // (figures["running_time_s"] + 90)
    assert railhil("capacity", "uniform").status == 2
    assert railhil("capacity", "single", "--plan", plan, "--running-time", 60).status == 2


def test_the_performance_command(railhil, tmp_path):
    steep = tmp_path / "steep.json"
    steep.write_text(make_line([0, 900], gradients=[(0, 120)]).model_dump_json())
    outputs = ["--plot", tmp_path / "p.svg", "--csv", tmp_path / "p.csv"]
    ran = railhil(
        "performance", "example:c371", "--line", steep, "--gradients=-150,0,150", *outputs
    )
    assert ran.status == 1
    assert "can start on up to 108.2 ‰" in ran.out  # 1 m/s² × 1.09 / 9.8, less 3 ‰
    assert len((tmp_path / "p.csv").read_text().splitlines()) == 1 + 3 * 9
    assert "Hauled load" in (tmp_path / "p.svg").read_text()
    assert railhil("performance", "example:c371", "--line", "example:metro", "--json").status == 0
    assert railhil("performance", "example:c371", "--gradients", "5,nan").status == 2
