"""`railhil sweep`, and its cases as units of work."""

import pickle

import pytest

from raildesign.optimise import Constraints
from raildesign.optimise.sweep import SweepPoint, sweep, sweep_cases
from railmodel.files import save_model
from tests.lines import make_inputs, make_line


def quiet(task, done):
    pass


def test_cases_give_the_same_points_after_a_journey_to_another_machine():
    def shipped(function, cases):
        for job in reversed([pickle.dumps((function, case)) for case in cases]):
            run, case = pickle.loads(job)
            yield pickle.loads(pickle.dumps(run(case)))

    cases = sweep_cases(
        make_inputs(make_line([0, 800])), Constraints(min_speed_kmh=35), [4, 5], [3], [150]
    )
    here = sweep(cases, quiet)
    assert [point.feasible for point in here] == [True, True]
    assert sweep(cases, quiet, shipped)[::-1] == here


def test_a_point_is_unbeaten_unless_another_is_as_good_in_everything():
    figures = [(8, 100, 20), (6, 120, 20), (8, 120, 20), (9, 130, 15)]
    points = [*(SweepPoint(5, None, 130, True, *each) for each in figures), SweepPoint(5, None, 60)]
    marked = sweep(points, quiet, lambda _, done: done)
    assert [point.unbeaten for point in marked] == [True, True, False, True, False]


@pytest.mark.long
def test_the_command_tabulates_and_plots_what_can_and_cannot_be_had(railhil, tmp_path):
    save_model(make_line([0, 800]), tmp_path / "line.json")
    sweeping = ("sweep", tmp_path / "line.json", "--train", "example:c371", "--aspects", 5)
    files = ("--plot", tmp_path / "sweep.png", "--csv", tmp_path / "sweep.csv")
    swept = railhil(*sweeping, "--blocks", "4,30", "--headways", 150, *files, "--json")
    fits, crammed = swept.json["points"]
    assert swept.status == 0
    assert (fits["blocks"], fits["unbeaten"], crammed["feasible"]) == (4, True, False)
    assert "too short for 30" in crammed["reason"]
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert len((tmp_path / "sweep.csv").read_text().splitlines()) == 3
    assert railhil(*sweeping, "--blocks", 30, *files).status == 1


@pytest.mark.parametrize("option", [("--aspects", "4,x"), ("--headways", "nan"), ("--blocks", "0")])
def test_a_bad_list_is_refused(railhil, option):
    refused = railhil("sweep", "example:two-stations", "--train", "example:c371", *option)
    assert refused.status == 2
    assert option[0] in refused.err
