"""One attempt at an exercise, and the evidence that it is scored on."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.actions.base import Extent
from hil.bench.bench import Bench
from hil.bench.loop import Ending
from hil.plant.logs import Sample
from hil.recording.journal import Journal
from hil.scenario.loading import services_of
from hil.store import Row
from hil.training.exercise import Exercise
from hil.training.session import Session
from railmodel.records import columns
from trackside.layout import Layout

_STANDING_MS = 0.01
_SAME_EPISODE_S = 5.0  # ATP brakes again and again while a driver holds power at the limit


class Attempt(Session):
    def __init__(
        self, layout: Layout, exercise: Exercise, watch: Callable[[Bench], None] = lambda _: None
    ) -> None:
        self.exercise, self.extent = exercise, Extent.of(layout, len(exercise.trains) or 1)
        self.legs_to_run = exercise.legs_to_run(self.extent)
        self.legs: dict[tuple[int, int], Row] = {}  # the scored ones, by train and number
        self.events: list[Row] = []
        self._batches = [columns(Sample.table(0))]

        def keep_evidence(bench: Bench) -> None:
            watch(bench)
            Journal(bench, [self._keep])
            bench.on_samples(lambda batch: self._batches.append(columns(batch)))

        super().__init__(layout, exercise, services_of(exercise, layout), keep_evidence)

    @property
    def share_done(self) -> float:
        return len(self.legs) / sum(self.legs_to_run.values())

    @property
    def ending(self) -> Ending | None:
        return "finished" if self.share_done == 1 else super().ending

    def count(self, kind: str) -> int:
        """Counts the events of a kind on the scored trains. A quick series counts as one."""
        episodes = 0
        for train in self.legs_to_run:
            times_s = [e["t_s"] for e in self.events if (e["kind"], e["train"]) == (kind, train)]
            episodes += int(np.sum(np.diff(times_s, prepend=-np.inf) > _SAME_EPISODE_S))
        return episodes

    def findings(self, *kinds: str) -> int:
        """Counts the monitor's findings of these kinds about the scored trains."""
        found = self.bench.plant.violations()
        return sum(each.kind in kinds and each.train in self.legs_to_run for each in found)

    def trace(self, train: int) -> NDArray[Any]:
        """A train's samples, until it had run its legs."""
        samples = np.concatenate(self._batches)
        last = self.legs.get((train, self.legs_to_run[train]), {"arrived_s": np.inf})
        wanted = (samples["train"] == train) & (samples["t_s"] <= last["arrived_s"])
        return np.asarray(samples[wanted])

    def stands_between_stations(self) -> int:
        count = 0
        for trace in map(self.trace, self.legs_to_run):
            outside = ~np.isin(trace["block"] - 1, self.extent.platforms)
            standing = outside & (trace["v_ms"] < _STANDING_MS)
            count += int(np.sum(standing[1:] & ~standing[:-1]))
        return count

    def _keep(self, kind: str, row: Row) -> None:
        if kind == "event" and row["kind"] != "cab":
            self.events.append(row)
        elif kind == "leg" and row["number"] <= self.legs_to_run.get(row["train"], 0):
            self.legs[row["train"], row["number"]] = row
