"""Feeds a recorded run's inputs to its units again, and compares the outcome."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from itertools import zip_longest
from typing import Any

from numpy.typing import NDArray

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.links.benchfile import BenchFile
from hil.plant.logs import EventKind
from hil.recording.busreplay import replay_frames
from hil.recording.divergence import Divergence, first_divergence
from hil.recording.inputs import recorded_bench
from hil.recording.store import StoredRun
from hil.recording.tables import describe_losses
from hil.store import Row
from railmodel.records import columns

_STRIDE_S = 60.0
_OF_THE_PLANT = {kind.name.lower() for kind in EventKind}


def replay(
    run: StoredRun,
    file: BenchFile | None = None,
    within_s: float | None = None,
    tolerance: float | None = None,
    tell: Callable[[str], None] = lambda _: None,
) -> Row:
    """Replays a run from its frames. With none, the plant, which is repeatable, runs again."""
    if lost := describe_losses(run.summary["dropped"]):
        raise run.refuse(f"cannot be replayed, since it lost {lost}")
    if run.summary["status"] == "running":
        raise run.refuse("cannot be replayed while it is still running")
    with recorded_bench(run.inputs) as bench:
        if run.inputs["links"]:
            units, to_s, divergence = replay_frames(run, bench, file, within_s, tolerance, tell)
        elif file or within_s:
            raise run.refuse("holds no frames for --bench or --within; record it with --link can")
        else:
            units, to_s = bench.every_unit, run.summary["duration_s"]
            divergence = _run_again(run, bench, tolerance or 0.0)
    return {
        "verdict": "fail" if divergence else "pass",
        "run": run.number,
        "units": str(units),
        "compared": "frames" if run.inputs["links"] else "trace",
        "to_s": divergence.t_s if divergence else round(to_s, 3),
        "divergence": divergence and asdict(divergence),
    }


def _run_again(run: StoredRun, bench: Bench, tolerance: float) -> Divergence | None:
    """Runs the plant again. It gives the same inputs until a unit answers differently."""
    if not run.count("samples"):
        raise run.refuse("has nothing to replay: no train had left")
    events: list[Event] = []
    bench.on_event.append(events.append)
    cut_short = "ended" not in run.result
    trace = first_divergence(run.samples(), _trace(run, bench), tolerance, cut_short=cut_short)
    found = [trace, _first_other_event(run.rows("events"), events, cut_short)]
    return min(filter(None, found), key=lambda each: each.t_s, default=None)


def _trace(run: StoredRun, bench: Bench) -> Iterator[NDArray[Any]]:
    batches: list[NDArray[Any]] = []
    bench.on_samples(lambda batch: batches.append(columns(batch)))
    for t_s, action in [*run.actions(), (run.summary["duration_s"], None)]:
        while not bench.over and bench.now_s < t_s - bench.step_s / 2:
            bench.advance_to(min(t_s, bench.now_s + _STRIDE_S))
            yield from batches
            batches.clear()
        if action:
            apply(bench, parse_action(action))


def _first_other_event(rows: list[Row], events: list[Event], cut_short: bool) -> Divergence | None:
    """Finds the first event that differs, as doors and brakes at rest do not show in the trace."""
    before = [(e["t_s"], e["train"], e["kind"]) for e in rows if e["kind"] in _OF_THE_PLANT]
    after = [(e.t_s, e.train, e.kind) for e in events if e.kind in _OF_THE_PLANT]
    for was, now in zip_longest(before, after[: len(before)] if cut_short else after):
        if was != now:
            t_s, train, _ = min(filter(None, (was, now)), key=lambda event: event[0])
            kinds = [e[2] if e and e[:2] == (t_s, train) else None for e in (was, now)]
            return Divergence(t_s, f"train {train}" if train else "the line", "event", *kinds)
    return None
