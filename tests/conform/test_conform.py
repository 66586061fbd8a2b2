"""The `conform` command: its verdicts, what it says beside them, and what it refuses."""

import re
import sys
from xml.etree import ElementTree

import pytest

from hil.conform.cases import CASES
from hil.conform.rig import open_rig
from hil.conform.selection import select
from hil.conform.suite import run_suite
from hil.oracle.limits import FUNCTIONS, Limits
from hil.oracle.requirements import BY_ID
from railmodel.files import save_model
from tests.conform.rigs import BY_NAME, EXAMPLE, PLAN, plan_with_points, verdicts, write_bench
from tests.conftest import ROOT
from trackside.layout import build_layout

RELEASED = (ROOT / "tests/released/conform-cases-1.txt").read_text().split()


@pytest.mark.long
def test_emulated_units_pass_every_requirement(railhil, tmp_path):
    save_model(plan_with_points(), plan := tmp_path / "plan.json")
    run = railhil(
        "conform", "--plan", plan, "--link", "serial", "--json", "--junit", tmp_path / "r"
    )
    cases = run.json["cases"]
    assert [case for case in cases if case["verdict"] != "pass"] == []
    assert (run.status, verdicts(run)) == (0, dict.fromkeys(BY_ID, "pass"))
    assert all(c["requirement"] and c["limit"] and c["measured"] is not None for c in cases)
    assert set(RELEASED) <= {case["name"] for case in cases}
    assert len(cases) + len(run.json["not_run"]) == len(CASES)
    assert len(run.json["not_run"]) < len(CASES) / 40
    assert ElementTree.parse(tmp_path / "r").getroot().get("tests") == str(len(CASES) + len(BY_ID))


def test_the_oracle_has_the_requirements_of_the_interface_document():
    interface = (ROOT / "docs/interface.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| ([A-Z]+-\d+) \|", interface, re.MULTILINE) == list(BY_ID)


def test_every_requirement_has_a_case_that_must_show_it():
    shown = {req for case in CASES for req in (*case.shows, *case.family.measures)}
    assert shown == set(BY_ID.values())


def test_released_names_are_still_cases_and_no_name_is_used_twice():
    assert (len(RELEASED), set(RELEASED) - BY_NAME.keys()) == (88, set())
    assert len(BY_NAME) == len(CASES)


def test_the_manual_lists_every_limit_and_function():
    manual = (ROOT / "docs/conformance.md").read_text(encoding="utf-8")
    keys = Limits.model_fields.keys() - {"format", "version"}
    assert [key for key in (*keys, *FUNCTIONS) if f"`{key}`" not in manual] == []


def test_every_pair_of_classes_is_tried():
    family = [case.classes for case in CASES if case.family.name == "onboard.assures_brake"]
    axes = {axis: {classes[axis] for classes in family} for axis in family[0]}
    assert [len(values) for values in axes.values()] == [2, 3, 3, 3]
    for one, other in (("brake", "mode"), ("mode", "speed"), ("speed", "gradient")):
        assert len({(c[one], c[other]) for c in family}) == len(axes[one]) * len(axes[other])
    assert len(family) < 2 * 3 * 3 * 3 / 3


def test_the_first_case_of_every_family_comes_before_the_second_of_any():
    ranks = [case.rank for case in select(["onboard."])]
    assert ranks == sorted(ranks)


def test_what_was_not_tested_is_said_beside_the_verdict_and_in_the_reports(railhil, tmp_path):
    cases = ("--case", "encoder.rejects_bad_crc", "--case", "sets_absolute_stop")
    reports = ("--junit", tmp_path / "r.xml", "--html", tmp_path / "r.html")
    run = railhil("conform", "--link", "direct", *cases, *reports)
    assert run.out.endswith("Verdict: pass (6 passed, 0 failed, 5 skipped)\n")
    assert "Not tested, as a direct link has no frames: RX-2, ENC-5\n" in run.out
    assert "Not tested, as no such unit is under test: PTS-1, PTS-2, PTS-3, PTS-4\n" in run.out
    assert "Requirements: 1 passed, 0 failed, 58 not tested\n" in run.out
    assert (tmp_path / "r.xml").read_text().count("<skipped") == 5 + 58
    assert "Not tested, as a direct link" in (tmp_path / "r.html").read_text()


def test_ranks_that_no_encoder_under_test_can_show_are_named(railhil, tmp_path):
    bench = write_bench(tmp_path, type="can", emulated=True, blocks="2-4")
    run = railhil("conform", "--bench", bench, "--case", "each_rank")
    assert "has the civil code to show 72.82 or 80 km/h: ENC-1" in run.out


def test_cases_that_need_frames_are_named_as_not_run_on_a_direct_link(railhil):
    run = railhil("conform", "--link", "direct", "--case", "crc", "--case", "lost_code", "--json")
    assert run.json["cases"][0]["name"] == "onboard.brakes_on_lost_code"
    assert run.json["not_run_reasons"]["encoder.rejects_bad_crc"] == "a direct link has no frames"
    assert ("encoder.rejects_bad_crc" in run.json["not_run"], "not run" in run.err) == (True, True)
    assert (verdicts(run)["ATP-3"], verdicts(run)["RX-2"]) == ("pass", "not_tested")


def test_a_run_of_no_cases_does_not_pass(railhil):
    assert railhil("conform", "--link", "direct", "--case", "crc").status == 1


def test_a_requirement_picks_the_cases_that_aim_at_it(railhil):
    run = railhil("conform", "--link", "serial", "--requirement", "rx-5", "--json")
    assert all("RX-5" in case["requirement"] for case in run.json["cases"])
    assert (run.status, verdicts(run)["RX-5"]) == (0, "pass")


def test_a_requirement_that_was_asked_for_and_not_tested_is_named(railhil):
    ids = "--requirement", "ATP-9", "--requirement", "ENC-3"
    run = railhil("conform", *ids, "--case", "sets_absolute_stop")
    assert "Asked for, and not tested: ATP-9\n" in run.out


def test_a_seed_repeats_a_run_and_another_draws_other_values(railhil):
    def durations(seed):
        run = railhil("conform", "--case", "brakes_on_open_door", "--seed", seed, "--json")
        assert run.json["seed"] == seed
        return [case["duration_s"] for case in run.json["cases"]]

    assert durations(1) == durations(1) != durations(2)


def test_fail_fast_ends_at_the_first_failure_and_passes_nothing_that_it_left(railhil, tmp_path):
    (limits := tmp_path / "limits.yaml").write_text("signal_gap_s: 0.3")
    cases = ("--case", "brakes_on_lost_code", "--case", "brakes_without_vigilance")
    run = railhil("conform", "--limits", limits, *cases, "--fail-fast", "--json")
    assert [(case["verdict"], case["failed"]) for case in run.json["cases"]] == [
        ("fail", ["ATP-3"])
    ]
    assert (run.status, verdicts(run)["ATP-3"], verdicts(run)["ATP-9"]) == (1, "fail", "not_tested")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--case", "stops_rollback"), "onboard.stops_roll_back"),
        (("--requirement", "ATP-15"), "there is no ATP-15"),
        (("--minutes", 5), "is for units in real time"),
        (("--junit", "absent/r.xml"), "there is no folder"),
        (("--junit", "r", "--html", "r"), "two outputs"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(railhil, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    run = railhil("conform", *options)
    assert (run.status, words in run.err, "pass" in run.err.split()) == (2, True, False)


def test_an_absent_unit_is_a_bench_fault(railhil, tmp_path):
    bench = write_bench(tmp_path, type="serial", port="pty", trains=1, start_timeout_s=0.2)
    run = railhil("conform", "--bench", bench, "--case", "brakes_at_absolute_stop_in_manual")
    assert (run.status, "no answer from train 1" in run.err) == (3, True)
    assert "needs lock_step: true" in run.err


@pytest.mark.long
def test_only_the_external_units_are_tested(railhil, tmp_path):
    unit = [sys.executable, "-m", "hil", "unit", "onboard", EXAMPLE, "--numbers", "2"]
    link = {"type": "serial", "port": "pty", "trains": 2, "lock_step": True, "start_timeout_s": 240}
    bench = write_bench(tmp_path, **link, command=[*unit, "--port", "{port}", "--lock-step"])
    run = railhil("conform", "--bench", bench, "--case", "times_out_c", "--json")
    assert (run.status, {case["subject"] for case in run.json["cases"]}) == (0, {"train 2"})


def test_poor_timing_is_no_verdict_and_ends_the_run():
    with open_rig(build_layout(PLAN)) as rig:
        rig.pace.worst_lag_s = 0.5
        first, *rest = run_suite(rig).judged
    assert (first.case.verdict, first.passed, first.failed) == ("inconclusive", 0, 0)
    assert "500 ms behind" in first.case.message
    assert {each.case.message for each in rest} == {"a fault of the bench ended the run"}
