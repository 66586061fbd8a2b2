"""A stored run's figures, set against its plan."""

import functools
import json
from collections import defaultdict

from hil.recording.figures import ENERGIES, energies, headways
from hil.recording.store import Row, StoredRun


def run_report(run: StoredRun) -> Row:
    """Only a run that was seen through has a verdict. Its other figures are those so far."""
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
    """Of the legs completed."""
    legs, by_train = run.rows("legs"), defaultdict(list)
    for leg in legs:
        by_train[leg["train"]].append(leg)
    trains = [
        {
            "train": train,
            "legs": len(own),
            **{key: sum(leg[key] for leg in own) for key in (*ENERGIES, "running_time_s")},
            "peak_power_mw": max(leg["peak_power_mw"] for leg in own),
        }
        for train, own in sorted(by_train.items())
    ]
    return energies(legs, trains, station_names(run), run_layout(run)["plan"])


def run_headway(run: StoredRun) -> Row:
    plan = run_layout(run)["plan"]
    return headways(run.rows("legs"), run.rows("blocks"), station_names(run), plan)


def station_names(run: StoredRun) -> list[str]:
    return [station["name"] for station in run_layout(run)["stations"]]


def run_layout(run: StoredRun) -> Row:
    """The plan's figures are worked out now, since a run should not have to wait for them."""
    return _layout_of(json.dumps({key: run.inputs.get(key) for key in ("plan", "survey")}))


@functools.lru_cache(maxsize=8)
def _layout_of(inputs: str) -> Row:
    from hil.recording.inputs import recorded_layout  # a server starts without the kernels
    from hil.recording.layout import describe_layout, predict

    layout = recorded_layout(json.loads(inputs))
    return {**describe_layout(layout), "plan": predict(layout)}
