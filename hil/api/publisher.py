"""The bench's side of the API: starts its process, and feeds it without ever waiting."""

import multiprocessing
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.queues import Queue
from queue import Full

from hil.api.server import serve
from hil.api.snapshot import Snapshot
from hil.bench.bench import Bench
from railmodel.errors import InputError
from railmodel.records import columns

_PUBLISH_EVERY_S = 0.1


class Publisher:
    def __init__(self, bench: Bench, address: str, snapshots: "Queue[Snapshot]") -> None:
        self.address = address
        self._bench, self._snapshots, self._due = bench, snapshots, 0.0

    def publish(self) -> None:
        """A snapshot that finds the queue full is skipped: the next one says all that it did."""
        if (now := time.perf_counter()) >= self._due:
            self._due = now + _PUBLISH_EVERY_S
            with suppress(Full):
                self._snapshots.put_nowait(take_snapshot(self._bench))


def take_snapshot(bench: Bench) -> Snapshot:
    world, ledger = bench.world, bench.world.monitor.status.ledger
    return Snapshot(
        t_s=round(bench.now_s, 3),
        stations=tuple(station.name for station in bench.layout.plan.line.stations),
        blocks=columns(world.railway.blocks),
        sections=columns(world.sections).copy(),
        encoders=columns(world.encoders).copy(),
        trains=columns(world.trains).copy(),
        onboard=columns(world.onboard).copy(),
        safety_findings=int(ledger.safety),
        service_findings=int(ledger.service),
    )


@contextmanager
def monitoring(bench: Bench, port: int) -> Iterator[Publisher]:
    """Serve on loopback. Port 0 takes any free port."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError.at("--port", f"cannot listen on port {port}: {error.strerror}") from None
    context = multiprocessing.get_context("spawn")
    snapshots: Queue[Snapshot] = context.Queue(maxsize=2)
    snapshots.cancel_join_thread()
    server = context.Process(target=serve, args=(listener, take_snapshot(bench), snapshots))
    with listener:
        server.start()
        try:
            yield Publisher(bench, f"http://127.0.0.1:{listener.getsockname()[1]}", snapshots)
        finally:
            server.terminate()
            server.join()
