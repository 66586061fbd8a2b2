"""One end of a link that speaks a user's messages."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from hil.protocol.addressing import Address, AddressedCarrier, address_carriers
from hil.protocol.codec import End, Flow, Notches, Subject
from hil.protocol.conversion import Inexpressible
from hil.protocol.e2e import LifeCounter
from hil.protocol.frame import Frame
from hil.protocol.mapping import Mapping
from hil.protocol.merging import MessageMerger
from hil.protocol.notches import notches_of
from hil.protocol.odometer import Odometer
from hil.protocol.packing import MOST_LOST_FRAMES, next_due_s
from hil.protocol.wires import Wire, every_wire
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.units import TIME_TOLERANCE_S
from railmodel.wires import ODOMETER_WRAP_M

_COUNTS = ("sent", "received", "bad_length", "bad_crc", "bad_counter", "bad_value", "bad_agreement")
_UNCHANGED = "unchanged"  # a life counter


class MappedCodec:
    def __init__(
        self, mapping: Mapping, wiring: Wiring, units: Units, end: End, start_s: float
    ) -> None:
        self._mapping, self._values = mapping, wiring.values
        self._units, self.carriers = units, address_carriers(mapping, wiring, units, start_s)
        self._sending = [c for c in self.carriers if c.carrier.from_bench == (end == "bench")]
        self._heard = [c for c in self.carriers if c.carrier.from_bench != (end == "bench")]
        self._pages: dict[Address, list[AddressedCarrier]] = defaultdict(list)
        for addressed in self._heard:
            self._pages[addressed.address].append(addressed)
            for message in addressed.carrier.carries:
                addressed.mergers.append(MessageMerger.of(wiring, message, addressed.number))
                addressed.mergers[-1].add(addressed, addressed.carrier.feeds, mapping.assumed)
        watched = [(i, slot) for i, c in enumerate(self._sending) for slot in c.watched]
        self._watchers, self._watched = np.array(watched, np.int64).reshape(-1, 2).T
        self._seen = np.full(len(watched), np.nan)
        self._subjects = {c.address: c.subject for c in reversed(self.carriers) if c.subject}
        self._counters: dict[Address, int] = {}  # the pages of a message share one
        self._moved_s: dict[Address, float] = {}  # when each life counter last changed
        self._odometers: dict[tuple[str, int], Odometer] = defaultdict(Odometer)
        self._again: set[int] = set()  # a first frame is repeated, as in the native protocol
        self._counts = Counter[str]()
        self._lapsed: list[Subject] = []
        self._next_due_s, self._next_timeout_s = start_s, math.inf
        self.failure = ""

    def frames_due(self, now_s: float) -> list[Frame]:
        urgent, self._again = self._again, set()
        if (watched := self._values[self._watched]).tobytes() != self._seen.tobytes():
            urgent.update(self._watchers[watched != self._seen].tolist())
            self._seen = watched
        reached_s = now_s + TIME_TOLERANCE_S
        if not urgent and reached_s < self._next_due_s:
            return []
        frames, self._next_due_s = [], math.inf
        for index, addressed in enumerate(self._sending):
            due = reached_s >= addressed.due_s
            if (due or index in urgent) and self._is_wanted(addressed):
                frames += self._encode(addressed, safe=False)
                if addressed.frames == 1 and addressed.protection and addressed.carrier.from_bench:
                    self._again.add(index)
            if due:
                addressed.due_s = next_due_s(addressed.due_s, addressed.carrier.cycle_s, now_s)
            if addressed.due_s < self._next_due_s:
                self._next_due_s = addressed.due_s
        return frames

    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]:
        for frame in frames:
            if pages := self._pages.get((frame.id, frame.extended)):
                self._counts[self._take(frame.data, pages, now_s)] += 1
        if (reached_s := now_s + TIME_TOLERANCE_S) >= self._next_timeout_s:
            for addressed in self._heard:
                if addressed.alive and reached_s >= addressed.due_s:
                    addressed.alive = False
                    for merger in addressed.mergers:
                        self._lapsed += [Subject(merger.message, addressed.number)] * merger.valid
                        merger.publish(now_s)
            self._next_timeout_s = min((c.due_s for c in self._heard if c.alive), default=math.inf)
        lapsed, self._lapsed = self._lapsed, []
        return lapsed

    def last_frames(self) -> list[Frame]:
        cyclic = (c for c in self._sending if c.frames and c.carrier.entry.send == "cyclic")
        return [frame for addressed in cyclic for frame in self._encode(addressed, safe=True)]

    def precision(self, wire: str) -> float:
        ours, translations = every_wire()[wire], self._mapping.translations_of(wire)
        return min((translation.precision(ours) for translation in translations), default=math.inf)

    def can_say(self, wire: str, value: float) -> bool:
        ours, translations = every_wire()[wire], self._mapping.translations_of(wire)
        return bool(translations) and all(each.can_say(ours, value) for each in translations)

    def change_wait_s(self) -> float:
        vital = {kind.vital for kind in KINDS.values()}
        waits_s = (
            carrier.cycle_s * (not carrier.entry.on_change) + carrier.debounce_s
            for carrier in self._mapping.carriers
            if vital & {message.wire for message in carrier.carries}
        )
        return max(waits_s, default=0.0)

    def assumptions(self) -> list[str]:
        return [
            f"{wire.name} = {'its number' if value is None else f'{value:g}'}"
            for wire, value in self._mapping.assumed.items()
            if not wire.message.from_bench
        ]

    def notches(self) -> Notches | None:
        return notches_of(self._mapping)

    def twin(self, wiring: Wiring, end: End) -> "MappedCodec":
        return MappedCodec(self._mapping, wiring, self._units, end, 0.0)

    def subject_of(self, frame: Frame) -> Subject | None:
        """The first of the bench's messages that the frame carries."""
        return self._subjects.get((frame.id, frame.extended))

    def flows(self) -> list[Flow]:
        return [addressed.flow for addressed in self.carriers]

    def counts(self) -> dict[str, int]:
        return {name: self._counts[name] for name in _COUNTS}

    def _is_wanted(self, addressed: AddressedCarrier) -> bool:
        """Whether to send a message. One that cannot say a wire is invalid falls silent."""
        match addressed.carrier.entry.send:
            case "once":
                return not addressed.frames
            case "until_heard":
                return not (addressed.frames and any(heard.alive for heard in self._heard))
        return all(map(self._values.item, addressed.gates))

    def _encode(self, addressed: AddressedCarrier, safe: bool) -> list[Frame]:
        carrier, number, read, values = addressed.carrier, addressed.number, self._values.item, {}
        for wire, slot, valid in addressed.inputs:
            value = read(slot)
            is_sound = not safe and read(valid) and math.isfinite(value)
            values[wire.name] = value if is_sound else wire.signal.safe
        for wire, _ in carrier.counts:
            if not safe and read(addressed.valid_slots[wire]):
                values[wire.name] = self._distance_m(wire, number, values, ODOMETER_WRAP_M)
        if values != addressed.said:
            try:
                addressed.data = carrier.layout.encode(carrier.raws(values), False, strict=False)
            except Inexpressible as error:
                self.failure = self.failure or f"{addressed} cannot be sent: {error}"
                return []
            addressed.said = values
        data = bytearray(addressed.data)
        count = self._counters[addressed.address] = self._counters.get(addressed.address, -1) + 1
        if addressed.protection:
            addressed.protection.protect(data, count)
        addressed.frames += 1
        self._counts["sent"] += 1
        return [addressed.frame(bytes(data))]

    def _take(self, data: bytes, pages: list[AddressedCarrier], now_s: float) -> str:
        """Check and apply a frame, which may be padded. Returns what to count it as."""
        if len(data) < (length := pages[0].carrier.layout.length):
            return "bad_length"
        fault = self._protection_fault(data := data[:length], pages, now_s)
        if fault not in ("", _UNCHANGED):
            return fault
        for addressed in pages:
            carrier = addressed.carrier
            raws: Any = None
            if (said := int.from_bytes(data, "little") & carrier.mask) != addressed.said:
                raws = carrier.layout.decode_simple(data, decode_choices=False, scaling=False)
                if not carrier.selectors.items() <= raws.items():
                    continue
            if fault and not addressed.alive:
                is_stuck = now_s > self._moved_s[addressed.address] + carrier.timeout_s
                return "bad_counter" if is_stuck else "received"
            try:
                if raws is not None:
                    addressed.values, addressed.said = self._convert(addressed, raws, now_s), said
            except Inexpressible:
                return "bad_value"
            if not fault:
                addressed.due_s = now_s + carrier.timeout_s
                self._next_timeout_s = min(self._next_timeout_s, addressed.due_s)
            return self._put_on_wires(addressed, raws is not None, now_s)
        return "received"  # a page that is not mapped

    def _protection_fault(self, data: bytes, pages: list[AddressedCarrier], now_s: float) -> str:
        """What is wrong with a frame's checksum or counter; empty if nothing is.

        As in the native protocol, it takes two frames in sequence to revive a message.
        A life counter need not move in every frame, but only one that moves keeps it alive.
        """
        address, protection = pages[0].address, pages[0].protection
        if protection is None:
            return ""
        if (counter := protection.check(data)) is None:
            return "bad_crc"
        last, longest = self._counters.get(address), protection.counts // 2
        if not isinstance(protection, LifeCounter):
            longest = min(MOST_LOST_FRAMES + 1, longest)
        else:
            if counter != last:
                self._moved_s[address] = now_s
            if last in (None, counter):
                self._counters[address] = counter
                return _UNCHANGED
        in_sequence = last is None or 1 <= (counter - last) % protection.counts <= longest
        if in_sequence or not any(page.alive for page in pages):
            self._counters[address] = counter
        return "" if in_sequence else "bad_counter"

    def _convert(
        self, addressed: AddressedCarrier, raws: dict[str, float], now_s: float
    ) -> list[float]:
        """Convert raw values into the value of each of a carrier's feeds."""
        carrier = addressed.carrier
        told = [value for each in carrier.translations for value in each.to_wires(raws)]
        if carrier.counts:
            values = dict(zip(carrier.fed_wires, told, strict=True))
            since_s = now_s - (addressed.due_s - carrier.timeout_s) if addressed.alive else 0.0
            for wire, wraps_at in carrier.counts:
                total_m = self._distance_m(wire, addressed.number, values, wraps_at, since_s)
                told[carrier.fed_wires.index(wire.name)] = round(total_m, 6) % ODOMETER_WRAP_M
        return told

    def _put_on_wires(self, addressed: AddressedCarrier, changed: bool, now_s: float) -> str:
        changed, addressed.alive, outcome = changed or not addressed.alive, True, "received"
        for merger in addressed.mergers:
            if changed or merger.is_timed:
                self._lapsed += merger.publish(now_s)
                outcome = "bad_agreement" if merger.disagreement else outcome
        return outcome

    def _distance_m(
        self, count: Wire, number: int, values: dict[str, float], wrap_m: float, since_s: float = 0
    ) -> float:
        """The distance run, for a count that wraps. A marker quotes the first wheel's count."""
        if (name := count.message.name) == "Marker":
            wheel, says_m = self._odometers["WheelA", number], "Marker.stop_distance_m"
            return wheel.mark(values[count.name], wrap_m, values.get(says_m, 0.0))
        expected_m = values.get(f"{name}.speed_ms", 0.0) * since_s
        return self._odometers[name, number].follow(values[count.name], wrap_m, expected_m)
