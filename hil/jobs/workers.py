"""The two kinds of workers, each as an executor that drops its work when the block is left."""

import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from railmodel.errors import BenchError, InputError

_MOST_ON_WINDOWS = 61  # the limit of ProcessPoolExecutor there
_CONNECTING_S = 10


@contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    """A pool of processes. They are spawned: Windows has no fork, and threads make it unsafe."""
    context = multiprocessing.get_context("spawn")
    count = min(count, _MOST_ON_WINDOWS) if os.name == "nt" else count
    lifeline, held = context.Pipe(duplex=False)
    with (
        lifeline,
        ProcessPoolExecutor(count, context, _watch_parent, (lifeline,)) as pool,
        held,
    ):
        yield pool


def _watch_parent(lifeline: Any) -> None:
    """Make a worker leave Ctrl-C to its parent, and end once the parent lets go or dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster_workers(address: str, tell: Callable[[str], None]) -> Iterator[Executor]:
    """An executor on a Dask cluster, whose scheduler itself reassigns a lost worker's tasks."""
    try:
        dask = importlib.import_module("distributed")
    except ImportError:
        cause = "needs Dask: install railhil with its `cluster` extra"
        raise InputError.at("--cluster", cause) from None
    try:
        dask.comm.get_address_host_port(address)  # or Dask might start a cluster of its own
        client = dask.Client(address, timeout=_CONNECTING_S, set_as_default=False)
    except (ValueError, NotImplementedError):
        raise InputError.at("--cluster", "must look like tcp://HOST:8786") from None
    except (OSError, RuntimeError):
        raise BenchError.at("--cluster", f"no Dask scheduler answers at {address}") from None
    try:
        with client:
            if not client.nthreads():
                tell(f"waiting for a worker to join {address}")
            yield client.get_executor(pure=False)
    except dask.KilledWorker:
        raise BenchError.at("--cluster", "one worker after another died on the same work") from None
    except (CancelledError, dask.comm.CommClosedError):
        raise BenchError.at("--cluster", f"the scheduler at {address} was lost") from None
    except (ImportError, RuntimeError) as error:
        cause = f"the scheduler and every worker need this version of railhil ({error})"
        raise BenchError.at("--cluster", cause) from None
