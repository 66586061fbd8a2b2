"""Every fault, at every kind of place: it acts, is refused, or is known to have had no effect.

Whether it acts is decided here by running the same train without it.
"""

import functools

import pytest

from hil.actions import ACTIONS, Extent, parse_action
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.plant.service import Service
from hil.scenario.history import History
from railmodel.errors import InputError
from railmodel.records import columns
from tests.runs import advance_until
from tests.scenario.plays import layout
from tests.verdicts.railways import railway

# The station that the train starts from, and the block that it is in when the fault strikes. In a
# platform it is standing. Blocks 1 to 31 are outbound, and 32 to 60 inbound.
PLACES = {
    "plain line": (0, 5),
    "plain line, inbound": (4, 35),
    "platform": (1, 21),
    "platform, inbound": (4, 41),
    "loop": (0, 11),
    "loop, inbound": (5, 50),
    "terminal, arrived": (2, 31),
    "terminal, arrived inbound": (6, 60),
    "terminal, to leave": (0, 1),
    "terminal, to leave inbound": (4, 32),
    "run-out": (0, 13),
}
JUNCTIONS = {1: "S1", 11: "S2", 32: "S4", 50: "S2 (inbound)", 60: "S1"}  # the next, up to a block
FAULTS = [name for name, model in ACTIONS.items() if model.is_fault]
REACH_THE_CAB = ("broken_rail", "dead_encoder", "wrong_code")
DETAILS = {
    "wrong_code": {"code_kmh": 33},
    "swapped_wiring": {"wires": "feeds"},
    "low_adhesion": {"adhesion": 0.03},
    "force_wire": {"wire": "TrainCode.signal_kmh", "value": 33},
}
# What has nothing to act on. A block that holds a train is occupied anyway, and its own code stays
# the same until the train ahead moves. Nothing in a run-out calls for a brake.
IDLE = {"false_occupancy", "stuck_code", "missing_marker", "jammed_points"}
IDLE_IN_RUN_OUT = {"weak_brakes", "slow_brakes"}


def line_of(place):
    return layout() if place == "run-out" else railway()


def bench_at(place):
    station, block = PLACES[place]
    bench = Bench(
        line_of(place), [Service(from_station=station, trips=1 + 2 * (place != "run-out"))], 0.05
    )
    history, train = History(bench), bench.plant.trains[0]
    stands = block - 1 in history.extent.platforms
    bench.advance_to(0.5)
    advance_until(
        bench, lambda: train.location.head + 1 == block and not (stands and train.journey.under_way)
    )
    return bench, history


def actions(fault, place):
    """On the block, the train and the nearest points or markers: whichever the fault can name."""
    (_, block), keys = PLACES[place], ACTIONS[fault].model_fields
    extent = Extent.of(line_of(place), 1)
    ahead = next((n for n, each in enumerate(extent.platforms) if each >= block), 0)
    junction = next(name for last, name in JUNCTIONS.items() if block <= last)
    subjects = {"train": 1, "block": block, "station": ahead + 1, "points": f"{junction} P2"}
    for key in ["train"] if fault == "force_wire" else [key for key in subjects if key in keys]:
        yield {"do": fault, key: subjects[key], **DETAILS.get(fault, {})}


def watch(bench, seconds):
    """What the train, and then the track, do."""
    wayside, train, track = bench.plant.wayside, [], []
    for _ in range(round(seconds / 0.5)):
        bench.advance(10)
        own, wires = bench.plant.trains[0], bench.wiring.onboard[0].inputs
        train.append((own.motion.x_m, own.body.doors_open, own.emergency, wires.code.item()))
        train.append((wires.marker.item(), wires.wheel_a.item()))
        boxes = [box.field.item() for box in wayside.boxes]
        track.append(
            (
                columns(wayside.rails)["code"][
                    ["valid", "block", "signal_kmh", "absolute_stop"]
                ].tolist(),
                columns(wayside.states)["reports_clear"].tobytes(),
                boxes,
            )
        )
    return train, track


@functools.cache
def undisturbed(place):
    return watch(bench_at(place)[0], 150)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if not fault.startswith("link_")])
def test_a_fault_acts_or_is_known_not_to(fault, place):
    (action,) = actions(fault, place)
    bench, history = bench_at(place)
    try:
        apply(bench, parse_action(action, history.extent))
    except InputError:
        assert place.startswith(
            ("run-out", "terminal, arrived")
        )  # no points, markers or next block
        return
    train, track = watch(bench, 150)
    assert history.took_effect(history.spans[0]) == ((train, track) != undisturbed(place))
    if fault not in IDLE | (IDLE_IN_RUN_OUT if place == "run-out" else set()):
        assert (train, track) != undisturbed(place)
    if fault in REACH_THE_CAB:
        _, block, signal_kmh, *_ = train[0][3]
        assert (block, signal_kmh) == ((action["block"], 33) if fault == "wrong_code" else (0, 0))


@pytest.mark.parametrize("place", PLACES)
def test_every_link_fault_meets_the_frames_of_every_unit(place):
    bench, history = bench_at(place)
    for fault in (fault for fault in FAULTS if fault.startswith("link_")):
        for data in actions(fault, place):
            if "points" in data and place == "run-out":
                with pytest.raises(InputError, match="no points"):
                    parse_action(data, history.extent)
                continue
            apply(bench, action := parse_action(data, history.extent))
            bench.advance(15)
            apply(bench, action.ended())
            assert history.took_effect(history.spans[-1]), data


@pytest.mark.parametrize("place", [p for p in PLACES if p.startswith(("loop", "terminal, to"))])
def test_a_stuck_code_or_a_silent_encoder_holds_a_berthed_train(place):
    for action in {"do": "stuck_code"}, {"do": "link_deletion", "message": "BlockCode"}:
        bench, _ = bench_at(place)
        x_m = bench.plant.trains[0].motion.x_m
        if bench.plant.trains[0].signal_kmh and action["do"] == "stuck_code":
            continue  # its signal has cleared already
        apply(bench, parse_action(action | {"block": PLACES[place][1]}))
        bench.advance_to(bench.now_s + 50)
        assert bench.plant.trains[0].motion.x_m == pytest.approx(x_m, abs=0.5)
