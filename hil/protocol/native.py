"""One end of the native protocol: what to send now, and what to make of what has arrived."""

import struct
from collections.abc import Iterable, Sequence

import numpy as np

from hil.protocol.catalogue import MessageSpec, catalogue, message_spec
from hil.protocol.codec import End, Flow, Subject, first_due_s
from hil.protocol.frame import Frame
from hil.protocol.packing import PackedMessage, PackedSignal, fail_safe, pack_due, unpack
from hil.protocol.wiring import Units, Wiring, field_slot
from railmodel.errors import InputError
from railmodel.kernel import prepare
from railmodel.records import Floats, Table, assign, columns

HIGHEST_NUMBER = 16_383  # of a block or a train
COUNTER_BYTE = 2
_PAYLOAD = struct.Struct("<q")
_NOTHING = np.zeros(0, np.int64)
_COUNTS = ("frames", "bad_crc", "bad_counter", "bad_value")


class NativeCodec:
    failure = ""

    def __init__(self, wiring: Wiring, units: Units, end: End, start_s: float) -> None:
        if max((number for _, number in units), default=0) > HIGHEST_NUMBER:
            raise InputError.at("link", f"a frame can address {HIGHEST_NUMBER} blocks or trains")
        self._units, messages = units, catalogue()
        subjects = [Subject(m, n) for m in messages for n in units.of(m.kind)]
        self.sent = [s for s in subjects if s.message.from_bench == (end == "bench")]
        self.heard = [s for s in subjects if s.message.from_bench != (end == "bench")]
        self._values = self._heard_values = wiring.values
        self._fields, first_field = _field_table(messages)
        self._sending = _message_table(self.sent, wiring, first_field, start_s)
        self._receiving = _message_table(self.heard, wiring, first_field, start_s)
        self._by_id = {s.message.frame_id(s.number): i for i, s in enumerate(self.heard)}
        self._subjects = {s.message.frame_id(s.number): s for s in subjects}
        self._reported = np.zeros(len(self.heard), np.int64)
        self._out = np.zeros(2 * len(self.sent), np.int64)
        self._bad_length = 0
        for packed in self._receiving:
            fail_safe(packed, self._fields, self._values)
        example = (self._sending, self._fields, self._values, self._out, 0.0)
        self._pack, self._unpack = prepare(pack_due, *example), prepare(unpack, *example)

    def frames_due(self, now_s: float) -> list[Frame]:
        return self._frames(self._values, now_s)

    def last_frames(self) -> list[Frame]:
        sending, unknown = columns(self._sending), np.full_like(self._values, np.nan)
        unknown[sending["slot"]] = sending["frames"] > 0
        sending["due_s"] = 0.0
        return self._frames(unknown, 0.0)

    def precision(self, wire: str) -> float:
        name, _, signal = wire.partition(".")
        return next((s.scale / 2 for s in message_spec(name).signals if s.name == signal), 0.0)

    def can_say(self, wire: str, value: float) -> bool:
        return True

    def change_wait_s(self) -> float:
        return 0.0

    def assumptions(self) -> list[str]:
        return []

    def notches(self) -> None:
        return None

    def twin(self, wiring: Wiring, end: End) -> "NativeCodec":
        return type(self)(wiring, self._units, end, 0.0)

    def subject_of(self, frame: Frame) -> Subject | None:
        return self._subjects.get(frame.id) if frame.extended else None

    def flows(self) -> list[Flow]:
        return [
            Flow(
                str(s),
                s.message.from_bench,
                Frame(frame_id, bytes(_PAYLOAD.size)),
                s.message.cycle_s,
                s.message.timeout_s,
                (s.message.name,),
            )
            for frame_id, s in self._subjects.items()
        ]

    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]:
        pairs: list[int] = []
        for frame_id, data, extended in frames:
            if extended and (index := self._by_id.get(frame_id)) is not None:  # RX-1
                if len(data) == _PAYLOAD.size:
                    pairs += (index, *_PAYLOAD.unpack(data))
                else:
                    self._bad_length += 1
        arrived = np.array(pairs, np.int64) if pairs else _NOTHING
        if not self._unpack(self._receiving, self._fields, self._heard_values, arrived, now_s):
            return []
        timeouts = columns(self._receiving)["timeouts"]
        expired, self._reported = np.flatnonzero(timeouts != self._reported), timeouts.copy()
        return [self.heard[index] for index in expired]

    def counts(self) -> dict[str, int]:
        frames, *faults = (int(columns(self._receiving)[name].sum()) for name in _COUNTS)
        return {
            "sent": int(columns(self._sending)["frames"].sum()),
            "received": frames,
            "bad_length": self._bad_length,
            **dict(zip(_COUNTS[1:], faults, strict=True)),
        }

    def _frames(self, values: Floats, now_s: float) -> list[Frame]:
        if not (count := self._pack(self._sending, self._fields, values, self._out, now_s)):
            return []
        pairs = iter(self._out[: 2 * count].tolist())
        return [Frame(frame_id, _PAYLOAD.pack(next(pairs))) for frame_id in pairs]


def _field_table(messages: Sequence[MessageSpec]) -> tuple[Table[PackedSignal], dict[str, int]]:
    """Every signal of every message, and the index at which each message's begin."""
    fields, first_field = PackedSignal.table(sum(len(m.signals) for m in messages)), {}
    index = 0
    for message in messages:
        first_field[message.name] = index
        valid = field_slot(message.kind, message.wire)
        for signal in message.signals:
            steps = round(1 / signal.scale, 6)  # dividing by 100 is exact where × 0.01 is not
            assign(
                fields[index],
                slot=field_slot(message.kind, f"{message.wire}.{signal.name}") - valid,
                start=signal.start,
                mask=(1 << signal.bits) - 1,
                signed=signal.signed,
                steps_per_unit=steps,
                lowest=round(signal.low * steps),
                highest=round(signal.high * steps),
                safe=signal.safe,
            )
            index += 1
    return fields, first_field


def _message_table(
    subjects: Sequence[Subject], wiring: Wiring, first_field: dict[str, int], start_s: float
) -> Table[PackedMessage]:
    table = PackedMessage.table(len(subjects))
    for packed, subject in zip(table, subjects, strict=True):
        message, number = subject.message, subject.number
        assign(
            packed,
            frame_id=message.frame_id(number),
            data_id=message.data_id(number),
            slot=wiring.slot(message.kind, number, message.wire),
            first_field=first_field[message.name],
            end_field=first_field[message.name] + len(message.signals),
            on_change_mask=_on_change_mask(message),
            says_twice=message.from_bench,
            cycle_s=message.cycle_s,
            timeout_s=message.timeout_s,
            due_s=first_due_s(start_s, number, message.cycle_s),
        )
    return table


def _on_change_mask(message: MessageSpec) -> int:
    """The bits whose change sends a frame at once, as the kernels' signed 64-bit integer."""
    mask = sum(s.mask for s in message.signals if s.on_change)
    return int.from_bytes(mask.to_bytes(8), signed=True)
