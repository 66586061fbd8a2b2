"""The trace: one CSV row for each train every 0.1 s."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import BoundedSemaphore

from hil.plant.logs import Sample
from railmodel.files import atomic_write
from railmodel.line import Line
from railmodel.records import Table, columns

_ROW = "%.3f,%d,%.4f,%.5f,%.5f,%.1f,%d,%.2f,%.2f,%.6f\n"
_MOST_WAITING_BATCHES = 600  # a minute of real time; only then does a stalled disk hold the loop


@contextmanager
def trace_writer(path: Path, line: Line) -> Iterator[Callable[[Table[Sample]], None]]:
    """Yields a listener for `Bench.on_samples`. A thread writes its rows, and none is dropped."""
    with atomic_write(path) as file:
        file.write(",".join(Sample.layout.names or ()) + "\n")
        room = BoundedSemaphore(_MOST_WAITING_BATCHES)
        failures: list[BaseException] = []

        def write(samples: Table[Sample]) -> None:
            rows = columns(samples)
            if line.negated or line.equations:
                rows["x_m"] = [*map(line.chainage_m, rows["x_m"].tolist())]
            file.writelines(_ROW % row for row in rows.tolist())

        def written(job: Future[None]) -> None:
            room.release()
            if (failure := job.exception()) and not failures:
                failures.append(failure)

        def listen(samples: Table[Sample]) -> None:
            room.acquire()
            thread.submit(write, samples).add_done_callback(written)

        with ThreadPoolExecutor(1, "trace") as thread:
            yield listen
        if failures:
            raise failures[0]
