"""A double track with every kind of place: two terminals, a loop and a plain platform."""

import asyncio
import functools

import numpy as np

from hil.bench.bench import Bench
from hil.plant.logs import Sample
from hil.scenario.director import play
from hil.scenario.loading import services_of
from hil.scenario.model import Scenario
from tests.lines import make_line, railway_plan, with_junctions
from trackside import systems
from trackside.railway import whole_railway
from trackside.safety import safe_layout

SYSTEMS = [*systems.SYSTEMS]
_LINE = make_line([0, 1500, 3000, 4500], [(0, 80), (2000, 60), (2400, 80)], [(1900, 20), (2600, 0)])
LINE = with_junctions(_LINE, S1="terminal", S2="loop", S4="terminal")


@functools.cache
def railway(system="overlap"):
    return whole_railway(safe_layout(railway_plan(LINE, system)))


def traced(layout, **keys):
    """A scenario's result, and its trace."""
    scenario, batches = Scenario(**keys), [Sample.table(0)]
    with Bench(layout, services_of(scenario, layout), scenario.step_s or 0.01) as bench:
        bench.on_samples(batches.append)
        return asyncio.run(play(bench, scenario)), np.concatenate(batches)
