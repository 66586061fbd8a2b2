"""The calculated headway is the shortest at which the bench runs unrestricted."""

import pytest

from hil.bench.circulation import circulating_service
from hil.plant.service import regular_service
from raildesign.headway.railway import railway_headways
from tests.lines import changed, make_line, railway_plan, with_junctions
from tests.runs import run_plan
from trackside.safety import safe_layout
from trackside.systems import SYSTEMS

GRADIENTS = [(300, 10), (900, -10), (1300, 0)]


def through_line(**junctions):
    """The dwell at the middle station is long, so that it sets the headway."""
    line = make_line([0, 1600, 3400], gradients=GRADIENTS)
    stations = [
        {**s.model_dump(), "dwell_s": d} for s, d in zip(line.stations, (0, 45, 0), strict=True)
    ]
    return with_junctions(changed(line, stations=stations), **junctions)


def terminal_line(turnback_s):
    """Long, so that the last train has left before the first is back."""
    terminal = {"kind": "terminal", "turnback_s": turnback_s}
    return with_junctions(make_line([0, 8000], gradients=GRADIENTS), S1=terminal, S2=terminal)


CASES = {
    "one platform track": through_line(),
    "two platform tracks": through_line(S2={"kind": "loop", "throw_s": 12}),
    "terminal": terminal_line(60),
}


def restricted_s(plan, headways, headway_s, trains=5):
    services = regular_service(trains, headway_s)
    if plan.line.has_terminals:
        services = circulating_service(headways, trains, headway_s, trips=3)
    result = run_plan(plan, services=services).result
    assert result["violations"] == []
    return sum(train["restricted_s"] for train in result["trains"])


@pytest.mark.parametrize("kind", CASES)
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_bench_agrees_within_two_seconds(system, kind):
    plan = railway_plan(CASES[kind], system)
    headways = railway_headways(safe_layout(plan))
    assert headways.critical.kind == kind
    assert restricted_s(plan, headways, headways.headway_s + 0.2) == 0
    for less_s in (1.8, 5, 15):
        assert restricted_s(plan, headways, headways.headway_s - less_s) > 0


def test_a_long_turnback_makes_the_platforms_the_limit():
    plan = railway_plan(terminal_line(200))
    headways = railway_headways(safe_layout(plan))
    assert (headways.critical.limit, headways.critical.trains) == ("reusing a platform", 2)
    assert restricted_s(plan, headways, headways.headway_s + 0.2) == 0
    assert restricted_s(plan, headways, headways.headway_s - 1.8) > 0


@pytest.mark.parametrize("more_s", [10, 40, 90])
def test_any_longer_headway_can_be_timetabled_through_a_terminal(more_s):
    plan = railway_plan(terminal_line(60))
    headways = railway_headways(safe_layout(plan))
    assert restricted_s(plan, headways, headways.headway_s + more_s) == 0


def test_the_systems_rank_as_the_handbook_has_them():
    headway_s = {
        system: railway_headways(safe_layout(railway_plan(through_line(), system))).headway_s
        for system in SYSTEMS
    }
    assert headway_s["closing-in"] < headway_s["half-overlap"] < headway_s["overlap"]


def test_on_a_plain_line_it_is_the_plan_s_headway():
    headways = railway_headways(safe_layout(railway_plan(through_line())))
    assert headways.headway_s == pytest.approx(headways.runs[0].evaluation.headway_s, abs=0.05)
    assert headways.critical.components_s["dwell"] == 45
