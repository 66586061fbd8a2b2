"""All the recording and monitoring of a run, behind one context manager."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from hil.api.access import Access
from hil.api.broker import Broker
from hil.api.roles import Role
from hil.api.scheduler import DutyScheduler
from hil.bench.bench import Bench
from hil.bench.clock import Clock, RealTime
from hil.links.benchfile import BenchFile
from hil.recording.journal import Journal, Reader
from hil.recording.recorder import Recorder
from hil.recording.tables import describe_losses
from hil.store import Row, store_folder

if TYPE_CHECKING:
    from hil.api.publisher import Publisher


@dataclass(frozen=True)
class Observing:
    """The options for recording and monitoring. No port means no HTTP, and no broker no MQTT."""

    record: bool = True
    store: Path | None = None
    label: str = ""
    host: str = "127.0.0.1"
    port: int | None = None
    mqtt: str | None = None
    mqtt_role: Role | None = None


def _to_stderr(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class RunObserver:
    """Records and publishes runs: `watch` one, `poll` between ticks and in pauses, `finish` it."""

    def __init__(self, options: Observing, tell: Callable[[str], None] = _to_stderr) -> None:
        self._options, self._tell = options, tell
        store = store_folder(options.store)
        self.publisher = self._start_publisher(store)
        self._recorder = Recorder(store, tell) if options.record else None
        self._watched: tuple[Bench, Clock | None, Journal] | None = None
        self._scheduler = DutyScheduler({self._tell_violations: 0.2, self._tell_health: 3.0})
        if recorder := self._recorder:
            self._scheduler.add({recorder.send_samples: 0.25, recorder.exchange: 0.15})
            self._scheduler.add({recorder.send_frames: 0.1, recorder.send_progress: 0.4})
        if publisher := self.publisher:
            self._scheduler.add({publisher.take_snapshot: 0.1, publisher.exchange: 0.05})

    def watch(
        self, bench: Bench, clock: Clock | None = None, file: BenchFile | None = None, **inputs: Any
    ) -> None:
        """Start a run, once its links are attached. One not yet finished is left interrupted.

        `clock` is None if the bench is not paced. `inputs` are stored with the run.
        """
        self._end("interrupted", None, wait=False)
        readers: list[Reader] = []
        if self._recorder:
            real_time = bench.real_time or bool(clock and clock.timing() is not None)
            if file:
                inputs["bench_file"] = file.spec.model_dump(mode="json", exclude_defaults=True)
            self._recorder.begin(bench, real_time, self._options.label, inputs)
            readers.append(self._recorder.tell)
        if self.publisher:
            self.publisher.watch(bench)
            readers.append(self.publisher.tell)
        self._watched = bench, clock, Journal(bench, readers)
        self._tell_health()

    def poll(self) -> None:
        """Do the recording and monitoring duties that are due. It never waits."""
        clock = self._watched and self._watched[1]
        self._scheduler.turn(clock.worked_s() if isinstance(clock, RealTime) else 0.0)

    def finish(self, result: Row) -> Row:
        """Store the result, and return it with `recording`: the run's number and what it lost."""
        self._end("interrupted" if result.get("ended") == "interrupted" else "finished", result)
        if self.publisher:
            self.publisher.send_result(result)
        if not self._recorder:
            return result
        status = self._recorder.status
        if status["error"]:
            lost = describe_losses(status["dropped"])
            self._tell(f"warning: the recording is incomplete ({lost or 'its end'} lost)")
        return {**result, "recording": status}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            if isinstance(error, Exception):
                self._end("fault", {"error": str(error)})
            self._end("interrupted", None)
        finally:
            for side in (self._recorder, self.publisher):
                if side:
                    side.close()

    def _start_publisher(self, store: Path) -> "Publisher | None":
        options = self._options
        broker = Broker.from_options(options.mqtt, options.mqtt_role)
        if options.port is None and not broker:
            return None
        from hil.api.publisher import Publisher

        access = Access.for_host(options.host)
        return Publisher(access, options.port, store, broker, self._tell)

    def _end(self, status: str, result: Row | None, wait: bool = True) -> None:
        if self._watched:
            self._watched[2].close()
            self._tell_health()
            self._watched = None
            if self._recorder:
                self._recorder.end(status, result, wait)

    def _tell_violations(self) -> None:
        if self._watched:
            self._watched[2].tell_violations()

    def _tell_health(self) -> None:
        health: Row = {}
        if self._watched:
            bench, clock, _ = self._watched
            links = [link.health() for link in bench.links]
            health = {"links": links, "timing": clock and clock.timing()}
        if self._recorder:
            self._recorder.send_health(health)
        if self.publisher:
            recording = self._recorder and self._recorder.status
            self.publisher.send_health({**health, "recording": recording})
