"""Gives each unit on a mapped link its own identifiers."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hil.protocol.catalogue import catalogue
from hil.protocol.codec import first_due_s
from hil.protocol.e2e import Protection
from hil.protocol.frame import Frame, is_identifier
from hil.protocol.mapping import Carrier, Mapping
from hil.protocol.step import DONE_ID, STEP_ID
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError, Problem

Address = tuple[int, bool]  # an identifier, and whether it is extended
_MOST_PAGES = 256  # keeps the search for clashes short when thousands of units clash


@dataclass(eq=False)
class Channel:
    """One carrier of one unit."""

    carrier: Carrier
    number: int
    address: Address
    protection: Protection | None
    slots: list[int]  # of each conversion
    due_s: float  # sending: of the next frame; receiving: of the time-out
    frames: int = 0
    alive: bool = False
    values: dict[str, float] = field(default_factory=dict)  # as last received, by wire

    def __str__(self) -> str:
        carries = self.carrier.carries
        owner = f" of {KINDS[carries[0].kind].owner} {self.number}" if carries else ""
        return self.carrier.entry.name + owner

    @property
    def watched(self) -> list[int]:
        """The slots in which a change sends the message at once."""
        pairs = zip(self.carrier.conversions, self.slots, strict=True)
        return [slot for c, slot in pairs if c.ours.on_change and self.carrier.entry.on_change]

    def frame(self, data: bytes) -> Frame:
        return Frame(self.address[0], data, self.address[1])


def channels_of(mapping: Mapping, wiring: Wiring, units: Units, start_s: float) -> list[Channel]:
    """A message of constants alone is sent once for the whole link."""
    channels = [
        _channel(carrier, number, wiring, start_s)
        for carrier in mapping.carriers
        for number in (units.of(carrier.carries[0].kind) if carrier.carries else (1,))
    ]
    causes = dict([*_unheard(mapping, units), *_clashes(channels)][::-1])
    if causes:
        raise InputError(Problem(place, cause, mapping.file) for place, cause in causes.items())
    return channels


def _channel(carrier: Carrier, number: int, wiring: Wiring, start_s: float) -> Channel:
    entry, protection = carrier.entry, None
    steps = number - entry.first_number
    if carrier.protection and entry.protection:
        data_id = entry.protection.data_id + steps * entry.protection.data_id_step
        protection = carrier.protection(data_id & 0xFFFF)
    address = carrier.original.frame_id + steps * entry.id_step, carrier.original.is_extended_frame
    slots = [
        wiring.slot(c.message.kind, number, f"{c.message.wire}.{c.ours.name}")
        for c in carrier.conversions
    ]
    due_s = first_due_s(start_s, number, carrier.cycle_s)
    return Channel(carrier, number, address, protection, slots, due_s)


def _unheard(mapping: Mapping, units: Units) -> Iterator[tuple[str, str]]:
    carried = {(m.kind, m.wire) for carrier in mapping.carriers for m in carrier.carries}
    for message in catalogue():
        kind = KINDS[message.kind]
        is_needed = message.wire == kind.vital and units.of(message.kind)
        if is_needed and (message.kind, message.wire) not in carried:
            yield f"the link's {kind.key}", f"need a message that carries {message.name}"


def _clashes(channels: list[Channel]) -> Iterator[tuple[str, str]]:
    users: dict[Address, list[Channel]] = {}
    for channel in channels:
        name, has = (
            channel.carrier.entry.name,
            f"{channel} has the identifier {channel.address[0]:#x}",
        )
        if not is_identifier(*channel.address) or channel.address[0] in (STEP_ID, DONE_ID):
            yield name, f"{has}, which is out of range or is the bench's own"
        for other in users.setdefault(channel.address, [])[:_MOST_PAGES]:
            if not _are_pages(channel, other):
                yield name, f"{has}, and so has {other}; each unit needs its own, by id_step"
            elif channel.carrier.entry.protection != other.carrier.entry.protection:
                yield name, "must have the same protection on every page"
        users[channel.address].append(channel)


def _are_pages(one: Channel, other: Channel) -> bool:
    """Of one multiplexed message, from one sender."""
    ours, theirs = one.carrier, other.carrier
    differ = any(theirs.selectors.get(name, raw) != raw for name, raw in ours.selectors.items())
    same_sender = (ours.from_bench, one.number) == (theirs.from_bench, other.number)
    return ours.original is theirs.original and same_sender and differ
