"""Running the bench from a test, and judging its trace without the product's help."""

import asyncio
import math
from dataclasses import dataclass

import numpy as np

from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.links.canbus import virtual_pair
from hil.plant.service import regular_service
from hil.protocol.wiring import Units
from railmodel.records import assign
from trackside.safety import safe_layout


@dataclass
class Run:
    result: dict
    samples: np.ndarray

    def of(self, train):
        return self.samples[self.samples["train"] == train]

    @property
    def kinds(self):
        return {violation["kind"] for violation in self.result["violations"]}


def make_bench(plan, trains=1, headway_s=0, link="direct", services=None, **options):
    bench = Bench(safe_layout(plan), services or regular_service(trains, headway_s), **options)
    if link == "can":
        bench.emulate("can", bench.every_unit, *virtual_pair())
    return bench


def finish(bench, duration_s=math.inf, sampling=True):
    batches = []
    if sampling:
        bench.on_samples(batches.append)
    with bench:
        ending = asyncio.run(run_bench(bench, LockStep(), duration_s=duration_s))
    return Run(run_result(bench, ending), np.concatenate(batches) if batches else None)


def run_plan(plan, *arguments, **options):
    return finish(make_bench(plan, *arguments, **options))


def advance_until(bench, condition, within_s=2000):
    deadline_s = bench.now_s + within_s
    while not condition():
        assert bench.now_s < deadline_s
        assert not bench.over
        bench.advance(5)


def take_over(bench, train, **demands):
    """Unplug a train's onboard unit, ATP and all, and hold its output wires."""
    bench.plant.set_direct(Units(onboard=(train,)), False)
    idle = {"valid": 1, "traction": 0, "service_brake": 0, "emergency_brake": 0, "door_enable": 0}
    assign(bench.wiring.onboard[train - 1].outputs.demands, **{**idle, **demands})


def assert_normal_running(run, plan):
    """No emergency brake, 0.5 km/h, 1.0 m/s² and 1.0 m/s³ within 5 %, and stops within 0.30 m."""
    assert run.result["violations"] == []
    assert run.result["verdict"] == "pass"
    for train in run.result["trains"]:
        trace = run.of(train["train"])
        x, v, a = trace["x_m"], trace["v_ms"], trace["a_ms2"]
        assert train["emergency_brakes"] == 0
        assert v.min() > -0.01
        for start, end, limit_kmh in plan.line.limit_spans():
            under = (x >= start) & (x - plan.train.length_m < end)
            assert (v[under] * 3.6 <= limit_kmh + 0.5).all()
        moving = (v[1:] > 0) & (v[:-1] > 0)
        assert np.abs(a).max() <= 1.05
        assert np.abs(np.diff(a) / np.diff(trace["t_s"]))[moving].max() <= 1.05
        assert len(train["stop_errors_m"]) == len(plan.legs)
        for stop_m in plan.line.stops_m[1:]:
            assert np.abs(x[v == 0] - stop_m).min() <= 0.30
