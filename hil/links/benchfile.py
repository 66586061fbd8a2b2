"""The bench file: which units are on which link, and whether they are real."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hil.links.adapters import adapter_of
from hil.links.ports import SOCKET_URL
from hil.protocol import slcan
from hil.protocol.native import HIGHEST_NUMBER
from hil.protocol.wiring import KINDS, UnitKind, Units
from railmodel.errors import InputError, Problem
from railmodel.files import Document, load_document
from railmodel.files.document import validate
from railmodel.schema import Fault, Location, Model, reject

if TYPE_CHECKING:
    from can import BitTiming, BitTimingFd

PTY = "pty"
_RANGE = re.compile(r"([0-9]{1,9})(?:(?:-|–|\.\.|to)([0-9]{1,9}))?")
_ONLY_FOR = {
    "can": ("interface", "channel", "bitrate", "fd", "data_bitrate", "options"),
    "serial": ("port", "framing", "parity", "stop_bits"),
}
_ONLY_EXTERNAL = ("port", "interface", "channel", "options", "command", "lock_step")


def read_numbers(text: str, last: int = HIGHEST_NUMBER) -> list[int]:
    """The numbers in a text such as `3-10, 15`. `all` is those from 1 to `last`."""
    if text.strip().lower() == "all":
        return list(range(1, last + 1))
    numbers: set[int] = set()
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        if not (found := _RANGE.fullmatch(re.sub(r"(?<=\D)\s+|\s+(?=\D)", "", part))):
            raise ValueError(f"must be numbers and ranges such as 3-10, 15, or all; not {part!r}")
        low, high = int(found[1]), int(found[2] or found[1])
        if not 1 <= low <= high <= HIGHEST_NUMBER:
            raise ValueError(f"{part} must lie between 1 and {HIGHEST_NUMBER}, the lower end first")
        numbers.update(range(low, high + 1))
    return sorted(numbers)


def _as_ranges(value: Any) -> str:
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value or "")
    read_numbers("0" if value == 0 else text)
    return text


Numbers = Annotated[
    str, BeforeValidator(_as_ranges, json_schema_input_type=int | str | list[int | str])
]


class LinkSpec(Model):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    type: Literal["can", "serial"]
    trains: Numbers = ""
    """Whose onboard units are on this link: a number, ranges such as `1-3, 7`, or `all`."""
    blocks: Numbers = ""
    """Whose encoders are on this link."""
    points: Numbers = ""
    """Whose controllers are on this link. Points are numbered junction by junction."""
    emulated: bool = False
    """The bench's own units answer, over a link in memory."""
    port: str | None = None
    """Serial: a device, a pyserial URL, or `pty` for a new pseudo-terminal."""
    baud: Annotated[int, Field(ge=50, le=100_000_000)] = 115_200
    """Of a serial port, or of the one to an slcan adapter."""
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Annotated[int, Field(ge=1, le=2)] = 1
    framing: str | None = None
    """Serial: a `Framing` of your own, as `file.py:Class` or `module:Class`."""
    interface: str | None = None
    """CAN: any that python-can has."""
    channel: str | None = None
    """CAN: as the interface names it. For slcan, whatever `port` may be."""
    bitrate: Annotated[int, Field(ge=1000, le=2_000_000)] = 500_000
    fd: bool = False
    data_bitrate: Annotated[int, Field(ge=1000, le=20_000_000)] | None = None
    """CAN FD: switch to this rate for the data."""
    options: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """CAN: more arguments for python-can."""
    mapping: str | None = None
    """A mapping file, if the units speak a DBC of their own."""
    command: tuple[str, ...] = ()
    """A program and its arguments, run in this file's folder. `{port}` stands for the port."""
    lock_step: bool = False
    """The unit takes its time from the bench's Step messages."""
    start_timeout_s: Annotated[float, Field(gt=0, le=3600)] = 10.0
    """How long the units have to answer at the start, and in lock-step at every step."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        reject([*self._misplaced_keys(), *self._missing_keys(), *self._impossible_settings()])
        return self

    @property
    def is_slcan(self) -> bool:
        return self.interface == "slcan"

    @property
    def address(self) -> str:
        return self.port or self.channel or ""

    def bit_timing(self) -> "BitTiming | BitTimingFd | None":
        """None if the bit rates are enough. Raises `ValueError` if there can be no timing."""
        from hil.links.bit_timing import derived_timing, given_timing  # slow to import

        given, clock_hz = (
            given_timing(self.options, self.fd),
            adapter_of(self.interface).fd_clock_hz,
        )
        if self.fd and clock_hz and not given:
            return derived_timing(clock_hz, self.bitrate, self.data_bitrate or self.bitrate)
        return given

    def units(self, present: Units) -> Units:
        """`present` says what `all` means."""
        return Units.gather(
            (name, number)
            for name, kind in KINDS.items()
            for number in read_numbers(getattr(self, kind.key), len(present.of(name)))
        )

    def _misplaced_keys(self) -> Iterator[Fault]:
        for key in self.model_dump(exclude_defaults=True):
            for medium, keys in _ONLY_FOR.items():
                if key in keys and medium != self.type:
                    yield (key,), f"is for a {medium} link, and this is a {self.type} link"
            if self.emulated and key in _ONLY_EXTERNAL:
                yield (key,), "is for external units, and these are emulated"

    def _missing_keys(self) -> Iterator[Fault]:
        keys = [kind.key for kind in KINDS.values()]
        if not any(read_numbers(getattr(self, key), 1) for key in keys):
            yield (), f"has no units; give {' or '.join(keys)}"
        for key in ("port",) if self.type == "serial" else ("interface", "channel"):
            if not (self.emulated or getattr(self, key)):
                yield (key,), "is missing, and external units need it"

    def _impossible_settings(self) -> Iterator[Fault]:
        from can.interfaces import VALID_INTERFACES  # slow to import

        if self.interface and self.interface not in VALID_INTERFACES:
            yield ("interface",), f"must be one of {', '.join(sorted(VALID_INTERFACES))}"
        if self.channel == PTY and not self.is_slcan:
            yield ("channel",), "only the slcan interface runs on a pseudo-terminal"
        if self.data_bitrate and not self.fd:
            yield ("data_bitrate",), "needs fd: true"
        if self.port == PTY or self.address.lower().startswith(SOCKET_URL):
            for key in self.model_dump(include={"parity", "stop_bits"}, exclude_defaults=True):
                yield (key,), f"cannot be set through {self.address}; leave it out"
        if self.is_slcan and self.options:
            yield ("options",), "slcan takes none"
        elif self.fd and not adapter_of(self.interface).has_fd:
            yield ("fd",), f"python-can's {self.interface} interface has no CAN FD"
        elif self.interface:
            yield from self._impossible_rates()

    def _impossible_rates(self) -> Iterator[Fault]:
        from hil.links.bit_timing import rates_of

        try:
            timing = self.bit_timing()
        except ValueError as error:
            yield ("options" if self.options else "bitrate",), str(error)
            return
        if timing:
            for key, rate in zip(("bitrate", "data_bitrate"), rates_of(timing), strict=True):
                if key in self.model_fields_set and getattr(self, key) not in (None, rate):
                    yield (key,), f"is not the {rate} that the bit timing in options gives"
        else:
            data_rates = slcan.DATA_BITRATES if self.is_slcan else ()
            offered = {"bitrate": adapter_of(self.interface).bitrates, "data_bitrate": data_rates}
            for key, rates in offered.items():
                if rates and getattr(self, key) not in (None, *rates):
                    listed = ", ".join(map(str, rates))
                    yield (key,), f"must be one of {listed} for {self.interface}"


class BenchSpec(Model):
    format: Literal["railhil-bench"] = "railhil-bench"
    version: Literal[1] = 1
    links: tuple[LinkSpec, ...]
    """Units that no link lists are emulated."""
    max_lag_s: Annotated[float, Field(gt=0, le=3600)] = 0.1
    """If the bench falls further behind the wall clock, a run with real units is not judged."""

    @model_validator(mode="after")
    def _links_are_distinct(self) -> Self:
        reject(self._repeats())
        return self

    def _repeats(self) -> Iterator[Fault]:
        for index, link in enumerate(self.links):
            for other in self.links[:index]:
                if link.name == other.name:
                    yield ("links", index, "name"), f"another link is called {link.name}"
                elif link.type == "serial" and link.port == other.port not in (None, PTY):
                    yield ("links", index, "port"), f"link {other.name} is on {link.port} too"


@dataclass(frozen=True)
class BenchFile:
    spec: BenchSpec
    document: Document | None = None

    @property
    def folder(self) -> Path:
        """Where the paths in it start from."""
        return Path(self.document.file).absolute().parent if self.document else Path()

    def problem(self, location: Location, cause: str) -> Problem:
        return (self.document.problem if self.document else _option_problem)(location, cause)

    def check_speed(self, speed: float) -> None:
        """Refuse to run at any but the speed of life if a unit goes by its own clock."""
        cause = "its units keep their own time, so --fast and --speed need lock_step: true"
        if problems := [
            self.problem(("links", index), cause)
            for index, link in enumerate(self.spec.links)
            if speed != 1 and not (link.emulated or link.lock_step)
        ]:
            raise InputError(problems)

    def highest(self, kind: UnitKind) -> int:
        """The highest number that is listed, with `all` counting as 1; 0 if there is none."""
        texts = (getattr(link, KINDS[kind].key) for link in self.spec.links)
        return max((number for text in texts for number in read_numbers(text, 1)), default=0)


def load_bench(source: str | Path) -> BenchFile:
    document = load_document(source)
    return BenchFile(document.parse(BenchSpec), document)


def bench_from_options(**options: object) -> BenchFile:
    """A bench of one link, whose keys were given on the command line."""
    link = {key: value for key, value in options.items() if value is not None}
    return BenchFile(validate(BenchSpec, {"links": [link]}, _option_problem))


def _option_problem(location: Location, cause: str) -> Problem:
    key = str(location[-1])
    is_numbers = key.isdigit() or any(key == kind.key for kind in KINDS.values())
    return Problem("--numbers" if is_numbers else f"--{key.replace('_', '-')}", cause)
