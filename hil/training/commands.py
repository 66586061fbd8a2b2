"""The commands of the training rig, besides orders and faults."""

from typing import ClassVar, Literal

from pydantic import Field

from hil.api.roles import Role
from hil.scenario.model import Seconds
from railmodel.schema import Model


class RigCommand(Model):
    role: ClassVar[Role] = "instructor"


class StartExercise(RigCommand):
    """Start an exercise, paused, so that the trainee can read the briefing."""

    do: Literal["start_exercise"] = "start_exercise"
    name: str | None = None
    """By default, free practice."""


class EndExercise(RigCommand):
    """End the exercise, and score it as it stands."""

    do: Literal["end_exercise"] = "end_exercise"


class SetClock(RigCommand):
    do: Literal["clock"] = "clock"
    running: bool | None = None
    speed: float | None = Field(default=None, ge=0.1, le=100)
    until_s: Seconds | None = None
    """Pause at this time."""


class SaveMoment(RigCommand):
    do: Literal["save_moment"] = "save_moment"


class GoBack(RigCommand):
    """Go back to a saved moment, and pause there."""

    do: Literal["go_back"] = "go_back"
    moment: int = Field(strict=True)


class ReadDebrief(RigCommand):
    role: ClassVar[Role] = "viewer"
    do: Literal["debrief"] = "debrief"
    number: int = Field(strict=True)
