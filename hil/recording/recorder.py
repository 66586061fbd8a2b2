"""The bench's side of recording: it hands everything to the writer's process."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from numpy.typing import NDArray

from hil.bench.bench import Bench
from hil.jobs.channel import MOST_WAITING_BYTES, SideProcess
from hil.plant.logs import Sample
from hil.protocol.frame import Frame
from hil.recording.inputs import describe_run
from hil.store import Row

PATIENCE_S = 3.0  # a writer that takes nothing for this long has stalled
_CLOSING_S = 10.0  # closing a long run makes the system write it all out
_BATCH_BYTES = 1 << 16
_MOST_BURSTS = 40
_ROOM_FOR_ROWS = 2 * MOST_WAITING_BYTES  # samples and frames are the first to be dropped


class Recorder:
    """Sends a run to the writer. It waits only in lock-step, for a writer that makes progress."""

    def __init__(self, store: Path, warn: Callable[[str], None]) -> None:
        self._writer = SideProcess("hil.recording.writer", str(store))
        self._warn = warn
        self._bench: Bench | None = None
        self._runs = 0
        self._may_wait = False
        self._samples = bytearray()
        self._bursts: list[tuple[float, int, bool, Sequence[Frame]]] = []
        self._headways: list[NDArray[Any]] = []
        self._dropped: Counter[str] = Counter()
        self._reported: Row = {}  # by the writer
        self._error: str | None = None

    @property
    def status(self) -> Row:
        """The run's number, what has been lost, and why."""
        dropped = self._dropped + Counter(self._reported.get("dropped"))
        return {"run": self._reported.get("run"), "dropped": dict(dropped), "error": self._error}

    def begin(self, bench: Bench, real_time: bool, label: str, inputs: Row) -> None:
        self._bench, self._may_wait = bench, not real_time
        self._dropped, self._reported, self._error = Counter(), {}, None
        self._runs += 1
        self._headways = [bench.plant.headways[key] for key in ("headway_s", "min_headway_s")]
        header = describe_run(bench, label, {"real_time": real_time, **inputs})
        self._writer.put("begin", header, Sample.layout.itemsize, real_time, room=_ROOM_FOR_ROWS)
        self._writer.flush()
        bench.on_sample_bytes(partial(self._add_samples, self._runs))
        for index, link in enumerate(bench.links):
            link.taps.append(partial(self._add_frames, self._runs, index))

    def tell(self, kind: str, row: Row) -> None:
        """Records a row from a `Journal`."""
        if row.get("action"):
            row = {**row, "action": json.dumps(row["action"])}
        self._put(f"{kind}s", 1, "row", f"{kind}s", row, room=_ROOM_FOR_ROWS)

    def send_health(self, health: Row) -> None:
        if self._bench:
            self._writer.put("health", health, room=_ROOM_FOR_ROWS)

    def send_progress(self) -> None:
        if self._bench:
            headways = [column.tobytes() for column in self._headways]
            progress = (self._bench.now_s, dict(self._dropped), *headways)
            self._writer.put("progress", *progress, room=_ROOM_FOR_ROWS)

    def send_samples(self) -> None:
        if rows := self._samples:
            self._samples = bytearray()
            self._put("samples", len(rows) // Sample.layout.itemsize, "samples", rows)

    def send_frames(self) -> None:
        """Sends the frames as plain tuples, which pickle several times faster than named ones."""
        if self._bursts:
            bursts = [(t_s, link, sent, [*map(tuple, fs)]) for t_s, link, sent, fs in self._bursts]
            self._put("frames", sum([len(burst[3]) for burst in bursts]), "frames", bursts)
            self._bursts = []

    def exchange(self, wait_s: float = 0.0) -> None:
        """Sends what is waiting, reads the writer's status, and warns at once of any loss."""
        self._writer.flush()
        for (news,) in self._writer.receive(wait_s):
            if news["sequence"] == self._runs:
                self._reported = news
        if self._reported.get("error"):
            self._warn_once(self._reported["error"])
        elif self._writer.closed:
            self._warn_once("the writer's process has gone")
        elif self._dropped:
            self._warn_once("the disk is not keeping up")

    def end(self, status: str, result: Row | None, wait: bool = True) -> None:
        if not self._bench:
            return
        self.send_samples()
        self.send_frames()
        self.send_progress()
        self._bench = None
        self._writer.put("end", status, result, room=2 * _ROOM_FOR_ROWS)
        self._writer.flush()
        if wait and self._writer.drain(PATIENCE_S):
            deadline = monotonic() + _CLOSING_S
            while not (
                self._reported.get("ended") or self._writer.closed or monotonic() > deadline
            ):
                self.exchange(0.1)
        if wait and not self._reported.get("ended"):
            self.exchange()
            self._warn_once("the disk is not answering")

    def close(self) -> None:
        self._writer.close()

    def _warn_once(self, cause: str) -> None:
        if not self._error:
            self._error = cause
            self._warn(f"warning: this run is NOT being recorded in full: {cause}")

    def _add_samples(self, run: int, rows: memoryview) -> None:
        if self._bench and run == self._runs:
            self._samples += rows
            if len(self._samples) >= _BATCH_BYTES:
                self.send_samples()

    def _add_frames(
        self, run: int, link: int, direction: str, frames: Sequence[Frame], now_s: float
    ) -> None:
        if self._bench and run == self._runs:
            self._bursts.append((now_s, link, direction == "sent", tuple(frames)))
            if len(self._bursts) >= _MOST_BURSTS:
                self.send_frames()

    def _put(self, what: str, count: int, *message: Any, room: int = MOST_WAITING_BYTES) -> None:
        writer = self._writer
        if not writer.put(*message, room=room):
            self._dropped[what] += count
        if writer.waiting_bytes > _BATCH_BYTES:
            writer.flush()
            if self._may_wait and writer.waiting_bytes > MOST_WAITING_BYTES / 2:
                self._may_wait = writer.drain(PATIENCE_S)
