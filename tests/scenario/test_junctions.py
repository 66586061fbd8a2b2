"""Routes and point failures on a double track between two terminals."""

import math

import pytest

from hil.actions import Extent, parse_action
from railmodel.errors import InputError
from tests.lines import make_line, railway_plan, with_junctions
from tests.scenario.plays import assert_passed, at, of_train, played
from trackside.railway import whole_railway
from trackside.restrictions import restricted_codes
from trackside.safety import safe_layout

LINE = with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal")
RAILWAY = safe_layout(railway_plan(LINE))
EXTENT = Extent.of(RAILWAY, 1)
BY_HAND = at(0, "automatic_routing", junction="S2", active=False)


def arrival(platform):
    return {"junction": "S2", "move": "arrive", "platform": platform}


def test_a_train_waits_for_the_route_that_the_dispatcher_sets():
    result = played(
        RAILWAY,
        events=[BY_HAND, at(200, "set_route", **arrival(2))],
        expect=[
            {"at_s": 150, "for_s": 50, "always": of_train("standing")},
            {"at_s": 200, "then": {"signal": "route_proceed", **arrival(2)}, "within_s": 6},
            {"at_s": 200, "then": of_train("platform", equals=2), "within_s": 90},
        ],
    )
    assert_passed(result)
    assert result["expectations"][1]["measured_s"] >= 5  # the points' throw


def test_a_refusal_says_why():
    orders = [at(1, "set_route", **arrival(n)) for n in (1, 1, 2)]
    orders += [at(1, "cancel_route", **arrival(2)), at(1, "skip_stop", train=1)]
    causes = ["happened", "setting already", "locked (arrive at platform 1)", "not set", "junction"]
    events = played(RAILWAY, duration_s=2, events=orders)["events"]
    assert [c in e["message"] for c, e in zip(causes, events, strict=True)] == [True] * 5


def test_a_route_cancelled_before_a_train_stays_locked_for_the_release_time():
    locked = {"signal": "route_locked", **arrival(1), "equals": False}
    events = [BY_HAND, at(1, "set_route", **arrival(1)), at(50, "cancel_route", **arrival(1))]
    expect = [{"at_s": 50, "then": locked, "within_s": 61}]
    result = played(RAILWAY, duration_s=120, events=events, expect=expect)
    assert result["expectations"][0]["measured_s"] == pytest.approx(60, abs=0.2)


@pytest.mark.parametrize("fault", ["lost_detection", "link_deletion"])
def test_points_that_are_not_detected_keep_a_train_out(fault):
    never = {"at_s": 40, "never": of_train("platform", above=0)}
    events = [at(1, fault, points="S2 P1")]
    assert_passed(played(RAILWAY, duration_s=200, events=events, expect=[never]))


def test_jammed_points_leave_the_other_platform_in_use():
    result = played(
        RAILWAY,
        trains=[{"trips": 2}],
        events=[at(1, "jammed_points", points="S2 P2")],
        expect=[
            {"never": {"signal": "points_position", "points": "S2 P2", "above": 0}},
            {"at_s": 40, "then": of_train("inbound"), "within_s": 300},
        ],
    )
    assert_passed(result)


def test_a_restriction_does_not_reach_through_a_terminal():
    whole, arrival_block = whole_railway(RAILWAY), EXTENT.block("S2")
    for block, beyond in [
        (arrival_block, slice(arrival_block + 1, None)),
        (arrival_block + 1, slice(arrival_block + 1)),
    ]:
        limits = [10 if index == block else math.inf for index in range(EXTENT.blocks)]
        assert set(restricted_codes(whole, limits)[beyond]) == {math.inf}


@pytest.mark.parametrize("name", ["S2", "S2 (inbound)"])
def test_a_restriction_on_a_terminals_platforms_holds_both_ways(name):
    expect = [{"at_s": 2, "always": {"signal": "code_kmh", "block": "S2 (inbound)", "equals": 10}}]
    expect += [{"never": [of_train("position_m", above=1400), of_train("speed_kmh", above=10.5)]}]
    events = [at(0, "restrict_speed", block=name, limit_kmh=10)]
    assert_passed(played(RAILWAY, events=events, expect=expect))


def test_unknown_points_are_refused_with_the_nearest():
    with pytest.raises(InputError, match="the nearest is 'S2 P1'"):
        parse_action({"do": "jammed_points", "points": "S2P1"}, EXTENT)


@pytest.mark.parametrize(
    "event", [at(60, "weak_brakes", train=1, share=0.35), at(0, "missing_marker", station="S2")]
)
def test_atp_stops_a_train_in_a_terminals_platform_when_ato_cannot(event):
    within = {"never": of_train("position_m", above=1515)}
    assert_passed(
        played(RAILWAY, duration_s=200, events=[event], expect=[within], tolerate=["code_overrun"])
    )


def test_a_position_triggers_on_the_track_that_it_names():
    passes = [
        {"at_m": 700, "train": 1, "inbound": inbound, "for_s": 0.01}
        | {
            "always": [
                of_train("inbound", equals=inbound),
                of_train("position_m", above=699, below=701),
            ]
        }
        for inbound in (False, True)
    ]
    assert_passed(played(RAILWAY, trains=[{"trips": 2}], expect=passes))


@pytest.mark.parametrize("share", [0.75, 0.76, 0.77])
def test_a_train_tripped_at_a_crawl_stops_within_its_authority(share):
    """A brake that is only a little weak trips the train in the last metre."""
    trains = [{"brake_share": 0.95, "lag_share": 1.25}]
    events = [at(60, "weak_brakes", train=1, share=share)]
    tolerate = ["overspeed", "code_overrun"]
    assert_passed(played(RAILWAY, duration_s=160, trains=trains, events=events, tolerate=tolerate))
