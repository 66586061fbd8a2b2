"""Orders, and the state that actions leave in the world."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.actions import ACTIONS, Persistent, parse_action
from hil.bench.apply import apply, in_force
from hil.bench.bench import Bench
from hil.bench.result import legs_run
from hil.plant.service import regular_service
from railmodel.braking import safe_braking_distance
from railmodel.errors import InputError
from railmodel.units import KMH
from tests.scenario.plays import PLATFORM, assert_passed, at, kinds, layout, of_train, played
from trackside.restrictions import restricted_codes

LENGTH_M = 141


def new_bench():
    bench = Bench(layout(), regular_service(2, 120))
    bench.advance_to(30)
    return bench


def do(bench, name, **details):
    return apply(bench, parse_action({"do": name, **details}))


def test_a_restriction_holds_from_the_head_entering_to_the_tail_leaving():
    under = of_train("position_m", above=1008.8, below=1190.4 + LENGTH_M)
    result = played(
        events=[at(1, "restrict_speed", block=7, limit_kmh=20)],
        expect=[
            {"never": [under, of_train("speed_kmh", above=20)]},
            {"at_m": 1380, "train": 1, "then": of_train("speed_kmh", above=40), "within_s": 20},
        ],
        normal_running=True,
    )
    assert_passed(result)


@given(st.integers(1, 14), st.floats(5, 79))
def test_every_step_down_to_a_restriction_fits_its_block(index, limit_kmh):
    blocks, limits = layout().blocks, [math.inf] * len(layout().blocks)
    limits[index] = limit_kmh
    codes = np.minimum(restricted_codes(layout(), limits), blocks["civil_kmh"])
    assert max(codes[index - 1 : index + 1]) <= limit_kmh + 1e-6
    for behind, code, block in zip(codes, codes[1:], blocks[1:], strict=False):
        needed_m = safe_braking_distance(
            behind * KMH, code * KMH, layout().braking, -block.downgrade_permille
        )
        assert code >= behind or needed_m <= block.end_m - block.start_m


def test_the_monitor_knows_a_restriction_that_the_encoders_ignore():
    bench = new_bench()
    do(bench, "restrict_speed", block=7, limit_kmh=20)
    bench.plant.wayside.states["restriction_kmh"] = 300
    bench.advance_to(120)
    assert {v.kind for v in bench.plant.violations()} == {"code_too_high", "overspeed"}


@pytest.mark.parametrize(
    ("order", "details", "kmh"),
    [("wind_alarm", {"limit_kmh": 30}, 30), ("earthquake_alarm", {}, 0.01)],
)
def test_an_alarm_slows_a_train_on_its_service_brake_until_it_ends(order, details, kmh):
    result = played(
        events=[at(65, order, for_s=60, **details)],
        expect=[
            {"at_s": 85, "for_s": 40, "always": of_train("speed_kmh", below=kmh)},
            {"at_s": 125, "then": of_train("speed_kmh", above=40), "within_s": 20},
            {"never": of_train("emergency_brake")},
        ],
    )
    assert_passed(result)


def test_a_platform_stop_keeps_a_train_out():
    never = {"never": of_train("head_block", above=PLATFORM - 2)}
    assert_passed(
        played(duration_s=200, events=[at(5, "platform_stop", station=2)], expect=[never])
    )


def test_a_stop_thrown_in_a_trains_face_is_overrun_but_not_passed():
    event = {"at_m": 1000, "train": 1, "action": {"do": "false_occupancy", "block": 8}}
    result = played(duration_s=120, events=[event])
    assert_passed(result)
    assert "overran_sudden_stop" in kinds(result)


def test_hold_and_skip():
    held = {"at_s": 200, "for_s": 100, "always": of_train("station", equals=2)}
    assert_passed(played(events=[at(10, "hold", for_s=300, train=1)], expect=[held]))
    skipped = played(events=[at(10, "skip_stop", train=1)], normal_running=True)
    assert (skipped["verdict"], skipped["trains"][0]["stop_errors_m"]) == ("pass", [])


@pytest.mark.parametrize("authorised", [True, False])
def test_passing_a_stop_code_on_sight_needs_authority(authorised):
    events = [
        at(1, "false_occupancy", block=6),
        at(90, "cab", train=1, mode="restricted", handle=0.3, vigilance=True),
        *[at(85, "authorise", train=1)] * authorised,
    ]
    through = {"at_s": 90, "then": of_train("head_block", above=6), "within_s": 150}
    result = played(duration_s=240, events=events, expect=[through])
    assert result["expectations"][0]["verdict"] == "pass"
    assert ("passed_absolute_stop" in kinds(result)) != authorised


def test_a_reset_releases_the_brake_once():
    events = [
        at(30, "failed_sensor", 1, train=1, reads="nothing"),
        at(60, "cab", train=1, reset=True),
    ]
    expect = [
        {"at_s": 31, "for_s": 28, "always": of_train("emergency_brake")},
        {"at_s": 60, "then": of_train("speed_kmh", above=10), "within_s": 10},
    ]
    assert_passed(played(events=events, expect=expect))


def test_ending_what_is_not_in_force_is_refused():
    bench = new_bench()
    do(bench, "restrict_speed", block=4, to_block=6)
    with pytest.raises(InputError, match="block 4, to_block 6"):
        do(bench, "restrict_speed", block=4, active=False)


PLANT_FAULTS = [
    n for n, m in ACTIONS.items() if issubclass(m, Persistent) and "points" not in m.model_fields
]


@given(st.lists(st.sampled_from(PLANT_FAULTS), min_size=1, max_size=5, unique=True), st.randoms())
def test_ending_actions_in_any_order_leaves_the_plant_as_it_was(names, draw):
    bench, untouched, actions = new_bench(), new_bench(), []
    for name in names:
        subject = {"train": 1, "block": 4, "station": 2}.items()
        keys = {key: value for key, value in subject if key in ACTIONS[name].model_fields}
        actions.append(parse_action(do(bench, name, **keys).action))
    for action in draw.sample(actions, len(actions)):
        apply(bench, action.ended())
    for each in (bench, untouched):
        each.advance_to(200)
    assert in_force(bench) == []
    assert (
        [legs_run(bench, n) for n in (0, 1)] == [legs_run(untouched, n) for n in (0, 1)] != [[], []]
    )


def test_the_vocabulary_and_the_plugin_load_no_compiler():
    code = "import sys, hil.actions, hil.pytest_plugin; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
