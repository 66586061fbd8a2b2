"""The oracle on whole runs: `run --requirements`, and campaigns."""

import asyncio
import random

import pytest

import hil
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.campaign.traffic import draw_traffic, run_script
from hil.oracle.limits import Limits
from hil.plant.service import Service
from hil.runs.plans import open_layout
from railmodel.files import save_model
from railmodel.records import assign
from tests.conform import defects
from tests.conform.rigs import EXAMPLE, PLAN, verdicts
from tests.lines import make_line, railway_plan, with_junctions
from trackside.layout import build_layout
from trackside.systems import SYSTEMS

FAST = "--fast", "--no-record", "--json"
SILENCE = """
events: [{at_s: 20, action: {do: link_corruption, train: 1, message: WheelA}}]
duration_s: 40
"""


@pytest.mark.parametrize("system", SYSTEMS)
def test_normal_running_breaks_no_requirement(railhil, tmp_path, system):
    line = with_junctions(make_line([0, 1500, 3000]), S1="terminal", S3="terminal")
    save_model(railway_plan(line, system), plan := tmp_path / "plan.json")
    run = railhil("run", plan, *FAST, "--requirements", "--trains", 3, "--duration", 900)
    assert (run.status, run.json["violations"]) == (0, [])
    found = verdicts(run)
    assert {found[name] for name in ("ATO-3", "ATO-4", "ENC-1", "PTS-3")} == {"pass"}
    assert {found[name] for name in ("ATP-4", "TX-1", "MAN-1")} == {"not_tested"}


def test_the_oracle_changes_nothing_in_a_run():
    plain, watched = (hil.run(PLAN, trains=2, requirements=asked) for asked in (False, True))
    assert watched.keys() - plain.keys() == {"requirements", "limits"}
    assert {key: watched[key] for key in plain} == plain


@pytest.mark.parametrize("link", ["direct", "can"])
def test_a_fault_tests_the_requirements_that_answer_it(railhil, tmp_path, link):
    (scenario := tmp_path / "s.yaml").write_text(SILENCE)
    run = railhil("run", EXAMPLE, *FAST, "--requirements", "--scenario", scenario, "--link", link)
    assert run.status == 0
    assert {verdicts(run)[name] for name in ("RX-2", "RX-6", "ATP-1", "OB-3")} == {"pass"}


def test_a_trip_is_judged_on_a_unit_that_started_up_within_its_first_tick(railhil, tmp_path):
    fault = "events: [{at_s: 20, action: {do: door_open, train: 1}, for_s: 3}]"
    (scenario := tmp_path / "s.yaml").write_text(f"{fault}\nduration_s: 60")
    run = railhil("run", EXAMPLE, *FAST, "--requirements", "--scenario", scenario)
    assert [verdicts(run)[name] for name in ("ATP-5", "OB-2")] == ["pass", "pass"]


def test_a_breach_that_the_monitor_cannot_see_fails_the_run():
    """A dwell that is cut short is neither unsafe nor a breach of normal running."""
    halved = defects.misreads(lambda inputs: assign(inputs.stop, dwell_s=inputs.stop.dwell_s / 2))
    with Bench(build_layout(PLAN), [Service()]) as bench:
        bench.watch_requirements(Limits())
        attach(bench, link="can")
        halved(bench.emulators[0])
        result = run_result(bench, asyncio.run(run_bench(bench, LockStep())))
    (violation,) = result["violations"]
    assert (result["verdict"], violation["kind"], violation["train"]) == ("fail", "requirement", 1)
    assert violation["message"].startswith("ATO-4: train 1")


def test_no_scenario_excuses_a_breach_and_every_report_shows_it(railhil, tmp_path):
    (scenario := tmp_path / "s.yaml").write_text(SILENCE + "normal_running: false")
    (limits := tmp_path / "limits.yaml").write_text("jerk_ms3: 0.3")
    reports = "--junit", tmp_path / "r.xml", "--html", tmp_path / "r.html"
    run = railhil("run", EXAMPLE, "--fast", "--scenario", scenario, "--limits", limits, *reports)
    assert run.status == 1
    assert "Failed: ATO-2\n" in run.out
    for report in ("r.xml", "r.html"):
        assert "ATO-2: train 1 jerked" in (tmp_path / report).read_text("utf-8")


def test_a_campaign_is_watched_by_the_oracle(railhil, tmp_path, monkeypatch):
    options = "--runs", 2, "--fault", "door_open", "--jobs", 1, "-o", tmp_path, "--json"
    run = railhil("campaign", EXAMPLE, *options)
    assert (run.status, verdicts(run)["ATP-5"]) == (0, "pass")
    monkeypatch.setattr("hil.campaign.traffic.Limits", lambda: Limits(door_marker_m=1))
    layout = open_layout(EXAMPLE)  # run here, as the command's workers would not see the change
    result = run_script(layout, draw_traffic(layout, random.Random(0))).result
    assert {violation["kind"] for violation in result["violations"]} == {"requirement"}
