"""Puts one of the bench's messages on the wires, from all that carry a part of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from hil.protocol.catalogue import MessageSpec
from hil.protocol.codec import Subject
from hil.protocol.wires import Wire, every_wire, valid_of, wires_of
from hil.protocol.wiring import Wiring
from railmodel.units import TIME_TOLERANCE_S
from railmodel.wires import ODOMETER_WRAP_M


class WireFeed(NamedTuple):
    """A signal or a formula that gives a wire its value."""

    wire: Wire
    origin: str
    precision: float = 0.0
    agree_within_s: float | None = None


class Source(Protocol):
    """One message of one unit on one link."""

    alive: bool
    values: list[float]  # as last received, one for each of its feeds


@dataclass
class _Voter:
    """Votes between the redundant channels of one wire, which must agree."""

    slot: int
    safe: float
    feeds: list[tuple[Source, int, WireFeed]]
    apart_since_s: float = math.inf

    def __str__(self) -> str:
        origins = " and ".join(feed.origin for *_, feed in self.feeds)
        return f"was rejected: {origins} disagreed for more than {self.within_s:g} s"

    @property
    def within_s(self) -> float:
        return min(t.agree_within_s for *_, t in self.feeds if t.agree_within_s is not None)

    def vote(self, now_s: float) -> float:
        """Return the value nearest to the safe one, and time any disagreement."""
        values = [source.values[index] for source, index, _ in self.feeds]
        allowed = sum(t.precision for *_, t in self.feeds if not t.wire.is_flag)
        apart = max(values) - min(values) > allowed
        self.apart_since_s = min(self.apart_since_s, now_s) if apart else math.inf
        return min(values, key=lambda value: abs(value - self.safe))


class MessageMerger:
    """Merges the sources of one message of one unit, from all its links, onto the wires.

    The message is valid only while every source is alive. A signal has the value that a mapping
    gives; else that of the bench's own protocol; else the one that is assumed; else its safe one.
    """

    def __init__(self, wiring: Wiring, message: MessageSpec, number: int) -> None:
        self.message, self.number = message, number
        self._wiring, self._values = wiring, wiring.values
        self._wires = [valid_of(message), *wires_of(message)]
        self._slots = {wire: wire.slot(wiring, number) for wire in self._wires}
        self._valid = self._slots[valid_of(message)]
        self._safe = [(slot, wire.signal.safe) for wire, slot in self._slots.items()]
        self._sources: list[Source] = []
        self._feeds: dict[Wire, list[tuple[Source, int, WireFeed]]] = {}
        self._native: dict[Wire, tuple[Source, int]] = {}
        self._assumed: dict[Wire, float] = {valid_of(message): 1.0}
        self._reckoned = (0.0, 0.0, 0.0)  # the time, the speed or the marker, and the count
        self.disagreement = ""  # why it is rejected, while its channels disagree
        self._arrange()

    @classmethod
    def of(cls, wiring: Wiring, message: MessageSpec, number: int) -> "MessageMerger":
        """The merger of a message, which every link shares."""
        if (key := (message.name, number)) not in wiring.mergers:
            wiring.mergers[key] = cls(wiring, message, number)
        return wiring.mergers[key]

    @property
    def valid(self) -> bool:
        return bool(self._values[self._valid])

    def add(
        self,
        source: Source,
        feeds: Sequence[WireFeed],
        assumed: Mapping[Wire, float | None] | None = None,
    ) -> None:
        """Add a source. A mapping has `assumed` values, and the bench's own protocol has none."""
        self._sources.append(source)
        for index, feed in enumerate(feeds):
            if feed.wire in self._slots and assumed is None:
                self._native[feed.wire] = source, index
            elif feed.wire in self._slots:
                self._feeds.setdefault(feed.wire, []).append((source, index, feed))
        for wire, value in (assumed or {}).items():
            self._assumed[wire] = self.number if value is None else value
        self._arrange()
        self.publish(0.0)

    def publish(self, now_s: float) -> list[Subject]:
        """Write the wires. Returns the message if disagreement has just made it invalid."""
        values, self.disagreement, was_valid = self._values, "", self.valid
        for source in self._sources:
            if not source.alive:
                break
        else:
            for slot, value in self._fixed:
                values[slot] = value
            for slot, source, index in self._copied:
                values[slot] = source.values[index]
            for voter in self._voters:
                values[voter.slot] = voter.vote(now_s)
                if now_s > voter.apart_since_s + voter.within_s + TIME_TOLERANCE_S:
                    self.disagreement = str(voter)
            if values[self._valid] and not self.disagreement:
                if self._uncounted:
                    values[self._uncounted] = self._reckon_m(now_s)
                return []
        for slot, value in self._safe:
            values[slot] = value
        has_lapsed = was_valid and bool(self.disagreement)
        return [Subject(self.message, self.number, lapse=self.disagreement)] * has_lapsed

    def _arrange(self) -> None:
        """Work out once where the value of each signal comes from."""
        self._fixed: list[tuple[int, float]] = []
        self._copied: list[tuple[int, Source, int]] = []
        self._voters: list[_Voter] = []
        self._uncounted = 0  # the slot of an odometer that nothing tells
        for wire, slot in self._slots.items():
            feeds = self._feeds.get(wire, [])
            if len(feeds) > 1 and any(t.agree_within_s is not None for *_, t in feeds):
                self._voters.append(_Voter(slot, wire.signal.safe, feeds))
            elif feeds or wire in self._native:
                self._copied.append((slot, *(feeds[-1][:2] if feeds else self._native[wire])))
            elif wire.is_count and wire not in self._assumed:
                self._uncounted = slot
            else:
                self._fixed.append((slot, self._assumed.get(wire, wire.signal.safe)))
        self.is_timed = bool(self._voters or self._uncounted)  # so it changes with no new value

    def _reckon_m(self, now_s: float) -> float:
        """The odometer of a unit that sends none: integrated speed, noted at each new marker."""
        then_s, before, count_m = self._reckoned
        value = float(self._values[self._slots[self._wires[1]]])
        if self.message.name != "Marker":
            count_m += (before + value) / 2 * min(now_s - then_s, self.message.timeout_s)
        elif value != before:
            wheel = every_wire()["WheelA.odometer_m"]
            count_m = float(self._values[wheel.slot(self._wiring, self.number)])
        self._reckoned = now_s, value, count_m
        return count_m % ODOMETER_WRAP_M
