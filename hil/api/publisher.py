"""The bench's side of the API: starts its process, and feeds it without ever waiting."""

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hil.api.access import Access, address_of, listen
from hil.api.broker import Broker
from hil.api.commands import CommandGateway, command_schema
from hil.api.roles import Role
from hil.api.settings import ServerSettings
from hil.bench.bench import Bench
from hil.bench.snapshot import SnapshotTaker
from hil.jobs.channel import SideProcess
from hil.recording.layout import describe_layout, predict
from hil.store import Row

_MOST_WAITING_BYTES = 1 << 20
_BEHIND_BYTES = 1 << 16
_STARTING_S = 30.0
_STOPPING_S = 4.0


class Publisher:
    def __init__(
        self,
        access: Access,
        port: int | None,
        store: Path,
        broker: Broker | None,
        tell: Callable[[str], None],
    ) -> None:
        self.access, self.gateway = access, CommandGateway()
        self.address: str | None = None
        self.extras: dict[str, Callable[[], Any]] = {}  # more keys for the state: plain JSON values
        self.lost = False  # the server's process has died
        self._tell, self._ready = tell, False
        self._dropped: Counter[str] = Counter()
        self._watched: tuple[Bench, SnapshotTaker] | None = None
        settings = ServerSettings(access, store, command_schema(), broker)
        if port is None:
            self._server = SideProcess("hil.api.server", settings)
            return
        with listen(access.host, port) as listener:
            self.address = address_of(listener)
            self._server = SideProcess("hil.api.server", settings, listener)
        tell(f"Control room at {self.address}/ and API at {self.address}/api/v1")
        for role in access.generated:
            tell(f"  as {role}: {self.address}/?token={access.tokens[role]}")

    def watch(self, bench: Bench) -> None:
        snapshots = SnapshotTaker(bench.plant)
        self._watched = bench, snapshots
        self.gateway.serve(bench)
        layout = {
            **describe_layout(bench.layout),
            "plan": predict(bench.layout),
            "step_s": bench.step_s,
            "services": [
                {"train": number, "start_s": each.start_s, "from_station": each.from_station + 1}
                for number, each in enumerate(bench.services, start=1)
            ],
        }
        self._server.put("bench", layout, snapshots.layouts)
        self._send("in_force", self.gateway.in_force())
        self._await_server()
        self.take_snapshot()

    def tell(self, kind: str, row: Row) -> None:
        """Sends a `Journal`'s row, and a withdrawn train's meter, which snapshots now lack."""
        self._send(kind, row)
        if row.get("kind") in ("order", "fault"):
            self._send("in_force", self.gateway.in_force())
        elif self._watched and row.get("kind") == "withdrawn":
            meter = self._watched[0].plant.trains[row["train"] - 1].motion.energy
            joules = map(float, (meter.drawn_j, meter.regenerated_j, meter.auxiliary_j))
            self._send("meter", row["train"], *joules)

    def take_snapshot(self) -> None:
        """Sends a snapshot, unless the server is behind: the next one will replace it."""
        if self._server.waiting_bytes > _BEHIND_BYTES:
            self._dropped["snapshots"] += 1
            return
        extras = {name: content() for name, content in self.extras.items()}
        self._server.put("snapshot", self._watched and self._watched[1].take(), extras)

    def send_health(self, health: Row) -> None:
        self._send("health", {**health, "dropped": dict(self._dropped)})

    def send_result(self, result: Row) -> None:
        self._server.drain(1.0)
        self.take_snapshot()
        keys = "verdict", "ended", "duration_s", "waived"
        self._send("result", {key: result.get(key) for key in keys})

    def exchange(self, wait_s: float = 0.0) -> None:
        """Hand over what is waiting, and carry out the commands that have come."""
        self._server.flush()
        for name, *arguments in self._server.receive(wait_s):
            if name == "ready":
                self._ready = True
            elif name == "command":
                self._answer(*arguments)
            elif name == "cab":
                self.gateway.hear_cab(*arguments)
            elif name == "tell":
                self._tell(*arguments)
        self.gateway.watch_cabs()
        if self._server.closed and not self.lost:
            self.lost = True
            self._tell("warning: the monitoring process has gone; the run goes on without it")

    def close(self) -> None:
        """Stops the server, and gives it a moment to send its last messages."""
        server, deadline = self._server, time.monotonic() + _STOPPING_S
        server.put("stop")
        server.drain(1.0)
        while not (server.closed or server.waiting_bytes) and time.monotonic() <= deadline:
            for name, *arguments in server.receive(0.1):
                if name == "tell":
                    self._tell(*arguments)
        server.close()

    def _await_server(self) -> None:
        """Waits for the server to start, so that its imports do not slow the first ticks."""
        deadline = time.monotonic() + _STARTING_S
        while not (self._ready or self.lost) and time.monotonic() < deadline:
            self.exchange(0.05)

    def _send(self, *message: Any) -> None:
        if not self._server.put(*message, room=_MOST_WAITING_BYTES):
            self._dropped["events"] += 1

    def _answer(self, number: int, role: Role, command: Row, expires: float) -> None:
        """Carries out a command, unless its sender has been told that it timed out."""
        if time.time() < expires:
            self._server.put("taken", number)
            self._server.flush()
            self._server.put("outcome", number, *self.gateway.carry_out(role, command))
            self._server.flush()
