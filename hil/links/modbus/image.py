"""The process image of a link: its outputs under a watchdog, and its inputs debounced."""

import math
from collections.abc import Sequence
from typing import Any

from cantools.database.can import Message

from hil.links.modbus.points import ModbusAddress, ModbusPoint, points_of
from hil.protocol.addressing import AddressedCarrier
from hil.protocol.codec import End
from hil.protocol.frame import Frame

_MOST_BOUNCE = 4  # times the debounce time; a contact that takes longer to settle is not believed


class _Contact:
    """An input that keeps its last value until a new one has stood for the debounce time."""

    def __init__(self, debounce_s: float) -> None:
        self._debounce_s = debounce_s
        self._value = self._latest = math.nan
        self._changed_s, self._unsettled_s = -math.inf, math.inf

    @property
    def settled(self) -> bool:
        return self._unsettled_s == math.inf

    def sample(self, raw: float, now_s: float) -> float | None:
        """Take a reading, and return the debounced value; None while none can be believed."""
        if not self._debounce_s:
            return raw
        if raw != self._latest:
            self._latest, self._changed_s = raw, now_s
            self._unsettled_s = min(self._unsettled_s, now_s)
        if now_s - self._changed_s >= self._debounce_s:
            self._value, self._unsettled_s = raw, math.inf
        chatters = now_s - self._unsettled_s > _MOST_BOUNCE * self._debounce_s
        return None if chatters or math.isnan(self._value) else self._value


class _Block:
    """The points of one message of one unit."""

    def __init__(self, addressed: AddressedCarrier, device: int) -> None:
        self.addressed, self.carrier = addressed, addressed.carrier
        self.points: list[ModbusPoint] = points_of(addressed, device)
        self.cells = [cell for point in self.points for cell in point.cells]
        self.layout: Message = self.carrier.original  # with every point, the life counter too
        self.contacts = [_Contact(point.how.debounce_s) for point in self.points]
        self.data = b""  # of its last frame
        self.at_s = self.oldest_s = -math.inf  # the time of that frame, and of its oldest reading


class Image:
    """The values of a link's coils and registers, and the frames that stand for them.

    An output is 0, or de-energised, unless the loop has set it within its message's time-out.
    An input's message is passed on only while all its points are being read or written afresh.
    """

    def __init__(self, carriers: Sequence[AddressedCarrier], end: End, device: int) -> None:
        blocks = [_Block(addressed, device) for addressed in carriers]
        sent = [b for b in blocks if b.carrier.from_bench == (end == "bench")]
        self._outputs = {block.addressed.address: block for block in sent}
        self._inputs = [block for block in blocks if block not in sent]
        self._cyclic = [block for block in sent if block.carrier.entry.send == "cyclic"]
        self.words = {cell: 0 for block in blocks for cell in block.cells}
        self.outputs = {cell for block in self._cyclic for cell in block.cells}
        self.settings = set[ModbusAddress]()  # of start-up messages, until a master writes them
        self.read_s = {cell: -math.inf for block in self._inputs for cell in block.cells}
        self._next_expiry_s = math.inf
        self._has_news = False

    def set_outputs(self, frames: Sequence[Frame], now_s: float) -> None:
        for frame in frames:
            block = self._outputs.get((frame.id, frame.extended))
            if block and len(frame.data) == block.layout.length:
                raws: Any = block.layout.decode_simple(frame.data, False, scaling=False)
                for point in block.points:
                    point.write(self.words, raws[point.name])
                if block.carrier.entry.send == "cyclic":
                    block.at_s = now_s
                    self._next_expiry_s = min(self._next_expiry_s, now_s + block.carrier.timeout_s)
                else:
                    self.settings.update(block.cells)

    def watch(self, now_s: float) -> None:
        """De-energise the outputs that are stale: all of them if `now_s` is infinite."""
        if now_s < self._next_expiry_s:
            return
        self._next_expiry_s = math.inf
        for block in self._cyclic:
            if now_s < (expiry_s := block.at_s + block.carrier.timeout_s):
                self._next_expiry_s = min(self._next_expiry_s, expiry_s)
            else:
                for point in block.points:
                    point.write(self.words, 0)

    def set_inputs(
        self, cells: Sequence[ModbusAddress], values: Sequence[int], now_s: float
    ) -> None:
        for cell, value in zip(cells, values, strict=False):  # bits come in whole bytes
            if cell in self.read_s:
                self.words[cell], self.read_s[cell], self._has_news = int(value), now_s, True

    def is_failing(self, now_s: float) -> bool:
        """Whether a message that was being heard is about to time out, or has."""
        return any(now_s - b.carrier.timeout_s / 2 > b.at_s > -math.inf for b in self._inputs)

    def frames(self, now_s: float) -> list[Frame]:
        """The messages that have changed, and those that are due and have been read again."""
        if not self._has_news:
            return []
        frames = [frame for block in self._inputs if (frame := self._frame(block, now_s))]
        self._has_news = not all(c.settled for block in self._inputs for c in block.contacts)
        return frames

    def _frame(self, block: _Block, now_s: float) -> Frame | None:
        if (oldest_s := min(self.read_s[cell] for cell in block.cells)) == -math.inf:
            return None
        pairs = zip(block.points, block.contacts, strict=True)
        raws: Any = {p.name: contact.sample(p.read(self.words), now_s) for p, contact in pairs}
        if None in raws.values() or now_s - oldest_s > block.carrier.timeout_s / 2:
            return None
        data = block.layout.encode(raws, scaling=False, strict=False)
        due = oldest_s > block.oldest_s and now_s >= block.at_s + block.carrier.cycle_s / 2
        if not (due or data != block.data):
            return None
        block.data, block.at_s, block.oldest_s = data, now_s, oldest_s
        return block.addressed.frame(data)
