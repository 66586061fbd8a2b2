"""Exercises and their scores, with no server."""

import functools

import pytest

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.snapshot import SnapshotTaker
from hil.training.attempt import Attempt
from hil.training.debrief import debrief, model_run
from hil.training.exercise_line import exercise_line
from hil.training.score import Mark, off_time_s, score, sliding
from hil.training.syllabus import syllabus
from railmodel.errors import InputError
from tests.lines import metro_plan
from trackside.layout import build_layout

DISPATCHING = [
    "Staff on the track",
    "Person on the track",
    "A section stays occupied",
    "Regulate behind a door fault",
]
OWN = """\
format: railhil-exercise
version: 1
name: Weak brakes
role: driver
briefing: The service brake is weak. Brake early.
to_station: Fish Market
events:
  - action: {do: weak_brakes, train: 1, share: 0.9}
"""


@functools.cache
def metro():
    ground = exercise_line(build_layout(metro_plan()))
    return ground.layout, {each.name: each for each in syllabus(ground)}


def attempted(name, *commands):
    """Each command is a time and an action. ATO drives unless one says otherwise."""
    layout, exercises = metro()
    attempt = Attempt(layout, exercises[name])
    for t_s, action in commands:
        attempt.run_to(t_s)
        apply(attempt.bench, parse_action(action))
    attempt.run_to(exercises[name].duration_s)
    return attempt


def judged(attempt):
    return debrief(attempt, model_run(metro()[0], attempt.exercise))


def test_every_exercise_can_be_passed_with_full_marks():
    layout, exercises = metro()
    assert [each.role for each in exercises.values()].count("driver") == 6
    for exercise in exercises.values():
        model = model_run(layout, exercise)
        report = debrief(model, model)
        assert (report["verdict"], report["score"]) == ("pass", 100), exercise.name


@pytest.mark.parametrize("name", DISPATCHING)
def test_a_dispatcher_who_does_nothing_fails(name):
    assert judged(attempted(name))["verdict"] == "fail"


def test_a_driver_who_never_moves_scores_nothing():
    report = judged(
        attempted("Station to station", (0, {"do": "cab", "train": 1, "mode": "manual"}))
    )
    assert report["score"] == 0
    assert "the exercise was not finished: time ran out" in report["failures"]


def test_a_driver_who_lets_ato_drive_fails():
    report = judged(attempted("Station to station", (0, {"do": "cab", "train": 1, "mode": "ato"})))
    assert report["failures"] == ["not done: Drive by hand throughout"]


def through_the_first_stop(*orders):
    """Gently, on time and on little energy, but never braking for the platform."""
    drive = {"do": "cab", "train": 1, "mode": "manual", "vigilance": True}
    handles = [(0.1, 0.2), (2, 0.4), (3, 0.6), (4, 0.8), (22, 0.6), (23, 0.4), (24, 0.2), (25, 0.1)]
    commands = [(t_s, {**drive, "handle": handle}) for t_s, handle in handles]
    return judged(attempted("Station to station", *commands, *orders))


def test_a_driver_who_runs_through_the_station_fails_whatever_the_score():
    report = through_the_first_stop()
    assert (report["share_done"], report["marks"][0]["points"]) == (1, 0)
    assert "not done: Miss no stop" in report["failures"]


def test_a_stop_that_was_ordered_skipped_is_not_missed():
    report = through_the_first_stop((26, {"do": "skip_stop", "train": 1}))
    assert report["marks"][0]["points"] == 100
    assert all(task["done"] for task in report["tasks"])


def test_fifty_seconds_late_costs_half_the_marks_for_punctuality():
    hold = {"do": "hold", "train": 1}
    report = judged(attempted("Station to station", (0, hold), (50, {**hold, "active": False})))
    points = {mark["measure"]: mark["points"] for mark in report["marks"]}
    assert points.pop("Punctuality") == pytest.approx(50, abs=2)
    assert set(points.values()) == {100}
    assert report["score"] == 90


def test_passing_a_stop_code_without_authority_fails_whatever_the_score():
    on_sight = {"do": "cab", "train": 1, "mode": "restricted", "handle": 0.3, "vigilance": True}
    report = judged(attempted("Failed track circuit", (0, on_sight)))
    assert any("passed an absolute stop" in failure for failure in report["failures"])


def test_marks_slide_and_are_weighted():
    assert [sliding(error_m, 0.3, 1.5) for error_m in (0, 0.3, 0.9, 1.5, 9)] == pytest.approx(
        [100, 100, 50, 0, 0]
    )
    marks = [Mark("a", 75, 100, "", ""), Mark("b", 25, 20, "", "")]
    assert (score(marks, 1), score(marks, 0.5)) == (80, 40)
    model = {"departed_s": 100, "arrived_s": 200}
    assert off_time_s({"departed_s": 80, "arrived_s": 190}, model) == 20
    assert off_time_s({"departed_s": 105, "arrived_s": 195}, model) == 0


def test_going_back_restores_the_plant_and_the_scenario():
    layout, exercises = metro()
    first, second = (Attempt(layout, exercises["A section stays occupied"]) for _ in range(2))
    first.run_to(12.34)
    apply(first.bench, parse_action({"do": "restrict_speed", "block": 4, "limit_kmh": 40}))
    first.run_to(47)  # in the middle of the scenario's own fault
    second.return_to(first.moment())
    for attempt in (first, second):
        attempt.run_to(200)
    assert second.events == first.events
    assert (
        SnapshotTaker(second.bench.plant).take()[:2] == SnapshotTaker(first.bench.plant).take()[:2]
    )
    assert second.result() == first.result()


def test_an_exercise_of_ones_own_is_offered_first(tmp_path):
    (file := tmp_path / "own.yaml").write_text(OWN)
    exercises = syllabus(exercise_line(build_layout(metro_plan())), [file])
    assert exercises[0].name == "Weak brakes"
    assert len(model_run(metro()[0], exercises[0]).legs) == 1


@pytest.mark.parametrize(
    ("wrong", "right", "cause"),
    [
        ("Fish Markt", "Fish Market", "line 6, to_station: unknown station 'Fish Markt'"),
        ("Harbour", "Fish Market", "no scored train starts in rear"),
        ("role: pilot", "role: driver", "line 4, role"),
        ("do: hold, train: 1", "do: weak_brakes, train: 1, share: 0.9", "its model run fails"),
    ],
)
def test_a_bad_exercise_is_refused(tmp_path, wrong, right, cause):
    (file := tmp_path / "own.yaml").write_text(OWN.replace(right, wrong))
    with pytest.raises(InputError, match=cause) as refusal:
        syllabus(exercise_line(build_layout(metro_plan())), [file])
    assert "own.yaml" in str(refusal.value)


def test_authority_comes_only_once_the_train_has_stopped_short_of_the_failure():
    model = model_run(metro()[0], metro()[1]["Failed track circuit"])
    assert model.stands_between_stations() == 1
