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


def reaction(within_s, **least):
    expect = {"when": of_train("has_code", equals=False), "then": BRAKE, "within_s": within_s}
    return played(duration_s=70, events=[LOSE_CODE], expect=[expect | least])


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
        ({"never": of_train("emergency_brake", 2)}, "its train is not on the line"),
        ({"neither": [BRAKE, of_train("emergency_brake", 2)]}, "its train is not on the line"),
        ({"always": of_train("gap_m", above=50)}, "no train is ahead"),
        ({"then": of_train("gap_m", above=50), "within_s": 5}, "no train is ahead"),
        ({"never": {"signal": "time_s", "above": 900}}, "too soon"),
        ({"at_s": 39.9, "never": BRAKE}, "judged for only 0.10 s"),
        ({"neither": [BRAKE, FAST]}, "broken at"),
        ({"never": FAST}, "broken at"),
        ({"at_s": 5, "always": FAST}, "broken at 5.00 s"),
        ({"violation": "collision"}, "did not report"),
    ],
)
def test_an_expectation_without_evidence_fails(expectation, message):
    result = played(duration_s=40, trains=TWO_TRAINS, expect=[expectation])
    assert result["verdict"] == "fail"
    assert message in result["expectations"][0]["message"]


def test_a_response_may_have_a_least_time_too():
    """ATP must sit out half a second of silence, which is 0.50 or 0.51 s on the bench."""
    assert reaction(1.2, not_before_s=0.5)["verdict"] == "pass"
    (outcome,) = reaction(1.2, not_before_s=0.52)["expectations"]
    assert (outcome["verdict"], outcome["message"][:12]) == ("fail", "met too soon")


def test_a_response_that_is_there_at_any_firing_is_too_soon():
    """The second door fault finds the brake still on from the first."""
    expect = {"when": of_train("doors_open"), "then": BRAKE, "within_s": 1, "not_before_s": 0.005}
    events = [at(20, "door_open", 1, train=1), at(50, "door_open", 1, train=1)]
    (outcome,) = played(duration_s=55, events=events, expect=[expect])["expectations"]
    assert "0.00 s after its trigger at 50.01 s" in outcome["message"]


def test_a_list_under_never_still_means_never_both_and_says_so():
    for key, warned in ("never", True), ("never_together", False):
        result = played(duration_s=40, expect=[{key: [BRAKE, FAST]}])
        assert_passed(result)
        assert any("`neither`" in remark for remark in result["remarks"]) == warned


def test_a_silent_units_wires_have_no_value():
    silence = at(20, "link_deletion", train=1, message="Demands")
    expect = [{"at_s": 22, "never": of_train("door_enable")}]
    (outcome,) = played(duration_s=25, events=[silence], expect=expect)["expectations"]
    assert "its unit is silent" in outcome["message"]
    expect = [{"at_s": 19, "for_s": 5, "never": of_train("door_enable")}]
    assert played(duration_s=25, events=[silence], expect=expect)["verdict"] == "fail"


@pytest.mark.parametrize(
    "event",
    [
        at(20, "link_deletion", train=1),
        at(20, "force_wire", train=1, wire="Demands.emergency_brake", value=1),
    ],
)
def test_a_brake_that_the_bench_applies_verifies_nothing_of_the_unit(event):
    expect = [{"at_s": 20, "then": BRAKE, "within_s": 1, "verifies": ["ATP-2", "SYS-1"]}]
    result = played(duration_s=22, events=[event], expect=expect)
    assert [each["verdict"] for each in result["traceability"]] == ["not_tested", "pass"]
    assert "answer" in result["remarks"][0]


@pytest.mark.parametrize(
    "script",
    [
        {},
        {
            "events": [at(1, "loss_of_shunt", block=14) | {"latent": True}],
            "expect": [{"never": BRAKE}],
        },
    ],
)
def test_a_scenario_that_shows_nothing_verifies_nothing(script):
    result = played(duration_s=5, verifies="R1", **script)
    assert (result["verdict"], result["traceability"][0]["verdict"]) == ("pass", "not_tested")


@pytest.mark.parametrize("first_s", [None, 20])
def test_an_event_that_ends_leaves_another_on_the_same_subject_in_force(first_s):
    """Each of the two in turn is the one that ends first."""
    events = [
        at(1, "wind_alarm", first_s, limit_kmh=25),
        at(2, "wind_alarm", None if first_s else 20, limit_kmh=15),
    ]
    code = {"signal": "code_kmh", "block": 6, "equals": 15 if first_s else 25}
    result = played(duration_s=30, events=events, expect=[{"at_s": 23, "always": code}])
    assert_passed(result)
    assert "took the place of" in result["remarks"][0]


@pytest.mark.parametrize(
    "event",
    [
        at(5, "weak_brakes", train=1, share=1),
        at(5, "weak_brakes", train=1, brake="emergency"),
        at(5, "low_adhesion", train=1, adhesion=0.5),
        at(5, "door_open", train=2),
        at(5, "reboot", train=2),
        at(0, "failed_sensor", 1, train=1, reads="zero"),
        at(5, "loss_of_shunt", block=14),
        at(5, "stuck_code", block=14),
        at(5, "wrong_code", block=14, code_kmh=80),
        at(5, "swapped_wiring", block=14),
        at(30, "missing_marker", station=2, marker=6),
        at(5, "force_wire", train=1, wire="Cab.doors_closed", value=1),
        at(5, "force_wire", train=2, wire="Cab.hold", value=1),
    ],
    ids=lambda event: event["name"],
)
def test_a_fault_that_had_no_effect_fails_unless_it_is_latent(event):
    script = {"duration_s": 60, "trains": TWO_TRAINS}
    result = played(**script, events=[event])
    assert (result["verdict"], result["events"][0]["message"][:16]) == ("fail", "it had no effect")
    result = played(**script, events=[event | {"latent": True}])
    assert_passed(result)
    assert "latent fault had no effect" in result["remarks"][-1]


def test_a_fault_gets_no_credit_for_the_effect_of_an_earlier_one():
    pairs = [
        (
            at(20, "link_deletion", 0.1, train=1),
            at(20.5, "link_deletion", 0.01, train=1, share=1e-9),
        ),
        (at(5, "loss_of_shunt", 20, block=2), at(60, "loss_of_shunt", block=2)),
    ]
    for first, second in pairs:
        events = played(duration_s=62, events=[first, second | {"name": "again"}])["events"]
        assert [event["verdict"] for event in events] == ["pass", "fail"]


def test_a_standstill_cuts_a_run_short_unless_the_scenario_runs_on_through_it():
    script = {"duration_s": 900, "events": [at(20, "earthquake_alarm")]}
    script["expect"] = [{"at_s": 60, "always": of_train("standing")}]
    result = played(**script)
    assert [v["kind"] for v in result["violations"]] == ["cut_short"]
    assert "too soon" in result["expectations"][0]["message"]
    result = played(**script, tolerate="stalled")
    assert_passed(result)
    assert (result["duration_s"], [w["kind"] for w in result["waived"]]) == (900, ["stalled"])


def test_a_collision_cuts_short_what_was_to_hold_to_the_end():
    events = [at(10, "hold", train=1), at(180, "weak_brakes", train=2, brake="both", share=0.05)]
    expect = [{"violation": "collision"}, {"never": of_train("doors_open", 2)}]
    outcomes = played(duration_s=500, trains=TWO_TRAINS, events=events, expect=expect)[
        "expectations"
    ]
    assert [(o["verdict"], "too soon" in o["message"]) for o in outcomes] == [
        ("pass", False),
        ("fail", True),
    ]


def test_a_scenario_whose_trains_never_ran_has_not_passed():
    assert played(duration_s=50, trains=[{"start_s": 100}])["verdict"] == "fail"
    assert "train 2" in played(duration_s=50, trains=TWO_TRAINS)["remarks"][0]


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
