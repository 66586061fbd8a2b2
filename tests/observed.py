"""A bench under observation, stepped by a thread while a test plays the client."""

import json
import queue
import threading
import time
from concurrent.futures import Future
from contextlib import contextmanager

import httpx
from websockets.sync.client import connect

from hil.api.observer import Observing, RunObserver
from hil.bench.bench import Bench
from hil.bench.result import run_result
from hil.plant.service import regular_service
from tests.lines import changed, equal_plan, make_line
from trackside.layout import build_layout

AWKWARD_NAMES = ("<script>alert(1)</script>", "=1+1", "台北")


def short_layout():
    line = make_line([0, 800, 1700])
    stations = [
        {"name": name, "stop_m": x_m} for name, x_m in zip(AWKWARD_NAMES, line.stops_m, strict=True)
    ]
    return build_layout(equal_plan(changed(line, stations=stations, name="=2+2")))


def short_bench(trains=2, headway_s=120, **options):
    return Bench(short_layout(), regular_service(trains, headway_s), **options)


def eventually(look, patience_s=15):
    """The first true thing that `look` returns."""
    deadline = time.monotonic() + patience_s
    while not (seen := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return seen


class Observed:
    """The bench's time stands, except in `advance_to`."""

    def __init__(self, observer, said):
        self.observer, self.said, self.bench = observer, said, None
        self.address = observer.publisher.address
        self.http = httpx.Client(base_url=f"{self.address}/api/v1", trust_env=False, timeout=15)
        self.jobs = queue.SimpleQueue()

    def do(self, job):
        """On the bench's thread."""
        self.jobs.put((job, done := Future()))
        return done.result(300)

    def watch(self, bench):
        self.bench = bench
        self.do(lambda: self.observer.watch(bench))

    def advance_to(self, t_s):
        self.do(lambda: self.bench.advance_to(t_s))
        self.do(self.observer.publisher.take_snapshot)

    def state_at(self, t_s, **request):
        def arrived():
            state = self.http.get("/state", **request).json()
            return state.get("t_s") == round(self.bench.now_s, 3) and state

        self.advance_to(t_s)
        return eventually(arrived)

    def stream(self, query="", **options):
        address = f"{self.address.replace('http', 'ws')}/api/v1/stream{query}"
        return connect(address, proxy=None, **{"max_queue": None, **options})

    def work(self):
        while True:
            self.observer.poll()
            try:
                job, done = self.jobs.get(timeout=0.005)
            except queue.Empty:
                continue
            if not job:
                return
            try:
                done.set_result(job())
            except Exception as error:
                done.set_exception(error)


@contextmanager
def observed(**options):
    said = []
    with RunObserver(Observing(**{"port": 0, **options}), said.append) as observer:
        served = Observed(observer, said)
        thread = threading.Thread(target=served.work)
        thread.start()
        try:
            yield served
        finally:
            served.jobs.put((None, None))
            thread.join()
            served.http.close()


def hear(socket, kind, /, **wanted):
    """The next message of this type with these values."""
    deadline = time.monotonic() + 15
    while True:
        message = json.loads(socket.recv(deadline - time.monotonic()))
        if message["type"] == kind and wanted.items() <= message.items():
            return message


def record(bench, store, until_s=10_000, meanwhile=lambda: None, tell=print, **options):
    """Record a lock-step run, and return its result."""
    with bench, RunObserver(Observing(store=store, **options), tell) as observer:
        observer.watch(bench)
        meanwhile()
        bench.advance_to(until_s)
        return observer.finish(run_result(bench, "finished" if bench.over else "duration"))
