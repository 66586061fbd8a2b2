"""One link of a bench file: its keys, and the settings that cannot go together."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hil.links.adapters import adapter_of
from hil.links.ports import SOCKET_URL
from hil.links.sockets import LOOPBACK, Endpoint, read_endpoint
from hil.protocol import slcan
from hil.protocol.datagrams import TRDP_PORT
from hil.protocol.native import HIGHEST_NUMBER
from hil.protocol.wiring import KINDS, Units
from railmodel.schema import Fault, Model, reject

if TYPE_CHECKING:
    from can import BitTiming, BitTimingFd

Medium = Literal["can", "serial", "udp", "modbus", "fmu"]
PTY, STDIO = "pty", "stdio"
MADE_PORTS = PTY, STDIO  # which the bench makes anew for each link
_MODBUS_PORT = 502
_RANGE = re.compile(r"([0-9]{1,9})(?:(?:-|–|\.\.|to)([0-9]{1,9}))?")
_ONLY_FOR = {
    **dict.fromkeys(("interface", "channel", "bitrate", "fd", "data_bitrate", "options"), ("can",)),
    **dict.fromkeys(("port", "parity", "stop_bits"), ("serial", "modbus")),
    **dict.fromkeys(("listen", "remote"), ("udp", "modbus")),
    **dict.fromkeys(("role", "device", "poll_s"), ("modbus",)),
    **dict.fromkeys(("model", "parameters"), ("fmu",)),
    "baud": ("can", "serial", "modbus"),
    "framing": ("serial",),
    "header": ("udp",),
    "command": ("can", "serial", "udp", "modbus"),
    "lock_step": ("can", "serial", "udp", "fmu"),
}
_ONLY_EXTERNAL = (
    "port",
    "interface",
    "channel",
    "options",
    "listen",
    "remote",
    "command",
    "lock_step",
)
_NEEDED = {"can": ("interface", "channel"), "serial": ("port",), "udp": ("header",)}  # if external
_ALWAYS_NEEDED = {"modbus": ("role", "mapping"), "fmu": ("model",)}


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


def _as_endpoint(text: str) -> str:
    read_endpoint(text)
    return text


Address = Annotated[str, AfterValidator(_as_endpoint)]


class LinkSpec(Model):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    type: Medium
    trains: Numbers = ""
    """Whose onboard units are on this link: a number, ranges such as `1-3, 7`, or `all`."""
    blocks: Numbers = ""
    """Whose encoders are on this link."""
    points: Numbers = ""
    """Whose controllers are on this link. Points are numbered junction by junction."""
    emulated: bool = False
    """The bench's own units answer, over a link in memory."""
    port: str | None = None
    """Serial and Modbus RTU: a device, a pyserial URL, or `pty` for a new pseudo-terminal. Serial
    also takes `stdio`, for the standard input and output of `command`."""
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
    listen: Address | None = None
    """UDP, and a Modbus TCP slave: this computer's address and port. By default on loopback."""
    remote: Address | None = None
    """UDP, and a Modbus TCP master: the device's address and port. By default on loopback."""
    header: Literal["none", "id", "trdp"] | None = None
    """UDP: what goes before the data of a message."""
    role: Literal["master", "slave"] | None = None
    """Modbus: the master of remote I/O modules, or a slave to a PLC."""
    device: Annotated[int, Field(ge=0, le=255)] = 1
    """Modbus: the address of the slave, which is also called its unit identifier."""
    poll_s: Annotated[float, Field(ge=0.002, le=1)] = 0.02
    """A Modbus master writes every output and reads every input this often."""
    model: str | None = None
    """FMU: its file."""
    parameters: dict[str, float | Literal["number"]] = Field(default_factory=dict)
    """FMU: values for its parameters. `number` stands for the unit's own."""
    mapping: str | None = None
    """A mapping file, if the units have signals of their own."""
    command: tuple[str, ...] = ()
    """A program and its arguments, run in this file's folder. `{port}` stands for the port."""
    lock_step: bool = False
    """The unit takes its time from the bench's Step messages."""
    start_timeout_s: Annotated[float, Field(gt=0, le=3600)] = 10.0
    """How long the units have to answer at the start, and in lock-step at every step."""

    @model_validator(mode="before")
    @classmethod
    def _a_model_is_in_lock_step(cls, keys: Any) -> Any:
        is_model = isinstance(keys, dict) and keys.get("type") == "fmu" and not keys.get("emulated")
        return {"lock_step": True, **keys} if is_model else keys

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        reject([*self._misplaced_keys(), *self._missing_keys(), *self._impossible_settings()])
        reject(() if self.emulated else self._impossible_addresses())
        return self

    @property
    def is_slcan(self) -> bool:
        return self.interface == "slcan"

    @property
    def address(self) -> str:
        if self.type == "udp" or (self.type == "modbus" and not self.port):
            return str(self.near_end if self.role == "slave" else self.far_end)
        return self.port or self.channel or self.model or ""

    @property
    def near_end(self) -> Endpoint:
        port = TRDP_PORT if self.type == "udp" else _MODBUS_PORT
        return read_endpoint(self.listen or LOOPBACK, port)

    @property
    def far_end(self) -> Endpoint:
        """The device's address. Its default UDP port is not ours, since a host may be shared."""
        if self.type == "udp":
            return read_endpoint(self.remote or LOOPBACK, TRDP_PORT + (not self.remote))
        return read_endpoint(self.remote or LOOPBACK, _MODBUS_PORT)

    @property
    def listens_on(self) -> tuple[Medium, Endpoint] | None:
        listens = self.type == "udp" or (self.role == "slave" and not self.port)
        return (self.type, self.near_end) if listens and not self.emulated else None

    @property
    def delay_s(self) -> float:
        """What the bench's own polling may add to the time from an output to its answer."""
        return 2 * self.poll_s * (self.role == "master")

    @property
    def byte_s(self) -> float:
        """The time of one byte on a serial line, with its start, parity and stop bits."""
        return (1 + 8 + (self.parity != "none") + self.stop_bits) / self.baud

    def bit_timing(self) -> "BitTiming | BitTimingFd | None":
        """The CAN bit timing; None if the rates suffice. Raises `ValueError` if impossible."""
        from hil.links.bit_timing import derived_timing, given_timing  # slow to import

        given = given_timing(self.options, self.fd)
        clock_hz = adapter_of(self.interface).fd_clock_hz
        if self.fd and clock_hz and not given:
            return derived_timing(clock_hz, self.bitrate, self.data_bitrate or self.bitrate)
        return given

    def units(self, present: Units) -> Units:
        """The units that it lists, where `all` means those that are `present`."""
        return Units.gather(
            (name, number)
            for name, kind in KINDS.items()
            for number in read_numbers(getattr(self, kind.key), len(present.of(name)))
        )

    def _misplaced_keys(self) -> Iterator[Fault]:
        for key in self.model_dump(exclude_defaults=True):
            if self.type not in (media := _ONLY_FOR.get(key, (self.type,))):
                yield (key,), f"is for a {' or '.join(media)} link, and this is a {self.type} link"
            if self.emulated and key in _ONLY_EXTERNAL:
                yield (key,), "is for external units, and these are emulated"

    def _missing_keys(self) -> Iterator[Fault]:
        keys = [kind.key for kind in KINDS.values()]
        if not any(read_numbers(getattr(self, key), 1) for key in keys):
            yield (), f"has no units; give {' or '.join(keys)}"
        for key in _NEEDED.get(self.type, ()):
            if not (self.emulated or getattr(self, key)):
                yield (key,), "is missing, and external units need it"
        for key in _ALWAYS_NEEDED.get(self.type, ()):
            if not getattr(self, key):
                yield (key,), f"is missing, and every {self.type} link needs it"

    def _impossible_addresses(self) -> Iterator[Fault]:
        if self.type == "udp":
            if self.near_end == self.far_end:
                yield ("remote",), f"is {self.far_end}, where the bench itself listens"
            elif self.near_end.is_loopback and not self.far_end.is_loopback:
                cause = f"must be this computer's address on the network of {self.remote}"
                yield ("listen",), cause
            if self.header == "none" and (self.lock_step or not self.mapping):
                yield ("header",), "none needs a mapping, and has no room for lock-step"
        elif self.type == "modbus":
            unused = ["remote", "poll_s"] if self.role == "slave" else ["listen"]
            unused += ["remote", "listen"] if self.port else ["baud", "parity", "stop_bits"]
            for key in self.model_dump(include=set(unused), exclude_defaults=True):
                yield (key,), f"is not for a Modbus {'RTU' if self.port else 'TCP'} {self.role}"
            if self.port and not 1 <= self.device <= 247:
                yield ("device",), "must be from 1 to 247 on a serial line"
            if self.command and not self.port and self.role == "master":
                yield ("command",), "cannot start a TCP slave, which must be there before the bench"
        elif self.type == "fmu" and not self.lock_step:
            yield ("lock_step",), "cannot be false, since a model has no clock of its own"

    def _impossible_settings(self) -> Iterator[Fault]:
        from can.interfaces import VALID_INTERFACES  # slow to import

        if self.interface and self.interface not in VALID_INTERFACES:
            yield ("interface",), f"must be one of {', '.join(sorted(VALID_INTERFACES))}"
        if self.channel in MADE_PORTS and not self.is_slcan:
            yield ("channel",), f"only the slcan interface runs on {self.channel}"
        if self.port == STDIO and self.type != "serial":
            yield ("port",), f"only a serial link runs on {STDIO}"
        if STDIO in (self.port, self.channel) and not self.command:
            yield ("command",), f"is missing, and a link on {STDIO} needs it"
        if self.data_bitrate and not self.fd:
            yield ("data_bitrate",), "needs fd: true"
        if self.port in MADE_PORTS or self.address.lower().startswith(SOCKET_URL):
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
