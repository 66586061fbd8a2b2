"""The world's invariants. These are the only tests that look behind `Plant`."""

import numpy as np

from hil.actions import parse_action
from hil.bench.apply import apply, in_force
from tests.lines import metro_plan
from tests.runs import make_bench
from tests.scenario.plays import layout


def arrays(state):
    if isinstance(state, tuple):
        return [array for member in state for array in arrays(member)]
    return [] if isinstance(state, bool) else [state]


def test_a_copy_of_the_worlds_arrays_is_the_whole_state():
    bench = make_bench(layout().plan, 2, 90)
    world = bench.plant.world
    bench.advance_to(1)
    apply(bench, parse_action({"do": "weak_brakes", "train": 1, "share": 0.9}))
    saved = [np.frombuffer(each.tobytes(), np.uint8) for each in arrays(world)]
    bench.advance_to(170)
    expected = world.legs.copy()
    apply(bench, parse_action({"do": "stuck_traction", "train": 1}))
    bench.advance_to(171)
    for each, old in zip(arrays(world), saved, strict=True):
        (each if isinstance(each, np.ndarray) else each.base).view(np.uint8).ravel()[:] = old
    bench.advance_to(170)
    assert np.array_equal(world.legs, expected)
    assert [action.do for action in in_force(bench)] == ["weak_brakes"]


def test_results_do_not_depend_on_the_order_of_updating_trains():
    def positions(shuffle):
        bench = make_bench(metro_plan(), 4, 30)
        world = bench.plant.world
        for _ in range(6000):
            bench.advance(10)
            shuffle(world.roster[: world.clock.on_line])
        return [(train.body.motion.x_m, train.restricted_s) for train in world.trains]

    assert positions(np.random.default_rng(1).shuffle) == positions(lambda _: None)
