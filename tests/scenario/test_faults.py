"""Each fault has its effect, is survived as documented, or is reported by the monitor."""

import pytest

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.plant.service import Service
from tests.lines import equal_plan, make_line, railway_plan
from tests.scenario.plays import (
    PLATFORM,
    TWO_TRAINS,
    assert_passed,
    at,
    kinds,
    layout,
    of_train,
    played,
)
from trackside.safety import safe_layout

LEVEL = safe_layout(equal_plan(make_line([0, 3000], [(0, 50)])))
HOLD = at(10, "hold", train=1)
WRONG_CODES = ["code_too_high", "absolute_stop_not_shown"]
CRUISING_S = 30  # train 1 is in block 3, at a steady 47 km/h


def trips(trip, within_s):
    return {"at_s": CRUISING_S, "then": of_train("trip", equals=trip), "within_s": within_s}


@pytest.mark.parametrize(
    ("fault", "details", "trip", "within_s"),
    [
        ("failed_sensor", {"reads": "nothing"}, "odometry", 0.02),
        ("failed_sensor", {"reads": "zero", "sensor": "b"}, "odometry", 2.05),
        ("failed_sensor", {"reads": "frozen"}, "odometry", 60),
        ("stuck_traction", {}, "brake_assurance", 10),
        ("door_open", {}, "doors", 0.03),
        ("reboot", {}, "starting_up", 0.02),
        ("link_deletion", {"message": "TrainCode"}, "code_lost", 0.92),
        ("link_repetition", {"message": "WheelA"}, "odometry", 0.35),
        ("link_corruption", {"message": "Cab"}, "cab_lost", 0.62),
        ("link_masquerade", {"message": "TrainCode"}, "code_lost", 0.92),
        ("link_delay", {"message": "WheelB", "delay_s": 2}, "odometry", 0.27),
    ],
)
def test_a_train_fault_trips_the_brake_for_the_right_reason(fault, details, trip, within_s):
    result = played(
        duration_s=130 if within_s > 10 else 80,
        events=[at(CRUISING_S, fault, train=1, **details)],
        expect=[trips(trip, within_s)],
        tolerate=["moving_with_doors_open"],
    )
    assert_passed(result)


@pytest.mark.parametrize(
    ("fault", "count"), [("link_insertion", "bad_crc"), ("link_resequencing", "bad_counter")]
)
def test_stray_frames_are_rejected_and_the_train_runs_on(fault, count):
    result = played(
        duration_s=75,
        events=[at(CRUISING_S, fault, train=1, message="Demands")],
        normal_running=True,
    )
    assert_passed(result)
    assert result["links"][0][count] >= 90  # of 200 frames, each or every other one


def test_a_link_fault_touches_only_its_direction():
    result = played(duration_s=70, events=[at(65, "link_corruption", block=9, direction="to_unit")])
    assert result["links"][0]["bad_crc"] == 0
    assert result["events"][0]["verdict"] == "pass"


def test_a_link_fault_that_meets_no_frame_fails():
    result = played(duration_s=20, trains=TWO_TRAINS, events=[at(5, "link_deletion", train=2)])
    assert (result["verdict"], result["events"][0]["message"]) == ("fail", "it met no frame")


@pytest.mark.parametrize(
    ("fault", "details"),
    [
        ("false_occupancy", {}),
        ("broken_rail", {}),
        ("dead_encoder", {}),
        ("wrong_code", {"code_kmh": 0}),
        ("swapped_wiring", {"wires": "feeds"}),
        ("link_deletion", {"message": "BlockCode"}),
    ],
)
def test_a_failed_block_stops_a_train_two_blocks_in_rear(fault, details):
    result = played(
        duration_s=110,
        events=[at(1, fault, block=8, **details)],
        expect=[
            {"never": of_train("head_block", above=6)},
            {"at_s": 105, "always": [of_train("standing"), of_train("head_block", equals=6)]},
        ],
        tolerate=WRONG_CODES,
    )
    assert_passed(result)


def test_a_code_stuck_at_stop_is_announced_to_the_rear():
    stick = {
        "when": {"signal": "absolute_stop", "block": 7},
        "action": {"do": "stuck_code", "block": 7},
    }
    never = {"never": of_train("head_block", 2, above=5)}
    assert_passed(played(duration_s=260, trains=TWO_TRAINS, events=[stick], expect=[never]))


def test_a_train_that_vanishes_stays_protected_until_the_section_is_reset():
    vanish = at(1, "loss_of_shunt", block=PLATFORM)
    latched = {"signal": "latched", "block": PLATFORM - 1}
    script = {
        "trains": TWO_TRAINS,
        "duration_s": 400,
        "tolerate": WRONG_CODES,
        "expect": [{"at_s": 200, "for_s": 90, "always": latched}],
    }
    assert_passed(played(events=[HOLD, vanish], **script))
    mistake = at(300, "reset_section", block=PLATFORM - 1)
    assert "two_trains_in_block" in kinds(played(events=[HOLD, vanish, mistake], **script))


def test_sound_running_never_latches():
    never = [{"never": {"signal": "latched", "block": n}} for n in range(1, 18)]
    assert_passed(played(trains=[{"start_s": 0}, {"start_s": 130}], expect=never))


def test_a_missing_marker_is_not_read_and_losing_all_costs_the_stop():
    with Bench(layout(), [Service()]) as bench:
        apply(bench, parse_action({"do": "missing_marker", "station": 2, "marker": 1}))
        bench.advance_to(160)
        assert bench.plant.trains[0].journey.leg == 1
        assert bench.wiring.onboard[0].inputs.marker.stop_distance_m == 25  # and not 4
    assert "missed_stop" in kinds(played(events=[at(1, "missing_marker", station=2)]))


@pytest.mark.parametrize(
    ("fault", "details", "rate_ms2"),
    [
        ("low_adhesion", {"adhesion": 0.05}, 0.05 * 9.81 / 1.09),
        ("weak_brakes", {"brake": "both", "share": 0.5}, 0.5 * 1.3),
    ],
)
def test_the_emergency_brake_gives_what_is_left_of_it(fault, details, rate_ms2):
    """Running resistance adds under 0.04 m/s² on this level line."""
    braking = of_train("acceleration_ms2", below=-rate_ms2, above=-rate_ms2 - 0.04)
    events = [at(CRUISING_S, fault, train=1, **details), at(CRUISING_S, "reboot", train=1)]
    expect = [{"at_s": CRUISING_S + 4, "for_s": 5, "always": braking}]
    assert_passed(played(LEVEL, duration_s=80, events=events, expect=expect))


def test_slow_brakes_follow_their_lag():
    """A first-order lag of 3.3 s gives half of 1.3 m/s² after 3.3 ln 2 = 2.3 s."""
    slow = at(CRUISING_S, "slow_brakes", train=1, brake="both", extra_lag_s=3)
    half = {"at_s": CRUISING_S, "then": of_train("acceleration_ms2", below=-0.675), "within_s": 5}
    result = played(
        LEVEL, duration_s=80, events=[slow, at(CRUISING_S, "reboot", train=1)], expect=[half]
    )
    assert result["expectations"][0]["measured_s"] == pytest.approx(2.3, abs=0.1)


def when_in(head, do, **details):
    return {"when": of_train("head_block", 2, equals=head), "action": {"do": do, **details}}


@pytest.mark.parametrize(
    ("events", "reported"),
    [
        ([when_in(9, "wrong_code", block=9, code_kmh=80)], "passed_absolute_stop"),
        ([when_in(7, "low_adhesion", train=2, adhesion=0.01)], "collision"),
        ([when_in(7, "weak_brakes", train=2, brake="both", share=0.05)], "collision"),
        (
            [when_in(7, "slow_brakes", train=2, brake="both", extra_lag_s=40)],
            "passed_absolute_stop",
        ),
        (
            [at(250, "loss_of_shunt", block=PLATFORM), at(251, "reset_section", block=PLATFORM)],
            "collision",
        ),
    ],
)
def test_the_monitor_reports_what_cannot_be_survived(events, reported):
    trains = [{"start_s": 0}, {"start_s": 100}]
    result = played(duration_s=450, trains=trains, events=[HOLD, *events])
    assert result["verdict"] == "fail"
    assert reported in kinds(result)


def test_the_monitor_reports_a_shunt_lost_under_the_tail_alone():
    """Train 1 is stopped across the end of the platform, which then looks as if it had left."""
    stall = {
        "at_m": 1890,
        "train": 1,
        "name": "stall",
        "action": {"do": "reboot", "train": 1, "down_s": 500},
    }
    lose = {"after": "stall", "delay_s": 30, "action": {"do": "loss_of_shunt", "block": PLATFORM}}
    result = played(duration_s=350, trains=TWO_TRAINS, events=[stall, lose])
    assert "passed_absolute_stop" in kinds(result)


def test_the_monitor_reports_a_train_driven_on_stale_codes():
    """The delay trips the train once. After the reset, nothing in a frame betrays its age."""
    stale = at(100, "link_delay", train=2, message="TrainCode", delay_s=25)
    reset = at(150, "cab", train=2, reset=True)
    result = played(duration_s=330, trains=TWO_TRAINS, events=[HOLD, stale, reset])
    assert "passed_absolute_stop" in kinds(result)


@pytest.mark.parametrize(("at_s", "for_s", "stops"), [(5, 40, 1), (124, None, 0)])
def test_markers_that_are_heard_late_or_not_at_all_open_no_door_off_the_mark(at_s, for_s, stops):
    """The odometer wraps at 262 m, which is how far off the doors would otherwise open."""
    result = played(
        duration_s=165, events=[at(at_s, "link_deletion", for_s, train=1, message="Marker")]
    )
    assert_passed(result)
    assert [abs(error_m) < 0.3 for error_m in result["trains"][0]["stop_errors_m"]] == [
        True
    ] * stops


@pytest.mark.parametrize("at_s", [138, 139.4, 141, 142])
@pytest.mark.parametrize(
    ("fault", "details"),
    [("failed_sensor", {}), ("link_delay", {"message": "WheelA", "share": 0.65, "delay_s": 2})],
)
def test_odometry_that_fails_in_the_platform_opens_no_door_off_the_mark(fault, details, at_s):
    resets = [at(at_s + later_s, "cab", train=1, reset=True) for later_s in (30, 50)]
    for_s = 15 if fault == "link_delay" else 100
    result = played(duration_s=220, events=[at(at_s, fault, for_s, train=1, **details), *resets])
    assert "doors_open_off_platform" not in kinds(result)
    assert all(abs(error_m) <= 1.05 for error_m in result["trains"][0]["stop_errors_m"])


def test_under_closing_in_an_encoder_that_hears_nothing_stops_trains_in_rear():
    line = safe_layout(railway_plan(make_line([0, 3000]), "closing-in"))
    deaf, never = at(1, "link_deletion", block=9, message="Track"), of_train("head_block", above=8)
    assert_passed(played(line, duration_s=150, events=[deaf], expect=[{"never": never}]))


def test_demands_that_come_back_late_release_no_brake_on_the_move():
    late = at(CRUISING_S, "link_delay", 4, train=1, direction="from_unit", delay_s=2)
    released = of_train("emergency_brake", equals=False)
    expect = [
        {"at_s": CRUISING_S + 0.3, "for_s": 8, "never": released},
        {"at_s": CRUISING_S + 8, "then": released, "within_s": 5},
    ]
    assert_passed(played(duration_s=50, events=[late], expect=expect))
