"""The monitor finds every kind of violation, each brought about through a scenario."""

import pytest

from hil.monitor.findings import ViolationKind
from tests.scenario.plays import at, of_train
from tests.verdicts.railways import railway, traced

# The line's stops are at 0, 1500 (a loop), 3000 and 4500 m. It climbs from 1900 to 2600 m.
# Blocks 2 to 10 are 148 m long from 15 m on. 11, 21 and 31 are platforms, and 32 is the way back.
STANDING = {"at_m": 1000}
STAY = at(0, "cab", train=1, mode="manual", handle=-1, vigilance=True)


def forced(time_s, values, **unit):
    return [at(time_s, "force_wire", wire=wire, value=v, **unit) for wire, v in values.items()]


def driven(train=1, time_s=0, **demands):
    """Whatever its unit says."""
    idle = {"traction": 0, "service_brake": 0, "emergency_brake": 0}
    return forced(time_s, {f"Demands.{k}": v for k, v in (idle | demands).items()}, train=train)


def route(time_s, junction, move, platform):
    return at(time_s, "set_route", junction=junction, move=move, platform=platform)


def by_hand(junction):
    return at(0, "automatic_routing", junction=junction, active=False)


def follower(at_m):
    return {"trains": [STANDING, {"at_m": at_m}], "events": [STAY, *driven(2, traction=1)]}


def alone(at_m, *events):
    return {"trains": [{"at_m": at_m}], "events": events}


BERTHED_AT_S4 = {"from_station": "S4 (inbound)"}  # in platform 1
SCENARIOS = {  # by the kind of breach, and the block in which it first comes
    ("collision", 7): follower(700),
    ("collision in a loop's platform", 11): {
        "trains": [{"from_station": "S2"}, {"at_m": 1200}],
        "events": [by_hand("S2"), *driven(2, traction=0.5)],
    },
    ("collision with a train that is half-way out of a loop", 11): {
        "trains": [{"from_station": "S2"}, {"at_m": 1200}],
        "events": [
            by_hand("S2"),
            route(0, "S2", "depart", 1),
            {"at_m": 1530, "train": 1, "action": {"do": "reboot", "train": 1, "down_s": 99}},
            at(0, "hold", train=2),
            *driven(2, 0, service_brake=1),
            *driven(2, 20, traction=0.5),
        ],
    },
    ("two_trains_in_block", 7): follower(700),
    ("passed_absolute_stop", 6): follower(500),
    ("passed_absolute_stop that it had stood at", 8): alone(
        810, STAY, at(2, "false_occupancy", block=9), *driven(1, 5, traction=1)
    ),
    ("passed_absolute_stop at a starting signal", 2): {
        "trains": [{}],
        "events": [by_hand("S1"), *driven(traction=1)],
    },
    ("passed_absolute_stop on a false starting code", 2): {
        "trains": [{"at_m": 400}, {}],
        "events": [STAY, at(5, "wrong_code", block=1, code_kmh=25)],
    },
    ("passed_absolute_stop at the end of a platform", 31): alone(4200, *driven(traction=0.3)),
    ("overspeed", 15): alone(1800, *driven(traction=1)),
    ("code_overrun", 4): alone(300, at(0, "restrict_speed", block=6), *driven(traction=1)),
    ("moving_with_doors_open", 5): alone(600, at(5, "door_open", train=1)),
    ("doors_open_off_platform", 5): alone(600, STAY, at(1, "door_open", train=1)),
    ("roll_back", 17): alone(2300, *driven()),
    ("code_too_high", 5): alone(1000, STAY, at(2, "wrong_code", block=5, code_kmh=80)),
    ("absolute_stop_not_shown", 7): alone(1000, STAY, at(2, "wrong_code", block=7)),
    ("head_on_conflict", 31): {
        "trains": [BERTHED_AT_S4, {"at_m": 4200}],
        "events": [by_hand("S4"), *driven(2, traction=0.5)],
    },
    ("head_on_conflict on the points", 33): {
        "trains": [BERTHED_AT_S4, {"at_m": 4250}],
        "events": [
            by_hand("S4"),
            route(0, "S4", "depart", 1),
            {"at_m": 4325, "train": 1, "inbound": True, "action": {"do": "door_open", "train": 1}},
            *driven(2, 0, service_brake=1),
            *driven(2, 30, traction=0.5),
        ],
    },
    ("flank_conflict", 33): {
        "trains": [BERTHED_AT_S4, {"at_m": 4250}],
        "events": [
            by_hand("S4"),
            route(0, "S4", "depart", 1),
            {"at_m": 4300, "train": 1, "inbound": True, "action": {"do": "door_open", "train": 1}},
            *(e for n in (1, 3) for e in forced(0, {"PointsCall.reverse": 1}, points=f"S4 P{n}")),
            *driven(2, 0, service_brake=1),
            *driven(2, 30, traction=0.5),
        ],
    },
    ("points_moved_under_train", 30): alone(
        4200,
        {
            "at_m": 4340,
            "train": 1,
            "action": {"do": "force_wire", "points": "S4 P1", "wire": "PointsState.drive_reverse"}
            | {"value": 1},
        },
    ),
    ("ran_through_points", 33): {
        "trains": [BERTHED_AT_S4],
        "events": [by_hand("S4"), *driven(traction=1)],
    },
    ("hit_buffers", 31): alone(4200, *driven(traction=1)),
    ("route_not_proven", 32): {
        "trains": [BERTHED_AT_S4],
        "events": [by_hand("S4"), at(1, "wrong_code", block="S4 (inbound)", code_kmh=25)],
    },
    ("emergency_brake", 5): alone(600, *driven(time_s=5, emergency_brake=1)),
    ("acceleration", 16): alone(2100, *driven(time_s=15, service_brake=1)),
    ("jerk", 6): alone(600, *driven(time_s=8, service_brake=1)),
    ("stop_error", 21): alone(2998, STAY, at(1, "door_open", train=1)),
    ("stop_error with the doors shut", 21): alone(
        2990,
        *driven(traction=1),
        {"at_m": 2998, "train": 1, "action": {"do": "reboot", "train": 1, "down_s": 99}},
    ),
    ("left_while_held", 21): {
        "trains": [{"from_station": "S3"}],
        "events": [at(0, "hold", train=1), *forced(5, {"Cab.hold": 0}, train=1)],
    },
    ("code_overrun with no code at all", 5): alone(
        460, at(0, "broken_rail", block=5), *driven(traction=0.3)
    )
    | {"duration_s": 20},  # it is still in the block, so leaving that cannot be the breach
    ("missed_stop", 22): alone(2950, *driven(traction=1)),
    ("overran_sudden_stop", 8): alone(
        600, {"at_m": 815, "train": 1, "action": {"do": "false_occupancy", "block": 9}}
    ),
}


def test_every_kind_has_a_scenario():
    assert {name.split()[0] for name, _ in SCENARIOS} == {
        kind.name.lower() for kind in ViolationKind
    }


@pytest.mark.parametrize(("name", "block"), SCENARIOS)
def test_the_monitor_finds(name, block):
    script = {"duration_s": 65, "step_s": 0.05, "normal_running": True}
    result, _ = traced(railway(), **script | SCENARIOS[name, block])
    assert [v["block"] for v in result["violations"] if v["kind"] == name.split()[0]][:1] == [block]


@pytest.mark.parametrize(("waits_s", "breach"), [(5, True), (61, False)])
def test_under_lineside_only_a_wait_at_the_red_signal_is_leave_to_pass_it(waits_s, breach):
    """Train 2 stands 100 s at green. It then draws up to train 1's block, which begins at 964 m."""
    trains = [{"at_m": 1150}, {"at_m": 400}]
    drawn_up = [of_train("standing", 2), of_train("position_m", 2, above=900)]
    on_sight = {"do": "cab", "train": 2, "mode": "cut_out", "handle": 0.1, "vigilance": True}
    events = [
        STAY,
        at(0, "force_wire", 100, train=2, wire="TrainRunning.running_kmh", value=0),
        {"when": drawn_up, "delay_s": waits_s - 2, "action": on_sight | {"handle": -1}},
        {"when": drawn_up, "delay_s": waits_s, "action": on_sight},
    ]
    expect = [{"at_s": 100, "then": of_train("head_block", 2, equals=7), "within_s": 200}]
    result, _ = traced(
        railway("lineside"), duration_s=310, trains=trains, events=events, expect=expect
    )
    assert result["expectations"][0]["verdict"] == "pass"
    assert ("two_trains_in_block" in [v["kind"] for v in result["violations"]]) == breach


@pytest.mark.parametrize(("mode", "breach"), [("restricted", False), ("ato", True)])
def test_authority_to_pass_a_stop_holds_only_for_a_train_that_is_driven_on_sight(mode, breach):
    desk = at(0, "cab", train=2, mode=mode, handle=0.3, vigilance=True)
    events = [STAY, at(0, "authorise", train=2), desk, *(driven(2, traction=0.3) * breach)]
    result, _ = traced(railway(), duration_s=30, trains=[STANDING, {"at_m": 740}], events=events)
    assert ("two_trains_in_block" in [v["kind"] for v in result["violations"]]) == breach
