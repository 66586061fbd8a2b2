"""Whatever plans a service takes the headway of the whole railway, which a terminal may set."""

import functools

import pytest

from raildesign.evaluate import evaluate
from raildesign.headway.railway import railway_headways
from raildesign.optimise import Constraints
from raildesign.optimise.sweep import SweepCase, run_case
from railmodel.files import save_model
from tests.lines import make_inputs, make_line, railway_plan, with_junctions
from trackside.safety import safe_layout

SLOW_TURNBACK = {"kind": "terminal", "turnback_s": 400}
LINE = with_junctions(make_line([0, 1200]), S1=SLOW_TURNBACK, S2=SLOW_TURNBACK)


@functools.cache
def layout():
    return safe_layout(railway_plan(LINE))


@pytest.fixture
def plan(tmp_path):
    save_model(layout().source, tmp_path / "plan.json")
    return tmp_path / "plan.json"


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("capacity uniform --plan", "headway_s"),
        ("delay --trains 2", "planned_headway_s"),
        ("headway-diagram", "planned_headway_s"),
    ],
)
def test_the_planned_headway_leaves_time_to_turn_back(railhil, plan, command, key):
    technical_s = railway_headways(layout()).headway_s
    assert evaluate(layout()).headway_s < 400 / 2 < technical_s  # two platforms share the trains
    assert 10 <= railhil(*command.split(), plan, "--json").json[key] - technical_s < 11


def test_a_timetable_that_the_terminal_cannot_turn_has_a_conflict(railhil, plan):
    assert railhil("timetable", plan, "--trains", 2, "--headway", 200).status == 1
    assert railhil("timetable", plan, "--trains", 2).status == 0


def test_a_sweep_counts_both_directions_and_the_junctions():
    point = run_case(SweepCase(make_inputs(LINE), Constraints(headway_s=400, method="equal")))
    outbound = evaluate(layout())
    assert point.headway_s == railway_headways(layout()).headway_s
    assert point.blocks == 2 * len(outbound.layout.plan.legs[0].blocks)
    assert point.energy_kwh == pytest.approx(2 * outbound.energy_kwh, rel=0.01)
