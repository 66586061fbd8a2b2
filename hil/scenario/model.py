"""The scenario file."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hil.actions import Action, Lasting
from hil.actions.base import Extent, OnLine, Place, TrainNumber, unknown
from hil.actions.routes import route_index
from hil.actions.signals import FLAGS, SIGNALS, TRIPS, Signal
from hil.monitor.findings import Kind
from railmodel.junction import PLATFORMS, ROUTES, Move
from railmodel.schema import Fault, Model, Name, Position, reject

VIOLATIONS = (*(kind.name.lower() for kind in Kind), "stalled", "not_started", "time_out")
_OWNER_OF_KEY = {
    "train": "train",
    "block": "block",
    "points": "points",
    "junction": "route",
    "move": "route",
    "platform": "route",
}
_EQUAL_WITHIN = 0.005  # half the resolution of a code
_PASSING = (Signal.SPEED_KMH, Signal.POSITION_M, Signal.ACCELERATION_MS2, Signal.GAP_M)

Seconds = Annotated[float, Field(ge=0, le=1e7)]
Interval = Annotated[float, Field(gt=0, le=1e7)]


def _one_of(what: str, names: Any) -> AfterValidator:
    def check(word: str) -> str:
        if (name := "_".join(word.lower().split())) not in names:
            raise ValueError(unknown(what, word, names))
        return name

    return AfterValidator(check)


ViolationName = Annotated[str, _one_of("violation", VIOLATIONS)]
_LISTED = BeforeValidator(lambda value: [value] if isinstance(value, dict | str) else value)
_OR_EMPTY = BeforeValidator(lambda value: () if value is None else value)  # a key with no rows


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            return _plain(float(value))
        return {"yes": True, "no": False}.get(value.lower(), value)
    if isinstance(value, list | dict) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError("must be true, false, a number or the name of a trip")
    return value


def _range_of(signal: Signal, extent: Extent) -> tuple[float, float]:
    shares = (Signal.TRACTION, Signal.SERVICE_BRAKE, Signal.POINTS_POSITION)
    ranges: dict[Signal, tuple[float, float]] = {
        **dict.fromkeys(shares, (0, 1)),
        Signal.HEAD_BLOCK: (1, extent.blocks),
        Signal.STATION: (0, len(extent.stations)),
        Signal.PLATFORM: (0, PLATFORMS if extent.junctions else 0),
    }
    return ranges.get(signal, (-math.inf, math.inf))


class Condition(OnLine):
    """A signal and its bounds. A flag with no bounds must be true."""

    signal: Annotated[str, _one_of("signal", SIGNALS)]
    train: TrainNumber | None = None
    block: Place | None = None
    points: Place | None = None
    junction: Place | None = None
    move: Move | None = None
    platform: int | None = Field(default=None, ge=1, le=PLATFORMS)
    above: float | None = None
    below: float | None = None
    equals: Annotated[bool | float | str | None, BeforeValidator(_plain)] = None

    @property
    def bounds(self) -> tuple[float, float]:
        """Inclusive."""
        if self.above is None and self.below is None:
            wanted = True if self.equals is None else self.equals
            value = TRIPS[wanted] if isinstance(wanted, str) else float(wanted)
            return value - _EQUAL_WITHIN, value + _EQUAL_WITHIN
        return (
            -math.inf if self.above is None else math.nextafter(self.above, math.inf),
            math.inf if self.below is None else math.nextafter(self.below, -math.inf),
        )

    def index(self, extent: Extent) -> int:
        """Of whatever the signal belongs to."""
        if self.junction and self.move and self.platform:
            return ROUTES * extent.junction(self.junction) + route_index(self.move, self.platform)
        if self.block or self.points:
            return extent.block(self.block) if self.block else extent.points(self.points or 0)
        return (self.train or 1) - 1

    def misfits(self, extent: Extent) -> Iterator[Fault]:
        yield from super().misfits(extent)
        owner = SIGNALS[self.signal].owner
        for key, names in _OWNER_OF_KEY.items():
            if names == owner and getattr(self, key) is None:
                yield ("signal",), f"{self.signal} is a signal of the {owner}, so `{key}` is needed"
            elif names != owner and getattr(self, key) is not None:
                yield (key,), f"{self.signal} is a signal of the {owner}, not of the {names}"
        yield from list(self._bad_bounds()) or self._never_holds(extent)

    def _bad_bounds(self) -> Iterator[Fault]:
        """A condition that cannot hold would make any `never` pass."""
        signal, ranged = SIGNALS[self.signal], (self.above, self.below) != (None, None)
        if signal in FLAGS:
            if ranged or self.equals not in (None, True, False):
                yield ("signal",), f"{self.signal} is a flag, so it `equals` true or false"
        elif ranged == (self.equals is not None):
            yield ("signal",), "needs either `equals`, or `above` or `below` or both"
        elif isinstance(self.equals, str) and signal == Signal.TRIP:
            if self.equals not in TRIPS:
                yield ("equals",), unknown("trip", self.equals, TRIPS)
        elif isinstance(self.equals, str | bool):
            yield ("equals",), f"must be a number, not {self.equals}"
        elif self.bounds[0] > self.bounds[1]:
            yield ("below",), "must be greater than `above`"

    def _never_holds(self, extent: Extent) -> Iterator[Fault]:
        """So would a value that the signal never has, or has only between two ticks."""
        signal, (low, high) = SIGNALS[self.signal], self.bounds
        least, most = _range_of(signal, extent)
        if high < least or low > most:
            yield ("signal",), f"{self.signal} runs from {least:g} to {most:g}, so this never holds"
        elif signal in _PASSING and self.equals is not None:
            rests_there = self.equals == 0 and signal in (Signal.SPEED_KMH, Signal.ACCELERATION_MS2)
            if not rests_there:
                yield ("equals",), f"{self.signal} may pass it between two ticks: use `above`"

    def __str__(self) -> str:
        owner = [f"of {k} {v}" for k in _OWNER_OF_KEY if (v := getattr(self, k)) is not None]
        bounds = [f"{k} {v:g}" for k in ("above", "below") if (v := getattr(self, k)) is not None]
        wanted = str(True if self.equals is None else self.equals).lower().removesuffix(".0")
        return " ".join([self.signal, *owner, "is", " and ".join(bounds) or wanted])


Conditions = Annotated[tuple[Condition, ...], _LISTED]  # all of which must hold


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

    def misfits(self, extent: Extent) -> Iterator[Fault]:
        yield from super().misfits(extent)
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

    @model_validator(mode="after")
    def _can_end(self) -> Self:
        if self.for_s and not (isinstance(self.action, Lasting) and self.action.active):
            reject([(("for_s",), f"{self.action} is over at once, so it cannot last")])
        return self


class Expectation(Trigger):
    """One of `then`, `always`, `never` and `violation`."""

    then: Conditions = ()
    within_s: Interval | None = None
    always: Conditions = ()
    never: Conditions = ()
    for_s: Interval | None = None
    """How long `always` or `never` is judged. By default, to the end of the run."""
    violation: ViolationName | None = None
    """The monitor must report this, which then does not fail the run."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if sum(map(bool, (self.then, self.always, self.never, self.violation))) != 1:
            reject([((), "needs exactly one of `then`, `always`, `never` and `violation`")])
        if self.then and self.within_s is None:
            reject([(("then",), "needs a deadline: `within_s`")])
        if self.within_s and not (self.then or self.violation):
            reject([(("within_s",), "goes with `then` or `violation`")])
        if self.for_s and not (self.always or self.never):
            reject([(("for_s",), "goes with `always` or `never`")])
        return self

    def demand(self) -> str:
        """What must follow the trigger, in words."""
        if self.violation:
            return f"the monitor reports {self.violation}"
        words = " and ".join(map(str, self.then or self.always or self.never))
        return words if self.then else f"{'always' if self.always else 'never'}: {words}"


class ScenarioTrain(OnLine):
    """The last three are the train as it really is. Its onboard unit is not told of them."""

    start_s: Seconds = 0
    from_station: Place = 1
    trips: int = Field(default=1, ge=1, le=1000)
    """From terminal to terminal."""
    load: float | None = Field(default=None, ge=0, le=1)
    wheel_wear: float | None = Field(default=None, ge=0, le=0.1)
    """The share of their diameter that the wheels have lost."""
    brake_share: float = Field(default=1, ge=0.5, le=1.5)
    """Of the data sheet's brake rates."""
    lag_share: float = Field(default=1, ge=0.5, le=3)
    """Of the data sheet's brake lags."""

    def misfits(self, extent: Extent) -> Iterator[Fault]:
        yield from (misfits := list(super().misfits(extent)))
        if not misfits and extent.station(self.from_station) in extent.line_ends:
            yield ("from_station",), "is the end of the line, so there is nowhere to go"
        if self.trips > 1 and not extent.double_track:
            yield ("trips",), "needs a line with terminals to turn back at"


class Scenario(Model):
    format: Literal["railhil-scenario"] = "railhil-scenario"
    version: Literal[1] = 1
    name: Name = ""
    seed: int | None = Field(default=None, ge=0, lt=2**63)
    step_s: float | None = Field(default=None, ge=0.001, le=0.1)
    duration_s: Interval | None = None
    trains: tuple[ScenarioTrain, ...] = Field(default=(), max_length=10_000)
    """By default, those that the command line asks for."""
    events: Annotated[tuple[ScenarioEvent, ...], _OR_EMPTY] = ()
    expect: Annotated[tuple[Expectation, ...], _OR_EMPTY] = ()
    tolerate: Annotated[tuple[ViolationName, ...], _LISTED] = ()
    """Violations that may happen, but need not."""
    normal_running: bool | None = None
    """Whether comfort and stopping accuracy count. By default, where no event explains a lapse."""
