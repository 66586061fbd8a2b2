"""Scenarios on the published two-station plan, whose block ends are in its file."""

import asyncio
import functools

from hil.bench.bench import Bench
from hil.runs.plans import open_layout
from hil.scenario.director import play
from hil.scenario.loading import services_of
from hil.scenario.model import Scenario

PLAN = "example:two-stations-published"
PLATFORM = 11  # of the second station
TWO_TRAINS = [{"start_s": 0}, {"start_s": 90}]


@functools.cache
def layout():
    return open_layout(PLAN)


def played(line=None, **keys):
    scenario, line = Scenario(**keys), line or layout()
    with Bench(line, services_of(scenario, line)) as bench:
        return asyncio.run(play(bench, scenario))


def at(time_s, do, for_s=None, **details):
    return {"name": do, "at_s": time_s, "for_s": for_s, "action": {"do": do, **details}}


def of_train(signal, train=1, **bounds):
    return {"signal": signal, "train": train, **bounds}


def kinds(result):
    return {v["kind"] for v in result["violations"] + result["observations"]}


def assert_passed(result):
    failed = [o for o in result["events"] + result["expectations"] if o["verdict"] != "pass"]
    assert (failed, result["violations"], result["verdict"]) == ([], [], "pass"), (
        failed,
        result["violations"],
    )
