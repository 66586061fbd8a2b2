"""ATP goes by the mode that it is in, which the cab's switch changes only at rest (MAN-3)."""

import pytest

from railmodel import wires
from railmodel.records import assign
from tests.bench.test_atp import Rig

SWITCHED_TO_ATO = """
format: railhil-scenario
version: 1
name: vigilance defeated
duration_s: 30
events:
  - {at_s: 0, action: {do: cab, train: 1, mode: restricted, handle: 1, vigilance: true}}
  - {at_s: 20, action: {do: cab, train: 1, mode: ato, vigilance: false}}
expect:
  - {name: vigilance trips, at_s: 20, then: {signal: emergency_brake, train: 1}, within_s: 4}
"""


def test_a_scenario_that_selects_ato_on_the_move_does_not_defeat_vigilance(railhil, tmp_path):
    scenario = tmp_path / "scenario.yaml"
    scenario.write_text(SWITCHED_TO_ATO)
    plan = "example:two-stations-published"
    outcome = railhil("run", plan, "--fast", "--no-record", "--scenario", scenario)
    assert outcome.status == 0, outcome.out


@pytest.mark.parametrize(
    ("started_in", "selected"),
    [
        (wires.MODE_RESTRICTED, wires.MODE_ATO),
        (wires.MODE_RESTRICTED, wires.MODE_MANUAL),
        (wires.MODE_ATO, wires.MODE_RESTRICTED),
    ],
)
def test_vigilance_holds_after_a_change_of_mode_on_the_move(started_in, selected):
    rig = Rig(100, mode=started_in, handle=1, vigilance=1)
    assign(rig.cab, mode=selected, vigilance=0)
    assert rig.seconds_to_trip(wires.TRIP_VIGILANCE) == pytest.approx(3, abs=0.1)
