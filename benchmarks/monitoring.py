"""What recording and monitoring cost: tick work, a fast run's speed, and memory over a day."""

import asyncio
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, Unavailable, resident_mb
from hil.api.observer import Observing, RunObserver
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import LockStep, RealTime
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.plant.service import regular_service
from hil.recording.store import open_run
from tests.lines import metro_plan
from tests.mosquitto import MOSQUITTO, Mosquitto
from trackside.layout import build_layout

HEADWAY_S, STEP_S, CLIENTS = 150, 0.01, 20
ROUNDS, ROUND_S, SETTLING_TICKS = 40, 1, 10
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
        observer = stack.enter_context(
            RunObserver(Observing(store=folder, **served), lambda _: None)
        )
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


class RoundClock(RealTime):
    """Keeps the work of every tick but the first few of a round, which catch up on the pause."""

    def __init__(self):
        super().__init__(STEP_S)
        self.work_us, self._done = [], 0

    def run_round(self, bench, *between_ticks):
        self._deadline, self._done = None, 0
        run_until(bench, self, bench.now_s + ROUND_S, *between_ticks)

    async def next_ticks(self):
        if self._done > SETTLING_TICKS:
            self.work_us.append(self.worked_s() * 1e6)
        self._done += 1
        return await super().next_ticks()


@contextmanager
def suspended(processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


def tick_work_us(link, folder):
    """Of a bare bench and an observed one, each with four trains on the line.

    They take short turns, so that the machine's moods fall on both.
    """
    bare_clock, observed_clock = RoundClock(), RoundClock()
    with metro_bench(4) as bare, metro_bench(4) as observed:
        for bench in bare, observed:
            attach(bench, link=link)
            bench.advance_to(3 * HEADWAY_S + 10)
        with observing(observed, observed_clock, folder, True) as observer:
            for _ in range(ROUNDS):
                observed_clock.run_round(observed, observer.poll)
                with suspended(side_processes(observer)):
                    bare_clock.run_round(bare)
    return bare_clock.work_us, observed_clock.work_us


def side_processes(observer):
    return observer._recorder._writer.process, observer.publisher._server.process


def tick(folder):
    for link in ("can", "direct"):
        work_us = tick_work_us(link, folder)
        for name, share, at_most in (("median", 0.5, None), ("p99", 0.99, 1.2)):
            bare_us, full_us = (np.quantile(each, share) for each in work_us)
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
        pids = os.getpid(), *(process.pid for process in side_processes(observer))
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
