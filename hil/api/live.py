"""The server's copy of the live run's state, and its channel to the bench. All of it is bounded."""

import asyncio
import itertools
import json
import time
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hil.api.access import Refusal
from hil.bench.snapshot import Layouts, Snapshot, decode_snapshot
from hil.bench.snapshot_rows import Tables, block_rows, figure, junction_rows, meter_row, train_rows
from hil.jobs.channel import Message, MessageChannel
from hil.recording.figures import ENERGIES, energies, headways
from hil.store import Row

COMMAND_TIMEOUT_S = 2.0
STALE_AFTER_S = 3.0  # with no word from the bench
MOST_PENDING_COMMANDS = 16
MOST_KEPT = 2000  # of events, of violations, and of legs
MOST_HISTORY_POINTS = 36_000
MOST_WAITING_NEWS = 1000
HISTORY_KEYS = ("x_m", "speed_kmh", "signal_code_kmh", "running_code_kmh")


class Subscriber:
    """One client's queue. Of states it keeps the newest only; of other news, the newest 1000."""

    def __init__(self, dropped: Counter[str], name: str) -> None:
        self._dropped, self._name = dropped, name
        self._news: deque[tuple[str, str]] = deque(maxlen=MOST_WAITING_NEWS)
        self._state: tuple[str, str] | None = None
        self._has_news = asyncio.Event()
        self._stopped = False

    def stop(self) -> None:
        """Ends the queue: `get` gives "stop" once all that is waiting has been taken."""
        self._stopped = True
        self._has_news.set()

    def abandon(self) -> None:
        self._dropped[f"{self._name}_events"] += len(self._news)

    def put(self, kind: str, text: str) -> None:
        if kind == "state":
            self._dropped[f"{self._name}_states"] += self._state is not None
            self._state = kind, text
        else:
            self._dropped[f"{self._name}_events"] += len(self._news) == MOST_WAITING_NEWS
            self._news.append((kind, text))
        self._has_news.set()

    async def get(self) -> tuple[str, str]:
        while not self._news:
            if state := self._state:
                self._state = None
                return state
            if self._stopped:
                return "stop", ""
            self._has_news.clear()
            await self._has_news.wait()
        return self._news.popleft()


class Live:
    def __init__(self, bench: MessageChannel) -> None:
        self.dropped: Counter[str] = Counter()
        self.listeners: dict[Subscriber, str] = {}
        self.mqtt: str | None = None  # the state of the connection to the broker
        self.stopped = False  # by the bench
        self.epoch = 0  # counts the benches that have been served
        self.layout: Row | None = None
        self.state: Row | None = None
        self.kept = {kind: deque[Row](maxlen=MOST_KEPT) for kind in ("event", "violation", "leg")}
        self.history: deque[tuple[Any, ...]] = deque(maxlen=MOST_HISTORY_POINTS)
        self._bench, self._heard_at = bench, time.monotonic()
        self._health: Row = {}
        self._in_force: list[Row] = []
        self._layouts: Layouts = {}
        self._tables: Tables = {}
        self._meters: dict[int, Row] = {}
        self._findings = {"safety": 0, "service": 0}
        self._pending: dict[int, tuple[asyncio.Future[tuple[int, Any]], asyncio.Timeout]] = {}
        self._numbers = itertools.count(1)

    def take(self, messages: list[Message]) -> None:
        for name, *arguments in messages:
            self._heard_at = time.monotonic()
            if name in self.kept:
                self._keep(name, *arguments)
            else:
                getattr(self, f"_take_{name}")(*arguments)

    @contextmanager
    def listening(self, name: str) -> Iterator[Subscriber]:
        """Subscribes a client. Its queue starts with the layout and the present state."""
        listener = Subscriber(self.dropped, name)
        for kind, row in (("layout", self.layout), ("state", self.state)):
            if row:
                listener.put(kind, encode(kind, row))
        self.listeners[listener] = name
        try:
            yield listener
        finally:
            del self.listeners[listener]

    async def command(self, role: str, command: Any) -> Row:
        """Have the bench carry out a command on a tick boundary, and return its outcome."""
        if not isinstance(command, dict):
            raise Refusal(422, 'a command is a JSON object, such as {"do": "hold", "train": 1}')
        if len(self._pending) >= MOST_PENDING_COMMANDS:
            raise Refusal(429, f"{MOST_PENDING_COMMANDS} commands are already waiting")
        number = next(self._numbers)
        answer = asyncio.get_running_loop().create_future()
        self._send("command", number, role, command, time.time() + 0.75 * COMMAND_TIMEOUT_S)
        try:
            async with asyncio.timeout(COMMAND_TIMEOUT_S) as timeout:
                self._pending[number] = answer, timeout
                status, outcome = await answer
        except TimeoutError:
            raise Refusal(504, "the bench did not take the command in time") from None
        finally:
            del self._pending[number]
        if status != 200:
            raise Refusal(status, outcome)
        return dict(outcome)

    def tell_cab(self, train: int, present: bool) -> None:
        self._send("cab", train, present)

    def tell_user(self, message: str) -> None:
        """Prints a message on the bench's console."""
        self._send("tell", message)

    @property
    def has_run(self) -> bool:
        return bool(self._tables)

    def running(self) -> tuple[Row, Row]:
        """Returns the layout and the state, or refuses if no run is live."""
        if not (self.layout and self.state and self.has_run):
            raise Refusal(404, "no run is live; past runs are under /api/v1/runs")
        return self.layout, self.state

    def health(self) -> Row:
        recording = self._health.get("recording")
        unrecorded = recording["dropped"] if recording else {}
        dropped = {f"recording_{what}": count for what, count in unrecorded.items()}
        dropped.update(self._health.get("dropped", {}), **self.dropped)
        age_s = time.monotonic() - self._heard_at
        links = self._health.get("links", [])
        failing = (
            any(link["timeouts"] for link in links)
            or (recording and recording["error"])
            or self.mqtt not in (None, "connected")
        )
        return {
            "status": "stale" if age_s > STALE_AFTER_S else "degraded" if failing else "ok",
            "links": links,
            "timing": self._health.get("timing"),
            "recording": recording,
            "mqtt": self.mqtt,
            "clients": sum(name == "stream" for name in self.listeners.values()),
            "dropped": {name: count for name, count in dropped.items() if count},
            "age_s": round(age_s, 1),
        }

    def energy(self) -> Row:
        trains = [{"train": train, **meter} for train, meter in sorted(self._meters.items())]
        return energies(self.kept["leg"], trains, self.running()[0])

    def headway(self) -> Row:
        layout, _ = self.running()
        measured = self._tables["equipment"][["headway_s", "min_headway_s"]].tolist()
        blocks = [
            {"block": number, "last_headway_s": figure(last), "min_headway_s": figure(least)}
            for number, (last, least) in enumerate(measured, start=1)
        ]
        return headways(self.kept["leg"], blocks, layout)

    def _send(self, *message: Any) -> None:
        self._bench.put(*message, room=1 << 18)
        self._bench.flush()

    def _broadcast(self, kind: str, row: Row) -> None:
        if self.listeners:
            text = encode(kind, row)
            for listener in self.listeners:
                listener.put(kind, text)

    def _keep(self, kind: str, row: Row) -> None:
        row = {k: figure(v) if isinstance(v, float) else v for k, v in row.items()}
        self.kept[kind].append(row)
        if kind == "violation":
            self._findings["safety" if row["safety"] else "service"] += 1
        self._broadcast(kind, row)

    def _take_bench(self, layout: Row, layouts: Layouts) -> None:
        self.epoch += 1
        self.layout, self._layouts = {"epoch": self.epoch, **layout}, layouts
        self.state, self._tables, self._meters = None, {}, {}
        self._findings = {"safety": 0, "service": 0}
        self.history.clear()
        for kept in self.kept.values():
            kept.clear()
        self._broadcast("layout", self.layout)

    def _take_snapshot(self, snapshot: Snapshot | None, extras: Row) -> None:
        t_s, trains, blocks, junctions = None, [], [], []
        if snapshot and self.layout:
            self._tables = tables = decode_snapshot(snapshot, self._layouts)
            t_s = round(float(tables["clock"]["now_s"][0]), 3)
            trains, blocks = train_rows(tables, self.layout), block_rows(tables, self.layout)
            junctions = junction_rows(tables, self.layout)
            self._add_to_history(t_s, trains)
        self.state = {
            "epoch": self.epoch,
            "t_s": t_s,
            "findings": dict(self._findings),
            "trains": trains,
            "blocks": blocks,
            "yards": junctions,
            "in_force": self._in_force,
            "health": self.health(),
            **extras,
        }
        self._broadcast("state", self.state)

    def _add_to_history(self, t_s: float, trains: list[Row]) -> None:
        self._meters.update({row["train"]: {key: row[key] for key in ENERGIES} for row in trains})
        if not self.history or t_s >= self.history[-1][0] + 1:
            self.history.extend((t_s, row["train"], *map(row.get, HISTORY_KEYS)) for row in trains)

    def _take_meter(self, train: int, *joules: float) -> None:
        self._meters[train] = meter_row(*joules)

    def _take_in_force(self, actions: list[Row]) -> None:
        self._in_force = actions

    def _take_stop(self) -> None:
        self.stopped = True

    def _take_result(self, result: Row) -> None:
        self._broadcast("result", result)

    def _take_health(self, health: Row) -> None:
        self._health = health

    def _take_taken(self, number: int) -> None:
        """Lifts a command's time-out once the bench has it: it may have kernels to compile."""
        answer, timeout = self._pending.get(number, (None, None))
        if answer and timeout and not answer.done():
            timeout.reschedule(None)

    def _take_outcome(self, number: int, status: int, outcome: Any) -> None:
        answer, _ = self._pending.get(number, (None, None))
        if answer and not answer.done():
            answer.set_result((status, outcome))


def encode(kind: str, row: Row) -> str:
    return json.dumps({"type": kind, **row}, separators=(",", ":"))


def decode(text: str | bytes) -> Any:
    """Parses a client's JSON, or refuses it."""

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number")

    try:
        return json.loads(text, parse_constant=refuse)
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"this is not JSON: {error}") from None
