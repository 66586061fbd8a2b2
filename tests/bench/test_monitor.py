"""Every check of the monitor can fail: each is provoked here by a unit that misbehaves."""

import pytest

from hil.monitor.findings import Sighting, ViolationKind, report
from hil.monitor.state import MOST_FINDINGS
from hil.protocol.wiring import Units
from railmodel.records import assign
from tests.lines import equal_plan, make_line
from tests.runs import advance_until, finish, make_bench, take_over

PLAN = equal_plan(make_line([0, 1500, 3000], [(0, 80), (2000, 50)], [(2200, 30), (2600, 0)]))


def bench_at(x_m):
    bench = make_bench(PLAN)
    advance_until(bench, lambda: bench.plant.trains[0].motion.x_m >= x_m)
    return bench


@pytest.mark.parametrize(
    ("x_m", "demands", "seconds", "kind"),
    [
        (1900, {"traction": 1}, 20, "overspeed"),
        (700, {"traction": 1}, 10, "overspeed"),
        (700, {"door_enable": 1}, 1, "moving_with_doors_open"),
        (2350, {}, 120, "roll_back"),
        (700, {"service_brake": 1}, 2, "jerk"),
        (2400, {"service_brake": 1}, 5, "acceleration"),
        (700, {"emergency_brake": 1}, 1, "emergency_brake"),
        (700, {"valid": 0}, 1, "emergency_brake"),
        (1400, {}, 20, "missed_stop"),
        (700, {"service_brake": 1}, 400, "stalled"),
    ],
)
def test_a_misbehaving_train_fails_the_run(x_m, demands, seconds, kind):
    bench = bench_at(x_m)
    take_over(bench, 1, **demands)
    run = finish(bench, bench.now_s + seconds)
    assert run.result["verdict"] == "fail"
    assert kind in run.kinds


@pytest.mark.parametrize(("x_m", "kind"), [(1498, "stop_error"), (700, "doors_open_off_platform")])
def test_doors_opened_in_the_wrong_place(x_m, kind):
    bench = bench_at(x_m)
    bench.plant.trains[0].motion.v_ms = 0
    take_over(bench, 1, service_brake=1, door_enable=1)
    assert kind in finish(bench, bench.now_s + 1).kinds


@pytest.mark.parametrize(
    ("block", "shown", "kind"),
    [
        (7, {"signal_kmh": 62.96}, "code_too_high"),
        (15, {"signal_kmh": 62.96}, "code_too_high"),
        (9, {"absolute_stop": 0}, "absolute_stop_not_shown"),
    ],
)
def test_a_code_higher_than_occupancy_or_the_civil_code_allows(block, shown, kind):
    bench = bench_at(1499)
    assert bench.plant.trains[0].location.tail == 10
    bench.plant.set_direct(Units(encoder=(block + 1,)), False)
    assign(bench.wiring.encoders[block].telegram.code, **shown)
    bench.plant.rescan()
    violations = finish(bench, bench.now_s + 5).result["violations"]
    assert [(v["kind"], v["block"]) for v in violations] == [(kind, block + 1)]


def test_a_unit_that_never_starts_cannot_pass_a_short_run():
    bench = make_bench(PLAN)
    take_over(bench, 1, valid=0)
    assert finish(bench, 2).result["verdict"] == "fail"


def test_a_unit_that_never_drives_cannot_pass_a_run_too_short_to_stall():
    bench = make_bench(PLAN)
    take_over(bench, 1, service_brake=1)
    assert finish(bench, 60).kinds == {"not_started"}


def test_a_real_unit_whose_train_never_ran_has_not_passed():
    bench = make_bench(PLAN, trains=2, headway_s=120)
    bench.external = Units(onboard=(2,))
    assert finish(bench, 60).kinds == {"not_started"}


def test_a_flood_of_one_finding_hides_no_other():
    bench = bench_at(700)
    monitor, at = bench.plant.monitor, Sighting.new(train=1)
    for _ in range(MOST_FINDINGS):
        at.t_s += 10
        report(monitor.status.ledger, monitor.findings, at, ViolationKind.CODE_OVERRUN, 1.0)
    take_over(bench, 1, door_enable=1, emergency_brake=1)
    assert {"moving_with_doors_open", "emergency_brake"} < finish(bench, bench.now_s + 1).kinds
