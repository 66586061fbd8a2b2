"""Compares two stored runs, such as before and after a change of firmware."""

from collections import Counter
from dataclasses import asdict

from hil.recording.divergence import first_divergence
from hil.recording.figures import ENERGIES
from hil.recording.store import StoredRun
from hil.store import Row

_SETTINGS = ("plan", "services", "step_s", "seed", "links", "scenario")
_OF_TRAINS = ("emergency_brakes", "interventions", "restricted_s")


def compare_runs(before: StoredRun, after: StoredRun, tolerance: float = 0.0) -> Row:
    """Compares two runs. The second must pass, or fail only in ways in which the first did."""
    if before.path.samefile(after.path):
        raise before.refuse("would be compared with itself; name two runs")
    runs = before, after
    kinds = [Counter(found["kind"] for found in run.violations) + _unmet(run) for run in runs]
    verdicts = [run.summary["verdict"] for run in runs]
    alike = verdicts == ["fail", "fail"] and kinds[1] <= kinds[0]
    no_worse = verdicts[1] == "pass" or (alike and not _ended_sooner(after, before))
    divergence = first_divergence(before.samples(), after.samples(), tolerance)
    old, new = map(_figures, runs)
    return {
        "verdict": "pass" if no_worse else "fail",
        "before": before.summary,
        "after": after.summary,
        "inputs_changed": _changed_inputs(before, after),
        "figures": [_change(key, old.get(key), new.get(key)) for key in old | new],
        "violations": [
            _change(kind, kinds[0][kind], kinds[1][kind]) for kind in kinds[0] | kinds[1]
        ],
        "divergence": divergence and asdict(divergence),
    }


def _ended_sooner(run: StoredRun, other: StoredRun) -> bool:
    """Whether a run was cut short, so that it may have fewer findings only for that reason."""
    sooner = run.summary["duration_s"] < other.summary["duration_s"]
    ended = run.result.get("ended")
    return ended == "interrupted" or (ended != "finished" and sooner)


def _unmet(run: StoredRun) -> Counter[str]:
    """Counts a scenario's steps that did not pass. They can fail a run that has no violation."""
    outcomes = (*run.result.get("events", ()), *run.result.get("expectations", ()))
    return Counter(f"not met: {each['name']}" for each in outcomes if each["verdict"] != "pass")


def _changed_inputs(before: StoredRun, after: StoredRun) -> list[str]:
    changed = [key for key in _SETTINGS if before.inputs.get(key) != after.inputs.get(key)]
    return changed + ["actions"] * (before.actions() != after.actions())


def _figures(run: StoredRun) -> Row:
    legs, trains = run.rows("legs"), run.result.get("trains")
    errors_m = [abs(leg["stop_error_m"]) for leg in legs if leg["stop_error_m"] is not None]
    figures = {
        "legs": len(legs),
        **{key: sum(leg[key] for leg in legs) for key in ("running_time_s", *ENERGIES)},
        "peak_power_mw": max((leg["peak_power_mw"] for leg in legs), default=None),
        "worst_stop_error_m": max(errors_m, default=None),
        "min_headway_s": run.result.get("min_headway_s"),
    }
    if trains:
        figures |= {key: sum(train[key] for train in trains) for key in _OF_TRAINS}
    if links := run.result.get("links"):
        figures["link_timeouts"] = sum(link["timeouts"] for link in links)
    if timing := run.result.get("timing"):
        figures |= {key: timing[key] for key in ("late_p99_us", "work_p99_us", "overruns")}
    return figures


def _change(name: str, before: float | None, after: float | None) -> Row:
    change = None if before is None or after is None else after - before
    return {"name": name, "before": before, "after": after, "change": change}
