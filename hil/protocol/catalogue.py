"""The messages of the shipped DBC, and the wires that each one carries."""

import functools
from dataclasses import dataclass
from importlib import resources
from typing import Any

from hil.protocol.wiring import UnitKind

_WIRES: dict[str, tuple[UnitKind, str]] = {
    "Demands": ("onboard", "outputs.demands"),
    "Display": ("onboard", "outputs.display"),
    "WheelA": ("onboard", "inputs.wheel_a"),
    "WheelB": ("onboard", "inputs.wheel_b"),
    "TrainCode": ("onboard", "inputs.code"),
    "TrainRunning": ("onboard", "inputs.running"),
    "Marker": ("onboard", "inputs.marker"),
    "Stop": ("onboard", "inputs.stop"),
    "Cab": ("onboard", "inputs.cab"),
    "Authority": ("onboard", "inputs.authority"),
    "Track": ("encoder", "track"),
    "BlockCode": ("encoder", "telegram.code"),
    "BlockRunning": ("encoder", "telegram.running"),
    "PointsCall": ("points", "call"),
    "PointsState": ("points", "state"),
}
_OF_THE_LINK = ("Step", "StepDone")
_PROTECTION = ("crc", "counter")


@dataclass(frozen=True)
class SignalSpec:
    name: str  # also the name of its field in the wire record
    start: int
    bits: int
    signed: bool
    scale: float
    low: float
    high: float
    safe: float
    on_change: bool
    unit: str = ""

    @property
    def mask(self) -> int:
        """Its bits in a frame that is read as a little-endian number."""
        return ((1 << self.bits) - 1) << self.start


@dataclass(frozen=True)
class MessageSpec:
    name: str
    type: int
    kind: UnitKind
    wire: str
    from_bench: bool
    cycle_s: float
    timeout_s: float
    signals: tuple[SignalSpec, ...]

    def frame_id(self, number: int) -> int:
        return self.type << 16 | number

    def data_id(self, number: int) -> int:
        """The data ID, which seeds the CRC so that one sender's frame fails as another's."""
        return ((self.type << 12) + number) & 0xFFFF


def dbc_text() -> str:
    return resources.files(__package__).joinpath("railhil.dbc").read_text("ascii")


@functools.cache
def catalogue() -> tuple[MessageSpec, ...]:
    return tuple(_message(m) for m in database().messages if m.name not in _OF_THE_LINK)


def message_spec(name: str) -> MessageSpec:
    return next(spec for spec in catalogue() if spec.name == name)


def link_message(name: str) -> Any:
    """A message of the shipped DBC, as cantools has it. It may be one that carries no wires."""
    return database().get_message_by_name(name)


@functools.cache
def database() -> Any:
    """The shipped DBC, as cantools has it. It is shared, so leave it unchanged."""
    import cantools  # slow, and a run on the direct link needs no frames

    return cantools.database.load_string(dbc_text(), "dbc")


def _message(message: Any) -> MessageSpec:
    kind, wire = _WIRES[message.name]
    return MessageSpec(
        name=message.name,
        type=message.frame_id >> 16,
        kind=kind,
        wire=wire,
        from_bench=message.senders == ["Bench"],
        cycle_s=message.cycle_time / 1000,
        timeout_s=message.dbc.attributes["TimeoutMs"].value / 1000,
        signals=tuple(_signal(s) for s in message.signals if s.name not in _PROTECTION),
    )


def _signal(signal: Any) -> SignalSpec:
    return SignalSpec(
        name=signal.name,
        start=signal.start,
        bits=signal.length,
        signed=signal.is_signed,
        scale=signal.scale,
        low=signal.minimum,
        high=signal.maximum,
        safe=(signal.raw_initial or 0) * signal.scale,
        on_change="SendOnChange" in signal.dbc.attributes,
        unit=signal.unit or "",
    )
