"""The exercises on offer: the user's own, and the bundled ones fitted to the line."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hil.scenario.loading import read_as
from hil.training import dispatching, driving
from hil.training.debrief import model_run
from hil.training.exercise import Exercise
from hil.training.exercise_line import ExerciseLine
from railmodel.errors import InputError, Problem
from railmodel.files import load_document
from trackside.layout import Layout

# Each with the fewest stations that it needs.
_EXERCISES: tuple[tuple[Callable[[ExerciseLine], dict[str, Any]], int], ...] = (
    (driving.station_to_station, 2),
    (driving.time_and_energy, 3),
    (driving.slippery_rail, 2),
    (driving.behind_a_late_train, 3),
    (driving.emergency_stop, 2),
    (driving.on_sight, 2),
    (dispatching.staff_on_the_track, 3),
    (dispatching.person_on_the_track, 3),
    (dispatching.stuck_section, 3),
    (dispatching.door_fault, 4),
)


def syllabus(line: ExerciseLine, files: Sequence[Path] = ()) -> list[Exercise]:
    """Lists the exercises. The user's come first, and replace bundled ones of the same name."""
    own = _load(files, line.layout)
    bundled = [write(line) for write, stations in _EXERCISES if stations <= line.stations]
    if line.layout.source.line.has_terminals:
        bundled.append(dispatching.points_failure(line))
    return [*own.values(), *(Exercise(**each) for each in bundled if each["name"] not in own)]


def _load(files: Sequence[Path], layout: Layout) -> dict[str, Exercise]:
    exercises: dict[str, Exercise] = {}
    problems: list[Problem] = []
    for file in files:
        try:
            exercise = read_as(Exercise, load_document(file), layout)
            if exercise.name in exercises:
                raise InputError.at("name", f"another exercise is called {exercise.name!r}")
            model_run(layout, exercise)
            exercises[exercise.name] = exercise
        except InputError as error:
            problems += error.in_file(str(file)).problems
    if problems:
        raise InputError(problems)
    return exercises
