"""Gives each unit on a mapped link its own identifiers."""

from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass, field

from hil.protocol.carrier import Carrier
from hil.protocol.codec import Flow, Subject, first_due_s
from hil.protocol.e2e import Protection
from hil.protocol.frame import CLASSIC_DATA_BYTES, Frame, is_identifier
from hil.protocol.mapping import Mapping
from hil.protocol.merging import MessageMerger
from hil.protocol.step import DONE_ID, STEP_ID
from hil.protocol.wires import valid_of
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError, Problem

Address = tuple[int, bool]  # an identifier, and whether it is extended
_MOST_PAGES = 256  # keeps the search for clashes short when thousands of units clash


@dataclass(eq=False)
class AddressedCarrier:
    """One of the user's messages for one unit: its identifier, and its state in a codec."""

    carrier: Carrier
    number: int
    address: Address
    protection: Protection | None
    wiring: InitVar[Wiring]
    due_s: float  # sending: of the next frame; receiving: of the time-out
    frames: int = 0
    alive: bool = False
    values: list[float] = field(default_factory=list)  # as last received, by the carrier's feeds
    mergers: list[MessageMerger] = field(default_factory=list)
    said: object = None  # what the last frame held, so that the same is not worked out again
    data: bytes = b""  # of the last frame that was sent, without its protection

    def __post_init__(self, wiring: Wiring) -> None:
        carrier, number = self.carrier, self.number
        self.valid_slots = {w: valid_of(w.message).slot(wiring, number) for w in carrier.inputs}
        self.inputs = [(w, w.slot(wiring, number), valid) for w, valid in self.valid_slots.items()]
        # A change in one of these slots sends the message at once.
        self.watched = [
            slot for w, slot, _ in self.inputs if w.signal.on_change and carrier.entry.on_change
        ]
        # It is sent only while these are set: the flags of the messages that it has no flag for.
        flags = map(valid_of, carrier.carries)
        self.gates = [flag.slot(wiring, number) for flag in flags if flag not in carrier.inputs]

    def __str__(self) -> str:
        kind = self.carrier.kind
        return self.carrier.entry.name + (f" of {KINDS[kind].owner} {self.number}" if kind else "")

    @property
    def subject(self) -> Subject | None:
        """The first of the bench's messages that it carries."""
        guard = self.carrier.entry.protection
        checksum_at = guard.offset if guard and not guard.counter else None
        return next((Subject(m, self.number, checksum_at) for m in self.carrier.carries), None)

    @property
    def flow(self) -> Flow:
        carrier, frame = self.carrier, self.frame(bytes(self.carrier.layout.length))
        names = tuple(message.name for message in carrier.carries)
        return Flow(str(self), carrier.from_bench, frame, carrier.cycle_s, carrier.timeout_s, names)

    def frame(self, data: bytes) -> Frame:
        return Frame(self.address[0], data, self.address[1])


def address_carriers(
    mapping: Mapping, wiring: Wiring, units: Units, start_s: float
) -> list[AddressedCarrier]:
    """Each carrier for each unit. One of constants alone is sent once for the whole link."""
    carriers = [
        _addressed(carrier, number, mapping.spec.dbc is None, wiring, start_s)
        for carrier in mapping.carriers
        for number in (units.of(carrier.kind) if carrier.kind else (1,))
    ]
    if causes := dict([*_clashes(carriers)][::-1]):
        raise InputError(Problem(place, cause, mapping.file) for place, cause in causes.items())
    return carriers


def _addressed(
    carrier: Carrier, number: int, synthetic: bool, wiring: Wiring, start_s: float
) -> AddressedCarrier:
    entry, original, protection = carrier.entry, carrier.original, None
    steps = number - entry.first_number
    if carrier.protection and entry.protection:
        data_id = (entry.protection.data_id or 0) + steps * entry.protection.data_id_step
        protection = carrier.protection(data_id & 0xFFFF)
    first = original.frame_id if entry.id is None else entry.id
    extended = original.is_extended_frame or not is_identifier(first, False)
    address = first + (number if synthetic else steps * entry.id_step), extended
    due_s = first_due_s(start_s, number, carrier.cycle_s) if carrier.kind else start_s
    return AddressedCarrier(carrier, number, address, protection, wiring, due_s)


def _clashes(carriers: list[AddressedCarrier]) -> Iterator[tuple[str, str]]:
    users: dict[Address, list[AddressedCarrier]] = {}
    for addressed in carriers:
        entry, frame_id = addressed.carrier.entry, addressed.address[0]
        name, has = entry.name, f"{addressed} has the identifier {frame_id:#x}"
        is_com_id = entry.id is not None and 0 <= frame_id < 1 << 32
        if not (is_com_id or is_identifier(*addressed.address)) or frame_id in (STEP_ID, DONE_ID):
            yield name, f"{has}, which is out of range or is the bench's own"
        for other in users.setdefault(addressed.address, [])[:_MOST_PAGES]:
            if not _are_pages(addressed, other):
                yield name, f"{has}, and so has {other}; each unit needs its own, by id_step"
            elif entry.protection != other.carrier.entry.protection:
                yield name, "must have the same protection on every page"
        users[addressed.address].append(addressed)


def _are_pages(one: AddressedCarrier, other: AddressedCarrier) -> bool:
    """Whether both are pages of one multiplexed message, from one sender."""
    ours, theirs = one.carrier, other.carrier
    differ = any(theirs.selectors.get(name, raw) != raw for name, raw in ours.selectors.items())
    same_sender = (ours.from_bench, one.number) == (theirs.from_bench, other.number)
    return ours.original is theirs.original and same_sender and differ


def classic_addresses(carriers: Sequence[AddressedCarrier]) -> frozenset[Address]:
    """The messages to send as classic CAN: the rest, if a database marks some as CAN FD."""
    if not any(addressed.carrier.original.is_fd for addressed in carriers):
        return frozenset()
    plain = (addressed for addressed in carriers if not addressed.carrier.original.is_fd)
    return frozenset(c.address for c in plain if c.carrier.layout.length <= CLASSIC_DATA_BYTES)
