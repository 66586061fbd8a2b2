"""The models of a scenario file."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hil.actions import Action, BaseAction, Persistent, faults, forcing, orders
from hil.actions.base import Extent, OnLine, Place, TrainNumber
from hil.monitor.findings import ViolationKind
from hil.monitor.verdict import Violation
from hil.scenario.conditions import LISTED, Condition, Conditions, contradiction, one_of
from hil.scenario.trains import ScenarioTrain
from railmodel.schema import Fault, Model, Name, Position, reject
from trackside.signalling import floor_code

VIOLATIONS = (*(kind.name.lower() for kind in ViolationKind), "stalled", "not_started", "time_out")
DEMANDS = ("then", "always", "never", "never_together", "neither", "violation")

Seconds = Annotated[float, Field(ge=0, le=1e7)]
Interval = Annotated[float, Field(gt=0, le=1e7)]
Description = Annotated[str, Field(max_length=5000)]
RequirementId = Annotated[str, Field(min_length=1, max_length=80)]
RequirementIds = Annotated[
    tuple[RequirementId, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]
ViolationName = Annotated[str, one_of("violation", VIOLATIONS)]
Parameter = bool | int | float | str
_OR_EMPTY = BeforeValidator(lambda value: () if value is None else value)  # a key with no rows


class Trigger(OnLine):
    """Fires `delay_s` after all that it names has come true. With nothing named, that is time 0."""

    name: Name = ""
    at_s: Seconds | None = None
    at_m: Position | None = None
    """The head of `train` has reached this chainage."""
    train: TrainNumber | None = None
    inbound: bool = False
    """Whether it is to reach `at_m` on the inbound track."""
    when: Conditions = ()
    after: Name | None = None
    """The event of this name has happened."""
    delay_s: Seconds = 0

    def conditions(self) -> tuple[Condition, ...]:
        if self.at_m is None:
            return self.when
        above, below = (None, self.at_m) if self.inbound else (self.at_m, None)
        return (
            *self.when,
            Condition(signal="position_m", train=self.train, above=above, below=below),
            Condition(signal="inbound", train=self.train, equals=self.inbound),
        )

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        if cause := contradiction(self.when, extent):
            yield ("when",), cause
        if self.at_m is not None and self.train is None:
            yield ("at_m",), "needs `train`, to say whose position it is"
        elif self.at_m is None and self.train is not None:
            yield ("train",), "goes with `at_m`; an action and a condition name their own train"
        if self.inbound and self.at_m is None:
            yield ("inbound",), "goes with `at_m`"
        elif self.inbound and not extent.double_track:
            yield ("inbound",), "needs a line with terminals to turn back at"

    def cue(self) -> str:
        """The trigger in words."""
        passing = f"train {self.train} passing {self.at_m or 0:g} m" + " inbound" * self.inbound
        parts = [
            *([] if self.at_s is None else [f"time {self.at_s:g} s"]),
            *([] if self.after is None else [f"event {self.after!r}"]),
            *([] if self.at_m is None else [passing]),
            *map(str, self.when),
        ]
        delay = f", and {self.delay_s:g} s more" if self.delay_s else ""
        return (" and ".join(parts) or "the start") + delay


class ScenarioEvent(Trigger):
    """Happens once."""

    action: Action
    for_s: Interval | None = None
    """Then the order or fault ends. By default it lasts."""
    latent: bool = False
    """The fault may stay without effect. Any other fault that does so fails the run."""

    @model_validator(mode="after")
    def _can_end(self) -> Self:
        if self.for_s and not (isinstance(self.action, Persistent) and self.action.active):
            reject([(("for_s",), f"{self.action} is over at once, so it cannot last")])
        if self.latent and not self.action.is_fault:
            reject([(("latent",), f"is for a fault, and {self.action.do} is an order")])
        return self


class Breach(OnLine):
    """A kind of violation: of any train and in any block, unless one is named."""

    kind: ViolationName
    train: TrainNumber | None = None
    block: Place | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_its_kind(cls, data: Any) -> Any:
        return {"kind": data} if isinstance(data, str) else data

    def covers(self, violation: Violation, extent: Extent) -> bool:
        here = self.block is None or self._lies_here(violation, extent)
        return violation.kind == self.kind and self.train in (None, violation.train) and here

    def _lies_here(self, violation: Violation, extent: Extent) -> bool:
        return extent.block(self.block or 1) + 1 == violation.block

    def __str__(self) -> str:
        whose = f" of train {self.train}" if self.train else ""
        return self.kind + whose + (f" in block {self.block}" if self.block else "")


class Tolerance(Breach):
    """A violation that may happen, but need not. All of it must lie within these bounds."""

    to_block: Place | None = None
    """The last of several blocks."""
    from_s: Seconds = 0
    to_s: Interval | None = None
    reason: Name = ""

    @model_validator(mode="after")
    def _is_a_window(self) -> Self:
        if self.to_s is not None and self.to_s <= self.from_s:
            reject([(("to_s",), "must be later than `from_s`")])
        return self

    def covers(self, violation: Violation, extent: Extent) -> bool:
        last_s = violation.until_s or violation.t_s
        in_time = self.from_s <= max(violation.t_s, 0) and last_s <= (self.to_s or math.inf)
        return in_time and super().covers(violation, extent)

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := list(super().validate_for(extent)))
        if self.to_block and not problems and not (self.block and self._blocks(extent)):
            yield ("to_block",), "needs a `block` in rear of it"

    def _lies_here(self, violation: Violation, extent: Extent) -> bool:
        ends = violation.block, violation.until_block or violation.block
        return all(end in self._blocks(extent) for end in ends)

    def _blocks(self, extent: Extent) -> range:
        first, last = self.block or 1, self.to_block or self.block or 1
        return range(extent.block(first) + 1, extent.block(last) + 2)


def _or_kind_name(model: type[Breach]) -> BeforeValidator:
    """Makes the JSON Schema accept a kind's name in place of `model`."""
    return BeforeValidator(lambda value: value, json_schema_input_type=model | str)


class Expectation(Trigger):
    """A trigger, and one demand."""

    description: Description = ""
    verifies: RequirementIds = ()
    """The IDs of the requirements that it is a test of."""
    then: Conditions = ()
    within_s: Interval | None = None
    not_before_s: Interval | None = None
    """A response that comes sooner than this fails."""
    always: Conditions = ()
    never: Conditions = ()
    """For a list, as `never_together`."""
    never_together: Conditions = ()
    """They must not all hold at once."""
    neither: Conditions = ()
    """None of them may hold."""
    for_s: Interval | None = None
    """How long a lasting demand is judged. By default, to the end of the run."""
    violation: Annotated[Breach, _or_kind_name(Breach)] | None = None
    """The monitor must report this, which then does not fail the run."""

    @property
    def kind(self) -> str:
        return next(key for key in DEMANDS if getattr(self, key))

    @property
    def demanded(self) -> tuple[Condition, ...]:
        return self.then or self.always or self.never or self.never_together or self.neither

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if sum(bool(getattr(self, key)) for key in DEMANDS) != 1:
            reject([((), f"needs exactly one of {', '.join(f'`{key}`' for key in DEMANDS)}")])
        if self.then and self.within_s is None:
            reject([(("then",), "needs a deadline: `within_s`")])
        timed = bool(self.then or self.violation)
        for key in ("within_s", "not_before_s") if not timed else ():
            reject([((key,), "goes with `then` or `violation`")] * bool(getattr(self, key)))
        if self.for_s and timed:
            reject([(("for_s",), "goes with `always`, `never`, `never_together` or `neither`")])
        if (self.not_before_s or 0) > (self.within_s or math.inf):
            reject([(("not_before_s",), "must not be later than `within_s`")])
        return self

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        if not self.neither and (cause := contradiction(self.demanded, extent)):
            hint = "; to forbid each of them, write `neither`" * (not (self.then or self.always))
            yield (self.kind,), cause + hint
        for index, condition in enumerate(self.always):
            if condition.always_holds(extent):
                yield ("always", index), f"{condition.signal} is always so, so this cannot fail"

    def demand(self) -> str:
        """What must follow the trigger, in words."""
        if self.violation:
            return f"the monitor reports {self.violation}"
        if self.neither:
            return "neither: " + " nor ".join(map(str, self.neither))
        words = " and ".join(map(str, self.demanded))
        if self.then or self.always:
            return words if self.then else f"always: {words}"
        return f"never{' together' * (len(self.demanded) > 1)}: {words}"


class Requirement(Model):
    id: RequirementId
    description: Description = ""


class Scenario(OnLine):
    format: Literal["railhil-scenario"] = "railhil-scenario"
    version: Literal[1] = 1
    name: Name = ""
    description: Description = ""
    requirements: Annotated[tuple[Requirement, ...], _OR_EMPTY] = ()
    """What the IDs stand for. One that nothing verifies is reported as not tested."""
    verifies: RequirementIds = ()
    """The IDs of the requirements that the scenario as a whole is a test of."""
    parameters: tuple[dict[str, Parameter], ...] | dict[str, tuple[Parameter, ...]] = ()
    """A run for each row, or for each combination of lists. `$name` stands for the value."""
    seed: int | None = Field(default=None, ge=0, lt=2**63)
    step_s: float | None = Field(default=None, ge=0.001, le=0.1)
    duration_s: Interval | None = None
    trains: tuple[ScenarioTrain, ...] = Field(default=(), max_length=10_000)
    """By default, those that the command line asks for."""
    events: Annotated[tuple[ScenarioEvent, ...], _OR_EMPTY] = ()
    expect: Annotated[tuple[Expectation, ...], _OR_EMPTY] = ()
    tolerate: Annotated[tuple[Annotated[Tolerance, _or_kind_name(Tolerance)], ...], LISTED] = ()
    normal_running: bool | None = None
    """Whether comfort and stopping accuracy count. By default, where no event explains a lapse."""

    @property
    def accepts_stall(self) -> bool:
        expected = [each.violation for each in self.expect if each.violation]
        return any(each.kind == "stalled" for each in (*self.tolerate, *expected))

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        injected_kmh = injected_codes(event.action for event in self.events)
        for section, rows in ("events", self.events), ("expect", self.expect):
            for number, row in enumerate(rows):
                for key in ("when", *DEMANDS[:-1]):
                    for index, condition in enumerate(getattr(row, key, ())):
                        for at, cause in condition.misses_every_code(extent, injected_kmh):
                            yield (section, number, key, index, *at), cause

    def warnings(self) -> list[str]:
        """Returns a warning for each part of the scenario that is easily misread."""
        return [
            f"In {each.name or each.demand()!r}, `never` forbids only the whole list at once. "
            "Write `never_together` if that is meant, or `neither` to forbid each condition"
            for each in self.expect
            if len(each.never) > 1
        ]


def injected_codes(actions: Iterable[BaseAction]) -> list[float]:
    """The codes that actions put into the rails or a cab, besides the plan's own."""
    codes_kmh = []
    for action in actions:
        if isinstance(action, faults.WrongCode):
            codes_kmh.append(action.code_kmh)
        elif isinstance(action, orders.RestrictSpeed | orders.WindAlarm):
            codes_kmh.append(floor_code(action.limit_kmh))
        elif isinstance(action, forcing.ForceWire) and action.wire.endswith("_kmh"):
            codes_kmh.append(float(action.value))
    return codes_kmh
