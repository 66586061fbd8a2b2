"""Inputs that a commissioning engineer saw pass when they should not have, or go unexplained."""

import csv
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from fastapi import FastAPI
from fastapi.testclient import TestClient

from hil.api.run_routes import run_routes
from tests.scenario.plays import PLAN

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def run(railhil):
    def play(scenario, *options, plan=None):
        scenario = INPUTS / f"{scenario}.yaml" if isinstance(scenario, str) else scenario
        plan = INPUTS / f"{plan}.json" if plan else PLAN
        return railhil("run", plan, "--fast", "--scenario", scenario, *options)

    return play


@pytest.fixture
def result(run):
    return lambda *arguments, **named: run(*arguments, "--json", "--no-record", **named).json


def edited(tmp_path, name, edit):
    script = yaml.safe_load((INPUTS / f"{name}.yaml").read_text())
    edit(script)
    (path := tmp_path / "edited.yaml").write_text(yaml.safe_dump(script))
    return path


def kinds(result):
    return [violation["kind"] for violation in result["violations"]]


def test_a_long_stand_lets_no_train_into_an_occupied_block(result):
    assert "two_trains_in_block" in kinds(result("two-trains-after-turnback", plan="terminals"))


def test_vigilance_trips_after_3_s_whatever_the_mode_switch_says(result):
    (outcome,) = result("vigilance-defeated")["expectations"]
    assert outcome["measured_s"] == pytest.approx(3, abs=0.02)


def test_a_train_that_waits_to_be_placed_delays_none_elsewhere(result):
    (outcome,) = result("blocked-dispatch", plan="five-stations")["expectations"]
    assert outcome["t_s"] == 10


def test_every_waived_breach_is_listed_in_every_output(run, railhil, tmp_path, store):
    junit, html, page = (tmp_path / name for name in ("r.xml", "r.html", "stored.html"))
    console = run("tolerated-collision", "--junit", junit, "--html", html)
    waived = run("tolerated-collision", "--json", "--no-record").json["waived"]
    stored = railhil("report", "1", "--html", page, "--csv", tmp_path, "--json").json
    (app := FastAPI()).include_router(run_routes(store))
    served = TestClient(app).get("/api/v1/runs/1/waived").json()["items"]
    skipped = [each.get("message") for each in ElementTree.parse(junit).iter("skipped")]
    with (tmp_path / "waived.csv").open(encoding="utf-8-sig") as file:
        exported = [row["reason"] for row in csv.DictReader(file)]

    assert console.status == 0
    assert {"collision", "two_trains_in_block", "emergency_brake"} < {w["kind"] for w in waived}
    assert waived == stored["waived"] == served
    assert exported == [each["reason"] for each in waived]
    assert skipped == [f"waived: {each['message']}: {each['reason']}" for each in waived]
    for text in console.out, html.read_text(), page.read_text():
        assert all(each["message"] in text and each["reason"] in text for each in waived)
    for text in console.out, html.read_text(), junit.read_text():
        assert "no violation" not in text
    assert f"Verdict: pass, with {len(waived)} waived" in console.out
    assert railhil("runs", "--json").json["runs"][0]["waivers"] == len(waived)


def test_one_expected_violation_does_not_waive_another(result):
    found = result("one-waiver-for-two")
    assert (found["verdict"], found["violations"][0]["block"]) == ("fail", 10)


def test_an_alarm_that_restricts_nothing_excuses_nothing(result):
    assert kinds(result("harmless-alarm")) == ["missed_stop"]


def test_a_run_that_a_stall_cuts_short_fails(result, tmp_path):
    assert result("cut-short-by-a-stall")["verdict"] == "fail"
    bare = edited(tmp_path, "cut-short-by-a-stall", lambda script: script.pop("expect"))
    assert kinds(result(bare)) == ["cut_short"]


def test_a_code_that_the_plan_lacks_is_refused_with_the_nearest(run):
    outcome = run("code-not-in-table")
    assert (outcome.status, "the nearest is 62.96" in outcome.err) == (2, True)


@pytest.mark.parametrize("fault", ["broken_rail", "dead_encoder", "wrong_code"])
def test_a_track_fault_reaches_a_berthed_train(result, tmp_path, fault):
    path = edited(
        tmp_path, "broken-rail-in-terminal", lambda s: s["events"][0]["action"].update(do=fault)
    )
    found = result(path, plan="hill")
    assert (found["verdict"], found["trains"][0]["energy_kwh"]) == ("pass", 0)


def test_a_train_stranded_by_one_sensor_is_moved_with_its_atp_cut_out(result, tmp_path):
    def cut_out(script):
        script["events"][2]["action"]["mode"] = "cut_out"
        script["duration_s"] = 200

    assert result("stranded-by-one-sensor")["expectations"][0]["verdict"] == "fail"
    assert result(edited(tmp_path, "stranded-by-one-sensor", cut_out))["verdict"] == "pass"


def test_a_joint_beyond_the_buffers_fails_verification(railhil):
    schedule = INPUTS / "joint-beyond-buffers.csv"
    outcome = railhil("verify", INPUTS / "hill.json", "--schedule", schedule, "--json")
    found = {each["check"]: each["message"] for each in outcome.json["findings"]}
    assert (outcome.status, found.keys()) == (1, {"platform_joints", "buffer_stop"})
    assert "231.00 m beyond the buffers" in found["platform_joints"]  # they are at −169 m
