"""The base classes of actions, and the look-up of a line's trains, blocks and stations."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from railmodel.records import columns
from railmodel.schema import Fault, Model, reject

if TYPE_CHECKING:
    from trackside.layout import Layout

Role = Literal["driver", "dispatcher", "instructor"]
_NAMED = ("train", "block", "station", "junction", "points")  # each is a look-up of `Extent`


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a whole number, not {value}")
    return value


def _number_or_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError("must be a whole number, or a name")
    return value


TrainNumber = Annotated[int, BeforeValidator(_not_a_flag)]
Place = Annotated[int | str, BeforeValidator(_number_or_name)]  # a number from 1, or a station


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """Returns the error text for a name that is not in `known`, with the nearest that is."""
    names, typed = {name.casefold(): name for name in known}, str(word)[:80]
    wanted = typed.casefold()
    close = get_close_matches(wanted, names, n=1) or [name for name in names if wanted in name]
    nearest = (close or get_close_matches(wanted, names, n=1, cutoff=0))[0]
    return f"unknown {what} {typed!r}; the nearest is {names[nearest]!r}"


@dataclass(frozen=True)
class Extent:
    """The trains and places of a bench. The look-ups return indices, or raise `LookupError`."""

    trains: int
    blocks: int
    stations: tuple[str, ...]
    platforms: tuple[int, ...]  # the block index of each station
    markers: tuple[int, ...]  # how many announce each station
    junctions: tuple[tuple[int, int], ...] = ()  # the stations of arrival and departure at each
    points_names: tuple[str, ...] = ()
    line_ends: tuple[int, ...] = ()  # the stations from which no leg starts
    layout: "Layout | None" = field(default=None, compare=False, repr=False)  # the whole railway

    @classmethod
    def of(cls, layout: "Layout", trains: int) -> Self:
        """Returns the extent of the whole railway, whichever part of it `layout` is."""
        from trackside.railway import whole_railway  # these import the compiler
        from trackside.trackwork import all_points

        layout = whole_railway(layout)
        names = tuple(station.name for station in layout.plan.line.stations)
        legs = columns(layout.blocks)["leg"].tolist()
        last_of_leg = {leg: index for index, leg in enumerate(legs)}
        announced = columns(layout.markers)["station"].tolist()
        junctions = tuple((junction.arrival, junction.departure) for junction in layout.junctions)
        terminals = [arrival for arrival, departure in junctions if arrival != departure]
        return cls(
            trains=trains,
            blocks=len(layout.blocks),
            stations=names,
            platforms=tuple(last_of_leg[station - 1] for station in range(len(names))),
            markers=tuple(map(announced.count, range(len(names)))),
            junctions=junctions,
            points_names=tuple(f"{junction.name} {name}" for junction, name in all_points(layout)),
            line_ends=(*terminals, len(names) - 1),
            layout=layout,
        )

    @property
    def double_track(self) -> bool:
        return len(set(self.line_ends)) > 1

    def train(self, number: int) -> int:
        return _index("train", number, self.trains)

    def station(self, place: int | str) -> int:
        return _find("station", place, self.stations)

    def points(self, place: int | str) -> int:
        return _find("points", place, self.points_names)

    def junction(self, place: int | str) -> int:
        """Finds a junction by its station. A terminal is found by either direction's."""
        station = self.station(place)
        for index, stations in enumerate(self.junctions):
            if station in stations:
                return index
        known = ", ".join(self.stations[min(stations)] for stations in self.junctions) or "none"
        raise LookupError(f"{self.stations[station]} has no junction; those that do: {known}")

    def block(self, place: int | str) -> int:
        """Finds a block by number, or a platform block by its station's name."""
        if isinstance(place, int):
            return _index("block", place, self.blocks)
        if place.strip().isdecimal() and place not in self.stations:
            return self.block(int(place[:18]))
        return self.platforms[self.station(place)]

    def same_rails(self, place: int | str) -> set[int]:
        """Returns the block; at a terminal's platforms, with the other direction's block too."""
        block = self.block(place)
        pairs = ({self.platforms[station] for station in pair} for pair in self.junctions)
        return next((pair for pair in pairs if block in pair), {block})


def _find(what: str, place: int | str, names: tuple[str, ...]) -> int:
    if isinstance(place, int):
        return _index(what, place, len(names))
    for spelling in (str, str.casefold):
        found = [index for index, name in enumerate(names) if spelling(name) == spelling(place)]
        if len(found) == 1:
            return found[0]
        if found:
            raise LookupError(f"{len(found)} are called {place!r}; give the number of the {what}")
    if place.strip().isdecimal():
        return _index(what, int(place[:18]), len(names))
    raise LookupError(unknown(what, place, names) if names else f"this line has no {what}")


def _index(what: str, number: int, count: int) -> int:
    if 1 <= number <= count:
        return number - 1
    nearest = f"the nearest is {what} {min(max(number, 1), count)}" if count else "there are none"
    raise LookupError(f"unknown {what} {number}; {nearest}, of {count} counted from 1")


_extent: ContextVar[Extent | None] = ContextVar("extent", default=None)


@contextmanager
def checked_against(extent: Extent | None) -> Iterator[None]:
    """Makes models that are parsed within it report `validate_for`'s problems as errors too."""
    token = _extent.set(extent)
    try:
        yield
    finally:
        _extent.reset(token)


class OnLine(Model):
    """A model that names things on a line, by keys that end in one of `_NAMED`."""

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        """Yields the problems that keep it from being used on a bench of this extent."""
        for key, value in self:
            kind = key.rpartition("_")[2]
            if value is not None and kind in _NAMED:
                try:
                    getattr(extent, kind)(value)
                except LookupError as error:
                    yield (key,), str(error)

    @model_validator(mode="after")
    def _check_against_extent(self) -> Self:
        if extent := _extent.get():
            reject(self.validate_for(extent))
        return self


class BaseAction(OnLine):
    """An order or a fault. Trains, blocks and stations are counted from 1."""

    role: ClassVar[Role] = "instructor"  # who may issue it, besides the instructor
    is_fault: ClassVar[bool] = False
    do: str

    def __str__(self) -> str:
        given = self.model_dump(exclude={"do", "active"}, exclude_none=True)
        details = ", ".join(f"{key} {value}" for key, value in given.items())
        words = self.do.replace("_", " ") + (f" ({details})" if details else "")
        return words if getattr(self, "active", True) else f"{words} ended"


class Persistent(BaseAction):
    """An action that holds until it is given again, on the same subject, with `active: false`."""

    subject_keys: ClassVar[tuple[str, ...]] = ("train", "block", "station", "points")
    active: bool = True

    def ended(self) -> Self:
        return self.model_copy(update={"active": False})

    def subject(self, extent: Extent) -> tuple[object, ...]:
        """Returns what it acts on. A later action with the same subject replaces this one."""
        named = [(key, getattr(self, key, None)) for key in self.subject_keys]
        return self.do, *(getattr(extent, k)(v) if k in _NAMED and v else v for k, v in named)


class UnitFault(Persistent):
    """A fault on the wires of one onboard unit, one encoder or one points controller."""

    is_fault: ClassVar[bool] = True
    train: TrainNumber | None = None
    block: Place | None = None
    points: Place | None = None

    @property
    def kind(self) -> Literal["onboard", "encoder", "points"]:
        return "onboard" if self.train else "encoder" if self.block else "points"

    def number(self, extent: Extent) -> int:
        if self.train:
            return self.train
        return 1 + (extent.block(self.block) if self.block else extent.points(self.points or 0))

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        if (self.train, self.block, self.points).count(None) != 2:
            yield ("do",), "needs one of `train`, `block` and `points`, to say whose unit it is"
