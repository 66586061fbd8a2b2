"""The bench's own protocol on a link whose units have a mapped link as well."""

from collections.abc import Iterable

from hil.protocol.codec import End, Subject
from hil.protocol.frame import Frame
from hil.protocol.merging import MessageMerger, WireFeed
from hil.protocol.native import NativeCodec
from hil.protocol.wires import valid_of, wires_of
from hil.protocol.wiring import Units, Wiring


class _Message:
    """A native message that is heard, as a source for its merger."""

    def __init__(self, wiring: Wiring, subject: Subject) -> None:
        message, number = subject.message, subject.number
        wires = wires_of(message)
        self.valid_slot = valid_of(message).slot(wiring, number)
        self.slots = [wire.slot(wiring, number) for wire in wires]
        self.alive, self.values = False, list[float]()
        self.merger = MessageMerger.of(wiring, message, number)
        self.merger.add(self, [WireFeed(wire, message.name) for wire in wires])


class SharedCodec(NativeCodec):
    """A native codec that decodes into a copy of the wires, so as not to overwrite another link."""

    def __init__(self, wiring: Wiring, units: Units, end: End, start_s: float) -> None:
        super().__init__(wiring, units, end, start_s)
        self._heard_values = wiring.values.copy()
        self._sources = {s.message.frame_id(s.number): _Message(wiring, s) for s in self.heard}

    def accept(self, frames: Iterable[Frame], now_s: float) -> list[Subject]:
        frames, read = list(frames), self._heard_values.item
        expired = super().accept(frames, now_s)
        ids = [frame.id for frame in frames] + [s.message.frame_id(s.number) for s in expired]
        for source in filter(None, map(self._sources.get, ids)):
            source.alive = bool(read(source.valid_slot))
            source.values = [read(slot) for slot in source.slots]
            expired += source.merger.publish(now_s)
        return expired
