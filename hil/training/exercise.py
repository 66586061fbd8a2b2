"""The exercise file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hil.actions.base import Extent, Place, TrainNumber
from hil.scenario.model import Scenario, ScenarioEvent, Seconds
from railmodel.schema import Model, Name, reject

LONGEST_S = 7200


class RadioCall(Model):
    """A message that the trainee gets during the exercise."""

    at_s: Seconds
    says: str = Field(min_length=1, max_length=500)


class Exercise(Scenario):
    """Each of `expect` is a task that the trainee must get done."""

    format: Literal["railhil-exercise"] = "railhil-exercise"  # type: ignore[assignment]
    name: Name = Field(min_length=1)
    role: Literal["driver", "dispatcher"]
    briefing: str = Field(max_length=2000)
    train: TrainNumber = 1
    """The one that a driver drives. A dispatcher answers for all of them."""
    to_station: Place
    """The exercise is over when those trains have reached it."""
    step_s: None = None
    """An exercise runs at the bench's usual step."""
    duration_s: float = Field(default=1800, gt=0, le=LONGEST_S)
    calls: tuple[RadioCall, ...] = ()
    answer: tuple[ScenarioEvent, ...] = ()
    """What a good trainee does besides driving. Only the model run is given it."""

    @model_validator(mode="after")
    def _answer_follows_known_events(self) -> Self:
        names = {event.name for event in (*self.events, *self.answer)}
        reject(
            (("answer", index, "after"), f"no event is called {event.after!r}")
            for index, event in enumerate(self.answer)
            if event.after and event.after not in names
        )
        return self

    def answered(self) -> Self:
        return self.model_copy(update={"events": (*self.events, *self.answer)})

    def legs_to_run(self, extent: Extent) -> dict[int, int]:
        """Returns how many legs each scored train has to run. Turning back is not a leg."""
        starts = [train.service(extent).from_station for train in self.trains] or [0]
        end = extent.station(self.to_station)
        return {
            number: legs
            for number, start in enumerate(starts, start=1)
            if (legs := len(set(range(start, end)).difference(extent.line_ends)))
            and (self.role == "dispatcher" or number == self.train)
        }
