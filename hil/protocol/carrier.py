"""One of the user's messages, bound to the bench's wires."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from cantools.database.can import Message, Signal

from hil.protocol.catalogue import MessageSpec
from hil.protocol.conversion import Conversion
from hil.protocol.e2e import Protection
from hil.protocol.mappingfile import MessageMap
from hil.protocol.merging import WireFeed
from hil.protocol.userdbc import bits_of
from hil.protocol.wires import Wire
from hil.protocol.wiring import UnitKind


class Translation(Protocol):
    """Converts between some of the bench's wires and the raw values of some user's signals.

    `to_raws` and `to_wires` raise `Inexpressible`.
    """

    @property
    def signals(self) -> Sequence[Signal]: ...

    @property
    def inputs(self) -> Sequence[Wire]:
        """The wires that the signals are worked out from."""

    @property
    def wires(self) -> Sequence[Wire]:
        """The wires that the signals set."""

    def to_raws(self, values: Mapping[str, float]) -> dict[str, float]: ...
    def to_wires(self, raws: Mapping[str, float]) -> list[float]: ...

    def precision(self, wire: Wire) -> float:
        """The most by which a value may change on its way through the user's signals."""

    def can_say(self, wire: Wire, value: float) -> bool: ...


@dataclass(frozen=True)
class Carrier:
    """A user's message, or one page of a multiplexed one, with its translations and times."""

    entry: MessageMap
    original: Message
    layout: Message  # only the signals that are used
    translations: tuple[Translation, ...]
    constants: dict[str, float]  # raw
    selectors: dict[str, float]  # those of the constants that are multiplexers
    cycle_s: float
    timeout_s: float
    protection: Callable[[int], Protection] | None  # for a data ID

    @cached_property
    def feeds(self) -> list[WireFeed]:
        feeds = []
        for each in self.translations:
            names = [signal.name for signal in each.signals]
            hows = (self.entry.signals.get(name) for name in names)
            within_s = next((how.agree_within_s for how in hows if how), None)
            origin = f"{self.entry.name}.{'+'.join(names)}"
            feeds += [WireFeed(w, origin, each.precision(w), within_s) for w in each.wires]
        return feeds

    @cached_property
    def fed_wires(self) -> list[str]:
        return [feed.wire.name for feed in self.feeds]

    @cached_property
    def inputs(self) -> list[Wire]:
        wires = (wire for each in self.translations for wire in (*each.inputs, *each.wires))
        return list(dict.fromkeys(wires))

    @cached_property
    def counts(self) -> list[tuple[Wire, float]]:
        """Its odometers, each with the length at which the user's signal wraps."""
        conversions = (each for each in self.translations if isinstance(each, Conversion))
        return list({each.wire: each.wraps_at for each in conversions if each.wraps_at}.items())

    @cached_property
    def carries(self) -> list[MessageSpec]:
        return list({t.wire.message.name: t.wire.message for t in self.feeds}.values())

    @cached_property
    def from_bench(self) -> bool:
        return all(wire.message.from_bench for wire in self.inputs)

    @property
    def kind(self) -> UnitKind | None:
        """The kind of unit that it belongs to; None for a message of constants alone."""
        return next((wire.message.kind for wire in self.inputs), None)

    @cached_property
    def mask(self) -> int:
        """The bits that have a meaning, of a frame that is read as a little-endian number."""
        return sum(1 << bit for signal in self.layout.signals for bit in bits_of(signal))

    @property
    def debounce_s(self) -> float:
        return max((how.debounce_s for how in self.entry.signals.values()), default=0.0)

    def raws(self, values: Mapping[str, float]) -> dict[str, float]:
        """Every signal of its layout, for the values of its inputs. Raises `Inexpressible`."""
        raws = dict(self.constants)
        for translation in self.translations:
            raws |= translation.to_raws(values)
        return raws

    def safe_raws(self) -> dict[str, float]:
        return self.raws({wire.name: wire.signal.safe for wire in self.inputs})
