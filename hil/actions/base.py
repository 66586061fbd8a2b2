"""What every action has in common, and the names that one may use on a given line."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from railmodel.records import columns
from railmodel.schema import Fault, Model, reject

if TYPE_CHECKING:
    from trackside.layout import Layout

Role = Literal["driver", "dispatcher", "instructor"]


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a whole number, not {value}")
    return value


def _number_or_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("must be a whole number, or a station's name")
    return value


TrainNumber = Annotated[int, BeforeValidator(_not_a_flag)]
Place = Annotated[int | str, BeforeValidator(_number_or_name)]  # a number from 1, or a station


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """The cause for a name that is not one of `known`, with the nearest that is."""
    names, typed = {name.casefold(): name for name in known}, str(word)[:80]
    wanted = typed.casefold()
    close = get_close_matches(wanted, names, n=1) or [name for name in names if wanted in name]
    nearest = (close or get_close_matches(wanted, names, n=1, cutoff=0))[0]
    return f"unknown {what} {typed!r}; the nearest is {names[nearest]!r}"


@dataclass(frozen=True)
class Extent:
    """What there is to name on a bench. The look-ups return indices, or raise `LookupError`."""

    trains: int
    blocks: int
    stations: tuple[str, ...]
    platforms: tuple[int, ...]  # the block index of each station
    markers: tuple[int, ...]  # how many announce each station

    @classmethod
    def of(cls, layout: "Layout", trains: int) -> Self:
        names = tuple(station.name for station in layout.plan.line.stations)
        legs = columns(layout.blocks)["leg"].tolist()
        last_of_leg = {leg: index for index, leg in enumerate(legs)}
        announced = columns(layout.markers)["station"].tolist()
        return cls(
            trains=trains,
            blocks=len(layout.blocks),
            stations=names,
            platforms=tuple(last_of_leg[station - 1] for station in range(len(names))),
            markers=tuple(map(announced.count, range(len(names)))),
        )

    def train(self, number: int) -> int:
        return _index("train", number, self.trains)

    def station(self, place: int | str) -> int:
        if isinstance(place, int):
            return _index("station", place, len(self.stations))
        for spelling in (str, str.casefold):
            found = [i for i, name in enumerate(self.stations) if spelling(name) == spelling(place)]
            if len(found) == 1:
                return found[0]
            if found:
                raise LookupError(f"{len(found)} stations are called {place!r}; give its number")
        if place.strip().isdecimal():
            return self.station(int(place[:18]))
        raise LookupError(unknown("station", place, self.stations))

    def block(self, place: int | str) -> int:
        """A station's name stands for its platform block."""
        if isinstance(place, int):
            return _index("block", place, self.blocks)
        if place.strip().isdecimal() and place not in self.stations:
            return self.block(int(place[:18]))
        return self.platforms[self.station(place)]


def _index(what: str, number: int, count: int) -> int:
    if 1 <= number <= count:
        return number - 1
    nearest = f"the nearest is {what} {min(max(number, 1), count)}" if count else "there are none"
    raise LookupError(f"unknown {what} {number}; {nearest}, of {count} counted from 1")


_extent: ContextVar[Extent | None] = ContextVar("extent", default=None)


@contextmanager
def checked_against(extent: Extent | None) -> Iterator[None]:
    """Within the block, a model's misfits are reported along with its other validation errors."""
    token = _extent.set(extent)
    try:
        yield
    finally:
        _extent.reset(token)


class OnLine(Model):
    """A model that names things on a line, by keys that end in train, block or station."""

    def misfits(self, extent: Extent) -> Iterator[Fault]:
        """What keeps it from being used on a bench of this extent."""
        for key, value in self:
            kind = key.rpartition("_")[2]
            if value is not None and kind in ("train", "block", "station"):
                try:
                    getattr(extent, kind)(value)
                except LookupError as error:
                    yield (key,), str(error)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if extent := _extent.get():
            reject(self.misfits(extent))
        return self


class BaseAction(OnLine):
    """Trains, blocks and stations are counted from 1."""

    role: ClassVar[Role] = "instructor"  # who may issue it, besides the instructor
    is_fault: ClassVar[bool] = False
    do: str

    @classmethod
    def allows(cls, role: Role) -> bool:
        return role in (cls.role, "instructor")

    def __str__(self) -> str:
        given = self.model_dump(exclude={"do", "active"}, exclude_none=True)
        details = ", ".join(f"{key} {value}" for key, value in given.items())
        return self.do.replace("_", " ") + (f" ({details})" if details else "")


class Lasting(BaseAction):
    """Holds until the same action, on the same subject, is given with `active: false`."""

    subject_keys: ClassVar[tuple[str, ...]] = ("train", "block", "to_block", "station")
    active: bool = True

    def ended(self) -> Self:
        return self.model_copy(update={"active": False})

    def subject(self, extent: Extent) -> tuple[object, ...]:
        """A later action with the same subject replaces this one."""
        named = [(key, getattr(self, key, None)) for key in self.subject_keys]
        places = {"block": extent.block, "to_block": extent.block, "station": extent.station}
        return self.do, *(places[k](v) if k in places and v is not None else v for k, v in named)

    def __str__(self) -> str:
        return super().__str__() + ("" if self.active else " ended")
