"""A `map` that uses many workers, outlives them, and resumes where it was interrupted."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Generic, TypeVar

from hil.jobs.batch import as_json, do_batch
from hil.jobs.checkpoint import Checkpoint
from hil.jobs.identity import code_fingerprint, job_key
from hil.jobs.workers import cluster_workers, local_workers
from hil.store import store_folder
from railmodel.cores import usable_cores
from railmodel.errors import BenchError

_U = TypeVar("_U")
_R = TypeVar("_R")

MOST_LOSSES = 3  # of local workers in a row, with nothing finished in between
_MOST_IN_FLIGHT = 1000  # batches
_LOOK_EVERY_S = 0.2


@dataclass(frozen=True)
class ParallelMap(Generic[_R]):
    """Maps a function over units of work, on local processes or a cluster."""

    result_type: type[_R]
    processes: int | None = None  # by default, one for each core
    cluster: str | None = None  # a Dask scheduler's address, to use in place of processes
    batch: int = 1  # this many units in a row go to one worker, and are saved together
    tell: Callable[[str], None] = lambda _: None
    stopped: Callable[[], bool] = lambda: False

    def map(self, function: Callable[[_U], _R], units: Sequence[_U]) -> Iterator[_R]:
        """Yield the results in order. They end early only once `stopped` says so."""
        batches = [units[start : start + self.batch] for start in range(0, len(units), self.batch)]
        checkpoint = Checkpoint(store_folder() / "jobs", job_key(function, batches), self.tell)
        if ready := checkpoint.load():
            self.tell(f"resuming: {sum(len(batches[n]) for n in ready)} of {len(units)} are done")
        waiting = {number: batch for number, batch in enumerate(batches) if number not in ready}
        work = partial(do_batch, code_fingerprint(), function, self.result_type)
        reader = as_json(self.result_type)
        with closing(self._outliving_workers(work, waiting)) as finished:
            for number in range(len(batches)):
                while number not in ready:
                    if not (arrival := next(finished, None)):
                        self.tell("interrupted: the same command will carry on from here")
                        return
                    checkpoint.save(*arrival)
                    ready.update([arrival])
                yield from reader.validate_json(ready.pop(number))
        checkpoint.discard()

    def _outliving_workers(
        self, work: Callable[[Any], bytes], waiting: dict[int, Any]
    ) -> Generator[tuple[int, bytes], None, None]:
        """Yield batches as they finish. A dead process breaks its pool, so a new one goes on."""
        losses = 0
        while waiting and not self.stopped():
            try:
                with self._workers(len(waiting)) as workers:
                    for number, results in self._as_finished(workers, work, dict(waiting)):
                        del waiting[number]
                        losses = 0
                        yield number, results
            except BrokenExecutor:
                if (losses := losses + 1) > MOST_LOSSES:
                    cause = "they keep dying, perhaps for lack of memory; try fewer --jobs"
                    raise BenchError.at("workers", cause) from None
                self.tell("warning: a worker died; its work will be done again")

    def _workers(self, batches: int) -> AbstractContextManager[Executor]:
        if self.cluster is None:
            return local_workers(min(self.processes or usable_cores(), batches))
        return cluster_workers(self.cluster, self.tell)

    def _as_finished(
        self, workers: Executor, work: Callable[[Any], bytes], batches: dict[int, Any]
    ) -> Iterator[tuple[int, bytes]]:
        unsent = iter(batches.items())
        flying: dict[Future[bytes], int] = {}
        while not self.stopped():
            for number, batch in islice(unsent, _MOST_IN_FLIGHT - len(flying)):
                flying[workers.submit(work, batch)] = number
            if not flying:
                return
            done = wait(flying, _LOOK_EVERY_S, FIRST_COMPLETED).done
            for future in sorted(done, key=flying.__getitem__):
                yield flying.pop(future), future.result()
