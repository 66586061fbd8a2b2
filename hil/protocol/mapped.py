"""One end of a link that speaks a user's DBC."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from hil.protocol.addressing import Address, Channel, channels_of
from hil.protocol.catalogue import MessageSpec
from hil.protocol.codec import End, Flow, Subject
from hil.protocol.conversion import Conversion, Inexpressible, Odometer
from hil.protocol.frame import Frame
from hil.protocol.mapping import VALID, Mapping
from hil.protocol.packing import MOST_LOST_FRAMES, next_due_s
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.wires import ODOMETER_WRAP_M

_TIME_TOLERANCE_S = 1e-9
_COUNTS = ("sent", "received", "bad_length", "bad_crc", "bad_counter", "bad_value")


class MappedCodec:
    """One of the bench's messages is valid only while every carrier of its signals is alive."""

    def __init__(
        self, mapping: Mapping, wiring: Wiring, units: Units, end: End, start_s: float
    ) -> None:
        self._mapping, self._wiring, self._values = mapping, wiring, wiring.values
        self._slots: dict[tuple[str, int, str], int] = {}
        self._units, self._channels = units, channels_of(mapping, wiring, units, start_s)
        self._sending = [c for c in self._channels if c.carrier.from_bench == (end == "bench")]
        self._hearing: dict[Address, list[Channel]] = defaultdict(list)
        self._sources: dict[tuple[str, int], list[Channel]] = defaultdict(list)
        for channel in self._channels:
            if channel.carrier.from_bench != (end == "bench"):
                self._hearing[channel.address].append(channel)
                for message in channel.carrier.carries:
                    self._sources[message.name, channel.number].append(channel)
                    self._publish(message, channel.number)
        watched = [(i, slot) for i, c in enumerate(self._sending) for slot in c.watched]
        self._watchers, self._watched = np.array(watched, np.int64).reshape(-1, 2).T
        self._seen = np.full(len(watched), np.nan)
        self._subjects = {c.address: c for c in reversed(self._channels) if c.carrier.carries}
        self._counters: dict[Address, int] = {}  # the pages of a message share one
        self._odometers: dict[tuple[str, int], Odometer] = defaultdict(Odometer)
        self._again: set[int] = set()  # a first frame is repeated, as in the native protocol
        self._counts = Counter[str]()
        self._next_due_s, self._next_timeout_s = start_s, math.inf
        self.trouble = ""

    def frames_due(self, now_s: float) -> list[Frame]:
        watched = self._values[self._watched]
        changed = set(self._watchers[watched != self._seen].tolist())
        self._seen = watched
        changed, self._again = changed | self._again, set()
        if not changed and now_s < self._next_due_s - _TIME_TOLERANCE_S:
            return []
        frames = []
        for index, channel in enumerate(self._sending):
            due = now_s >= channel.due_s - _TIME_TOLERANCE_S
            if (due or index in changed) and self._has_something_to_say(channel):
                frames += self._encode(channel, safe=False)
                if channel.frames == 1 and channel.protection and channel.carrier.from_bench:
                    self._again.add(index)
            if due:
                channel.due_s = next_due_s(channel.due_s, channel.carrier.cycle_s, now_s)
        self._next_due_s = min((channel.due_s for channel in self._sending), default=math.inf)
        return frames

    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]:
        for frame in frames:
            if pages := self._hearing.get((frame.id, frame.extended)):
                self._counts[self._take(frame.data, pages, now_s)] += 1
        if now_s < self._next_timeout_s - _TIME_TOLERANCE_S:
            return []
        alive = [c for pages in self._hearing.values() for c in pages if c.alive]
        expired = []
        for channel in alive:
            channel.alive = now_s < channel.due_s - _TIME_TOLERANCE_S
            for message in () if channel.alive else channel.carrier.carries:
                if self._values[self._slot(message, channel.number, VALID.name)]:
                    expired.append(Subject(message, channel.number))
                self._publish(message, channel.number)
        self._next_timeout_s = min((c.due_s for c in alive if c.alive), default=math.inf)
        return expired

    def last_frames(self) -> list[Frame]:
        return [f for c in self._sending if c.frames for f in self._encode(c, safe=True)]

    def precision(self, wire: str) -> float:
        return min((c.precision for c in self._mapping.conversions_of(wire)), default=math.inf)

    def can_say(self, wire: str, value: float) -> bool:
        conversions = self._mapping.conversions_of(wire)
        try:
            for conversion in conversions:
                conversion.to_raw(value)
        except Inexpressible:
            return False
        return bool(conversions)

    def change_wait_s(self) -> float:
        vital = {kind.vital for kind in KINDS.values()}
        cyclic = [c for c in self._mapping.carriers if not (c.entry.on_change or c.from_bench)]
        return max((c.cycle_s for c in cyclic if vital & {m.wire for m in c.carries}), default=0.0)

    def twin(self, wiring: Wiring, end: End) -> "MappedCodec":
        return MappedCodec(self._mapping, wiring, self._units, end, 0.0)

    def subject_of(self, frame: Frame) -> Subject | None:
        """The first of the bench's messages that the frame carries."""
        if not (channel := self._subjects.get((frame.id, frame.extended))):
            return None
        guard = channel.carrier.entry.protection
        return Subject(channel.carrier.carries[0], channel.number, guard.offset if guard else None)

    def flows(self) -> list[Flow]:
        return [
            Flow(
                str(c),
                c.carrier.from_bench,
                c.frame(bytes(c.carrier.layout.length)),
                c.carrier.cycle_s,
                c.carrier.timeout_s,
            )
            for c in self._channels
        ]

    def counts(self) -> dict[str, int]:
        return {name: self._counts[name] for name in _COUNTS}

    def _has_something_to_say(self, channel: Channel) -> bool:
        """A message that cannot say that a wire is invalid falls silent instead."""
        flagged = {c.message.name for c in channel.carrier.conversions if c.ours is VALID}
        return all(
            message.name in flagged or self._values[self._slot(message, channel.number, VALID.name)]
            for message in channel.carrier.carries
        )

    def _encode(self, channel: Channel, safe: bool) -> list[Frame]:
        raws = dict(channel.carrier.constants)
        try:
            for conversion, slot in zip(channel.carrier.conversions, channel.slots, strict=True):
                value = float(self._values[slot])
                valid = self._values[self._slot(conversion.message, channel.number, VALID.name)]
                if safe or not valid or not math.isfinite(value):
                    value = conversion.ours.safe
                elif conversion.wraps_at:
                    value = self._distance_m(conversion, channel.number, value, ODOMETER_WRAP_M)
                raws[conversion.theirs.name] = conversion.to_raw(value)
        except Inexpressible as error:
            self.trouble = self.trouble or f"{channel} cannot be sent: {error}"
            return []
        data = bytearray(channel.carrier.layout.encode(raws, scaling=False, strict=False))
        count = self._counters[channel.address] = self._counters.get(channel.address, -1) + 1
        if channel.protection:
            channel.protection.protect(data, count)
        channel.frames += 1
        self._counts["sent"] += 1
        return [channel.frame(bytes(data))]

    def _take(self, data: bytes, pages: list[Channel], now_s: float) -> str:
        """Returns what the frame is to be counted as."""
        if len(data) != pages[0].carrier.layout.length:
            return "bad_length"
        if fault := self._unprotected(data, pages):
            return fault
        for channel in pages:
            raws: Any = channel.carrier.layout.decode_simple(
                data, decode_choices=False, scaling=False
            )
            if channel.carrier.selectors.items() <= raws.items():
                return self._put_on_wires(channel, raws, now_s)
        return "received"  # a page that is not mapped

    def _unprotected(self, data: bytes, pages: list[Channel]) -> str:
        """As in the native protocol, it takes two frames in sequence to revive a message."""
        address, protection = pages[0].address, pages[0].protection
        if protection is None:
            return ""
        if (counter := protection.check(data)) is None:
            return "bad_crc"
        last = self._counters.get(address)
        longest = min(MOST_LOST_FRAMES + 1, protection.counts // 2)
        in_sequence = last is None or 1 <= (counter - last) % protection.counts <= longest
        if in_sequence or not any(page.alive for page in pages):
            self._counters[address] = counter
        return "" if in_sequence else "bad_counter"

    def _put_on_wires(self, channel: Channel, raws: dict[str, float], now_s: float) -> str:
        conversions = channel.carrier.conversions
        try:
            values = {c.wire: c.to_wire(raws[c.theirs.name]) for c in conversions}
        except Inexpressible:
            return "bad_value"
        for conversion in conversions:
            if conversion.wraps_at:
                count_m = values[conversion.wire]
                total_m = self._distance_m(conversion, channel.number, count_m, conversion.wraps_at)
                values[conversion.wire] = round(total_m, 6) % ODOMETER_WRAP_M
        channel.values, channel.alive = values, True
        channel.due_s = now_s + channel.carrier.timeout_s
        self._next_timeout_s = min(self._next_timeout_s, channel.due_s)
        for message in channel.carrier.carries:
            self._publish(message, channel.number)
        return "received"

    def _publish(self, message: MessageSpec, number: int) -> None:
        sources = self._sources[message.name, number]
        assumed = self._mapping.assumed.items()
        told = {wire: number if value is None else value for wire, value in assumed}
        told |= {wire: value for source in sources for wire, value in source.values.items()}
        valid = all(s.alive for s in sources) and told.get(f"{message.name}.valid", 1) != 0
        self._values[self._slot(message, number, VALID.name)] = valid
        for signal in message.signals:
            value = told.get(f"{message.name}.{signal.name}", signal.safe) if valid else signal.safe
            self._values[self._slot(message, number, signal.name)] = value

    def _distance_m(
        self, conversion: Conversion, number: int, count_m: float, wrap_m: float
    ) -> float:
        """A marker quotes the first wheel sensor's count."""
        if conversion.message.name == "Marker":
            return self._odometers["WheelA", number].mark(count_m, wrap_m)
        return self._odometers[conversion.message.name, number].follow(count_m, wrap_m)

    def _slot(self, message: MessageSpec, number: int, signal: str) -> int:
        if (slot := self._slots.get(key := (message.name, number, signal))) is None:
            slot = self._wiring.slot(message.kind, number, f"{message.wire}.{signal}")
            self._slots[key] = slot
        return slot
