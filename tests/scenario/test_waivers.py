"""A waiver is for one finding, and an event excuses only what it has really caused."""

import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.actions import ACTIONS
from hil.actions.signals import TRIPS
from hil.bench.bench import Bench
from hil.links.canbus import virtual_pair
from hil.plant.service import Service, regular_service
from hil.protocol.wiring import Units
from hil.scenario.director import play
from hil.scenario.model import Scenario
from hil.scenario.session import BenchSession
from tests.runs import take_over
from tests.scenario.plays import PLATFORM, TWO_TRAINS, at, layout, of_train, played
from tests.scenario.test_junctions import BY_HAND, RAILWAY


def after_silence(events, **keys):
    """The kinds that fail a run in which train 1's unit falls silent at 21 s."""
    with Bench(layout(), regular_service(2, 90)) as bench:
        link = bench.emulate("cab", Units(onboard=(1,)), *virtual_pair())
        link.interceptors.append(
            lambda way, frames, now_s: [] if way == "received" and now_s >= 21 else frames
        )
        result = asyncio.run(play(bench, Scenario(events=events, duration_s=23, **keys)))
    return {violation["kind"] for violation in result["violations"]}


@pytest.mark.parametrize(
    ("event", "keys", "fails"),
    [
        (at(20, "link_deletion", 5, train=1, message="Marker"), {}, False),
        (at(20, "link_deletion", 5, train=1, message="Display"), {}, True),
        (at(20, "link_insertion", 5, train=1), {}, True),
        (at(1, "link_deletion", 1, train=1, message="Display"), {}, True),
        (at(20, "link_deletion", block=4, message="BlockRunning"), {}, True),
        (at(20, "weak_brakes", train=1), {}, True),
        (at(20, "weak_brakes", train=1), {"normal_running": False}, True),
        (at(20, "weak_brakes", train=1), {"tolerate": "time_out"}, False),
    ],
)
def test_only_a_fault_of_its_own_link_explains_a_silent_unit(event, keys, fails):
    assert ("time_out" in after_silence([event], **keys)) == fails


def test_a_silent_unit_earns_a_pytest_test_nothing():
    with Bench(layout(), [Service()]) as bench:
        link = bench.emulate("cab", Units(onboard=(1,)), *virtual_pair())
        session = BenchSession(bench)
        asyncio.run(session.wait(10))
        link.interceptors.append(lambda *_: [])
        asyncio.run(session.until("emergency_brake", train=1, within_s=1))
        with pytest.raises(AssertionError, match="Demands of train 1 timed out"):
            session.conclude()


def after_failure(events, **demands):
    """The kinds that fail a run in which train 1's unit holds `demands` from 60 s, in block 5."""
    with Bench(layout(), regular_service(2, 90)) as bench:

        def fail(event):
            if event.action and event.action["do"] == "reset_section":
                take_over(bench, 1, **demands)

        bench.on_event.append(fail)
        cue = at(60, "reset_section", block=17)
        result = asyncio.run(play(bench, Scenario(events=[cue, *events])))
    return {violation["kind"] for violation in result["violations"]}


@pytest.mark.parametrize(
    "event",
    [
        at(5, "weak_brakes", train=2, share=0.95),
        at(5, "weak_brakes", train=1, share=0.95),
        at(5, "missing_marker", 10, station=2),
        at(5, "false_occupancy", block=16),
        at(5, "wind_alarm", limit_kmh=70),
        at(5, "hold", train=1),
        at(150, "door_open", train=2),
    ],
)
def test_a_fault_that_cannot_have_stopped_a_train_excuses_no_stall(event):
    assert "stalled" in after_failure([event], service_brake=1)


@pytest.mark.parametrize(
    ("event", "excused"),
    [
        (at(50, "weak_brakes", train=1), True),
        (at(50, "weak_brakes", train=2, share=0.95), False),
        (at(70, "weak_brakes", train=1), False),
        (at(50, "false_occupancy", block=16), False),
    ],
)
def test_an_emergency_brake_is_excused_only_by_what_reached_its_train(event, excused):
    found = after_failure([event], emergency_brake=1)
    assert found & {"emergency_brake", "stalled"} == (
        set() if excused else {"emergency_brake", "stalled"}
    )


@pytest.mark.parametrize(
    "event",
    [
        at(10, "hold", train=1),
        at(10, "broken_rail", block=PLATFORM),
        at(10, "false_occupancy", 1, block=PLATFORM),
        at(60, "failed_sensor", 1, train=1, reads="nothing"),
        at(60, "cab", train=1, mode="manual", handle=-1, vigilance=True),
        at(60, "earthquake_alarm"),
    ],
)
def test_what_stops_a_train_excuses_the_queue_behind_it(event):
    result = played(trains=TWO_TRAINS, events=[event])
    assert (result["ended"], result["violations"]) == ("stalled", [])


@pytest.mark.parametrize("event", [BY_HAND, at(1, "lost_detection", points="S2 P1")])
def test_a_junction_that_is_out_of_use_excuses_the_queue_before_it(event):
    result = played(RAILWAY, trains=TWO_TRAINS, events=[event])
    assert (result["ended"], result["violations"]) == ("stalled", [])


@pytest.mark.parametrize(
    ("trip", "event", "excused"),
    [
        ("odometry", at(58, "failed_sensor", 0.5, train=1), True),
        ("odometry", at(58, "stuck_traction", 0.5, train=1), False),
        ("odometry", at(5, "failed_sensor", 0.5, train=1), False),
        ("code_lost", at(58, "failed_sensor", 0.5, train=1), False),
        ("code_lost", at(58, "broken_rail", 0.2, block=5), True),
        ("code_lost", at(58, "broken_rail", 0.2, block=15), False),
        ("code_lost", at(58, "wind_alarm", limit_kmh=80), False),
    ],
)
def test_an_emergency_brake_is_excused_only_by_what_its_reason_can_come_from(trip, event, excused):
    found = after_failure([event], emergency_brake=1, trip=TRIPS[trip])
    assert ("emergency_brake" not in found) == excused


WEAK = [{"brake_share": 0.7}]  # it runs through its stop


@pytest.mark.parametrize(
    "event",
    [at(1, "weak_brakes", train=1, share=0.99), at(1, "missing_marker", station=2, marker=4)],
)
def test_a_fault_excuses_no_breach_that_would_have_happened_without_it(event):
    result = played(trains=WEAK, events=[event])
    assert result["events"][0]["verdict"] == "pass"
    assert [violation["kind"] for violation in result["violations"]] == ["missed_stop"]
    assert result["remarks"][0].startswith("Not waived: missed_stop")


def test_a_later_fault_does_not_take_away_the_cause_of_an_earlier_brake():
    events = [at(30, "door_open", train=1), at(31, "broken_rail", block=3)]
    assert (
        played(duration_s=35, events=events, tolerate="moving_with_doors_open")["verdict"] == "pass"
    )


def test_a_wrong_code_is_a_breach_for_as_long_as_it_lasts():
    tolerate = [{"kind": "code_too_high", "to_s": 10.5}]
    (found,) = played(duration_s=30, events=[wrong(10, 14, 15)], tolerate=tolerate)["violations"]
    assert found["until_s"] == pytest.approx(25, abs=0.15)


def test_a_fault_excuses_the_breach_that_it_brings_about_and_is_named():
    result = played(events=[at(1, "weak_brakes", train=1, share=0.7)])
    (waived,) = result["waived"]
    assert (result["verdict"], waived["kind"]) == ("pass", "missed_stop")
    assert (
        waived["reason"] == "explained by weak brakes (train 1, brake service, share 0.7) at 1.00 s"
    )


def wrong(time_s, block, for_s=None):
    return at(time_s, "wrong_code", for_s, block=block, code_kmh=100) | {"name": f"at {time_s}"}


def unwaived(result):
    return [(v["kind"], v["train"] or v["block"], round(v["t_s"])) for v in result["violations"]]


@pytest.mark.parametrize("deadline", [{}, {"within_s": 3}])
@pytest.mark.parametrize(
    ("first", "block"), [(wrong(10, 14), 13), (wrong(10, 14), 15), (wrong(10, 14, 1), 14)]
)
def test_an_expected_violation_waives_no_other_of_its_kind(first, block, deadline):
    expect = [{"after": "at 10", "violation": "code_too_high", **deadline}]
    script = {"duration_s": 31, "events": [first, wrong(30, block)]}
    assert unwaived(played(**script, expect=expect)) == [("code_too_high", block, 30)]
    assert played(**script, expect=[*expect, expect[0] | {"after": "at 30"}])["verdict"] == "pass"


def test_an_expected_violation_waives_nothing_of_another_train():
    events = [at(30, "door_open", 1, train=1), at(31, "door_open", 1, train=2) | {"name": "2"}]
    script = {"duration_s": 33, "trains": [{"at_m": 1000}, {}], "events": events}
    for whose, left in ({}, 2), ({"train": 2}, 1):
        expect = [{"violation": {"kind": "moving_with_doors_open", **whose}}]
        assert [v["train"] for v in played(**script, expect=expect)["violations"]] == [left]


def test_one_violation_does_not_meet_two_expectations():
    expect = [{"at_s": at_s, "violation": "code_too_high"} for at_s in (5, 9)]
    outcomes = played(duration_s=12, events=[wrong(10, 14)], expect=expect)["expectations"]
    assert [outcome["verdict"] for outcome in outcomes] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("scope", "waived"),
    [
        ({"train": 1, "block": 3, "to_block": 4, "from_s": 39, "to_s": 55}, True),
        ({"train": 2}, False),
        ({"block": 4}, False),
        ({"block": 3}, False),  # it comes to rest in block 4
        ({"from_s": 41}, False),
        ({"to_s": 41}, False),  # it goes on until the train stands
    ],
)
def test_a_tolerance_covers_only_its_train_its_place_and_its_window(scope, waived):
    tolerate = [{"kind": "moving_with_doors_open", "reason": "agreed", **scope}]
    events = [at(40, "door_open", train=1)]
    result = played(duration_s=60, trains=TWO_TRAINS, events=events, tolerate=tolerate)
    reasons = [w["reason"] for w in result["waived"] if w["safety"]]
    assert reasons == ["agreed; it follows door open (train 1) at 40.00 s"] * waived
    assert result["verdict"] == ("pass" if waived else "fail")


def test_a_late_event_hides_no_unit_that_has_died():
    with Bench(layout(), [Service()]) as bench:
        bench.advance_to(30)
        take_over(bench, 1, service_brake=1)
        script = Scenario(duration_s=400, events=[at(390, "wind_alarm", limit_kmh=80)])
        result = asyncio.run(play(bench, script))
    assert [v["kind"] for v in result["violations"] if v["t_s"] > 40] == ["stalled"]


FAILING = [
    {"trains": WEAK},
    {"trains": [{"brake_share": 0.8}], "duration_s": 175},
    {"trains": [{"brake_share": 0.5}], "duration_s": 160},
    {"trains": [{}], "duration_s": 60, "events": [at(30, "door_open", train=1)]},
    {"trains": [{}], "expect": [{"never": of_train("speed_kmh", above=50)}]},
    {"trains": [{"at_m": 900, "speed_kmh": 80}], "duration_s": 30},
    {
        "trains": TWO_TRAINS,
        "duration_s": 300,
        "events": [
            at(10, "hold", train=1),
            at(170, "weak_brakes", train=2, brake="both", share=0.2),
        ],
        "tolerate": ["collision"],
    },
]
blocks, trains = st.integers(1, 17), st.sampled_from([1, 1, -1])


def action(do, **keys):
    keys = {k: v if isinstance(v, st.SearchStrategy) else st.just(v) for k, v in keys.items()}
    return st.fixed_dictionaries({"do": st.just(do), **keys})


HARMLESS = st.one_of(
    action("wind_alarm", limit_kmh=st.floats(80, 300)),
    action("restrict_speed", block=blocks, limit_kmh=st.floats(80, 300)),
    action("restrict_speed", block=16),
    action("authorise", train=trains),
    action("reset_section", block=blocks),
    action("cab", train=trains, vigilance=True, handle=st.floats(-1, 1)),
    action("cab", train=trains, mode="ato"),
    action("weak_brakes", train=trains, share=st.floats(0.99, 1)),
    action("slow_brakes", train=trains, extra_lag_s=0.001),
    action("low_adhesion", train=trains, adhesion=0.5),
    action("missing_marker", station=2, marker=6),
    action("stuck_code", block=17),
    action("force_wire", train=trains, wire="Cab.vigilance", value=1),
)


@settings(max_examples=120)
@given(st.sampled_from(FAILING), HARMLESS, st.floats(0, 25), st.booleans())
@pytest.mark.long
def test_a_failing_scenario_still_fails_with_a_harmless_action(script, harmless, at_s, repeated):
    """The action is latent, so that it cannot fail the run by having had no effect."""
    if harmless.get("train") == -1:
        harmless["train"] = len(script["trains"])
    event = {"at_s": at_s, "action": harmless, "latent": ACTIONS[harmless["do"]].is_fault}
    added = [event, event | {"at_s": at_s + 3}][: 1 + repeated]

    def failures(result):
        unmet = {o["name"] for o in result["expectations"] if o["verdict"] == "fail"}
        return unmet | {violation["kind"] for violation in result["violations"]}

    before = failures(played(**script))
    after = played(**script | {"events": [*script.get("events", ()), *added]})
    assert before
    assert (after["verdict"], before - failures(after)) == ("fail", set())
