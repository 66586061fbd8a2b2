"""Folders of scenarios, parameter tables, and the matrix of requirements."""

import shutil
from xml.etree import ElementTree

import pytest

import hil
from hil.runs.plans import open_layout
from hil.scenario.suite import load_suite
from tests.conftest import ROOT
from tests.scenario.plays import PLAN

FILES = {
    "requirements.yaml": """
        requirements: [{id: R1, description: It gets away}, {id: R4, description: Nobody tests it}]
        verifies: R1
    """,
    "deeper/speeds.yml": """
        name: start
        parameters: {kmh: [10, 20, 99], load: [0]}
        duration_s: 12
        trains: [{load: $load}]
        expect:
          - name: reaches $kmh
            verifies: [R2]
            then: {signal: speed_kmh, train: 1, above: $kmh}
            within_s: 11
          - {name: shut, verifies: R3, never: {signal: doors_open, train: 1}}
    """,
    "door.json": """{"duration_s": 12, "verifies": "ATP-5", "tolerate": "moving_with_doors_open",
        "events": [{"at_s": 8, "action": {"do": "door_open", "train": 1}}],
        "expect": [{"then": {"signal": "emergency_brake", "train": 1}, "within_s": 12}]}""",
    "notes.txt": "Remember the key.",
    ".hidden/broken.yaml": "[",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (path := tmp_path / "suite" / name).parent.mkdir(exist_ok=True, parents=True)
        path.write_text(text)
    shutil.copy(ROOT / "tests/released/plan-1.yaml", tmp_path / "suite")
    return tmp_path / "suite"


def test_a_folder_is_one_suite_with_one_report(railhil, folder, tmp_path):
    junit, html = tmp_path / "r.xml", tmp_path / "r.html"
    command = "run", PLAN, "--fast", "--no-record", "--scenario", folder
    outcome = railhil(*command, "--json", "--jobs", 2, "--junit", junit, "--html", html)
    result = outcome.json
    assert (outcome.status, result["verdict"]) == (1, "fail")
    assert {each["name"]: each["verdict"] for each in result["scenarios"]} == {
        "start [kmh=10, load=0]": "pass",
        "start [kmh=20, load=0]": "pass",
        "start [kmh=99, load=0]": "fail",
        "door": "pass",
        "requirements": "pass",
    }
    verdicts = {each["id"]: each["verdict"] for each in result["traceability"]}
    assert verdicts == {
        "R1": "pass",
        "R2": "fail",
        "R3": "not_tested",
        "R4": "not_tested",
        "ATP-5": "pass",
    }
    assert {each["scenario"] for each in result["waived"]} == {"door"}
    assert [remark.split()[0:2] for remark in result["remarks"]] == [["Not", "read:"]] * 2
    assert result == hil.run(hil.load_plan(PLAN), scenario=folder)

    failed = [
        c.get("name")
        for c in ElementTree.parse(junit).iter("testcase")
        if c.find("failure") is not None
    ]
    assert failed == ["reaches 99", "R2"]
    console = railhil(*command, "--jobs", 1).out
    for text in html.read_text(), console:
        assert all(
            words in text for words in ("notes.txt", "R4", "with its doors open", "reaches 99")
        )


def test_one_bad_file_is_refused_before_any_is_run(railhil, folder, store):
    (folder / "zebra.yaml").write_text("format: railhil-senario")
    outcome = railhil("run", PLAN, "--fast", "--scenario", folder)
    assert (outcome.status, "zebra.yaml" in outcome.err, list(store.iterdir())) == (2, True, [])


def test_a_link_to_a_folder_is_followed_once(folder, tmp_path):
    (outer := tmp_path / "outer").mkdir()
    (outer / "common").symlink_to(folder)
    (folder / "back").symlink_to(outer)
    assert len(load_suite(outer, open_layout(PLAN)).variants) == 5


def test_a_folder_with_no_scenario_is_refused(railhil, tmp_path):
    assert "holds no scenario" in railhil("run", PLAN, "--fast", "--scenario", tmp_path).err


def test_a_run_that_cannot_be_made_loses_no_other(railhil, tmp_path):
    many = ", ".join(f"{{signal: speed_kmh, train: 1, above: {100 + n / 10}}}" for n in range(600))
    (tmp_path / "a.yaml").write_text(f"expect: [{{neither: [{many}]}}]")
    (tmp_path / "b.yaml").write_text("duration_s: 5")
    outcome = railhil(
        "run", PLAN, "--fast", "--no-record", "--scenario", tmp_path, "--json", "--jobs", 1
    )
    assert [each["verdict"] for each in outcome.json["scenarios"]] == ["inconclusive", "pass"]
    assert outcome.status == 3


def test_a_parameter_keeps_its_type_alone_and_is_text_within_a_text(tmp_path):
    (path := tmp_path / "s.yaml").write_text(
        "name: '${n}th at $$5'\nparameters: [{n: 7, t: 1 min}]\nseed: $n\nduration_s: $t"
    )
    (variant,) = load_suite(path, open_layout(PLAN)).variants
    assert (variant.scenario.name, variant.scenario.seed, variant.scenario.duration_s) == (
        "7th at $5",
        7,
        60,
    )
    path.write_text("name: costs $n")
    assert load_suite(path, open_layout(PLAN)).variants[0].name == "costs $n"
