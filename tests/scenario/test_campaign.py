"""Small seeded campaigns."""

import random
from pathlib import Path

import pytest
import yaml

from hil.actions import ACTIONS
from hil.campaign import draws
from hil.campaign.summary import Summary, run_trials
from hil.campaign.traffic import draw_traffic, run_script
from hil.campaign.trial import Campaign, _draw_scene
from tests.lines import make_line, railway_plan, with_junctions
from tests.scenario.plays import PLAN, PLATFORM, layout
from trackside.systems import SYSTEMS


def test_every_fault_is_drawn_but_a_forced_wire():
    """A forced wire is a forged signal, which no equipment can be asked to survive."""
    faults = {name for name, model in ACTIONS.items() if model.is_fault}
    assert faults - draws.RECIPES.keys() == {"force_wire"}


@pytest.mark.long
def test_single_faults_cause_no_collision_and_no_passed_absolute_stop(railhil, tmp_path):
    outcome = railhil("campaign", PLAN, "--runs", 78, "--seed", 1, "-o", tmp_path, "--json")
    figures = [outcome.json[key] for key in ("runs", "collisions", "passed_absolute_stops")]
    assert (outcome.status, figures, outcome.json["failures"]) == (0, [78, 0, 0], [])


@pytest.mark.long
def test_a_failure_is_shrunk_to_a_file_that_reproduces_it(railhil, tmp_path):
    options = ["--severe", "--fault", "weak_brakes", "--html", tmp_path / "r.html", "-o", tmp_path]
    outcome = railhil("campaign", PLAN, "--runs", 30, *options, "--json")
    assert outcome.status == 1
    for failure in outcome.json["failures"]:
        events = yaml.safe_load(Path(failure["file"]).read_text())["events"]
        assert {event["action"]["do"] for event in events} - {"hold"} == {"weak_brakes"}
        again = railhil(
            "run", PLAN, "--fast", "--no-record", "--scenario", failure["file"], "--json"
        )
        assert again.status == 1
        assert failure["violation"] in again.json["violations"]


def test_a_fault_that_changes_nothing_is_no_evidence(monkeypatch, tmp_path):
    harmless = draws.Recipe(lambda scene: scene.own(share=1))
    monkeypatch.setitem(draws.RECIPES, "weak_brakes", harmless)
    campaign = Campaign(layout().plan, 0, ("weak_brakes",))
    summary = Summary(campaign, 1, tmp_path)
    summary.add(*run_trials(campaign, 1))
    assert (summary.as_json()["runs"], summary.as_json()["verdict"]) == (0, "fail")


def test_a_fault_that_was_asked_for_and_would_not_be_tried_is_refused(railhil):
    outcome = railhil("campaign", PLAN, "--fault", "weak_brakes", "--fault", "reboot", "--runs", 1)
    assert (outcome.status, "too few to try reboot" in outcome.err) == (2, True)


def test_an_unknown_fault_is_refused(railhil):
    outcome = railhil("campaign", PLAN, "--fault", "rebot")
    assert (outcome.status, "'reboot'" in outcome.err) == (2, True)


@pytest.mark.long
@pytest.mark.parametrize("system", SYSTEMS)
def test_single_faults_are_survived_at_junctions_under_every_system(system):
    line = with_junctions(make_line([0, 1300, 2700]), S1="terminal", S2="loop", S3="terminal")
    plan = railway_plan(line, system)
    faults = draws.faults_for(plan)
    trials = list(run_trials(Campaign(plan, 1, faults), 2 * len(faults)))
    assert [(trial.violation, trial.script) for trial in trials if trial.violation] == []
    assert {trial.fault for trial in trials if trial.took_effect} == set(faults)


def test_wiring_is_not_swapped_under_a_train_whose_trace_has_ended():
    script = draw_traffic(layout(), random.Random(0))
    script["events"][0]["for_s"] = script["duration_s"] = 400
    sound = run_script(layout(), script)
    scenes = [_draw_scene(layout(), sound, random.Random(n), False) for n in range(40)]
    late = [scene for at_s, scene in scenes if at_s > 170]
    assert late
    assert all(PLATFORM in scene.occupied for scene in late)
