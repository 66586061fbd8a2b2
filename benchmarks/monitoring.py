"""What recording and monitoring cost: tick work, a fast run's speed, and memory over a day."""

import asyncio
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, Unavailable, resident_mb
from hil.api.observer import Observer, Observing
from hil.bench.bench import Bench
from hil.bench.clock import LockStep, RealTime
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.bench.service import regular_service
from hil.links.attach import attach
from hil.recording.store import open_run
from tests.lines import metro_plan
from tests.mosquitto import MOSQUITTO, Mosquitto
from trackside.layout import build_layout

HEADWAY_S, STEP_S, CLIENTS = 150, 0.01, 20
ROUNDS, ROUND_S = 4, 6
_CLIENTS = """
import asyncio, sys
from websockets.asyncio.client import connect

async def read(socket):
    async for _ in socket:
        pass

async def main():
    sockets = [await connect(sys.argv[1], proxy=None) for _ in range(int(sys.argv[2]))]
    print(flush=True)
    await asyncio.gather(*map(read, sockets), return_exceptions=True)

asyncio.run(main())
"""


def metro_bench(trains):
    return Bench(build_layout(metro_plan()), regular_service(trains, HEADWAY_S), STEP_S)


@contextmanager
def observing(bench, clock, folder, everything):
    """Recording; with `everything`, MQTT and the WebSocket clients too."""
    with ExitStack() as stack:
        served = (
            {"port": 0, "mqtt": stack.enter_context(Mosquitto(folder)).url} if everything else {}
        )
        observer = stack.enter_context(Observer(Observing(store=folder, **served), lambda _: None))
        observer.watch(bench, clock)
        if everything:
            address = f"{observer.publisher.address.replace('http', 'ws')}/api/v1/stream"
            command = [sys.executable, "-c", _CLIENTS, address, str(CLIENTS)]
            clients = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            stack.callback(clients.kill)
            assert clients.stdout.readline(), "the clients did not connect"
        yield observer
        assert not observer.finish(run_result(bench, "duration"))["recording"]["dropped"]


def run_until(bench, clock, t_s, *between_ticks):
    asyncio.run(run_bench(bench, clock, duration_s=t_s, between_ticks=between_ticks))


def tick_work(link, folder, observed):
    """A histogram of the work of each real-time tick, with four trains on the line."""
    with metro_bench(4) as bench, ExitStack() as stack:
        attach(bench, link=link)
        bench.advance_to(3 * HEADWAY_S + 10)
        clock = RealTime(STEP_S)
        polls = (
            [stack.enter_context(observing(bench, clock, folder, True)).poll] if observed else []
        )
        run_until(bench, clock, bench.now_s + ROUND_S, *polls)
    return Counter(dict(clock.histograms()["work_histogram_us"]))


def quantile(histogram, share):
    return np.quantile(list(histogram.elements()), share)


def tick(folder):
    """Bare and observed rounds alternate, so that the machine's moods fall on both."""
    for link in ("can", "direct"):
        work = {False: Counter(), True: Counter()}
        for observed in [False, True] * ROUNDS:
            work[observed] += tick_work(link, folder, observed)
        for name, share, at_most in (("median", 0.5, None), ("p99", 0.99, 1.2)):
            bare_us, full_us = (quantile(work[observed], share) for observed in (False, True))
            detail = f"{full_us:.0f} µs against {bare_us:.0f} µs"
            title = f"Tick work on `{link}`, {name}, observed over bare"
            yield Figure(title, full_us / bare_us, "times", detail, at_most)


def fast(folder, trains=100):
    def timed(recorded):
        bench, clock, started = metro_bench(trains), LockStep(), time.perf_counter()
        with ExitStack() as stack:
            watchers = (
                [stack.enter_context(observing(bench, clock, folder, False))] if recorded else []
            )
            run_until(bench, clock, 1e9, *(watcher.poll for watcher in watchers))
        return time.perf_counter() - started

    bare_s, recorded_s = np.min([[timed(False), timed(True)] for _ in range(3)], axis=0)
    with open_run(folder, "last") as run:
        count, size = run.count("samples"), run.path.stat().st_size
    detail = (
        f"{recorded_s:.2f} s against {bare_s:.2f} s; "
        f"{count / recorded_s:,.0f} samples a second, of {size / count:.0f} bytes"
    )
    name = f"Fast run of {trains} trains, recorded over bare"
    yield Figure(name, recorded_s / bare_s, "times", detail)


def memory(folder):
    bench, clock = metro_bench(24 * 3600 // HEADWAY_S), LockStep()
    with observing(bench, clock, folder, True) as observer:
        sides = observer._recorder._writer, observer.publisher._server
        pids = os.getpid(), *(side.process.pid for side in sides)
        sizes_mb = []
        for hour in (2, 24):
            run_until(bench, clock, hour * 3600, observer.poll)
            sizes_mb.append([*map(resident_mb, pids)])
    for name, early_mb, late_mb in zip(("bench", "writer", "server"), *sizes_mb, strict=True):
        detail = f"{early_mb:.1f} MB after 2 h, {late_mb:.1f} MB after 24 h"
        yield Figure(f"Memory of the {name}, late over early", late_mb / early_mb, "times", detail)


def measure():
    if not MOSQUITTO:
        raise Unavailable("install Mosquitto")
    for part in (tick, fast, memory):
        with tempfile.TemporaryDirectory() as scratch:
            yield from part(Path(scratch))
