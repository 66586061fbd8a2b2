import numpy as np
import pytest

from raildesign.evaluate import evaluate
from railmodel.files import load_line
from tests.lines import c371, changed, equal_plan, metro_plan, random_line
from tests.runs import assert_normal_running, finish, make_bench, run_plan
from trackside.safety import safe_layout


@pytest.fixture(scope="module")
def yizhuang(public_data):
    return equal_plan(load_line(public_data / "ttobench/CN_Songjiazhuang_Yizhuang.json"))


def assert_links_agree(direct, can):
    assert can.result["links"][0]["received"] > 0
    for one, other in zip(direct.result["trains"], can.result["trains"], strict=True):
        assert other["running_time_s"] == pytest.approx(one["running_time_s"], rel=0.005)
        assert other["energy_kwh"] == pytest.approx(one["energy_kwh"], rel=0.005)


def test_five_trains_run_yizhuang(yizhuang):
    run = run_plan(yizhuang, 5, 180)
    assert_normal_running(run, yizhuang)
    assert [len(train["stop_errors_m"]) for train in run.result["trains"]] == [13] * 5
    assert run.result["min_headway_s"] == pytest.approx(180, abs=0.5)


@pytest.mark.long
def test_five_trains_run_yizhuang_over_can_as_they_do_direct(yizhuang):
    can = run_plan(yizhuang, 5, 180, "can")
    assert_normal_running(can, yizhuang)
    assert_links_agree(run_plan(yizhuang, 5, 180), can)


@pytest.mark.parametrize("load", [0, 1])
@pytest.mark.parametrize("seed", range(25))
def test_random_lines_with_trains_in_each_other_s_way(seed, load):
    plan = equal_plan(random_line(seed), aspects=3 + seed % 6, load=load)
    run = run_plan(plan, 3, 45)
    assert_normal_running(run, plan)
    assert run.result["trains"][2]["restricted_s"] > 0


def test_a_random_line_over_can():
    plan = equal_plan(random_line(3), dwell_s=5)
    can = run_plan(plan, link="can")
    assert_normal_running(can, plan)
    assert_links_agree(run_plan(plan), can)


@pytest.mark.parametrize(
    "changes",
    [
        {"traction": {"lag_s": 0}, "brakes": {"service_lag_s": 0}},
        {"traction": {"lag_s": 0.6}, "brakes": {"service_lag_s": 1.0, "emergency_lag_s": 0.8}},
        {"traction": {"lag_s": 0}},
        {"brakes": {"service_lag_s": 1.0, "emergency_lag_s": 0.8}},
        {"length_m": 60, "brakes": {"service_ms2": 0.8, "emergency_ms2": 0.8}},
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_other_trains(changes, seed):
    plan = equal_plan(random_line(seed), changed(c371(), **changes), dwell_s=0)
    assert_normal_running(run_plan(plan, 2, 60), plan)


@pytest.mark.parametrize("step_s", [0.001, 0.02, 0.1])
def test_the_step_hardly_changes_the_result(step_s):
    run, predicted = run_plan(metro_plan(), step_s=step_s), evaluate(safe_layout(metro_plan()))
    assert_normal_running(run, metro_plan())
    assert run.result["trains"][0]["energy_kwh"] == pytest.approx(predicted.energy_kwh, rel=0.005)


def test_trains_dwell_for_the_plan_s_time():
    legs = run_plan(metro_plan()).result["trains"][0]["legs"]
    dwells = np.array([leg["departed_s"] for leg in legs[1:]]) - [
        leg["arrived_s"] for leg in legs[:-1]
    ]
    assert ((dwells >= 30) & (dwells < 31)).all()


def test_a_seed_repeats_bit_for_bit_and_another_does_not():
    first, again, other = (run_plan(metro_plan(), 2, 100, seed=seed) for seed in (1, 1, 2))
    assert first.result == again.result
    assert first.samples.tobytes() == again.samples.tobytes()
    assert first.result != other.result


@pytest.mark.parametrize("until_s", [150, 430])
def test_work_at_the_wheel_balances(until_s):
    """Every term is worked out here, from the trace, the line file and the handbook's formulas."""
    line, trace = metro_plan().line, finish(make_bench(metro_plan()), until_s).of(1)
    x, v = trace["x_m"], trace["v_ms"]
    body = x[:, None] - np.linspace(0.5, 140.5, 141)

    def share_in(span):
        return ((body >= span.from_m) & (body < span.to_m)).mean(axis=1)

    height = sum(i / 1000 * np.clip(body - a, 0, b - a) for a, b, i in line.gradient_spans()).mean(
        axis=1
    )
    air = 1 + sum((tunnel.air_factor - 1) * share_in(tunnel) for tunnel in line.tunnels)
    kgf_per_t = 1.32 + 0.0164 * v * 3.6 + air * 0.067 * (v * 3.6) ** 2 / 343
    kgf_per_t += sum(800 / curve.radius_m * share_in(curve) for curve in line.curves)
    losses = np.trapezoid(kgf_per_t * 343 * 9.8, x)
    stored = 343e3 * (1.09 * (v[-1] ** 2 - v[0] ** 2) / 2 + 9.8 * (height[-1] - height[0]))
    braking = np.trapezoid(np.maximum(-trace["force_n"], 0), x)
    traction = np.trapezoid(np.maximum(trace["force_n"], 0), x)
    assert traction == pytest.approx(stored + losses + braking, rel=0.001)
