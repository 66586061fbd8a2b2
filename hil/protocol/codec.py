"""The interface of a codec, and questions about all the codecs of one unit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from hil.protocol.catalogue import MessageSpec
from hil.protocol.frame import Frame
from hil.protocol.wiring import KINDS, Units, Wiring

End = Literal["bench", "unit"]
_PHASE_STEP_S = 0.037


@dataclass(frozen=True)
class Subject:
    """One message of one unit."""

    message: MessageSpec
    number: int
    checksum_at: int | None = field(default=0, compare=False)  # a byte of its frame, if it has one
    lapse: str = field(default="timed out", compare=False)  # why it is invalid, if it is

    def __str__(self) -> str:
        return f"{self.message.name} of {KINDS[self.message.kind].owner} {self.number}"


class Flow(NamedTuple):
    """A cyclic frame, with its direction and its times."""

    name: str
    from_bench: bool
    frame: Frame  # of the right identifier and length
    cycle_s: float
    timeout_s: float
    carries: tuple[str, ...] = ()  # the bench's messages of which it holds a part


class Notches(NamedTuple):
    """The shares of traction and of the service brake that a mapping can say."""

    traction: tuple[float, ...]
    brake: tuple[float, ...]
    combined: bool  # it cannot say both at once


class Codec(Protocol):
    """Turns the values on the wires into frames, and frames into values."""

    failure: str  # why it could not say what it had to; empty if it always could

    def frames_due(self, now_s: float) -> list[Frame]: ...

    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]:
        """Put sound frames on the wires. Returns the messages that have just become invalid."""

    def last_frames(self) -> list[Frame]:
        """Every message that this end has sent, once more, with its safe values."""

    def precision(self, wire: str) -> float:
        """The most that it may change the value of a wire such as `Authority.distance_m`.

        It is infinite for a wire that it has no signal for.
        """

    def can_say(self, wire: str, value: float) -> bool:
        """Whether it has a signal for a wire that can hold `value`."""

    def change_wait_s(self) -> float:
        """The longest that a change in a unit's vital answer may wait for a frame."""

    def assumptions(self) -> list[str]:
        """What its mapping takes the units' outputs to be, such as `Demands.trip = 0`."""

    def notches(self) -> Notches | None:
        """Its notches; None unless traction or brake has few steps, or both share a lever."""

    def twin(self, wiring: Wiring, end: End) -> "Codec":
        """A new codec of the same protocol and units, for other wires."""

    def subject_of(self, frame: Frame) -> Subject | None: ...
    def flows(self) -> list[Flow]: ...
    def counts(self) -> dict[str, int]: ...


MakeCodec = Callable[[Wiring, Units, End, float], Codec]  # the last is the time at which it starts


def pacing(codecs: Iterable[Codec], message: MessageSpec) -> Flow:
    """The slowest flow in which some links carry one of the bench's messages.

    If none does, it has the native times and a frame with no data.
    """
    flows = (flow for codec in codecs for flow in codec.flows() if message.name in flow.carries)
    empty = Frame(0, b"")
    native = Flow(message.name, message.from_bench, empty, message.cycle_s, message.timeout_s)
    return max(flows, key=lambda flow: (flow.cycle_s, flow.timeout_s), default=native)


def link_precision(codecs: Iterable[Codec], wire: str) -> float:
    """The most that the links of one unit may change a wire. Infinite if none of them has it."""
    errors = (codec.precision(wire) for codec in codecs)
    return max(filter(math.isfinite, errors), default=math.inf)


def can_say(codecs: Iterable[Codec], wire: str, value: float) -> bool:
    """Whether the links of one unit can carry a value, on each that has the wire."""
    having = [codec for codec in codecs if math.isfinite(codec.precision(wire))]
    return bool(having) and all(codec.can_say(wire, value) for codec in having)


def first_due_s(start_s: float, number: int, cycle_s: float) -> float:
    """When a unit's first frame is due. Units are staggered, so that no tick carries them all."""
    return start_s + (number - 1) * _PHASE_STEP_S % cycle_s
