"""Units that are not ours: their own limits, their own mappings, and their own time."""

import shutil

import pytest

from hil.conform.budget import forecast
from hil.conform.selection import select
from hil.links.benchfile import load_bench
from hil.oracle.limits import Limits
from hil.oracle.requirements import BY_ID
from hil.runs.plans import open_layout
from railmodel.files import save_model
from railmodel.records import assign
from tests.conform import defects
from tests.conform.rigs import EXAMPLE, PLAN, judge, plan_with_points, verdicts, write_bench
from tests.conftest import ROOT
from tests.lines import changed

ACME = ROOT / "docs/examples/acme"
SPEED = 'Speed : 23|24@0- (0.005,0) [0|0] "km/h"'


def acme(tmp_path, speed=SPEED):
    shutil.copy(ACME / "mapping.yaml", tmp_path)
    (tmp_path / "acme.dbc").write_text((ACME / "acme.dbc").read_text().replace(SPEED, speed))
    return write_bench(tmp_path, type="can", emulated=True, trains=1, mapping="mapping.yaml")


@pytest.mark.long
def test_the_manuals_unit_passes_and_what_it_does_not_map_is_not_tested(railhil, tmp_path):
    run = railhil("conform", "--bench", acme(tmp_path), "--json")
    found = verdicts(run)
    assert (run.status, "fail" in found.values()) == (0, False)
    assert {found[name] for name in ("ATP-3", "ATP-6", "ATP-7", "ATO-3", "RX-2")} == {"pass"}
    assert {found[name] for name in ("ATP-9", "MAN-1", "AUTH-2", "OB-6")} == {"not_tested"}


def test_a_signal_that_is_not_mapped_is_named(railhil, tmp_path):
    save_model(plan_with_points(), plan := tmp_path / "plan.json")
    cases = ("--case", "brakes_without_vigilance", "--case", "draws_up_short")
    run = railhil("conform", "--bench", acme(tmp_path), "--plan", plan, *cases)
    assert "Not tested, as Cab.mode is not mapped: ATP-9" in run.out
    assert (run.status, "0 failed" in run.out) == (1, True)


@pytest.mark.parametrize(
    ("speed", "case"),
    [
        ('Speed : 23|24@0+ (0.01,0) [0|0] "km/h"', "stops_roll_back"),
        ('Speed : 23|24@0- (0.1,0) [0|0] "km/h"', "stops_on_the_mark_uphill"),
    ],
)
@pytest.mark.long
def test_a_speed_with_no_sign_or_a_coarse_step_will_do(railhil, tmp_path, speed, case):
    bench = acme(tmp_path, speed)
    assert railhil("conform", "--bench", bench, "--case", case).status == 0
    assert railhil("run", EXAMPLE, "--fast", "--bench", bench, "--requirements").status == 0


@pytest.mark.parametrize(
    ("key", "lower", "higher", "case"),
    [
        ("vigilance_s", 2.8, 3.2, "brakes_without_vigilance"),
        ("signal_gap_s", 0.4, 0.7, "brakes_on_lost_code"),
        ("wheel_difference_s", 1.8, 2.2, "brakes_on_failed_sensor_a"),
        ("roll_back_m", 0.4, 0.6, "stops_roll_back"),
        ("emergency_margin_kmh", 3, 5, "limits_stuck_traction"),
        ("service_margin_kmh", 0, 1, "supervises_higher_wheel_speed"),
        ("restricted_kmh", 24, 26, "limits_restricted_mode"),
        ("assurance_s", 0.6, 1.4, "times_brake_assurance"),
    ],
)
def test_a_threshold_is_tested_from_both_sides(key, lower, higher, case):
    def verdict(**limits):
        return judge([f"onboard.{case}"], limits=Limits(**limits))[0].case.verdict

    assert [verdict(**{key: lower}), verdict(), verdict(**{key: higher})] == [
        "fail",
        "pass",
        "fail",
    ]


def test_a_unit_passes_on_its_own_limits_and_they_are_said():
    slow = defects.answers_late(12)
    for limits, verdict in ((Limits(), "fail"), (Limits(reaction_s=0.15), "pass")):
        (judged,) = judge(["onboard.brakes_on_open_door"], slow, limits=limits, step_s=0.01)
        assert judged.case.verdict == verdict


def test_what_a_unit_lacks_is_not_tested_and_is_said(railhil, tmp_path):
    (limits := tmp_path / "limits.yaml").write_text("{lacks: [Vigilance, atp-6], vigilance_s: 1}")
    cases = ("--case", "without_vigilance", "--case", "stops_roll_back", "--case", "lost_code")
    run = railhil("conform", "--limits", limits, *cases)
    assert run.status == 0
    assert "Not tested, as the unit lacks ATP-9: ATP-9" in run.out
    assert 'own limits: {"lacks": ["vigilance", "ATP-6"], "vigilance_s": 1.0}' in run.out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lacks: [vigilence]", "did you mean vigilance?"),
        ("vigilence_s: 4", "vigilance_s"),
        ("roll_back_m: -1", "roll_back_m"),
        ("{format: railhil-limits, version: 2}", "version"),
    ],
)
def test_a_bad_limits_file_is_refused_with_its_place(railhil, tmp_path, text, words):
    (limits := tmp_path / "limits.yaml").write_text(text)
    run = railhil("conform", "--limits", limits)
    assert (run.status, words in run.err, "limits.yaml" in run.err) == (2, True, True)


@pytest.mark.parametrize(("system", "verdict"), [("overlap", "skipped"), ("closing-in", "fail")])
def test_a_unit_may_take_an_authority_for_no_signal_only_if_its_plan_sends_none(system, verdict):
    lacks_authority = defects.misreads(lambda inputs: assign(inputs.authority, valid=0))
    cases = ["onboard.enforces_authority", "onboard.brakes_for_want_of_an_authority"]
    judged = judge(cases, lacks_authority, changed(PLAN, signalling={"system": system}))
    assert [each.case.verdict for each in judged] == [verdict, "pass"]


def test_a_unit_that_runs_on_the_code_alone_fails_on_any_plan():
    ignores = defects.misreads(lambda inputs: assign(inputs.code, needs_authority=0))
    (judged,) = judge(["onboard.brakes_for_want_of_an_authority"], ignores)
    assert judged.case.verdict == "fail"


@pytest.mark.long
def test_a_real_time_run_is_fitted_into_its_time_and_the_rest_is_listed(tmp_path):
    bench = load_bench(write_bench(tmp_path, type="serial", port="pty", trains="1-2", blocks=9))
    cases = select()
    made = forecast(open_layout(EXAMPLE), bench, cases, Limits(), 0, minutes=45)
    assert 44 * 60 < made.total_s <= 45 * 60
    names = {case.name for case in cases if case.family.kind != "points"}
    assert made.durations_s.keys() | made.omitted.keys() == names
    kept = [case for case in cases if case.name in made.durations_s]
    aimed = {str(req) for case in kept for req in case.requirements}
    assert aimed == {name for name in BY_ID if not name.startswith("PTS")}
    assert "encoder.outlasts_a_clock_of_32_bits" in made.omitted
