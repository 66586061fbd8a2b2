"""The traffic that a trial's fault falls on: a train catching up with one that is held."""

import asyncio
import random
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.actions import Extent
from hil.bench.bench import Bench
from hil.oracle.limits import Limits
from hil.plant.logs import Sample
from hil.scenario.director import play
from hil.scenario.loading import services_of
from hil.scenario.model import Scenario
from railmodel.records import columns
from trackside.layout import Layout

Script = dict[str, Any]  # a scenario, as its file spells it
LEADER, FOLLOWER = 1, 2
STEP_S = 0.02  # half the cost of the usual step, and no kinder to the units
_SLOWEST_MS = 8.0  # a leg's average speed, for allowing it time


@dataclass(frozen=True)
class TracedRun:
    result: dict[str, Any]
    samples: NDArray[Any]


def draw_traffic(layout: Layout, draw: random.Random, into_junction: bool = False) -> Script:
    """Draws two trains on one leg, so that a trial costs the same however long the line is."""
    stops_m = layout.plan.line.stops_m
    extent = Extent.of(layout, FOLLOWER)
    starts = [each for each in range(len(stops_m)) if each not in extent.line_ends]
    station = draw.choice([a - 1 for a, _ in extent.junctions] if into_junction else starts)
    trips = 2 if layout.source.line.has_terminals else 1
    leg_s = round((stops_m[station + 1] - stops_m[station]) / _SLOWEST_MS)
    held_s = draw.randint(leg_s // 2, leg_s + 120)
    return {
        "format": "railhil-scenario",
        "version": 1,
        "seed": draw.randrange(2**24),
        "step_s": STEP_S,
        "duration_s": held_s + 150,
        "normal_running": False,
        "trains": [
            {"start_s": start_s, "from_station": station + 1, "trips": trips} | _draw_train(draw)
            for start_s in (0, draw.randint(20, 100))
        ],
        "events": [{"at_s": 20, "action": {"do": "hold", "train": LEADER}, "for_s": held_s}],
    }


def _draw_train(draw: random.Random) -> Script:
    """Draws a train's load and condition, within what a fleet in good order spans (assumed)."""
    return {
        "load": round(draw.random(), 2),
        "wheel_wear": round(draw.uniform(0, 0.04), 3),
        "brake_share": round(draw.uniform(0.95, 1.1), 2),
        "lag_share": round(draw.uniform(0.8, 1.25), 2),
    }


def run_script(layout: Layout, script: Script) -> TracedRun:
    scenario, batches = Scenario.model_validate(script), [Sample.table(0)]
    with Bench(layout, services_of(scenario, layout), script["step_s"], script["seed"]) as bench:
        bench.watch_requirements(Limits())
        bench.on_samples(batches.append)
        result = asyncio.run(play(bench, scenario))
    return TracedRun(result, np.concatenate([columns(batch) for batch in batches]))
