"""Faults that users of other simulators and ATOs have reported, one test each."""

import numpy as np
import pytest

from raildesign.evaluate import evaluate
from railmodel.errors import InfeasibleError
from tests.lines import c371, changed, equal_plan, make_inputs, make_line, metro_plan
from tests.runs import advance_until, assert_normal_running, finish, make_bench, run_plan
from trackside.safety import safe_layout


def normal_trace(plan):
    run = run_plan(plan)
    assert_normal_running(run, plan)
    return run.of(1)


def test_no_accelerating_before_the_tail_clears_a_limit():
    trace = normal_trace(equal_plan(make_line([0, 2000], [(0, 25), (500, 80)])))
    assert trace["x_m"][np.argmax(trace["v_ms"] > 25 / 3.6)] > 500 + 141
    assert trace["v_ms"].max() > 79 / 3.6


def test_gradient_changes_sign_in_the_other_direction():
    climb = make_line([0, 2000], gradients=[(100, 20), (1600, 0)])
    up, down = (normal_trace(equal_plan(line)) for line in (climb, climb.reversed(141)))
    net_work = [np.trapezoid(trace["force_n"], trace["x_m"]) for trace in (up, down)]
    assert (net_work[0] - net_work[1]) / 2 == pytest.approx(343e3 * 9.8 * 30, rel=0.02)


def test_no_holding_speed_downhill_with_brakes_that_cannot():
    weak = changed(c371(), brakes={"service_ms2": 0.3})
    with pytest.raises(InfeasibleError, match=r"cannot stop on a fall of 35\.0"):
        equal_plan(make_line([0, 3000], gradients=[(500, -35), (1500, 0)]), weak)


def test_no_plan_holds_a_speed_above_the_balancing_speed():
    feeble = changed(c371(), traction={"max_power_kw": 1500})
    plan = equal_plan(make_line([0, 6000], gradients=[(0, 35)]), feeble)
    v = np.linspace(5, 22, 2000)
    needed_n = 343 * 9.8 * (35 + 1.32 + 0.0164 * v * 3.6 + 0.067 * (v * 3.6) ** 2 / 343)
    balancing_ms = v[np.argmax(needed_n > 1.5e6 / v)]
    assert normal_trace(plan)["v_ms"].max() == pytest.approx(balancing_ms, rel=0.005)
    assert evaluate(safe_layout(plan)).running_time_s > 6000 / balancing_ms


def test_a_train_must_be_able_to_start_on_its_gradient():
    line, weak = (
        make_line([0, 3000], gradients=[(500, 35), (1500, 0)]),
        changed(c371(), traction={"max_force_kn": 120}),
    )
    with pytest.raises(InfeasibleError, match=r"cannot start on a climb of 35\.0"):
        equal_plan(line, weak)
    normal_trace(equal_plan(line, weak, load=0))


def test_no_stop_code_is_reached_too_fast_in_a_short_block():
    inputs = make_inputs(make_line([0, 1500], gradients=[(300, -30), (900, 0)]))
    with pytest.raises(InfeasibleError, match=r"block 3 .*too short"):
        safe_layout(inputs.plan_at_civil_codes([[600, 750, 1344, 1515]]))


def test_no_hunting_at_a_low_limit_on_a_downgrade_with_brake_lag():
    sluggish = changed(c371(), brakes={"service_lag_s": 1.2})
    trace = normal_trace(equal_plan(make_line([0, 1200], [(0, 15)], [(0, -35)]), sluggish))
    steady = trace[(trace["x_m"] > 300) & (trace["x_m"] < 1100)]
    assert np.ptp(steady["v_ms"]) * 3.6 < 0.2
    assert steady["force_n"].max() < 0


def test_no_stopping_short_or_rolling_back_uphill():
    trace = normal_trace(equal_plan(make_line([0, 800, 1600], gradients=[(-200, 35)])))
    assert np.diff(trace["x_m"]).min() >= 0
    assert np.abs(trace["x_m"][trace["v_ms"] == 0] % 800 - 400).min() > 399.9


@pytest.mark.parametrize("gradient", [-35, 0, 35])
@pytest.mark.parametrize("short_m", [0.4, 3, 20])
def test_a_train_that_stopped_short_inches_to_the_mark(gradient, short_m):
    bench = make_bench(equal_plan(make_line([0, 800], gradients=[(0, gradient)])))
    motion = bench.plant.trains[0].motion
    advance_until(bench, lambda: motion.x_m > 770)
    while motion.x_m < 800 - short_m:
        bench.advance(1)
    motion.v_ms = bench.plant.trains[0].unit.train.observer.speed_ms = 0.0
    assert abs(finish(bench).result["trains"][0]["stop_errors_m"][0]) <= 0.30


@pytest.mark.parametrize("leg_m", [180, 250, 400])
def test_jerk_limiting_causes_no_overrun_where_power_turns_straight_to_brake(leg_m):
    assert normal_trace(equal_plan(make_line([0, leg_m])))["x_m"].max() < leg_m + 0.1


def test_no_stopping_curve_trips_atp():
    plan = equal_plan(
        make_line([0, 1500, 3000], gradients=[(-200, -35)], end_m=3200), aspects=8, dwell_s=200
    )
    run = run_plan(plan, 3, 60)
    assert_normal_running(run, plan)
    assert [train["interventions"] for train in run.result["trains"]] == [0, 0, 0]
    assert (run.of(2)["signal_code_kmh"] == 0).any()


def test_energy_is_electrical_not_mechanical():
    trace = normal_trace(metro_plan())
    at_the_wheel_kwh = np.trapezoid(np.maximum(trace["force_n"], 0), trace["x_m"]) / 3.6e6
    assert trace["energy_kwh"][-1] == pytest.approx(at_the_wheel_kwh / 0.85, rel=0.002)
