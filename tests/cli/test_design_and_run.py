import csv
import json

import pytest

from railmodel.files import save_model
from tests.lines import c371, changed, make_line, plain_metro

FIGURES = {"energy_kwh", "running_time_s", "headway_s", "peak_power_mw"}


@pytest.fixture
def design(railhil, tmp_path):
    def run(line, *options, train="example:c371"):
        output = tmp_path / "plan.json"
        return railhil(
            "design", line, "--train", train, "--method", "equal", "-o", output, *options
        )

    return run


def test_design_evaluate_and_run_agree(railhil, design, tmp_path):
    save_model(plain_metro(), tmp_path / "line.json")
    designed = design(tmp_path / "line.json", "--json").json
    evaluated = railhil("evaluate", tmp_path / "plan.json", "--json").json
    outcome = railhil("run", tmp_path / "plan.json", "--fast", "--json")
    assert {"block_ends_m", "running_codes_kmh", *FIGURES} <= set(designed["legs"][0])
    assert {key: designed[key] for key in FIGURES} == {key: evaluated[key] for key in FIGURES}
    assert (outcome.status, outcome.json["verdict"], outcome.json["violations"]) == (0, "pass", [])
    for key in ("energy_kwh", "running_time_s"):
        assert outcome.json["trains"][0][key] == pytest.approx(designed[key], rel=1e-6)


def test_the_trace_runs_from_the_first_departure_to_the_last_stop(railhil, tmp_path):
    railhil("run", "example:two-stations-published", "--fast", "--trace", tmp_path / "t.csv")
    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert (
        ",".join(header)
        == "t_s,train,x_m,v_ms,a_ms2,force_n,block,signal_code_kmh,running_code_kmh,energy_kwh"
    )
    assert [float(rows[n][2]) for n in (0, -1)] == pytest.approx([-15, 1870], abs=0.05)
    assert float(rows[-1][0]) - float(rows[0][0]) == pytest.approx(0.1 * (len(rows) - 1))
    assert {row[8] for row in rows} == {"47.81", "62.96"}


def test_a_real_time_run_reports_its_timing(railhil):
    result = railhil(
        "run", "example:two-stations-published", "--link", "can", "--duration", 0.5, "--json"
    ).json
    assert result["duration_s"] == 0.5
    assert {"late_p99_us", "work_p99_us", "overruns"} <= set(result["timing"])


def test_equal_blocks_warn_of_a_missed_headway(design):
    outcome = design("example:two-stations", "--headway", 60)
    assert outcome.status == 0
    assert "warning" in outcome.err
    assert "headway" in outcome.err


def test_a_user_s_own_code_table(design):
    legs = design("example:two-stations", "--codes", "80,65,40,0", "--json").json["legs"]
    assert set(legs[0]["running_codes_kmh"]) == {65, 80}
    assert design("example:two-stations", "--codes", "80,90,0").status == 2


def test_every_impossible_place_is_named_at_once_and_the_old_plan_is_kept(design, tmp_path):
    line = make_line([0, 100, 3000], gradients=[(500, 70), (900, 0), (1500, -70), (2000, 0)])
    save_model(line, tmp_path / "line.yaml")
    save_model(
        changed(c371(), traction={"max_force_kn": 200}, brakes={"service_ms2": 0.68}),
        tmp_path / "train.yaml",
    )
    (tmp_path / "plan.json").write_text("precious")
    outcome = design(tmp_path / "line.yaml", train=tmp_path / "train.yaml")
    assert outcome.status == 1
    for words in ("line.yaml", "cannot start", "cannot stop", "leg 1 (S1 to S2): too short"):
        assert words in outcome.err
    assert (tmp_path / "plan.json").read_text() == "precious"


def test_faults_in_line_and_train_are_reported_together(design, tmp_path):
    line, train = make_line([0, 900, 2000]).model_dump(), c371().model_dump()
    line["stations"][2]["stop_m"] = 500
    line["limits"][0]["limit_kmh"] = float("nan")
    train["lenght_m"] = train.pop("length_m")
    for name, data in (("line.json", line), ("train.json", train)):
        (tmp_path / name).write_text(json.dumps(data))
    outcome = design(tmp_path / "line.json", train=tmp_path / "train.json")
    assert outcome.status == 2
    for words in ("line.json", "stop_m", "limit_kmh", "train.json", "lenght_m"):
        assert words in outcome.err


def test_too_many_blocks_are_refused(design):
    outcome = design("example:two-stations", "--blocks", 20)
    assert outcome.status == 1
    assert "too short for 20 safe blocks" in outcome.err


def test_an_unsafe_plan_is_not_run(railhil, design, tmp_path):
    design("example:two-stations")
    plan = json.loads((tmp_path / "plan.json").read_text())
    plan["legs"][0]["blocks"][1]["end_m"] -= 100
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    outcome = railhil("run", tmp_path / "plan.json", "--fast")
    assert outcome.status == 1
    assert "block 3" in outcome.err


@pytest.mark.parametrize(
    "option", [("--step", 0), ("--headway", "nan"), ("--trains", 0), ("--trace", "/no/such/x.csv")]
)
def test_bad_options_exit_2(railhil, option):
    assert railhil("run", "example:two-stations-published", "--fast", *option).status == 2


def test_the_trace_keeps_a_chainage_that_falls(railhil, design, tmp_path):
    (tmp_path / "line.csv").write_text(
        "Station,Chainage m\nA,12+345\nB,11+000\n\nFrom m,Limit km/h\n12+345,80\n"
    )
    assert design(tmp_path / "line.csv", "--chainage", "falling").status == 0
    railhil("run", tmp_path / "plan.json", "--fast", "--trace", tmp_path / "t.csv")
    _, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert [float(rows[n][2]) for n in (0, -1)] == pytest.approx([12_345, 11_000], abs=0.05)
