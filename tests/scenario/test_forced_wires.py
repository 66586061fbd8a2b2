"""A forced wire comes between its sender and its reader, and nowhere else."""

import asyncio

import pytest

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.links.canbus import virtual_pair
from hil.oracle.limits import Limits
from hil.plant.service import Service
from hil.protocol.catalogue import catalogue
from hil.scenario.director import play
from hil.scenario.model import Scenario
from tests.scenario.plays import assert_passed, at, kinds, layout, of_train, played
from tests.verdicts.railways import railway

OWNERS = {"onboard": "train", "encoder": "block", "points": "points"}


def force(bench, wire, value, **more):
    apply(bench, parse_action({"do": "force_wire", "wire": wire, "value": value, **more}))


@pytest.mark.parametrize("message", [m for m in catalogue() if m.from_bench], ids=lambda m: m.name)
def test_every_input_reaches_a_unit_on_a_link_as_it_is_forced(message):
    with Bench(railway("closing-in"), [Service()], 0.05) as bench:
        bench.emulate("can", bench.every_unit, *virtual_pair())
        bench.advance_to(1)
        for signal in message.signals:
            force(bench, f"{message.name}.{signal.name}", 1, **{OWNERS[message.kind]: 1})
        bench.advance_to(3.5)
        far = bench.emulators[0].wiring
        slots = [far.slot(message.kind, 1, f"{message.wire}.{s.name}") for s in message.signals]
        assert far.values[slots].tolist() == pytest.approx([1] * len(slots))


def test_a_ramp_is_a_straight_line_whatever_else_happens_and_the_wire_comes_back():
    with Bench(layout(), [Service()]) as bench:
        bench.advance_to(1)
        cab, seen = bench.wiring.onboard[0].inputs.cab, []
        apply(bench, parse_action({"do": "cab", "train": 1, "handle": -0.2}))
        force(bench, "Cab.handle", 0.8, train=1, ramp_s=10)
        for t_s in 3.5, 6, 20:
            apply(bench, parse_action({"do": "hold", "train": 1}))
            bench.advance_to(t_s)
            seen.append(cab.handle)
        force(bench, "Cab.handle", 0, train=1, active=False)
        bench.advance(1)
        assert [*seen, cab.handle] == pytest.approx([0.05, 0.3, 0.8, -0.2])


def test_a_ramp_finds_a_units_threshold():
    """ATP-1 trips 2 s after the wheels come to differ by 1.5 m/s, which here takes 15 s."""
    ramp = at(5, "force_wire", train=1, wire="WheelB.speed_ms", value=2, from_value=0, ramp_s=20)
    trips = {"at_s": 5, "then": of_train("trip", equals="odometry")}
    expect = [trips | {"not_before_s": 16.95, "within_s": 17.05}]
    assert_passed(
        played(
            duration_s=25,
            events=[at(0, "cab", train=1, mode="manual", handle=-1, vigilance=True), ramp],
            expect=expect,
        )
    )


def test_the_monitor_sees_the_rails_and_not_a_code_that_is_forced_into_the_cab():
    events = [
        at(0, "restrict_speed", block=4),
        at(0, "force_wire", train=1, wire="TrainCode.signal_kmh", value=60),
    ]
    assert "code_overrun" in kinds(played(duration_s=70, events=events))


def test_the_oracle_does_not_blame_a_unit_for_a_forced_answer():
    brake = at(20, "force_wire", train=1, wire="Demands.emergency_brake", value=True)
    expect = [{"at_s": 20, "then": of_train("standing"), "within_s": 12}]
    with Bench(layout(), [Service()]) as bench:
        bench.watch_requirements(Limits())
        assert_passed(
            asyncio.run(play(bench, Scenario(duration_s=35, events=[brake], expect=expect)))
        )


@pytest.mark.parametrize(
    ("unit", "wire", "value", "then"),
    [
        ({"block": 5}, "Track.circuit_clear", 0, {"signal": "shows_occupied", "block": 5}),
        (
            {"block": 5},
            "BlockCode.signal_kmh",
            20,
            {"signal": "code_kmh", "block": 5, "equals": 20},
        ),
        (
            {"points": 5},
            "PointsCall.reverse",
            1,
            {"signal": "points_position", "points": 5, "above": 0.9},
        ),
        (
            {"points": 5},
            "PointsState.drive_reverse",
            1,
            {"signal": "points_position", "points": 5, "above": 0},
        ),
        ({"block": 1}, "BlockCode.absolute_stop", 1, {"signal": "absolute_stop", "block": 1}),
    ],
)
def test_a_trackside_wire_is_forced_on_the_direct_link(unit, wire, value, then):
    events = [at(1, "force_wire", wire=wire, value=value, **unit)]
    assert_passed(
        played(
            railway(),
            duration_s=8,
            events=events,
            expect=[{"at_s": 1, "then": then, "within_s": 6}],
        )
    )
