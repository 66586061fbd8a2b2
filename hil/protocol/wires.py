"""The bench's signals by name, as a mapping file refers to them."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

from hil.protocol.catalogue import MessageSpec, SignalSpec, catalogue
from hil.protocol.wiring import Wiring
from railmodel.files.causes import nearest

VALID = SignalSpec("valid", 0, 1, signed=False, scale=1, low=0, high=1, safe=0, on_change=True)
_LIMITS = ("signal_kmh", "running_kmh", "restriction_kmh", "distance_m")


@dataclass(frozen=True, eq=False)
class Wire:
    """One signal of one of the bench's messages."""

    name: str  # such as `WheelA.speed_ms`
    message: MessageSpec
    signal: SignalSpec

    @property
    def is_flag(self) -> bool:
        return self.signal.bits == 1

    @property
    def is_limit(self) -> bool:
        """Whether it must never be rounded up."""
        return self.signal.name in _LIMITS

    @property
    def is_count(self) -> bool:
        return self.signal.name == "odometer_m"

    @property
    def is_effort(self) -> bool:
        """Whether it is a share of the traction or the brake, which may come in notches."""
        return self.name in ("Demands.traction", "Demands.service_brake")

    def slot(self, wiring: Wiring, number: int) -> int:
        return wiring.slot(self.message.kind, number, f"{self.message.wire}.{self.signal.name}")


@functools.cache
def every_wire() -> dict[str, Wire]:
    pairs = [(message, signal) for message in catalogue() for signal in (VALID, *message.signals)]
    return {f"{m.name}.{s.name}": Wire(f"{m.name}.{s.name}", m, s) for m, s in pairs}


def wire_named(name: str) -> Wire:
    """The wire of a name such as `WheelA.speed_ms`. Raises `ValueError` if there is none."""
    return every_wire()[known(name, every_wire(), "signal of the bench")]


def valid_of(message: MessageSpec) -> Wire:
    return every_wire()[f"{message.name}.{VALID.name}"]


def wires_of(message: MessageSpec) -> list[Wire]:
    """The wires of a message's signals, without its `valid`."""
    return [every_wire()[f"{message.name}.{signal.name}"] for signal in message.signals]


def known(name: str, names: Iterable[str], what: str) -> str:
    """Returns `name` if it is one of `names`. Raises `ValueError` with the nearest if not."""
    if name in names:
        return name
    by_lower = {each.lower(): each for each in names}
    meant = by_lower.get(name.lower()) or by_lower.get(nearest(name, by_lower) or "")
    some = ", ".join(list(by_lower.values())[:12]) or "none"
    hint = f"did you mean {meant}?" if meant else f"there are {some}"
    raise ValueError(f"{name} is no {what}; {hint}")
