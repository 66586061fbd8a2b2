"""The monitor and a brute-force judge agree, on random runs that are meant to go wrong."""

import random
from collections import Counter

import pytest

from hil.actions import Extent
from tests.scenario.plays import at
from tests.verdicts.geometry import KINDS, Judge
from tests.verdicts.railways import SYSTEMS, railway, traced

RUNS, TRAINS = 40, 4
WITHIN_S = 0.25
# The monitor also reads the rails and the platforms, so it knows of more than the trace can show.
SEEN_IN_FULL = ("two_trains_in_block", "overspeed", "roll_back")


def mishap(draw, extent, t_s):
    """Some events, and the train that they let run on sight, if any."""
    train, block = (
        draw.choice([2, 2, 3, 4]),
        draw.choice([2, 3, draw.randint(2, extent.blocks - 1)]),
    )
    junction = draw.choice(["S1", "S2", "S2 (inbound)", "S4"])
    route = {"junction": junction, "move": draw.choice(["arrive", "depart"])}
    route["platform"] = draw.randint(1, 2)
    by_hand = {"train": train, "handle": draw.choice([1, 0.5, 0.02]), "vigilance": True}
    blind = {"TrainCode.signal_kmh": draw.choice([30, 80]), "TrainCode.absolute_stop": 0}
    blind |= {"TrainCode.block": 1, "Authority.distance_m": 9000}
    runaway = {"Demands.traction": 1, "Demands.service_brake": 0, "Demands.emergency_brake": 0}
    stop = at(t_s, "cab", train=train, mode="manual", handle=-1, vigilance=True)
    kinds = [
        [at(t_s, "force_wire", train=train, wire=w, value=v) for w, v in blind.items()],
        [at(t_s, "weak_brakes", train=train, brake="both", share=draw.uniform(0, 0.5))],
        [at(t_s, "authorise", train=train)],
        [at(t_s, "force_wire", train=train, wire=w, value=v) for w, v in runaway.items()],
        [stop, at(t_s + draw.choice([30, 100]), "cab", mode="cut_out", **by_hand)],
        [
            stop,
            at(t_s + 30, "cab", mode="restricted", **by_hand),
            at(t_s, "authorise", train=train),
        ],
        [at(t_s, "reboot", train=train - 1, down_s=draw.uniform(20, 200))],
        [at(t_s, "wrong_code", block=block, code_kmh=80)],
        [
            *(at(t_s, "loss_of_shunt", block=n) for n in (block, block + 1)),
            *(at(t_s + s, "reset_section", block=block + n) for s in (5, 60) for n in (-1, 0, 1)),
        ],
        [at(t_s, "cancel_route", **route), at(t_s + 70, "set_route", **route)],
        [at(t_s, "automatic_routing", junction=junction, active=False)],
        [at(t_s, "jammed_points", 60, points=draw.randint(1, len(extent.points_names)))],
    ]
    return [event | {"name": ""} for event in draw.choice([*kinds, kinds[0], kinds[3]])]


def on_sight(events):
    actions = [event["action"] for event in events]
    authorised = {action["train"] for action in actions if action["do"] == "authorise"}
    return authorised & {a["train"] for a in actions if a.get("mode") in ("restricted", "cut_out")}


def disagreements(system, seed):
    """With the breaches that were sure."""
    layout, draw = railway(system), random.Random(f"{system}/{seed}")
    extent, held_s = Extent.of(layout, TRAINS), draw.choice([60, draw.uniform(60, 700)])
    events = [at(held_s, "reboot", train=1, down_s=draw.uniform(150, 400))]  # the others close up
    for _ in range(draw.randint(2, 5)):
        events += mishap(draw, extent, held_s + draw.uniform(-50, 200))
    trains = [{"start_s": n * draw.uniform(50, 80), "trips": 9} for n in range(TRAINS)]
    script = {"duration_s": held_s + 450, "step_s": 0.05, "normal_running": False}
    result, trace = traced(layout, trains=trains, events=events, **script)
    reported = [v for v in result["violations"] if v["kind"] in KINDS]
    breaches = list(Judge(layout, trace, on_sight(events)).breaches())

    def match(breach, v):
        in_time = v["t_s"] - WITHIN_S <= breach.t_s <= v["until_s"] + WITHIN_S
        return (breach.kind, breach.train) == (v["kind"], v["train"]) and in_time

    sure = [breach for breach in breaches if breach.sure]
    missed = [breach for breach in sure if not any(match(breach, v) for v in reported)]
    invented = [
        v
        for v in reported
        if v["kind"] in SEEN_IN_FULL and v["t_s"] < result["duration_s"] - WITHIN_S
        if not any(match(breach, v) for breach in breaches)
    ]
    return [*missed[:1], *invented[:1]], sure


@pytest.mark.long
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_monitor_misses_no_breach_of_geometry_and_invents_none(system):
    seen = Counter()
    for seed in range(RUNS):
        wrong, sure = disagreements(system, seed)
        assert not wrong, f"seed {seed}"
        seen.update({breach.kind for breach in sure})
    by_blocks = {"two_trains_in_block", "passed_absolute_stop"} if system != "closing-in" else set()
    assert seen.keys() >= {"overspeed", *by_blocks}
