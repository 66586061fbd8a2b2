"""A train may start anywhere on the plain line, at any speed."""

import asyncio

import pytest

from hil.actions import Extent
from hil.actions.base import checked_against
from hil.bench.bench import Bench
from hil.links.canbus import virtual_pair
from hil.oracle.limits import Limits
from hil.plant.service import Service
from hil.protocol.wiring import Units
from hil.scenario.director import play
from hil.scenario.model import Scenario
from tests.runs import take_over
from tests.scenario.plays import assert_passed, at, layout, of_train, played
from tests.verdicts.railways import SYSTEMS, railway, traced


@pytest.mark.parametrize(
    ("at_m", "speed_kmh"), [(500, 0), (500, 8), (700, 60), (1700, 30), (1850, 0)]
)
def test_a_train_begins_where_and_as_fast_as_it_is_told_and_makes_its_stop(at_m, speed_kmh):
    result, trace = traced(layout(), trains=[{"start_s": 5, "at_m": at_m, "speed_kmh": speed_kmh}])
    assert_passed(result)
    assert trace[0][["t_s", "x_m", "v_ms", "energy_kwh"]].item() == pytest.approx(
        (5.1, at_m + speed_kmh / 36, speed_kmh / 3.6, 0), abs=0.03
    )
    assert result["trains"][0]["stop_errors_m"] == [pytest.approx(0, abs=0.3)]


@pytest.mark.parametrize("system", SYSTEMS)
def test_so_it_does_on_a_climb_inbound_and_before_a_junction(system):
    trains = [{"at_m": 2300, "speed_kmh": 40}, {"at_m": 2300, "speed_kmh": 40, "inbound": True}]
    trains += [{"at_m": 3950, "speed_kmh": 40}]
    result, trace = traced(railway(system), duration_s=120, trains=trains)
    assert_passed(result)
    assert sorted(trace[:3]["x_m"]) == pytest.approx([2298.9, 2301.1, 3951.1], abs=0.05)
    assert [len(train["stop_errors_m"]) for train in result["trains"]] == [1, 1, 1]


def test_a_unit_on_a_link_starts_at_speed_and_breaks_no_requirement():
    with Bench(layout(), [Service(start_m=1500, start_kmh=35)], 0.02) as bench:
        bench.watch_requirements(Limits())
        bench.emulate("cab", Units(onboard=(1,)), *virtual_pair())
        result = asyncio.run(play(bench, Scenario(duration_s=55)))
    assert_passed(result)
    assert {each["id"]: each["verdict"] for each in result["requirements"]}["ATO-3"] == "pass"


def test_a_start_over_the_limit_is_a_breach():
    result = played(duration_s=5, trains=[{"at_m": 900, "speed_kmh": 78}])
    assert (result["violations"][0]["kind"], result["violations"][0]["t_s"]) == ("overspeed", 0.01)


def test_a_desk_that_is_set_during_the_run_up_is_kept_for_the_line():
    desk = at(1, "cab", train=1, mode="manual", handle=-1, vigilance=True)
    expect = [{"at_s": 20, "then": of_train("standing"), "within_s": 13}]  # 11 m/s at 1 m/s²
    trains = [{"start_s": 20, "at_m": 500, "speed_kmh": 40}]
    assert_passed(played(duration_s=40, trains=trains, events=[desk], expect=expect))


def test_a_start_that_cannot_be_made_fails():
    crowded = played(duration_s=3, trains=[{"at_m": 600}, {"at_m": 500}])
    with Bench(layout(), [Service(start_m=500, start_kmh=40)]) as bench:
        take_over(bench, 1, service_brake=1)
        dead = asyncio.run(play(bench, Scenario(duration_s=3)))
    for result in crowded, dead:
        assert [violation["kind"] for violation in result["violations"]] == ["wrong_start"]


@pytest.mark.parametrize("train", [{"at_m": 1400}, {"at_m": 1600}, {"speed_kmh": 10}])
def test_a_start_within_a_junction_is_refused(train):
    with checked_against(Extent.of(railway(), 1)), pytest.raises(ValueError, match="junction"):
        Scenario(trains=[train])
