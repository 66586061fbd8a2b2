"""Binds each message of a mapping file to the signals of its database and to the bench's wires."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from cantools.database.can import Message, Signal

from hil.protocol.carrier import Carrier, Translation
from hil.protocol.conversion import Conversion, Inexpressible, constant_raw, conversion, pattern
from hil.protocol.e2e import LifeCounter, Profile1, Profile5, Protection
from hil.protocol.equations import Equations
from hil.protocol.formula import Formula
from hil.protocol.mappingfile import MappingSpec, MessageMap, PatternMap, ProtectionSpec
from hil.protocol.plugins import load_plugin
from hil.protocol.synthetic import Blame
from hil.protocol.userdbc import Database, bits_of, flattened, is_selected
from hil.protocol.wires import VALID, Wire, known, wire_named
from railmodel.errors import Problem
from railmodel.schema import Location

_CONSTANT_CYCLE_S = 1.0  # of a message that carries no wire, if nothing else says
_WRAP_MS = 100.0  # a counter must outlast a cycle at this speed, four times that of a metro
_SHORTEST_WRAP_M, _AMPLE_WRAP_M = 2.0, 26.0


class Binder:
    """Makes the carriers of a mapping, and gathers every problem to report all at once."""

    def __init__(self, database: Database, folder: Path, problem: Blame) -> None:
        self._database, self._folder, self._problem = database, folder, problem
        self.problems: list[Problem] = []

    def carrier(self, entry: MessageMap, at: Location) -> Carrier | None:
        with self._blaming(at):
            message = self._database[known(entry.name, self._database, "message of the DBC")]
            translations, constants = self._signals(entry, message, at)
            translations += self._patterns(entry, message, at)
            translations += self._equations(entry, message, at)
            wires = [wire for each in translations for wire in (*each.inputs, *each.wires)]
            if len({(w.message.kind, w.message.from_bench) for w in wires}) > 1:
                raise ValueError("mixes the wires of two directions, or of two kinds of unit")
            if wires and entry.send != "cyclic":
                raise ValueError(f"is sent {entry.send}, so it may hold only constants")
            protection, guarded = self._protection(entry.protection, message, (*at, "protection"))
            used = [signal for translation in translations for signal in translation.signals]
            used += map(message.get_signal_by_name, constants)
            taken = self._place(used, message, constants, guarded, (*at, "signals"))
            selectors = {s.name: constants[s.name] for s in used if s.is_multiplexer}
            defaults = list(_with_start_values(message, constants, taken))
            constants |= {s.name: s.raw_initial or 0 for s in defaults}
            if not self.problems:
                layout, times = flattened(message, used + defaults), _times(entry, message, wires)
                parts = entry, message, layout, tuple(translations), constants, selectors
                return _checked(Carrier(*parts, *times, protection))
        return None

    def assumptions(self, spec: MappingSpec) -> dict[Wire, float | None]:
        mapped = {wire for entry in spec.messages for wire in entry.wires}
        mapped |= {how.wire or "" for entry in spec.messages for how in entry.signals.values()}
        carried = {wire.partition(".")[0] for wire in mapped}
        assumed = {}
        for name, value in spec.assume.items():
            with self._blaming(("assume", name)):
                wire = wire_named(name)
                low, high = wire.signal.low, wire.signal.high
                if name in mapped or wire.signal is VALID:
                    raise ValueError("is told by a message, so it cannot be assumed")
                if wire.message.name not in carried:
                    raise ValueError(f"needs some other signal of {wire.message.name} to be mapped")
                if value != "number" and not low <= value <= high:
                    raise ValueError(f"must lie between {low:g} and {high:g}")
                assumed[wire] = None if value == "number" else value
        return assumed

    def _signal(self, message: Message, name: str, constant: bool = False) -> Signal:
        self._database.check_signal(message, name)
        signals = {signal.name: signal for signal in message.signals}
        signal = signals[known(name, signals, f"signal of {message.name}")]
        if signal.is_multiplexer and not constant:
            raise ValueError("is a multiplexer, so it must be a constant")
        return signal

    def _signals(
        self, entry: MessageMap, message: Message, at: Location
    ) -> tuple[list[Translation], dict[str, float]]:
        translations: list[Translation] = []
        constants = {}
        for name, how in entry.signals.items():
            with self._blaming((*at, "signals", name)):
                if how.wire is not None:
                    wire = wire_named(how.wire)
                    translations.append(conversion(self._signal(message, name), wire, how))
                elif how.constant is not None:
                    constants[name] = constant_raw(self._signal(message, name, True), how.constant)
                elif how.formula is None and name not in entry.otherwise_used:
                    raise ValueError("needs either a wire or a constant")
        return translations, constants

    def _patterns(self, entry: MessageMap, message: Message, at: Location) -> list[Conversion]:
        translations = []
        for name, how in entry.wires.items():
            if isinstance(how, PatternMap):
                with self._blaming((*at, "wires", name)):
                    parts = [self._signal(message, part) for part in how.pattern]
                    translations.append(pattern(parts, wire_named(name), how.values))
        return translations

    def _equations(self, entry: MessageMap, message: Message, at: Location) -> list[Equations]:
        signals, forth, back, before = {}, {}, {}, len(self.problems)
        texts = {name: how.formula for name, how in entry.signals.items() if how.formula}
        for name, text in texts.items():
            with self._blaming((*at, "signals", name)):
                signals[name], forth[name] = self._signal(message, name), Formula(text)
                if not signals[name].scale:
                    raise ValueError("has a factor of 0 in the DBC")
                for each in forth[name].names:
                    _formula_wire(each)
        for name, how in entry.wires.items():
            if isinstance(how, str):
                with self._blaming((*at, "wires", name)):
                    back[_formula_wire(name)] = formula = Formula(how)
                    for each in formula.names:
                        if self._signal(message, each).name not in texts:
                            cause = "so `signals` must give it a formula too, as the way back"
                            raise ValueError(f"reads {each}, {cause}")
        if len(self.problems) > before or not (forth or back):
            return []
        equations = Equations(signals, forth, back)
        for wire, cause in equations.flaws():
            self.problems.append(self._problem((*at, "wires", wire.name), cause))
        return [equations]

    def _place(
        self,
        signals: list[Signal],
        message: Message,
        constants: dict[str, float],
        guarded: frozenset[int],
        at: Location,
    ) -> set[int]:
        """Check that the signals fit and do not overlap. Returns the bits that are taken."""
        owners = dict.fromkeys(guarded, "the counter or the checksum")
        for signal in signals:
            with self._blaming((*at, signal.name)):
                bits = bits_of(signal)
                if not is_selected(signal, message, constants):
                    ids = " or ".join(map(str, signal.multiplexer_ids or ()))
                    multiplexer = signal.multiplexer_signal
                    raise ValueError(f"is there only when the constant {multiplexer} is {ids}")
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
            make: Callable[[int], Protection] = partial(Profile5, offset=spec.offset)
            if spec.counter:
                counter = _life_counter(self._signal(message, spec.counter), spec.counts)
                make = lambda _: counter  # noqa: E731
            elif spec.plugin:
                plugin = load_plugin(spec.plugin, Protection, self._folder)
                make = partial(plugin, offset=spec.offset)
            elif spec.profile != 5:
                make = partial(Profile1, offset=spec.offset, mode=spec.mode)
            return make, _self_tested(make, spec.data_id or 0, message.length).bits
        return None, frozenset()

    @contextmanager
    def _blaming(self, at: Location) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            self.problems.append(self._problem(at, str(error)))


def _formula_wire(name: str) -> Wire:
    if (wire := wire_named(name)).is_count:
        raise ValueError(f"{name} wraps, so it cannot be in a formula; map it with a scale")
    return wire


def _life_counter(signal: Signal, counts: int | None) -> LifeCounter:
    if signal.is_float or (counts or 0) > 1 << signal.length:
        raise ValueError(f"{signal.name} cannot hold the count")
    bits = sorted(bits_of(signal), key=lambda bit: bit ^ (-8 * (signal.byte_order == "big_endian")))
    return LifeCounter(bits, counts or 1 << signal.length)


def _checked(carrier: Carrier) -> Carrier:
    for wire, wraps_at in carrier.counts:
        least_m = _WRAP_MS * carrier.cycle_s * (wire.message.name != "Marker")
        if wraps_at < (least_m := min(max(least_m, _SHORTEST_WRAP_M), _AMPLE_WRAP_M)):
            raise ValueError(
                f"its count for {wire.name} wraps after {wraps_at:.3g} m; "
                f"with a cycle of {carrier.cycle_s:g} s it must count at least {least_m:.3g} m"
            )
    try:
        carrier.safe_raws()
    except Inexpressible as error:
        raise ValueError(f"cannot say the safe values: {error}") from None
    return carrier


def _self_tested(make: Callable[[int], Protection], data_id: int, length: int) -> Protection:
    """Make a protection and try it on a frame, so that a bad one fails now and not in the run."""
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
        raw, limit = signal.raw_initial or 0, 1 << signal.length - signal.is_signed
        fits = raw != 0 and -limit * signal.is_signed <= raw < limit
        if fits and has_room and is_selected(signal, message, constants):
            taken |= bits
            yield signal


def _times(entry: MessageMap, message: Message, wires: list[Wire]) -> tuple[float, float]:
    """A message's cycle and time-out in seconds. Our own time-outs are never lengthened unasked."""
    carried = [wire.message for wire in wires]
    own_cycle_s = min((m.cycle_s for m in carried), default=_CONSTANT_CYCLE_S)
    cycle_s = entry.cycle_s or max(0, message.cycle_time or 0) / 1000 or own_cycle_s
    timeout_s = entry.timeout_s or min((m.timeout_s for m in carried), default=0.0)
    if all(m.from_bench for m in carried):
        return cycle_s, entry.timeout_s or max(timeout_s, 3 * cycle_s)
    if timeout_s < 2 * cycle_s:
        cause = f"comes every {cycle_s:g} s, but would time out in {timeout_s:g} s"
        raise ValueError(f"{cause}; give a timeout_s of two cycles or more")
    return cycle_s, timeout_s
