"""A mapping file, checked against its database and against the bench's own messages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cantools.database.can import Signal

from hil.protocol.binding import Binder
from hil.protocol.carrier import Carrier, Translation
from hil.protocol.catalogue import catalogue
from hil.protocol.databases.unsettled import refuse_unsettled
from hil.protocol.mappingfile import MappingSpec
from hil.protocol.synthetic import own_names, register_messages, variable_messages
from hil.protocol.userdbc import load_dbc
from hil.protocol.wires import Wire
from hil.protocol.wiring import KINDS, UnitKind
from railmodel.errors import InputError, Problem
from railmodel.files import Document, load_document
from railmodel.schema import Location


@dataclass(frozen=True)
class Mapping:
    file: str
    spec: MappingSpec
    carriers: tuple[Carrier, ...]
    assumed: dict[Wire, float | None]  # None is the unit's number
    document: Document | None = None

    @property
    def wires(self) -> set[str]:
        return set(self._translations)

    def translations_of(self, wire: str) -> list[Translation]:
        return self._translations.get(wire, [])

    def problem(self, location: Location, cause: str) -> Problem:
        if self.document:
            return self.document.problem(location, cause)
        return Problem("its variables", cause, self.file)

    @cached_property
    def _translations(self) -> dict[str, list[Translation]]:
        found: dict[str, list[Translation]] = {}
        for way in (way for carrier in self.carriers for way in carrier.translations):
            for wire in way.wires:
                found.setdefault(wire.name, []).append(way)
        return found


def load_mapping(path: Path, variables: dict[str, Signal] | None = None) -> Mapping:
    """Its signals are those of its database, or Modbus addresses, or a model's `variables`."""
    document = load_document(path)
    refuse_unsettled(document)
    spec = document.parse(MappingSpec)
    return _bind(Mapping(str(path), spec, (), {}, document), path.parent, variables)


def own_mapping(file: str, variables: dict[str, Signal], kinds: Sequence[UnitKind]) -> Mapping:
    """For a model whose variables have the names of the bench's signals."""
    if not (messages := own_names(variables, kinds)):
        cause = "none has a name such as Demands.traction, so its link needs a mapping"
        raise InputError.at("its variables", cause, file)
    return _bind(Mapping(file, MappingSpec(messages=messages), (), {}), Path(), variables)


def gaps(mappings: Sequence[Mapping], kind: UnitKind, native: bool = False) -> Iterator[Problem]:
    """What the mappings of one unit lack between them, or say twice.

    A unit that is `native` also has a link in the bench's own protocol, which fills every gap.
    Nothing that a train's safety rests on is assumed unless a file says so.
    """
    told: dict[Wire, list[tuple[Mapping, float | None, str]]] = {}
    for mapping in mappings:
        for carrier in (carrier for carrier in mapping.carriers if carrier.kind == kind):
            for wire, teller, _, within_s in carrier.tellings:
                told.setdefault(wire, []).append((mapping, within_s, teller))
    for wire, tellers in told.items():
        if len(tellers) > 1 and not wire.message.from_bench and not any(t[1] for t in tellers):
            cause = f"{wire.name} is already told by another signal, {tellers[0][2]}"
            advice = f"give {tellers[1][2]} an agree_within_s if they are two channels"
            yield tellers[1][0].problem(("messages",), f"{cause}; {advice}")
    if native:
        return
    known = {wire.name for wire in (*told, *(w for m in mappings for w in m.assumed))}
    vital = next(m for m in catalogue() if (m.kind, m.wire) == (kind, KINDS[kind].vital))
    missing = sorted({f"{vital.name}.{signal.name}" for signal in vital.signals} - known)
    if not any(wire.message is vital for wire in told):
        cause = f"the link's {KINDS[kind].key} need a message that carries {vital.name}"
        yield mappings[0].problem(("messages",), cause)
    elif missing:
        yield mappings[0].problem(("messages",), f"must map or assume {', '.join(missing)}")
    for mapping in mappings:
        read = {w for c in mapping.carriers if c.kind == kind for w in c.inputs} - told.keys()
        for name in sorted(wire.name for wire in read if wire.signal.name != "valid"):
            cause = f"{name} is in a formula, so `wires` must say how it follows from your signals"
            yield mapping.problem(("messages",), cause)


def _bind(mapping: Mapping, folder: Path, variables: dict[str, Signal] | None) -> Mapping:
    spec = mapping.spec
    if variables is not None:
        database = variable_messages(spec, variables, mapping.problem)
    elif spec.dbc is None:
        database = register_messages(spec, mapping.problem)
    else:
        database = load_dbc(folder / spec.dbc, spec.encoding)
    binder = Binder(database, folder, mapping.problem)
    carriers = [binder.carrier(entry, ("messages", i)) for i, entry in enumerate(spec.messages)]
    assumed = binder.assumptions(spec)
    if binder.problems:
        raise InputError(binder.problems)
    return Mapping(mapping.file, spec, tuple(filter(None, carriers)), assumed, mapping.document)
