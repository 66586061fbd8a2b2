"""Builds the debrief: an attempt's score beside the model run, and all that explains it."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from hil.store import Row
from hil.training.attempt import Attempt
from hil.training.exercise import Exercise
from hil.training.score import PASS_MARK, marks, score
from railmodel.errors import InputError, Problem
from railmodel.units import KMH
from trackside.layout import Layout

_MOST_POINTS = 1500  # of a trace
_MOST_ENTRIES = 500  # of the log
_UNFINISHED = {"collision": "two trains collided", "duration": "time ran out"}


def model_run(layout: Layout, exercise: Exercise) -> Attempt:
    """Runs an exercise with ATO and its own answer. It is refused if that would fail it."""
    model = Attempt(layout, exercise.answered())
    place = f"exercise {exercise.name!r}"
    if not model.legs_to_run:
        raise InputError.at(place, "no scored train starts in rear of `to_station`")
    model.run_to(exercise.duration_s)
    model.bench.close()
    if causes := list(_failures(model, model.result())):
        raise InputError(Problem(place, f"on this line its model run fails: {c}") for c in causes)
    return model


def debrief(attempt: Attempt, model: Attempt) -> Row:
    exercise, result, given = attempt.exercise, attempt.result(), marks(attempt, model)
    total, failures = score(given, attempt.share_done), list(_failures(attempt, result))
    if total < PASS_MARK:
        failures.append(f"the score is under the pass mark of {PASS_MARK}")
    log = [*attempt.events, *result["violations"], *result["observations"]]
    stations, names = attempt.bench.layout.source.line.stations, attempt.extent.stations
    return {
        "format": "railhil-debrief",
        "version": 1,
        **exercise.model_dump(include={"name", "role", "briefing"}),
        "score": total,
        "verdict": "fail" if failures else "pass",
        "failures": failures,
        "share_done": attempt.share_done,
        "duration_s": result["duration_s"],
        "marks": [asdict(mark) for mark in given],
        "tasks": _tasks(attempt, result),
        "stations": [{"name": each.name, "stop_m": each.stop_m} for each in stations],
        "legs": [
            {**leg, "to": names[leg["to_station"] - 1], "model": model.legs[key]}
            for key, leg in sorted(attempt.legs.items())
        ],
        "traces": [
            {"train": train, "trainee": _trace(attempt, train), "model": _trace(model, train)}
            for train in attempt.legs_to_run
        ],
        "log": sorted(log, key=lambda entry: entry["t_s"])[:_MOST_ENTRIES],
    }


def _failures(attempt: Attempt, result: Row) -> Iterator[str]:
    """Yields the causes that fail an attempt whatever its score."""
    if attempt.share_done < 1:
        cause = _UNFINISHED.get(attempt.ending or "", "it was ended early")
        yield f"the exercise was not finished: {cause}"
    yield from (f"unsafe: {each['message']}" for each in result["violations"] if each["safety"])
    yield from (f"not done: {task['name']}" for task in _tasks(attempt, result) if not task["done"])


def _tasks(attempt: Attempt, result: Row) -> list[Row]:
    expected = result["expectations"]
    tasks = [{"name": each["name"], "done": each["verdict"] == "pass"} for each in expected]
    exercise, given = attempt.exercise, [c.action for c in attempt.commands if c.action]
    if exercise.role == "driver":
        left_to_ato = any(a.get("mode") == "ato" and a["train"] == exercise.train for a in given)
        tasks.append({"name": "Drive by hand throughout", "done": not left_to_ato})
        tasks.append({"name": "Miss no stop", "done": not attempt.findings("missed_stop")})
    elif any(event.action.do == "automatic_routing" for event in exercise.events):
        automatic = any(a["do"] == "automatic_routing" and a["active"] for a in given)
        tasks.append({"name": "Set every route by hand", "done": not automatic})
    return tasks


def _trace(attempt: Attempt, train: int) -> dict[str, list[float]]:
    samples = attempt.trace(train)
    samples = samples[::-1][:: math.ceil(len(samples) / _MOST_POINTS) or 1][::-1]  # keeps the last
    values = {key: samples[key] for key in ("t_s", "x_m", "signal_code_kmh")}
    values["speed_kmh"] = samples["v_ms"] / KMH
    return {key: column.round(2).tolist() for key, column in values.items()}
