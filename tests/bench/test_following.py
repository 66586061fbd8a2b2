import pytest

from hil.plant.service import Service
from raildesign.evaluate import evaluate
from tests.lines import equal_plan, make_line, metro_plan
from tests.runs import advance_until, assert_normal_running, finish, make_bench, run_plan, take_over
from trackside.safety import safe_layout


def queue_behind_a_held_train(link="direct"):
    plan = equal_plan(make_line([0, 1500, 2200]))
    services = [Service(0, extra_dwell_s={1: 200}), Service(60), Service(120)]
    return plan, make_bench(plan, link=link, services=services)


@pytest.mark.parametrize("link", ["direct", "can"])
@pytest.mark.long
def test_a_held_train_stops_those_behind_it_and_they_restart(link):
    plan, bench = queue_behind_a_held_train(link)
    run = finish(bench)
    assert_normal_running(run, plan)
    queue = run.samples[abs(run.samples["t_s"] - 300) < 0.05]
    assert list(queue["v_ms"]) == [0, 0, 0]
    assert list(queue["signal_code_kmh"][1:]) == [0, 0]
    assert queue["block"][0] - queue["block"][1] == 2
    assert queue["x_m"][1] - 141 - queue["x_m"][2] > 145


def test_without_atp_the_monitor_reports_the_collision():
    _, bench = queue_behind_a_held_train()
    advance_until(bench, lambda: bench.plant.trains[1].motion.x_m > 700)
    take_over(bench, 2)
    run = finish(bench)
    assert (run.result["verdict"], run.result["ended"]) == ("fail", "collision")
    assert run.kinds == {"code_overrun", "passed_absolute_stop", "two_trains_in_block", "collision"}
    collision = run.result["violations"][-1]
    assert (collision["train"], collision["x_m"]) == (2, pytest.approx(1500 - 141, abs=0.3))


def test_the_predicted_headway_is_the_shortest_without_restriction():
    headway_s = evaluate(safe_layout(metro_plan())).headway_s
    loose, tight = (run_plan(metro_plan(), 3, headway_s + more).result for more in (0.1, -2))
    assert [train["restricted_s"] for train in loose["trains"]] == [0, 0, 0]
    assert tight["trains"][1]["restricted_s"] > 0


def test_trains_due_together_wait_for_room_in_the_first_platform():
    run = run_plan(metro_plan(), 3, 0)
    assert_normal_running(run, metro_plan())
    assert run.result["min_headway_s"] > 30


def test_a_train_keeps_its_timetable_and_can_start_mid_line():
    service = Service(from_station=2, not_before_s={2: 40, 3: 300})
    legs = run_plan(metro_plan(), services=[service]).result["trains"][0]["legs"]
    assert len(legs) == 3
    assert 40 <= legs[0]["departed_s"] < 42
    assert 300 <= legs[1]["departed_s"] < 302
