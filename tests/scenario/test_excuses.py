"""An event excuses only what it can have caused."""

import asyncio

import pytest

from hil.bench.bench import Bench
from hil.bench.service import Service, regular_service
from hil.links.canbus import virtual_pair
from hil.protocol.wiring import Units
from hil.scenario.director import play
from hil.scenario.model import Scenario
from hil.scenario.session import BenchSession
from tests.runs import take_over
from tests.scenario.plays import PLATFORM, TWO_TRAINS, at, layout, played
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
        (at(20, "link_deletion", 5, train=1, message="Display"), {}, False),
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
