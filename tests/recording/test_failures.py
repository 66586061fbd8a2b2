"""Whatever happens to the disk or the writer, the run goes on, and the loss is told."""

import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest

from hil.api.observer import Observing, RunObserver
from hil.bench.clock import RealTime
from hil.bench.result import run_result
from hil.recording.store import open_run, stored_numbers
from tests.observed import eventually, short_bench

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

# Prints its writer's process, and then the bench's time as it passes.
_RUN = """
import asyncio
from hil.api.observer import Observing, RunObserver
from hil.bench.clock import RealTime
from hil.bench.loop import run_bench
from tests.observed import short_bench

bench, clock = short_bench(), RealTime(0.01)
with RunObserver(Observing()) as observer:
    observer.watch(bench, clock)
    print(observer._recorder._writer.process.pid)
    bench.advance_to(150)
    show = lambda: print(bench.now_s, flush=True)
    asyncio.run(run_bench(bench, clock, duration_s=170, between_ticks=[observer.poll, show]))
"""


@contextmanager
def recording(clock=None, **bench_options):
    """The bench, its writer's process, what the user is told, and a function that ends the run."""
    bench, said = short_bench(**bench_options), []
    with RunObserver(Observing(), said.append) as observer:
        observer.watch(bench, clock)
        eventually(lambda: observer.poll() or observer._recorder.status["run"])
        writer = observer._recorder._writer.process
        yield bench, writer, said, lambda: observer.finish(run_result(bench, "duration"))


def count_samples(bench):
    counts = []
    bench.on_samples(lambda batch: counts.append(len(batch)))
    return counts


@pytest.mark.parametrize("writer_too", [pytest.param(False, marks=pytest.mark.long), True])
def test_kill_9_leaves_all_but_the_last_second_marked_interrupted(railhil, store, writer_too):
    with subprocess.Popen([sys.executable, "-c", _RUN], stdout=subprocess.PIPE) as bench:
        writer = int(bench.stdout.readline())
        eventually(lambda: stored_numbers(store))
        while float(bench.stdout.readline()) < 153:
            pass
        if writer_too:
            os.kill(writer, signal.SIGKILL)
        bench.kill()
        reached_s = max(map(float, [153, *bench.stdout.read().split()]))

    eventually(lambda: railhil("runs", "--json").json["runs"][0]["status"] == "interrupted")
    report = railhil("report", "--json").json
    assert (report["verdict"], len(report["legs"])) == (None, 1)
    with open_run(store, "1") as run:
        assert [*run.samples()][-1]["t_s"][-1] >= reached_s - 1
    with closing(sqlite3.connect(store / "1" / "run.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert railhil("replay").status == 0


def test_a_store_that_cannot_be_written_fails_no_run_and_is_said(railhil, plan_file, tmp_path):
    (tmp_path / "file").touch()
    outcome = railhil("run", plan_file, "--fast", "--store", tmp_path / "file" / "runs", "--json")
    assert (outcome.status, outcome.json["verdict"]) == (0, "pass")
    assert "NOT being recorded" in outcome.err
    assert str(tmp_path / "file") in outcome.json["recording"]["error"]
    assert outcome.json["recording"]["run"] is None
    assert outcome.json["recording"]["dropped"]["samples"] > 1000


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_on_a_full_disk_every_sample_is_stored_or_counted(railhil, store):
    with recording(trains=40, step_s=0.05) as (bench, writer, said, finish):
        counts = count_samples(bench)
        resource.prlimit(writer.pid, resource.RLIMIT_FSIZE, (900_000, 900_000))
        bench.advance_to(1e5)
        dropped = finish()["recording"]["dropped"]
    report = railhil("report", "--json").json
    assert 0 < report["samples"] == sum(counts) - dropped["samples"] < sum(counts)
    assert report["dropped"] == dropped
    assert f"{dropped['samples']} samples" in said[-1]
    assert "lost" in railhil("replay").err


@pytest.mark.parametrize("real_time", [True, False])
def test_a_stalled_disk_holds_no_run_and_fills_no_memory(store, monkeypatch, real_time):
    """In real time, to wait for the writer at all would hang this test."""
    clock = RealTime(0.05) if real_time else None
    with recording(clock, trains=100, step_s=0.05) as (bench, writer, said, finish):
        counts = count_samples(bench)
        writer.send_signal(signal.SIGSTOP)
        with monkeypatch.context() as patch:
            patch.setattr("hil.recording.recorder.PATIENCE_S", 1e6 if real_time else 0.1)
            bench.advance_to(1e5)
        writer.send_signal(signal.SIGCONT)
        dropped = finish()["recording"]["dropped"]
    with open_run(store, "1") as run:
        assert 0 < dropped["samples"] == sum(counts) - run.count("samples")
        assert (run.summary["dropped"], len(run.rows("legs"))) == (dropped, 200)
    assert "not keeping up" in said[0]


def test_a_writer_that_dies_is_said(store):
    with recording() as (bench, writer, said, finish):
        writer.kill()
        writer.wait()
        bench.advance_to(100)
        started = time.monotonic()
        assert "has gone" in finish()["recording"]["error"]
    assert time.monotonic() - started < 9  # it was not waited for
    assert "NOT being recorded" in said[0]
