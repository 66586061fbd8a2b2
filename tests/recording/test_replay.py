import json
import re
import sys

import numpy as np
import pytest

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.plant.service import Service
from hil.protocol.wiring import Wiring
from hil.recording.busreplay import AnswerComparison
from hil.recording.divergence import Divergence, first_divergence
from railmodel.files import save_model
from railmodel.records import columns
from tests.lines import changed
from tests.observed import record, short_bench, short_layout


def bench_file(folder, plan_file, lock_step=True):
    """Train 1's unit is another program, configured from `plan_file`."""
    command = [sys.executable, "-m", "hil", "unit", "onboard", str(plan_file), "--port", "{port}"]
    link = {"name": "unit", "type": "serial", "port": "pty", "trains": 1, "lock_step": lock_step}
    link |= {"command": command + ["--lock-step"] * lock_step, "start_timeout_s": 300}
    (folder / "bench.json").write_text(json.dumps({"links": [link]}))
    return folder / "bench.json"


def doing(bench, *actions):
    def act():
        for t_s, action in actions:
            bench.advance_to(t_s)
            apply(bench, parse_action(action))

    return act


def with_other_firmware(bench):
    """Train 2's unit believes that its brakes are a tenth stronger than they are."""
    columns(bench.plant.configs)["vehicle"]["service_ms2"][1] *= 1.1
    return bench


@pytest.mark.parametrize("link", ["direct", "can"])
def test_the_same_units_answer_the_same_with_orders_and_faults(railhil, store, link):
    bench = Bench(short_layout(), [Service(extra_dwell_s={1: 5}), Service(0, 1)], seed=4)
    attach(bench, link=link)
    actions = [
        (7.13, {"do": "restrict_speed", "block": 3, "limit_kmh": 30}),
        (12, {"do": "link_corruption", "train": 1, "share": 0.3}),
        (30, {"do": "failed_sensor", "train": 2}),
    ]
    record(bench, store, until_s=40 if link == "can" else 130, meanwhile=doing(bench, *actions))
    outcome = railhil("replay", "--json")
    assert (outcome.status, outcome.json["divergence"]) == (0, None)
    assert ("train 1 is compared until 12 s" in outcome.err) == (link == "can")
    assert outcome.json["to_s"] == pytest.approx(bench.now_s, abs=0.011)


@pytest.mark.parametrize("link", ["direct", "can"])
def test_a_changed_unit_diverges_once_it_is_in_service(railhil, store, link):
    bench = with_other_firmware(Bench(short_layout(), [Service(0, 1), Service(10)]))
    attach(bench, link=link)
    record(bench, store, until_s=20)
    outcome = railhil("replay", "--json")
    found = outcome.json["divergence"]
    assert (outcome.status, found["unit"]) == (1, "train 2")
    assert 10 < found["t_s"] < 14
    assert found["before"] != found["after"]
    assert "First divergence: at 1" in railhil("replay").out


@pytest.mark.long
def test_frames_are_fed_to_another_program(railhil, plan_file, tmp_path):
    same = bench_file(tmp_path, plan_file)
    run = railhil("run", plan_file, "--fast", "--bench", same, "--duration", 15)
    assert run.status == 0
    assert railhil("replay", "--bench", same).status == 0
    assert railhil("replay").status == 0

    plan = short_layout().plan
    save_model(changed(plan, load=0.0), tmp_path / "empty.json")
    outcome = railhil("replay", "--bench", bench_file(tmp_path, tmp_path / "empty.json"), "--json")
    assert outcome.status == 1
    assert outcome.json["divergence"]["signal"].startswith("Demands.")


def test_a_replay_that_could_show_nothing_is_refused(railhil, store, plan_file, tmp_path):
    record(short_bench(), store, until_s=0.5)
    assert "nothing to replay" in railhil("replay").err
    outcome = railhil("replay", "--bench", bench_file(tmp_path, plan_file))
    assert outcome.status == 2
    assert "no frames" in outcome.err


@pytest.mark.long
def test_a_unit_whose_train_never_ran_is_not_passed_by_a_replay(
    railhil, store, plan_file, tmp_path
):
    bench = Bench(short_layout(), [Service(100), Service(0)])
    attach(bench, link="can")
    record(bench, store, until_s=3)
    outcome = railhil("replay", "--bench", bench_file(tmp_path, plan_file))
    assert (outcome.status, "never had train 1 on the line" in outcome.err) == (2, True)


def test_no_export_overwrites_a_stored_run_or_another_export(railhil, store, tmp_path):
    for _ in range(2):
        record(short_bench(), store, until_s=1)
    assert railhil("report", 2, "--html", store / "1" / "run.sqlite").status == 2
    assert railhil("report", 1).status == 0
    assert "two exports" in railhil("report", "--html", tmp_path / "a", "--mdf", tmp_path / "a").err


def test_compare_shows_what_changed_and_fails_a_run_that_got_worse(railhil, store):
    record(short_bench(), store)
    record(short_bench(), store)
    same = railhil("compare", 1, 2, "--json")
    assert (same.status, same.json["divergence"], same.json["inputs_changed"]) == (0, None, [])
    assert {figure["change"] for figure in same.json["figures"]} == {0}

    bench = short_bench()
    record(bench, store, 200, doing(bench, (150, {"do": "failed_sensor", "train": 2})))
    worse = railhil("compare", 1, "--json")
    assert (worse.status, worse.json["inputs_changed"]) == (1, ["actions"])
    assert 150 < worse.json["divergence"]["t_s"] < 155
    brakes = {"name": "emergency_brake", "before": 0, "after": 1, "change": 1}
    assert brakes in worse.json["violations"]
    assert railhil("compare", 3, 1).status == 0
    assert "The traces part at 15" in railhil("compare", 1, 3).out


def test_compare_gives_no_credit_to_a_failed_run_for_being_shorter(railhil, store):
    for until_s in (60, 60, 30):
        bench = short_bench()
        record(bench, store, until_s, doing(bench, (10, {"do": "failed_sensor", "train": 1})))
    assert [railhil("compare", 1, after).status for after in (2, 3)] == [0, 1]


def test_traces_are_compared_however_they_are_cut():
    rows = np.array(
        [(t, 1, t * 2.0) for t in range(9)], [("t_s", "f8"), ("train", "i8"), ("x_m", "f8")]
    )
    other = rows.copy()
    other["x_m"][6] = np.nan

    def between(before, after, **options):
        cut = iter(np.split(before, [2, 2, 5])), iter(np.split(after, [4]))
        return first_divergence(*cut, **options)

    assert between(rows, rows) is None
    assert between(rows, other).t_s == 6
    assert between(rows, rows[:7]) == Divergence(7, "train 1", "x_m", 14, None)
    assert between(rows, np.delete(rows, 3)) == Divergence(3, "train 1", "x_m", 6, None)
    assert between(rows[:7], rows) == Divergence(7, "train 1", "x_m", None, 14)
    assert between(rows[:7], rows, cut_short=True) is None


def test_compare_fails_a_run_that_misses_an_expectation_that_the_first_met(
    railhil, plan_file, tmp_path
):
    for within_s in (30, 0.1):
        expect = [
            {"name": "unmet", "at_s": 500, "never": {"signal": "standing", "train": 1}},
            {
                "name": "starts",
                "then": {"signal": "speed_kmh", "train": 1, "above": 5},
                "within_s": within_s,
            },
        ]
        (script := tmp_path / "s.json").write_text(json.dumps({"duration_s": 40, "expect": expect}))
        assert railhil("run", plan_file, "--fast", "--record", "--scenario", script).status == 1
    worse = railhil("compare", 1, 2, "--json")
    assert worse.status == 1
    assert {"name": "not met: starts", "before": 0, "after": 1, "change": 1} in worse.json[
        "violations"
    ]
    assert re.search(r"starts .* fail", railhil("report", 2).out)
    assert railhil("compare", 2, 1).status == 0
    assert "with itself" in railhil("compare", 2).err


@pytest.mark.parametrize(
    ("signal", "diverges"), [("emergency_brake", True), ("valid", True), ("traction", False)]
)
def test_no_tolerance_hides_a_flag(signal, diverges):
    before, after = Wiring(1, 0), Wiring(1, 0)
    after.values[after.slot("onboard", 1, f"outputs.demands.{signal}")] = 1
    answers = AnswerComparison(before, {("onboard", 1): 9.0}, window=0, tolerance=2.0)
    assert bool(answers.add(1.0, before.values, after.values)) == diverges
