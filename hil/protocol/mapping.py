"""A mapping file, checked against its database and against the bench's own messages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cantools.database.can import Signal

from hil.protocol.binding import Binder
from hil.protocol.carrier import Carrier, Translation
from hil.protocol.databases.unsettled import refuse_unsettled
from hil.protocol.mappingfile import MappingSpec
from hil.protocol.synthetic import own_names, register_messages, variable_messages
from hil.protocol.userdbc import load_dbc
from hil.protocol.wires import Wire
from hil.protocol.wiring import UnitKind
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
        for translation in (each for carrier in self.carriers for each in carrier.translations):
            for wire in translation.wires:
                found.setdefault(wire.name, []).append(translation)
        return found


def load_mapping(path: Path, variables: dict[str, Signal] | None = None) -> Mapping:
    """Load a mapping of a database's signals, Modbus addresses or a model's `variables`."""
    document = load_document(path)
    refuse_unsettled(document)
    spec = document.parse(MappingSpec)
    return _bind(Mapping(str(path), spec, (), {}, document), path.parent, variables)


def own_mapping(file: str, variables: dict[str, Signal], kinds: Sequence[UnitKind]) -> Mapping:
    """The mapping of a model whose variables have the names of the bench's signals."""
    if not (messages := own_names(variables, kinds)):
        cause = "none has a name such as Demands.traction, so its link needs a mapping"
        raise InputError.at("its variables", cause, file)
    return _bind(Mapping(file, MappingSpec(messages=messages), (), {}), Path(), variables)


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
