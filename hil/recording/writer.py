"""The side process that writes runs. It needs the standard library only, so it starts at once."""

import json
import math
import sqlite3
import struct
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from hil.jobs.channel import Message, MessageChannel, join_bench
from hil.recording.chunks import pack_frames, pack_samples
from hil.store import DATABASE, RecordingLock, Row, claim_folder

_COMMIT_EVERY_S = 0.25
_LARGEST_CHUNK_BYTES = 1 << 20
# Looking on a timer spares a real-time bench the cost of waking this process with each message.
_LOOK_EVERY_S = 0.02
_TIME = struct.Struct("<d")  # the first column of a sample


class RunWriter:
    """Writes one run's database. A failed commit counts as dropped, and the next is still tried."""

    def __init__(self, store: Path, header: Row, row_size: int) -> None:
        self.folder: Path | None = None
        self.error: str | None = None
        self.dropped: Counter[str] = Counter()
        self._store, self._row_size = store, row_size
        self._database: sqlite3.Connection | None = None
        self._lock: RecordingLock | None = None
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._samples, self._frames = bytearray(), list[Any]()
        self._run: Row = {"duration_s": 0.0}
        self._headways: list[tuple[int, float | None, float | None]] = []
        self._dropped_by_bench: Counter[str] = Counter()
        self._committed_at = time.monotonic()
        with self._noting_errors():
            self._create(header)

    @property
    def status(self) -> Row:
        return {
            "run": int(self.folder.name) if self.folder and self._database else None,
            "dropped": dict(self.dropped),
            "error": self.error,
        }

    @property
    def due(self) -> bool:
        late = time.monotonic() - self._committed_at >= _COMMIT_EVERY_S
        return late or len(self._samples) >= _LARGEST_CHUNK_BYTES

    def add_row(self, table: str, row: Row) -> None:
        self._rows[table].append(row)
        self._extend_duration(row.get("t_s", 0.0))

    def add_samples(self, rows: bytes) -> None:
        self._samples += rows
        self._extend_duration(_TIME.unpack_from(rows, len(rows) - self._row_size)[0])

    def add_frames(self, bursts: list[tuple[float, int, bool, list[Any]]]) -> None:
        for t_s, link, sent, frames in bursts:
            self._frames += [(t_s, link, sent, *frame) for frame in frames]
            self._extend_duration(t_s)

    def add_health(self, health: Row) -> None:
        self._run["health"] = json.dumps(health)

    def add_progress(self, t_s: float, dropped: Row, *headways: bytes) -> None:
        self._extend_duration(t_s)
        self._dropped_by_bench = Counter(dropped)
        columns = [memoryview(column).cast("d") for column in headways]
        last, least = ([s if s < math.inf else None for s in column] for column in columns)
        self._headways = list(zip(range(1, len(last) + 1), last, least, strict=True))

    def commit(self) -> None:
        self._committed_at = time.monotonic()
        held = {table: len(rows) for table, rows in self._rows.items()}
        held.update(samples=len(self._samples) // self._row_size, frames=len(self._frames))
        if self._database:
            with self._noting_errors():
                with self._database:
                    self._write(self._database)
                held = {}
        self.dropped += Counter(held)
        self._rows.clear()
        self._samples.clear()
        self._frames.clear()

    def end(self, status: str, result: Row | None) -> None:
        """Closes the run. The verdict has its own commit, which a nearly full disk may take."""
        self.commit()
        self._run.update(status=status, verdict=result and result.get("verdict"))
        self._run["result"] = result and json.dumps(result)
        if self._database:
            with suppress(sqlite3.Error):
                self._database.execute("PRAGMA wal_checkpoint(RESTART)")
            self.commit()
            with suppress(sqlite3.Error):  # one file is easier to pass on, but a reader may object
                self._database.execute("PRAGMA journal_mode = DELETE")
            self._database.close()
        if self._lock:
            with suppress(OSError):
                self._lock.release()

    def _create(self, header: Row) -> None:
        """Creates the database as a draft and renames it, so that no reader sees it headerless."""
        self.folder = claim_folder(self._store)
        self._lock = RecordingLock(self.folder)
        draft = sqlite3.connect(self.folder / "draft")
        try:
            draft.execute("PRAGMA synchronous = OFF")
            draft.executescript(Path(__file__).with_name("schema.sql").read_text("ascii"))
            with draft:
                _insert(draft, "run", [header])
        finally:
            draft.close()
        path = (self.folder / "draft").rename(self.folder / DATABASE)
        self._database = sqlite3.connect(path, timeout=0.2)
        self._database.executescript("PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL")

    def _write(self, database: sqlite3.Connection) -> None:
        for table, rows in self._rows.items():
            _insert(database, table, rows)
        if samples := self._samples:
            size = self._row_size
            span = [_TIME.unpack_from(samples, at)[0] for at in (0, len(samples) - size)]
            chunk = (*span, len(samples) // size, pack_samples(bytes(samples), size))
            database.execute("INSERT INTO samples VALUES (?, ?, ?, ?)", chunk)
        if frames := self._frames:
            chunk = (frames[0][0], frames[-1][0], len(frames), pack_frames(frames))
            database.execute("INSERT INTO frames VALUES (?, ?, ?, ?)", chunk)
        database.executemany("REPLACE INTO blocks VALUES (?, ?, ?)", self._headways)
        run = {**self._run, "dropped": json.dumps(self.dropped + self._dropped_by_bench)}
        database.execute(f"UPDATE run SET {', '.join(f'{key} = :{key}' for key in run)}", run)
        self._headways = []

    def _extend_duration(self, t_s: float) -> None:
        self._run["duration_s"] = max(self._run["duration_s"], round(t_s, 3))

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            self.error = f"cannot write to {self.folder or self._store}: {cause}"


def _insert(database: sqlite3.Connection, table: str, rows: list[Row]) -> None:
    """Inserts rows, taking only the table's own columns from each."""
    names = [c[1] for c in database.execute(f"PRAGMA table_info({table})") if c[1] in rows[0]]
    values = ", ".join(f":{name}" for name in names)
    database.executemany(f"INSERT INTO {table} ({', '.join(names)}) VALUES ({values})", rows)


class _WriterLoop:
    """Writes one run after another, and tells the bench how it is going."""

    def __init__(self, channel: MessageChannel, store: Path) -> None:
        self._channel, self._store = channel, store
        self._run: RunWriter | None = None
        self._reported: Row = {}
        self._runs = 0
        self._real_time = False

    def work(self, messages: list[Message]) -> None:
        while True:
            for message in messages:
                self._take(*message)
            if self._run and self._run.due:
                self._run.commit()
                self._report(self._run)
            if self._channel.closed:
                return self._take("end", "interrupted", None)
            if self._real_time and not messages:
                time.sleep(_LOOK_EVERY_S)
            messages = self._channel.receive(0 if self._real_time else _COMMIT_EVERY_S)

    def _take(self, name: str, *arguments: Any) -> None:
        if name == "begin":
            header, row_size, self._real_time = arguments
            self._runs += 1
            self._run = RunWriter(self._store, header, row_size)
            self._report(self._run)
        elif self._run and name == "end":
            self._run.end(*arguments)
            self._report(self._run, ended=True)
            self._run = None
        elif self._run:
            getattr(self._run, f"add_{name}")(*arguments)

    def _report(self, run: RunWriter, ended: bool = False) -> None:
        news = {"sequence": self._runs, "ended": ended, **run.status}
        if news != self._reported:
            self._reported = news
            self._channel.put(news)
            self._channel.flush()


def main() -> None:
    channel, store, first, _ = join_bench()
    _WriterLoop(channel, Path(store)).work(first)
