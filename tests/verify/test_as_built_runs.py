"""Running on an as-built schedule: joints move, and points and buffers stay."""

import csv

import pytest

from hil.verify.asbuilt import load_survey, surveyed_layout
from railmodel.files import load_model
from tests.scenario.plays import PLAN
from tests.verdicts.test_known_false_passes import INPUTS
from trackside.plan import Plan
from trackside.trackwork import lay_trackwork

HILL = INPUTS / "hill.json"  # its terminals are blocks 24 and 25, and 44 and 1; block 15 is a loop


def surveyed(tmp_path, **cells):
    """`to_m_9=1320` moves the end of block 9."""
    with (INPUTS / "joint-beyond-buffers.csv").open() as file:
        rows = list(csv.DictReader(file))
    for name, value in ({"to_m_44": -69} | cells).items():
        column, _, block = name.rpartition("_")
        rows[int(block) - 1][column] = value
    with (path := tmp_path / "as-built.csv").open("w", newline="") as file:
        csv.DictWriter(file, rows[0]).writerows([dict(zip(rows[0], rows[0], strict=True)), *rows])
    return path


@pytest.mark.parametrize(
    ("cells", "findings"),
    [
        ({}, set()),
        ({"to_m_44": -72}, set()),
        ({"to_m_24": 4160}, {("buffer_stop", 24)}),
        ({"to_m_24": 4600}, {("buffer_stop", 24), ("platform_joints", 24)}),
        ({"from_m_1": -170}, {("platform_joints", 1)}),
        ({"from_m_25": 4216}, {("platform_joints", 25)}),
        ({"to_m_25": 4025, "from_m_26": 4025}, {("platform_joints", 25)}),
        ({"to_m_15": 2718, "from_m_16": 2718}, {("platform_joints", 15)}),
    ],
)
@pytest.mark.long
def test_a_joint_that_moves_takes_no_buffer_or_points_with_it(railhil, tmp_path, cells, findings):
    result = railhil("verify", HILL, "--schedule", surveyed(tmp_path, **cells), "--json").json
    assert {(each["check"], each["block"]) for each in result["findings"]} == findings


def test_the_bench_keeps_them_in_place_too(tmp_path):
    plan = load_model(HILL, Plan)
    survey = load_survey(plan, surveyed(tmp_path, to_m_24=4160, from_m_24=3950, to_m_23=3950))
    planned, built = (lay_trackwork(surveyed_layout(plan, each)) for each in ((), survey))
    for name in "entry_m", "buffers_m", "exit_m":
        assert built[name].tolist() == planned[name].tolist()
    assert sorted(built["platform_end_m"] - planned["platform_end_m"]) == pytest.approx(
        [0, 0, 0, 45]
    )


def test_a_run_uses_the_surveyed_joints_and_so_does_its_replay(railhil, tmp_path):
    schedule, trace = tmp_path / "blocks.csv", tmp_path / "trace.csv"
    railhil("evaluate", PLAN, "--schedule", schedule)
    schedule.write_text(schedule.read_text().replace("842.4", "900"))
    outcome = railhil("run", PLAN, "--fast", "--schedule", schedule, "--trace", trace)
    with trace.open() as file:
        entered_m = next(float(row["x_m"]) for row in csv.DictReader(file) if row["block"] == "6")
    assert (outcome.status, entered_m) == (0, pytest.approx(901, abs=1))
    assert "as-built" in outcome.out
    assert railhil("replay", "last").status == 0


def test_a_schedule_that_no_bench_can_be_laid_to_is_refused(railhil, tmp_path):
    for cells, cause in ({"to_m_44": -400}, "beyond the buffers"), ({"from_m_5": 520}, "begins at"):
        outcome = railhil("run", HILL, "--fast", "--schedule", surveyed(tmp_path, **cells))
        assert (outcome.status, cause in outcome.err) == (2, True)
