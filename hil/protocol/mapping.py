"""A mapping file, checked against its DBC and against the bench's own messages."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from cantools.database.can import Message, Signal

from hil.protocol.catalogue import MessageSpec, SignalSpec, catalogue
from hil.protocol.conversion import Conversion, constant_raw, conversion
from hil.protocol.databases.unsettled import refuse_unsettled
from hil.protocol.e2e import Profile1, Profile5, Protection
from hil.protocol.frame import MOST_DATA_BYTES
from hil.protocol.mappingfile import MappingSpec, MessageMap, ProtectionSpec
from hil.protocol.plugins import load_plugin
from hil.protocol.userdbc import Database, bits_of, flattened, is_selected, load_dbc
from hil.protocol.wiring import KINDS
from railmodel.errors import InputError, Problem
from railmodel.files import Document, load_document
from railmodel.files.causes import nearest
from railmodel.schema import Location

VALID = SignalSpec("valid", 0, 1, signed=False, scale=1, low=0, high=1, safe=0, on_change=True)
_CONSTANT_CYCLE_S = 1.0  # of a message that carries no wire, if nothing else says


@dataclass(frozen=True)
class Carrier:
    """One of the user's messages; or, if it is multiplexed, one page of it."""

    entry: MessageMap
    original: Message
    layout: Message  # only the signals that are used
    conversions: tuple[Conversion, ...]
    constants: dict[str, float]  # raw
    selectors: dict[str, float]  # those of the constants that are multiplexers
    cycle_s: float
    timeout_s: float
    protection: Callable[[int], Protection] | None  # for a data ID

    @cached_property
    def carries(self) -> list[MessageSpec]:
        return list({c.message.name: c.message for c in self.conversions}.values())

    @property
    def from_bench(self) -> bool:
        return all(message.from_bench for message in self.carries)


@dataclass(frozen=True)
class Mapping:
    file: str
    carriers: tuple[Carrier, ...]
    assumed: dict[str, float | None]  # by wire; None is the unit's number

    @property
    def wires(self) -> set[str]:
        return {c.wire for carrier in self.carriers for c in carrier.conversions}

    def conversions_of(self, wire: str) -> list[Conversion]:
        return [c for carrier in self.carriers for c in carrier.conversions if c.wire == wire]


def load_mapping(path: Path) -> Mapping:
    document = load_document(path)
    refuse_unsettled(document)
    spec = document.parse(MappingSpec)
    binder = _Binder(document, load_dbc(path.parent / spec.dbc, spec.encoding), path.parent)
    carriers = [binder.carrier(entry, ("messages", i)) for i, entry in enumerate(spec.messages)]
    assumed = binder.assumptions(spec)
    if binder.problems:
        raise InputError(binder.problems)
    return Mapping(str(path), tuple(filter(None, carriers)), assumed)


class _Binder:
    """Gathers every problem, so that all are reported at once."""

    def __init__(self, document: Document, database: Database, folder: Path) -> None:
        self._document, self._database, self._folder = document, database, folder
        self._wires = {
            f"{m.name}.{s.name}": (m, s) for m in catalogue() for s in (VALID, *m.signals)
        }
        self._mapped: set[str] = set()
        self.problems: list[Problem] = []

    def carrier(self, entry: MessageMap, at: Location) -> Carrier | None:
        with self._blaming(at):
            message = self._database[_known(entry.name, self._database, "message of the DBC")]
            if message.length > MOST_DATA_BYTES:
                raise ValueError(f"is {message.length} bytes long, and a frame holds 64 at most")
            conversions, constants = self._signals(entry, message, at)
            carried = [c.message for c in conversions]
            if len({(m.kind, m.from_bench) for m in carried}) > 1:
                raise ValueError("mixes the wires of two directions, or of two kinds of unit")
            protection, guarded = self._protection(entry.protection, message, (*at, "protection"))
            used = [*(c.theirs for c in conversions), *map(message.get_signal_by_name, constants)]
            taken = self._place(used, message, constants, guarded, (*at, "signals"))
            selectors = {
                s.name: constants[s.name] for s in used if s.is_multiplexer and s.name in constants
            }
            defaults = list(_with_start_values(message, constants, taken))
            constants |= {s.name: s.raw_initial or 0 for s in defaults}
            if not self.problems:
                layout, times = (
                    flattened(message, [*used, *defaults]),
                    _times(entry, message, carried),
                )
                return Carrier(
                    entry,
                    message,
                    layout,
                    tuple(conversions),
                    constants,
                    selectors,
                    *times,
                    protection,
                )
        return None

    def assumptions(self, spec: MappingSpec) -> dict[str, float | None]:
        """Nothing that a train's safety rests on is assumed unless the file says so."""
        mapped = {how.wire or "" for entry in spec.messages for how in entry.signals.values()}
        carried = {wire.partition(".")[0] for wire in mapped}
        for wire, value in spec.assume.items():
            with self._blaming(("assume", wire)):
                message, signal = self._wires[_known(wire, self._wires, "signal of the bench")]
                if wire in mapped or signal is VALID:
                    raise ValueError("is told by a message, so it cannot be assumed")
                if message.name not in carried:
                    raise ValueError(f"needs some other signal of {message.name} to be mapped")
                if value != "number" and not signal.low <= value <= signal.high:
                    raise ValueError(f"must lie between {signal.low:g} and {signal.high:g}")
        for message in catalogue():
            if message.name in carried and message.wire == KINDS[message.kind].vital:
                wires = {f"{message.name}.{signal.name}" for signal in message.signals}
                if missing := sorted(wires - mapped - set(spec.assume)):
                    cause = f"must map or assume {', '.join(missing)}"
                    self.problems.append(self._document.problem(("messages",), cause))
        return {wire: None if value == "number" else value for wire, value in spec.assume.items()}

    def _signals(
        self, entry: MessageMap, message: Message, at: Location
    ) -> tuple[list[Conversion], dict[str, float]]:
        signals = {signal.name: signal for signal in message.signals}
        conversions, constants = [], {}
        for name, how in entry.signals.items():
            with self._blaming((*at, "signals", name)):
                if how.wire is not None:
                    ours = self._claim(how.wire)
                self._database.check_signal(message, name)
                theirs = signals[_known(name, signals, f"signal of {message.name}")]
                if how.constant is not None:
                    constants[name] = constant_raw(theirs, how.constant)
                elif theirs.is_multiplexer:
                    raise ValueError("is a multiplexer, so it must be a constant")
                else:
                    conversions.append(conversion(theirs, *ours, how))
        return conversions, constants

    def _claim(self, wire: str) -> tuple[MessageSpec, SignalSpec]:
        message, signal = self._wires[_known(wire, self._wires, "signal of the bench")]
        if wire in self._mapped and not message.from_bench:
            raise ValueError(f"{wire} is already told by another signal")
        self._mapped.add(wire)
        return message, signal

    def _place(
        self,
        signals: list[Signal],
        message: Message,
        constants: dict[str, float],
        guarded: frozenset[int],
        at: Location,
    ) -> set[int]:
        """Returns the bits that are taken."""
        owners = dict.fromkeys(guarded, "the counter or the checksum")
        for signal in signals:
            with self._blaming((*at, signal.name)):
                bits = bits_of(signal)
                if not is_selected(signal, message, constants):
                    ids = " or ".join(map(str, signal.multiplexer_ids or ()))
                    raise ValueError(
                        f"is there only when the constant {signal.multiplexer_signal} is {ids}"
                    )
                if not bits or max(bits) >= 8 * message.length:
                    raise ValueError(f"does not fit in the message's {message.length} bytes")
                if shared := bits & owners.keys():
                    raise ValueError(f"overlaps {owners[min(shared)]}")
                owners |= dict.fromkeys(bits, signal.name)
        return set(owners)

    def _protection(
        self, spec: ProtectionSpec | None, message: Message, at: Location
    ) -> tuple[Callable[[int], Protection] | None, frozenset[int]]:
        if spec is None:
            return None, frozenset()
        with self._blaming(at):
            scheme: Callable[..., Protection] = partial(Profile1, mode=spec.mode)
            if spec.profile not in (1, 11):
                scheme = (
                    load_plugin(spec.plugin, Protection, self._folder) if spec.plugin else Profile5
                )
            make = partial(scheme, offset=spec.offset)
            return make, _tried(make, spec.data_id, message.length).bits
        return None, frozenset()

    @contextmanager
    def _blaming(self, at: Location) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.problems.append(self._document.problem(at, str(error)))


def _tried(make: Callable[[int], Protection], data_id: int, length: int) -> Protection:
    """So that a scheme that cannot work fails now, and not in the run."""
    try:
        protection, data = make(data_id), bytearray(length)
        protection.protect(data, 1)
        works = len(data) == length and protection.check(bytes(data)) == 1 < protection.counts
    except IndexError:
        raise ValueError(f"does not fit in the message's {length} bytes") from None
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"fails with {type(error).__name__}: {error}") from error
    if not works:
        raise ValueError("does not accept a frame that it has protected itself")
    return protection


def _with_start_values(
    message: Message, constants: dict[str, float], taken: set[int]
) -> Iterator[Signal]:
    """The signals that the mapping leaves out, and to which the DBC gives a start value."""
    for signal in message.signals:
        bits = bits_of(signal)
        has_room = bits.isdisjoint(taken) and max(bits, default=0) < 8 * message.length
        fits = 0 < (signal.raw_initial or 0) < 1 << signal.length - signal.is_signed or (
            signal.is_signed and -(1 << signal.length - 1) <= (signal.raw_initial or 0) < 0
        )
        if fits and has_room and is_selected(signal, message, constants):
            taken |= bits
            yield signal


def _times(entry: MessageMap, message: Message, carried: list[MessageSpec]) -> tuple[float, float]:
    """The cycle and the time-out. The bench never lengthens its own time-outs unasked."""
    own_cycle_s = min((m.cycle_s for m in carried), default=_CONSTANT_CYCLE_S)
    cycle_s = entry.cycle_s or max(0, message.cycle_time or 0) / 1000 or own_cycle_s
    timeout_s = entry.timeout_s or min((m.timeout_s for m in carried), default=0.0)
    if all(m.from_bench for m in carried):
        return cycle_s, entry.timeout_s or max(timeout_s, 3 * cycle_s)
    if timeout_s < 2 * cycle_s:
        cause = f"comes every {cycle_s:g} s, but would time out in {timeout_s:g} s"
        raise ValueError(f"{cause}; give a timeout_s of two cycles or more")
    return cycle_s, timeout_s


def _known(name: str, names: Iterable[str], what: str) -> str:
    by_lower = {known.lower(): known for known in names}
    if name in names:
        return name
    meant = by_lower.get(name.lower()) or by_lower.get(nearest(name, by_lower) or "")
    some = ", ".join(list(by_lower.values())[:12]) or "none"
    raise ValueError(
        f"{name} is no {what}; " + (f"did you mean {meant}?" if meant else f"there are {some}")
    )
