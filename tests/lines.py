"""Lines and plans for tests."""

import functools
import random

from raildesign.directions import design_each_direction
from raildesign.equal import design_equal
from raildesign.inputs import DesignInputs, equi_block_codes, standard_signalling
from railmodel.files import load_line, load_train
from railmodel.line import Line
from trackside.signalling import Signalling


@functools.cache
def c371():
    return load_train("example:c371")


def changed(model, **changes):
    """A copy of a model; a dict changes only the keys that it names."""
    data = model.model_dump()
    for key, value in changes.items():
        data[key] = {**data[key], **value} if isinstance(value, dict) and data[key] else value
    return type(model)(**data)


def make_line(stops, limits=((0, 80),), gradients=(), **more):
    return Line(
        stations=[{"name": f"S{n + 1}", "stop_m": x} for n, x in enumerate(stops)],
        limits=[{"from_m": x, "limit_kmh": v} for x, v in limits],
        gradients=[{"from_m": x, "gradient_permille": i} for x, i in gradients],
        **more,
    )


def make_inputs(line, train=None, aspects=5, **options):
    train = train or c371()
    return DesignInputs(
        line, train, Signalling(codes_kmh=equi_block_codes(line, train, aspects)), **options
    )


def equal_plan(line, train=None, aspects=5, blocks=None, **options):
    return design_equal(make_inputs(line, train, aspects, **options), blocks)


def plain_metro():
    """`example:metro` without its junctions, so one direction only."""
    line = load_line("example:metro")
    return changed(line, stations=[s.model_dump(exclude={"junction"}) for s in line.stations])


@functools.cache
def metro_plan():
    return equal_plan(plain_metro())


def random_line(seed):
    """Gradients to ±35 ‰ at stations too, limits down to 15 km/h, legs from 600 m."""
    draw = random.Random(seed)
    stops = [0.0]
    for _ in range(3):
        stops.append(stops[-1] + draw.choice([600, draw.uniform(600, 2000)]))

    def sections(shortest_m, longest_m, value):
        x, rows = -300.0, []
        while x < stops[-1]:
            rows.append((x, value()))
            x += draw.uniform(shortest_m, longest_m)
        return rows

    limits = sections(50, 900, lambda: draw.choice([15, 25, 40, 55, 65, 80, 80, 80, 90]))
    gradients = sections(40, 600, lambda: draw.choice([-35, 35, draw.uniform(-35, 35)]))
    return make_line(stops, limits, gradients, end_m=stops[-1] + 200)


def with_junctions(line, **kinds):
    """`S1="terminal"` or `S2={"kind": "loop", ...}`, by the stations' names."""
    data = line.model_dump()
    for station in data["stations"]:
        if kind := kinds.get(station["name"]):
            station["junction"] = {"kind": kind} if isinstance(kind, str) else kind
    return Line(**data)


def railway_plan(line, system="overlap", train=None, **options):
    """Equal blocks in every direction of a line that may have junctions."""
    train = train or c371()
    inputs = DesignInputs(line, train, standard_signalling(system, line, train), **options)
    return design_each_direction(inputs, lambda direction, _: design_equal(direction))
