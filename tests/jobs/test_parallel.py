"""The map itself, on units that cost nothing."""

import socket
import sys
from functools import partial

import pytest

from hil.jobs import parallel
from hil.jobs.checkpoint import Checkpoint
from hil.jobs.identity import job_key
from hil.jobs.parallel import ParallelMap
from railmodel.errors import BenchError, InputError
from tests.jobs.units import square, tried
from tests.lines import make_inputs, make_line

SQUARES = [0, 1, 4, 9, 16, 25, 36]


def squares(folder, **how):
    return ParallelMap(int, **how).map(partial(square, folder), range(7))


def test_a_killed_process_loses_nothing(tmp_path, store):
    (tmp_path / "die-once-3").touch()
    told = []
    assert list(squares(tmp_path, processes=2, batch=2, tell=told.append)) == SQUARES
    assert tried(tmp_path).count(3) == 2
    assert told == ["warning: a worker died; its work will be done again"]
    assert not any((store / "jobs").iterdir())


def test_work_that_kills_every_process_is_a_bench_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "MOST_LOSSES", 1)
    (tmp_path / "die-0").touch()
    with pytest.raises(BenchError, match="keep dying"):
        list(squares(tmp_path, processes=1))
    assert tried(tmp_path) == [0, 0]


def test_an_interrupted_job_does_only_the_rest(tmp_path):
    (tmp_path / "hold-4").touch()
    first, told = [], []
    for result in squares(tmp_path, processes=1, stopped=lambda: len(first) == 4):
        first.append(result)
    assert first == SQUARES[:4]
    for name in ("hold-4", "tried"):
        (tmp_path / name).unlink()
    assert list(squares(tmp_path, processes=1, tell=told.append)) == SQUARES
    assert (tried(tmp_path), told) == ([4, 5, 6], ["resuming: 4 of 7 are done"])


def test_a_worker_with_other_code_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "code_fingerprint", lambda: "of an older railhil")
    with pytest.raises(BenchError, match="another version"):
        list(squares(tmp_path, processes=1))
    assert tried(tmp_path) == []


def test_the_key_follows_every_input(monkeypatch):
    def key(stop_m=800, function=square, batches=([1, 2], [3]), **options):
        inputs = make_inputs(make_line([0, stop_m]), **options)
        return job_key(partial(function, inputs), batches)

    assert key() == key()
    keys = [key(), key(800.001), key(load=0.5), key(function=tried), key(batches=([1], [2, 3]))]
    monkeypatch.setattr("hil.jobs.identity.code_fingerprint", lambda: "of a newer railhil")
    assert len({*keys, key()}) == 6


def test_a_damaged_checkpoint_never_gives_a_wrong_result(tmp_path):
    saved, checkpoint = {0: b'["a b"]', 12: b"[144]"}, Checkpoint(tmp_path, "key", print)
    checkpoint.load()
    for row in saved.items():
        checkpoint.save(*row)
    whole = checkpoint.path.read_bytes()
    assert checkpoint.load() == saved
    for place, byte in enumerate(whole):
        for damaged in (whole[:place], whole[:place] + bytes([byte ^ 1]) + whole[place + 1 :]):
            checkpoint.path.write_bytes(damaged)
            assert checkpoint.load().items() < saved.items()
            checkpoint.save(5, b"[25]")
            assert checkpoint.load()[5] == b"[25]"
    (tmp_path / "other.checkpoint").write_bytes(whole)
    assert Checkpoint(tmp_path, "other", print).load() == {}


def test_a_job_runs_without_a_checkpoint_if_it_must(tmp_path, store):
    (store / "jobs").write_text("in the way")
    told = []
    assert list(squares(tmp_path, processes=1, tell=told.append)) == SQUARES
    assert ["an interruption will lose work" in message for message in told] == [True]


def test_a_cluster_without_dask_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`cluster` extra"):
        list(squares(tmp_path, cluster="tcp://127.0.0.1:0"))


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1", "tcp://127.0.0.1:x", "x://127.0.0.1:0"])
def test_a_malformed_address_is_refused(tmp_path, address):
    pytest.importorskip("distributed", reason="install the `cluster` extra")
    with pytest.raises(InputError, match="tcp://HOST"):
        list(squares(tmp_path, cluster=address))


def test_an_absent_scheduler_is_a_bench_fault(tmp_path, monkeypatch):
    pytest.importorskip("distributed", reason="install the `cluster` extra")
    monkeypatch.setattr("hil.jobs.workers._CONNECTING_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(BenchError, match="no Dask scheduler answers"):
            list(squares(tmp_path, cluster=f"127.0.0.1:{deaf.getsockname()[1]}"))


@pytest.mark.long
def test_a_killed_dask_worker_loses_nothing(tmp_path, cluster):
    (tmp_path / "die-once-3").touch()
    assert list(squares(tmp_path, cluster=cluster.address)) == SQUARES
    assert tried(tmp_path).count(3) == 2


@pytest.mark.long
def test_a_job_whose_scheduler_is_lost_resumes_on_local_cores(tmp_path, cluster):
    (tmp_path / "hold-6").touch()
    results = squares(tmp_path, cluster=cluster.address)
    assert [next(results) for _ in range(6)] == SQUARES[:6]
    cluster.scheduler.kill()
    with pytest.raises(BenchError, match="was lost"):
        next(results)
    (tmp_path / "hold-6").unlink()
    assert list(squares(tmp_path)) == SQUARES
    assert [number for number in tried(tmp_path) if number < 6] == [0, 1, 2, 3, 4, 5]
