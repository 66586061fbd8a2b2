import csv
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.verify.asbuilt import layout_as_built, planned_installation
from hil.verify.checks import STATIC, verify
from hil.verify.control import Aspect, code_sequence, control_lines
from hil.verify.installation import Skipped
from hil.verify.shunting import empty_line
from hil.verify.survey import braking_distance_m, extremes_under_train
from railmodel.braking import Braking, safe_braking_distance
from railmodel.files import load_model, save_model
from tests.conform import defects
from tests.lines import changed, equal_plan, make_line, random_line
from trackside.plan import Plan

EXAMPLE = "example:two-stations-published"
PLAN = load_model(EXAMPLE, Plan)
SITE = planned_installation(PLAN)


def found(installation=SITE, fault=None, defect=None):
    """The blocks that each check finds fault with."""
    with empty_line(layout_as_built(installation), link="can" if defect else "direct") as bench:
        if fault:
            apply(bench, parse_action(fault))
        if defect:
            defect(bench.emulators[0])
        blocks = {}
        for finding in verify(installation, bench).findings():
            blocks.setdefault(finding["check"], []).append(finding["block"])
    return blocks


def static_findings(installation):
    results = {check.__name__: check(installation) for check in STATIC}
    made = {name: r for name, r in results.items() if not isinstance(r, Skipped)}
    return {name: [f.block for f in r.findings] for name, r in made.items() if r.findings}


def with_block(number, plan=PLAN, **changes):
    data = plan.model_dump()
    data["legs"][0]["blocks"][number - 2].update(changes)
    return Plan(**data)


def test_braking_distance_is_the_published_closed_form():
    v, w = 80 / 3.6, 65 / 3.6
    exact_m = (v**2 - w**2) / 2 + 4 * v + w / 2 + 3.708
    assert braking_distance_m(80, 65, Braking(), 0) == pytest.approx(exact_m, abs=0.001)
    assert braking_distance_m(80, 0, Braking(), 110) == math.inf


@given(
    st.floats(1, 150), st.floats(0, 0.999), st.floats(0, 45), st.floats(0.1, 1), st.floats(0.5, 1)
)
def test_braking_distance_agrees_with_the_designs(from_kmh, share, fall, gain, brake):
    train = Braking(gain, brake, 1.0, 1.2)
    designed_m = safe_braking_distance(from_kmh / 3.6, share * from_kmh / 3.6, train, -fall)
    assert braking_distance_m(from_kmh, share * from_kmh, train, fall) == pytest.approx(designed_m)


def test_a_short_fall_is_shared_over_the_train():
    assert extremes_under_train([(100, 150, -40)], 100, 0, 400) == (-20, 0)


def test_control_table_is_the_rule_of_rank_and_overlap():
    assert code_sequence(PLAN.signalling, 62.96) == [
        Aspect(0, True),
        *(Aspect(kmh, False) for kmh in (0, 47.81, 62.96, 62.96, 62.96)),
    ]


def test_published_plan_passes(railhil, tmp_path):
    run = railhil("verify", EXAMPLE, "--json", "--junit", tmp_path / "r.xml")
    assert (run.status, run.json["verdict"], run.json["findings"]) == (0, "pass", [])
    assert run.json["code_change_s"] == pytest.approx(0.3, abs=0.02)  # the circuit's pick-up
    assert 'failures="0"' in (tmp_path / "r.xml").read_text()


@pytest.mark.parametrize("seed", range(6))
def test_sound_plans_of_rough_lines_pass(seed):
    assert found(planned_installation(equal_plan(random_line(seed)))) == {}


@pytest.mark.long
def test_optimised_yizhuang_plan_passes(railhil, public_data, tmp_path):
    line = public_data / "ttobench" / "CN_Songjiazhuang_Yizhuang.json"
    assert railhil("design", line, "--train", "example:c371", "-o", tmp_path / "p.json").status == 0
    run = railhil("verify", tmp_path / "p.json", "--headway", 120, "--json")
    assert (run.status, run.json["findings"]) == (0, [])


def test_runaway_margin_is_that_of_the_closed_form():
    """Level, with a brake that has no lag and a train that has no power to speak of."""
    train = changed(
        PLAN.train,
        brakes={"emergency_lag_s": 0},
        traction={"max_force_kn": 20, "lag_s": 0},
        resistance={"a_n": 0, "b_n_per_kmh": 0, "c_n_per_kmh2": 0},
    )
    signalling = changed(PLAN.signalling, codes_kmh=[36, 0])
    blocks = [{"end_m": end_m, "running_kmh": 36} for end_m in (215, 415, 615, 815)]
    plan = Plan(
        line=make_line([0, 800]), train=train, signalling=signalling, legs=[{"blocks": blocks}]
    )
    installation = planned_installation(plan)
    with empty_line(layout_as_built(installation)) as bench:
        margins = {
            r["block"]: r["margin_m"] for r in verify(installation, bench).figures()["runaways"]
        }
    gain, speed = 20 / (228.2 + 0.09 * 343), 40 / 3.6
    run_m = speed + gain / 2 + (speed + gain) ** 2 / (2 * 1.3)
    assert margins[5] == pytest.approx(400 - run_m, abs=0.3)


PLAN_ERRORS = {
    "short block on a downgrade": (with_block(8, end_m=1390), "braking_distance", [9]),
    "civil code too high": (with_block(6, civil_kmh=72.82), "civil_code", [6]),
    "limit under the tail": (with_block(8, civil_kmh=80), "civil_code", [8]),
    "no room to brake for a limit": (with_block(4, civil_kmh=72.82), "civil_code", [4]),
    "running code too high": (with_block(6, running_kmh=80), "running_code", [6]),
    "short platform block": (with_block(10, end_m=1725), "platform", [11]),
}


@pytest.mark.parametrize("error", PLAN_ERRORS)
def test_an_error_in_a_plan_is_located(error):
    plan, check, blocks = PLAN_ERRORS[error]
    assert static_findings(planned_installation(plan))[check] == blocks


def test_a_block_that_is_safe_on_the_level_is_short_on_its_fall():
    plan = PLAN_ERRORS["short block on a downgrade"][0]
    level = changed(plan, line={"gradients": []})
    assert "braking_distance" not in static_findings(planned_installation(level))


def test_an_unsafe_plan_is_a_failed_verdict_with_a_report(railhil, tmp_path):
    save_model(PLAN_ERRORS["short block on a downgrade"][0], tmp_path / "p.yaml")
    run = railhil("verify", tmp_path / "p.yaml", "--json", "--html", tmp_path / "r.html")
    (finding,) = run.json["findings"]
    assert (run.status, run.json["verdict"]) == (1, "fail")
    assert (finding["block"], finding["from_m"], finding["to_m"]) == (9, 1390, 1540.5)
    assert "<svg" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_missing_overlap_is_found_unless_none_is_required():
    installation = planned_installation(changed(PLAN, signalling={"overlap": 0}))
    assert static_findings(installation) == {
        "overlap": [block.number for block in installation.sections]
    }
    assert static_findings(replace(installation, least_overlap=0)) == {}


def test_a_missed_headway_is_found_at_the_block_that_sets_it(railhil):
    planned = railhil("evaluate", EXAMPLE, "--json").json
    installation = replace(SITE, most_headway_s=planned["headway_s"] - 0.01)
    assert static_findings(installation) == {"headway": [planned["critical_block"]]}


def test_a_climb_that_no_train_can_start_on_is_found():
    slopes = [{"from_m": x, "gradient_permille": i} for x, i in ((860, 140), (1000, 0))]
    installation = planned_installation(changed(PLAN, line={"gradients": slopes}))
    assert set(static_findings(installation)["gradient"]) == {6, 7}


def test_an_emergency_brake_that_the_rail_cannot_carry_is_found_by_the_runaway():
    installation = planned_installation(changed(PLAN, train={"adhesion": 0.03}))
    blocks = found(installation)
    assert 11 in blocks["runaway"]
    assert 11 in blocks["braking_distance"]


INSTALLATION_ERRORS = {
    "two encoders swapped": (
        {"do": "swapped_wiring", "block": 4, "wires": "feeds"},
        "telegram",
        [4, 5],
    ),
    "two circuits swapped": (
        {"do": "swapped_wiring", "block": 4, "with_block": 7},
        "track_circuit",
        [4, 7],
    ),
    "no shunt": ({"do": "loss_of_shunt", "block": 6}, "track_circuit", [6]),
    "false occupancy": ({"do": "false_occupancy", "block": 6}, "track_circuit", [6]),
    "dead encoder": ({"do": "dead_encoder", "block": 6}, "telegram", [6]),
    "broken rail": ({"do": "broken_rail", "block": 3}, "telegram", [3]),
    "wrong code": ({"do": "wrong_code", "block": 6, "code_kmh": 62.96}, "signal_code", [6]),
}


@pytest.mark.parametrize("error", INSTALLATION_ERRORS)
def test_an_error_in_an_installation_is_located(error):
    fault, check, blocks = INSTALLATION_ERRORS[error]
    assert found(fault=fault)[check] == blocks


@pytest.mark.parametrize(
    ("defect", "expected"),
    [
        (defects.sends(4, "code", "absolute_stop", lambda _: 0), {"signal_code": [4]}),
        (defects.sends(9, "code", "downgrade_permille", lambda _: 0), {"telegram": [9]}),
        (defects.sends(3, "running", "running_kmh", lambda _: 62.96), {"telegram": [3]}),
    ],
)
def test_a_misconfigured_encoder_on_a_link_is_located(defect, expected):
    assert found(defect=defect) == expected


def test_slow_encoders_are_late_and_not_wrong():
    assert list(found(defect=defects.answers_late(50))) == ["code_change_time"]


def write(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def schedule():
    rows = [[s.number, s.start_m, s.end_m, s.civil_kmh] for s in SITE.sections]
    return [["block", "start_m", "end_m", "civil_kmh"], *rows]


def control_table():
    rows = [
        [block.number, code_kmh, last]
        for block in SITE.sections
        for code_kmh, (_, last) in control_lines(SITE.sequence(block), block.number, 17).items()
    ]
    return [["block", "signal_code_kmh", "last_clear_block"], *rows]


def as_built(railhil, tmp_path, blocks=None, control=None):
    return railhil(
        *("verify", EXAMPLE, "--json"),
        *("--schedule", write(tmp_path / "blocks.csv", blocks or schedule())),
        *("--control-table", write(tmp_path / "control.csv", control or control_table())),
    )


def located(run):
    return {(finding["check"], finding["block"]) for finding in run.json["findings"]}


def test_tables_that_match_the_plan_pass(railhil, tmp_path):
    assert as_built(railhil, tmp_path).status == 0


def test_errors_in_an_as_built_schedule_are_located(railhil, tmp_path):
    rows = schedule()
    rows[8][2] = rows[9][1] = 1400  # a joint in the wrong place
    rows[3][1] += 4  # a gap
    del rows[5]
    expected = {("braking_distance", 9), ("continuity", 3), ("continuity", 5)}
    assert located(as_built(railhil, tmp_path, blocks=rows)) == expected


def test_errors_in_an_as_built_control_table_are_located(railhil, tmp_path):
    rows = [row for row in control_table() if row[0] != 7]
    rows[rows.index([4, 47.81, 6])][2] = 5  # no overlap
    rows.remove([3, 62.96, 6])
    rows.append([5, 80, 10])  # above its civil code
    expected = {("control_table", block) for block in (3, 4, 5, 7)}
    assert located(as_built(railhil, tmp_path, control=rows)) == expected


def test_every_fault_in_the_tables_is_reported_at_once(railhil, tmp_path):
    blocks, control = schedule(), control_table()
    blocks[2][0], blocks[4][2], blocks[6][0], control[3][2] = 99, "far", 5, 2.5
    run = as_built(railhil, tmp_path, blocks, control)
    assert run.status == 2
    assert sorted((p["file"][-11:], p["place"].split(",")[0]) for p in run.json["problems"]) == [
        ("/blocks.csv", "row 3"),
        ("/blocks.csv", "row 5"),
        ("/blocks.csv", "row 7"),
        ("control.csv", "row 4"),
    ]


def test_an_encoder_that_the_plan_lacks_is_refused(railhil, tmp_path):
    (tmp_path / "b.yaml").write_text("links: [{name: a, type: can, emulated: true, blocks: 99}]")
    run = railhil("verify", EXAMPLE, "--bench", tmp_path / "b.yaml")
    assert (run.status, "block 99" in run.err) == (2, True)


def test_an_encoder_that_falls_silent_between_two_readings_is_found():
    def drop_out(emulator):
        def lose(direction, frames, now_s):
            return [] if direction == "sent" and 0.2 < now_s < 2 else frames

        emulator.link.interceptors.append(lose)

    assert list(found(defect=drop_out)) == ["silence"]


def test_a_bench_file_with_no_real_encoder_is_refused(railhil, tmp_path):
    (tmp_path / "b.yaml").write_text("links: [{name: cab, type: serial, port: pty, trains: 1}]")
    run = railhil("verify", EXAMPLE, "--bench", tmp_path / "b.yaml")
    assert (run.status, "only emulated ones" in run.err) == (2, True)
