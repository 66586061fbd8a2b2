"""The ATP cut-out moves a train whatever has become of its unit."""

import pytest

from tests.scenario.plays import assert_passed, at, kinds, of_train, played

DRIVE = at(5, "cab", train=1, mode="cut_out", handle=1, vigilance=True)
AT_REST = {"trains": [{"at_m": 700}], "normal_running": False}
HELD = at(0, "cab", train=1, mode="manual", handle=-1)


@pytest.mark.parametrize(
    "failure",
    [
        at(1, "failed_sensor", train=1, reads="nothing"),
        at(1, "reboot", train=1, down_s=999),
        at(1, "link_deletion", train=1),
    ],
    ids=lambda event: event["name"],
)
def test_it_moves_a_failed_train_at_up_to_25_kmh(failure):
    expect = [
        {"at_s": 5, "then": of_train("speed_kmh", above=22), "within_s": 20},
        {"never": of_train("speed_kmh", above=25.5)},
    ]
    assert_passed(played(**AT_REST, duration_s=40, events=[HELD, failure, DRIVE], expect=expect))


def test_it_begins_only_at_rest_and_the_unit_starts_afresh_after_it():
    events = [
        DRIVE | {"at_s": 20},
        at(25, "cab", train=1, handle=-1),
        at(60, "cab", train=1, mode="ato"),
    ]
    expect = [
        {"at_s": 20, "for_s": 10, "never": of_train("cut_out")},
        {"at_s": 25, "then": [of_train("cut_out"), of_train("standing")], "within_s": 25},
        {"at_s": 60, "then": of_train("speed_kmh", above=30), "within_s": 15},
        {"never": of_train("emergency_brake")},
    ]
    assert_passed(played(duration_s=80, events=[e | {"name": ""} for e in events], expect=expect))


def test_letting_go_of_the_vigilance_device_stops_the_train():
    events = [HELD, DRIVE, at(15, "cab", train=1, vigilance=False)]
    expect = [
        {"at_s": 15, "then": of_train("emergency_brake"), "within_s": 0.02},
        {"at_s": 25, "always": of_train("standing")},
    ]
    assert_passed(played(**AT_REST, duration_s=40, events=events, expect=expect))


def test_nothing_stops_it_at_a_stop_code_and_the_monitor_says_so():
    events = [HELD, at(0, "false_occupancy", block=7), DRIVE]
    assert "passed_absolute_stop" in kinds(played(**AT_REST, duration_s=40, events=events))
