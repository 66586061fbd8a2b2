import json
import re
import sys
from xml.etree import ElementTree

import pytest

from hil.cli.plans import open_layout
from hil.conform.suite import CASES, open_rig, run_suite
from hil.conform.threats import corruption
from hil.protocol.catalogue import catalogue
from hil.protocol.codec import Subject
from hil.protocol.frame import Frame
from railmodel.files import save_model
from tests.conform import defects
from tests.conftest import ROOT
from tests.lines import changed, make_line, railway_plan, with_junctions
from trackside.layout import build_layout

EXAMPLE = "example:two-stations-published"
PLAN = open_layout(EXAMPLE).plan
CLOSING_IN = changed(PLAN, signalling={"system": "closing-in"})
AUTHORITY = [case.name for case in CASES if case.wire]
BY_NAME = {case.name: case for case in CASES}


def judge(names=BY_NAME, defect=None, plan=PLAN, link="can"):
    with open_rig(build_layout(plan), link=link) as rig:
        if defect:
            defect(rig.emulators[0])
        return [judged.case for judged in run_suite(rig, [BY_NAME[n] for n in names]).judged]


def failures(cases):
    assert cases
    return {case.name: case.message for case in cases if case.verdict != "pass"}


@pytest.mark.long
def test_emulated_units_pass_every_case(railhil, tmp_path):
    run = railhil("conform", "--json", "--junit", tmp_path / "r.xml")
    cases = run.json["cases"]
    assert [case for case in cases if case["verdict"] != "pass"] == []
    assert (run.status, run.json["verdict"], run.json["not_run"]) == (0, "pass", [])
    assert sum(case["name"].startswith("onboard.") for case in cases) >= 30
    assert sum(case["name"].startswith("encoder.") for case in cases) >= 10
    assert all(c["requirement"] and c["limit"] and c["measured"] is not None for c in cases)
    assert ElementTree.parse(tmp_path / "r.xml").getroot().get("tests") == str(len(cases))
    assert {case["name"] for case in cases} == BY_NAME.keys() - AUTHORITY


@pytest.mark.parametrize(
    ("kind", "name"),
    [*(("onboard", name) for name in defects.ONBOARD), *(("encoder", n) for n in defects.ENCODERS)],
)
def test_a_defect_is_caught_by_the_case_that_names_it(kind, name):
    case, defect = (defects.ONBOARD if kind == "onboard" else defects.ENCODERS)[name]
    (judged,) = judge([f"{kind}.{case}"], defect, CLOSING_IN if "authority" in case else PLAN)
    assert judged.verdict == "fail"
    assert judged.message
    assert judged.chart


def test_authorities_are_tested_only_for_a_plan_that_sends_them():
    assert failures(judge(AUTHORITY, plan=CLOSING_IN, link="direct")) == {}
    assert judge(AUTHORITY) == []


def test_a_mapping_without_an_authority_is_not_passed_on_one(railhil, tmp_path):
    link = {"name": "acme", "type": "can", "emulated": True, "trains": 1}
    link["mapping"] = str(ROOT / "docs/examples/acme/mapping.yaml")
    (bench := tmp_path / "bench.json").write_text(json.dumps({"links": [link]}))
    line = with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal")
    save_model(railway_plan(line), plan := tmp_path / "plan.json")
    run = railhil("conform", "--bench", bench, "--plan", plan, "--case", "authority", "--json")
    assert (run.status, run.json["not_run"]) == (1, AUTHORITY)


def test_a_mapped_frame_is_corrupted_in_its_checksum_and_never_in_a_signal():
    frame, cab = Frame(1, bytes(8)), catalogue()[0]
    assert corruption()(frame, Subject(cab, 1, checksum_at=6)).data == bytes(6) + b"\1\0"
    assert corruption()(frame, Subject(cab, 1, checksum_at=None)) == frame


def test_the_benchs_own_safe_values_earn_a_silent_unit_nothing():
    def mute(emulator):
        emulator.link.interceptors.append(lambda *_: [])

    names = ["onboard.stays_braked_without_signal", "encoder.times_out_track"]
    assert all("never heard" in case.message for case in judge(names, mute))


def test_a_reaction_is_measured_to_the_tick():
    prompt, late = (
        float(judge(["onboard.brakes_on_open_door"], defects.answers_late(ticks))[0].measured[:-2])
        for ticks in (0, 15)
    )
    assert prompt <= 0.03
    assert late - prompt == pytest.approx(0.15)


@pytest.mark.long
def test_a_slower_unit_on_another_train_passes_too():
    train = changed(
        PLAN.train, length_m=90, brakes={"service_ms2": 1.1, "service_lag_s": 0.6}, top_speed_kmh=90
    )
    cases = judge(defect=defects.answers_late(5), plan=PLAN.model_copy(update={"train": train}))
    assert failures(cases) == {}


def test_cases_that_need_frames_are_named_as_not_run_on_a_direct_link(railhil):
    run = railhil("conform", "--link", "direct", "--case", "crc", "--case", "lost_code", "--json")
    assert [case["name"] for case in run.json["cases"]] == ["onboard.brakes_on_lost_code"]
    assert "encoder.rejects_bad_crc" in run.json["not_run"]
    assert "not run" in run.err


def test_cases_that_were_not_run_are_skipped_in_the_summary_and_in_junit(railhil, tmp_path):
    cases = ("--case", "encoder.rejects_bad_crc", "--case", "sets_absolute_stop")
    run = railhil("conform", "--link", "direct", *cases, "--junit", tmp_path / "r.xml")
    assert "Verdict: pass (1 passed, 0 failed, 1 skipped)" in run.out
    assert (tmp_path / "r.xml").read_text().count("<skipped") == 1


def test_a_run_of_no_cases_does_not_pass(railhil):
    assert railhil("conform", "--link", "direct", "--case", "crc").status == 1


def test_cases_run_over_a_serial_link(railhil):
    run = railhil("conform", "--link", "serial", "--case", "bad_crc")
    assert run.status == 0
    assert "4 passed" in run.out


def test_bad_input_is_refused_before_anything_runs(railhil, tmp_path):
    run = railhil("conform", "--case", "stops_rollback")
    assert (run.status, "onboard.stops_roll_back" in run.err) == (2, True)
    run = railhil("conform", "--junit", tmp_path / "absent" / "r.xml")
    assert (run.status, "pass" in run.err.split()) == (2, False)
    run = railhil("conform", "--junit", tmp_path / "r", "--html", tmp_path / "r")
    assert (run.status, "two outputs" in run.err) == (2, True)


def test_an_absent_unit_is_a_bench_fault(railhil, tmp_path):
    (tmp_path / "bench.yaml").write_text(
        "links: [{name: unit, type: serial, port: pty, trains: 1, start_timeout_s: 0.2}]"
    )
    run = railhil("conform", "--bench", tmp_path / "bench.yaml")
    assert (run.status, "no answer from train 1" in run.err) == (3, True)


@pytest.mark.long
def test_only_the_external_units_are_tested(railhil, tmp_path):
    unit = [sys.executable, "-m", "hil", "unit", "onboard", EXAMPLE, "--numbers", "2"]
    link = {"name": "unit", "type": "serial", "port": "pty", "trains": 2, "lock_step": True}
    link |= {"command": [*unit, "--port", "{port}", "--lock-step"], "start_timeout_s": 240}
    (tmp_path / "bench.json").write_text(json.dumps({"links": [link]}))
    run = railhil("conform", "--bench", tmp_path / "bench.json", "--case", "times_out", "--json")
    assert run.status == 0
    assert [case["subject"] for case in run.json["cases"]] == ["train 2"] * 4


def test_poor_timing_is_no_verdict_and_ends_the_run():
    with open_rig(build_layout(PLAN)) as rig:
        rig.pace.worst_lag_s = 0.5
        (judged,) = run_suite(rig).judged
    assert judged.case.verdict == "inconclusive"
    assert "500 ms behind" in judged.case.message


def test_every_case_cites_a_requirement_and_is_in_the_manual():
    interface = (ROOT / "docs/interface.md").read_text(encoding="utf-8")
    manual = (ROOT / "docs/conformance.md").read_text(encoding="utf-8")
    for case in CASES:
        cited = re.findall(r"[A-Z]+-\d+", case.requirement.split(":")[0])
        assert cited
        assert all(f"| {requirement} |" in interface for requirement in cited)
        assert f"`{case.name.split('.')[1]}`" in manual
