"""A stored run's figures, set against its plan."""

import functools
import json

from hil.recording.figures import energies, group_legs, headways, leg_totals
from hil.recording.store import StoredRun
from hil.store import Row


def run_report(run: StoredRun) -> Row:
    """Returns a run's report. An unfinished run has its figures so far, and no verdict."""
    return {
        **run.summary,
        "violations": run.violations,
        "waived": run.waived,
        "energy": run_energy(run),
        "headway": run_headway(run),
        "legs": run.rows("legs"),
        "samples": run.count("samples"),
        "frames": run.count("frames"),
        "result": run.result,
    }


def run_energy(run: StoredRun) -> Row:
    """Returns the energy report of the legs that were completed."""
    legs = run.rows("legs")
    by_train = group_legs(legs, "train")
    trains = [{"train": train, "legs": len(own), **leg_totals(own)} for train, own in by_train]
    return energies(legs, trains, run_layout(run))


def run_headway(run: StoredRun) -> Row:
    return headways(run.rows("legs"), run.rows("blocks"), run_layout(run))


def run_layout(run: StoredRun) -> Row:
    """Returns the layout and the plan's figures, computed here so that no run waits for them."""
    return _layout_of(json.dumps({key: run.inputs.get(key) for key in ("plan", "survey")}))


@functools.lru_cache(maxsize=8)
def _layout_of(inputs: str) -> Row:
    from hil.recording.inputs import recorded_layout  # a server starts without the kernels
    from hil.recording.layout import describe_layout, predict

    layout = recorded_layout(json.loads(inputs))
    return {**describe_layout(layout), "plan": predict(layout)}
