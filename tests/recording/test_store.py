import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.api.observer import Observing, RunObserver
from hil.recording import chunks
from hil.recording.store import open_run
from hil.store import claim_folder
from railmodel.errors import BenchError
from tests.observed import eventually, record, short_bench


def test_a_run_is_stored_by_default_with_what_it_printed(railhil, plan_file, store, tmp_path):
    trace = tmp_path / "trace.csv"
    options = ["--fast", "--trains", 3, "--headway", 125, "--label", "v1", "--trace", trace]
    result = railhil("run", plan_file, *options, "--json").json
    assert result.pop("recording") == {"run": 1, "dropped": {}, "error": None}
    assert [path.name for path in (store / "1").iterdir()] == ["run.sqlite"]

    report = railhil("report", "--json").json
    assert report["result"] == result
    assert (report["status"], report["verdict"], report["label"]) == ("finished", "pass", "v1")
    for stored, printed in zip(report["energy"]["trains"], result["trains"], strict=True):
        for key in ("energy_kwh", "regenerated_kwh", "auxiliary_kwh", "running_time_s"):
            assert stored[key] == pytest.approx(printed[key])
        assert stored["peak_power_mw"] == max(leg["peak_power_mw"] for leg in printed["legs"])
    assert round(report["headway"]["min_headway_s"], 3) == result["min_headway_s"]
    for place in (*report["headway"]["stations"], *report["headway"]["blocks"][1:]):
        assert place["min_headway_s"] == pytest.approx(125, abs=1)

    with open_run(store, "1") as run:
        samples = np.concatenate(list(run.samples()))
    traced = np.loadtxt(trace, delimiter=",", skiprows=1)
    assert np.array(samples.tolist()) == pytest.approx(traced, abs=0.06)


def test_a_fast_run_far_larger_than_the_queue_loses_nothing(store):
    bench, counts = short_bench(trains=150, step_s=0.05), []
    bench.on_samples(lambda batch: counts.append(len(batch)))
    assert record(bench, store, until_s=1e5)["recording"]["dropped"] == {}
    with open_run(store, "last") as run:
        assert run.count("samples") == sum(counts) > 200_000
        assert len(run.rows("legs")) == 300


def test_recording_can_be_moved_and_switched_off(railhil, plan_file, store, tmp_path, monkeypatch):
    run = ["run", plan_file, "--fast", "--duration", 5, "--json"]
    assert "recording" not in railhil(*run, "--no-record").json
    railhil(*run, "--store", tmp_path / "other")
    monkeypatch.setenv("RAILHIL_RECORD", "0")
    assert "recording" not in railhil(*run).json
    assert railhil("runs", "--json").json["total"] == 0
    assert railhil("runs", "--store", tmp_path / "other", "--json").json["total"] == 1


def test_runs_that_start_together_get_a_folder_each(store):
    with ThreadPoolExecutor(8) as threads:
        folders = list(threads.map(claim_folder, [store] * 64))
    assert sorted(int(folder.name) for folder in folders) == list(range(1, 65))


def test_a_run_can_be_read_and_outlives_pruning_while_others_are_recorded(railhil, store):
    def statuses():
        return [run["status"] for run in railhil("runs", "--json").json["runs"]]

    with RunObserver(Observing()) as observer:
        observer.watch(short_bench())
        eventually(lambda: statuses() == ["running"])
        for _ in range(3):
            record(short_bench(), store, until_s=5)
        (store / "3" / "notes.txt").write_text("mine")
        assert railhil("runs", "--keep", 1, "--json").json["deleted"] == [2]
        assert statuses() == ["finished", "finished", "running"]
    assert statuses()[-1] == "interrupted"


def test_a_bench_that_is_replaced_or_fails_is_stored_as_such(railhil):
    def two_benches():
        with RunObserver(Observing()) as observer:
            observer.watch(short_bench())
            observer.watch(short_bench())
            raise BenchError.at("link", "it has gone")

    with pytest.raises(BenchError):
        two_benches()
    runs = railhil("runs", "--json").json["runs"]
    assert [(r["status"], r["verdict"]) for r in runs] == [("fault", None), ("interrupted", None)]
    assert "link: it has gone" in railhil("report", 2).out


def test_a_database_of_version_1_still_opens(railhil, tmp_path):
    path = tmp_path / "old.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(Path(__file__).with_name("version1.sql").read_text("utf-8"))
    exports = ["--csv", tmp_path, "--bus", tmp_path / "bus.log", "--html", tmp_path / "page.html"]
    report = railhil("report", path, *exports, "--json").json
    assert (report["verdict"], report["label"], report["samples"]) == ("pass", "frozen", 3)
    assert report["energy"]["energy_kwh"] == 12.5 + 11.5
    assert report["headway"]["stations"][0]["min_headway_s"] == 120
    assert (tmp_path / "samples.csv").read_text().splitlines()[-1].startswith("2.2,1,0.5,1.25,")
    assert (tmp_path / "bus.log").read_text().splitlines()[0].endswith("can0 00030001#0102 T")
    twin = path.with_name("twin.sqlite")
    twin.write_bytes(path.read_bytes())
    assert railhil("compare", path, twin).status == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 2", "needs a newer railhil"),
        ("PRAGMA application_id = 7", "not a railhil run"),
        ("UPDATE samples SET data = x'00'", "cannot be read"),
        ("UPDATE run SET inputs = '{'", "cannot be read"),
        ("UPDATE run SET inputs = '{}'", "cannot be read"),
        ("UPDATE run SET inputs = json_set(inputs, '$.plan.load', 7)", "cannot be read"),
        ("DELETE FROM run", "cannot be read"),
        ("DROP TABLE legs", "cannot be read"),
    ],
)
def test_a_damaged_run_is_named_with_its_cause(railhil, store, tmp_path, damage, cause):
    record(short_bench(), store, until_s=5)
    with closing(sqlite3.connect(store / "1" / "run.sqlite")) as database:
        database.executescript(damage)
    outcome = railhil("report", "--csv", tmp_path / "tables")
    assert outcome.status == 2
    assert "run.sqlite" in outcome.err
    assert cause in outcome.err
    assert railhil("runs").status == 0


@pytest.mark.parametrize("name", ["last", "7", "\u0667", "0", "nowhere", __file__])
def test_what_is_no_run_is_refused(railhil, name):
    outcome = railhil("report", name, "--json")
    assert outcome.status == 2
    assert name in json.loads(outcome.out)["error"]


@given(st.integers(1, 90), st.integers(1, 30), st.randoms())
def test_samples_come_back_byte_for_byte(size, count, random):
    rows = random.randbytes(size * count)
    assert chunks.unpack_samples(chunks.pack_samples(rows, size), size) == rows


_TIMES, _FLAGS = st.floats(allow_nan=False), st.booleans()
_IDS = st.integers(0, 2**29 - 1)


@given(st.lists(st.tuples(_TIMES, st.integers(0, 999), _FLAGS, _IDS, st.binary(), _FLAGS)))
def test_frames_come_back_as_they_were(frames):
    assert list(chunks.unpack_frames(chunks.pack_frames(frames))) == frames
