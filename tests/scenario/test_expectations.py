"""Nothing passes for want of evidence."""

import asyncio

import pytest

from hil.scenario.director import play
from hil.scenario.model import Scenario
from tests.lines import equal_plan, make_line
from tests.runs import make_bench, take_over
from tests.scenario.plays import TWO_TRAINS, assert_passed, at, of_train, played

BRAKE, FAST = of_train("emergency_brake"), of_train("speed_kmh", above=30)
LOSE_CODE = {"name": "lose", "at_m": 500, "train": 1, "action": {"do": "broken_rail", "block": 4}}


def reaction(within_s):
    expect = {"when": of_train("has_code", equals=False), "then": BRAKE, "within_s": within_s}
    return played(duration_s=70, events=[LOSE_CODE], expect=[expect])


def test_a_deadline_is_judged_to_the_tick():
    """ATP allows half a second of silence, and its timer passes that on the 50th or 51st tick."""
    took_s = reaction(1.2)["expectations"][0]["measured_s"]
    assert took_s in (0.5, 0.51)
    assert reaction(took_s)["verdict"] == "pass"
    assert reaction(took_s - 0.001)["verdict"] == "fail"


@pytest.mark.parametrize(
    ("expectation", "message"),
    [
        ({"when": of_train("speed_kmh", above=90), "then": BRAKE, "within_s": 1}, "never fired"),
        ({"at_s": 500, "never": BRAKE}, "never fired"),
        ({"at_s": 39, "then": BRAKE, "within_s": 5}, "ended 4.00 s too soon"),
        ({"at_s": 30, "never": BRAKE, "for_s": 20}, "ended 10.00 s too soon"),
        ({"at_s": 30, "then": FAST, "within_s": 5}, "already so"),
        ({"then": of_train("standing"), "within_s": 5}, "already so"),
        ({"never": of_train("emergency_brake", 2)}, "never on the line"),
        ({"never": FAST}, "broken at"),
        ({"at_s": 5, "always": FAST}, "broken at 5.00 s"),
        ({"violation": "collision"}, "did not report"),
    ],
)
def test_an_expectation_without_evidence_fails(expectation, message):
    result = played(duration_s=40, trains=TWO_TRAINS, expect=[expectation])
    assert result["verdict"] == "fail"
    assert message in result["expectations"][0]["message"]


def test_every_firing_has_its_own_deadline():
    """The first door fault is answered. The second finds a unit that is down and cannot trip."""
    events = [
        at(20, "door_open", 1, train=1),
        at(45, "cab", train=1, reset=True),
        at(60, "reboot", train=1, down_s=30),
        at(61, "door_open", 1, train=1),
    ]
    expect = {
        "when": of_train("doors_open"),
        "then": of_train("trip", equals="doors"),
        "within_s": 1,
    }
    result = played(duration_s=70, events=events, expect=[expect])
    assert "trigger at 61.01 s" in result["expectations"][0]["message"]


def test_an_event_that_never_happens_or_is_refused_fails():
    events = [at(100, "hold", train=1), at(5, "door_open", train=1, active=False)]
    result = played(duration_s=10, events=events)
    assert [result["verdict"], *(e["verdict"] for e in result["events"])] == ["fail"] * 3


def test_an_event_can_follow_another():
    later = {"after": "lose", "delay_s": 2.5, "action": {"do": "hold", "train": 1}}
    first, second = played(duration_s=70, events=[LOSE_CODE, later])["events"]
    assert second["t_s"] - first["t_s"] == pytest.approx(2.5)


def test_a_breach_of_safety_fails_unless_it_is_expected_after_its_trigger():
    script = {"duration_s": 50, "events": [at(30, "door_open", train=1)]}
    expected = {"violation": "moving_with_doors_open", "within_s": 0.1}
    assert played(**script)["verdict"] == "fail"
    assert_passed(played(**script, expect=[expected | {"after": "door_open"}]))
    assert played(**script, expect=[expected | {"at_s": 45}])["violations"]


def test_a_line_that_waits_for_an_event_has_not_stalled():
    assert played(events=[at(20, "earthquake_alarm", 600)])["ended"] == "finished"


@pytest.mark.parametrize(
    ("from_s", "demands", "kind"),
    [(0, {"emergency_brake": 1}, "not_started"), (30, {"service_brake": 1}, "stalled")],
)
def test_an_order_does_not_excuse_a_unit_that_has_died(from_s, demands, kind):
    script = {
        "events": [at(40, "hold", 10, train=1)],
        "expect": [{"never": of_train("doors_open")}],
    }
    with make_bench(equal_plan(make_line([0, 1500], [(0, 80)]))) as bench:
        bench.advance_to(from_s)
        take_over(bench, 1, **demands)
        result = asyncio.run(play(bench, Scenario.model_validate(script)))
    assert kind in [violation["kind"] for violation in result["violations"]]
