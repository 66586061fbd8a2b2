"""What an FMU says of itself, checked against the link that it is on."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cantools.database.can import Signal

from hil.links.linkspec import LinkSpec
from hil.protocol.mapping import Mapping, load_mapping, own_mapping
from hil.protocol.synthetic import plain_signal
from hil.protocol.wires import known
from hil.protocol.wiring import KINDS, Units
from railmodel.errors import InputError, Problem
from railmodel.inputs import note_input
from railmodel.reading import warn
from railmodel.schema import Fault

NUMBER = "number"  # a parameter of this name, or with this value, is given the unit's own
_FLOATS = ("Real", "Float32", "Float64")
_MAPPABLE = ("input", "output", "local")  # causalities
_NOT_NUMBERS = ("String", "Binary", "Clock")


class Variable(NamedTuple):
    name: str
    reference: int
    type: str  # as in the name of its getter and its setter
    causality: str
    unit: str | None

    @property
    def signal(self) -> Signal:
        if self.type in _FLOATS or self.type == "Boolean":
            is_float = self.type in _FLOATS
            return plain_signal(self.name, 64 if is_float else 1, False, is_float, unit=self.unit)
        bits = 32 if self.type == "Integer" else int(self.type.partition("Int")[2])
        return plain_signal(self.name, bits, signed=self.type[0] == "I", unit=self.unit)

    def typed(self, value: float) -> float:
        if self.type in _FLOATS:
            return value
        return bool(value) if self.type == "Boolean" else int(value)


@dataclass(frozen=True)
class FmuModel:
    path: Path
    variables: dict[str, Variable]  # those that are single numbers
    fixed_step: bool
    single: bool  # it can be instantiated only once

    def mapping(self, file: Path | None, units: Units) -> Mapping:
        """The mapping in `file`. With none, variables map to the bench's signals by name."""
        ports = {n: v for n, v in self.variables.items() if v.causality in _MAPPABLE}
        signals = {name: variable.signal for name, variable in ports.items()}
        kinds = [kind for kind in KINDS if units.of(kind)]
        mapping = (
            load_mapping(file, signals) if file else own_mapping(str(self.path), signals, kinds)
        )
        if problems := [*self._against_the_flow(mapping)]:
            raise InputError(problems)
        used = {name for entry in mapping.spec.messages for name in entry.signals}
        idle = [name for name, v in ports.items() if v.causality == "input" and name not in used]
        if idle:
            cause = f"these inputs are not mapped, and keep their start values: {', '.join(idle)}"
            warn(Problem("", cause, str(self.path)))
        return mapping

    def validate_for(self, spec: LinkSpec, units: Units) -> Iterator[Fault]:
        if sum(bool(units.of(kind)) for kind in KINDS) > 1:
            yield (), "has one model, so its units must be of one kind"
        if self.single and len([*units]) > 1:
            yield ("model",), "can run only once in a process, so give each unit a link of its own"
        settable = [n for n, v in self.variables.items() if v.causality == "parameter"]
        for name in spec.parameters:
            try:
                known(name, settable, "parameter of the model")
            except ValueError as error:
                yield ("parameters", name), str(error)

    def settings(self, spec: LinkSpec, number: int) -> list[tuple[Variable, float]]:
        """The parameters of one unit."""
        own = self.variables.get(NUMBER)
        given = {NUMBER: NUMBER} if own and own.causality == "parameter" else {}
        values = {self.variables[name]: x for name, x in {**given, **spec.parameters}.items()}
        return [(v, v.typed(number if x == NUMBER else float(x))) for v, x in values.items()]

    def _against_the_flow(self, mapping: Mapping) -> Iterator[Problem]:
        for index, carrier in enumerate(mapping.carriers):
            for name in carrier.entry.signals:
                if (self.variables[name].causality == "input") != carrier.from_bench:
                    cause = "no input" if carrier.from_bench else "an input"
                    fate = "set" if carrier.from_bench else "read"
                    at = "messages", index, "signals", name
                    yield mapping.problem(at, f"{name} is {cause}, so the bench cannot {fate} it")


def read_model(path: Path) -> FmuModel:
    """Read an FMU's description. Raises `ValueError` with the cause."""
    try:
        import fmpy
    except ImportError:
        raise ValueError("needs fmpy; install it with: pip install 'railhil[fmu]'") from None
    try:
        note_input(path, path.read_bytes())
        described = fmpy.read_model_description(str(path), validate=False)
        platforms = fmpy.supported_platforms(str(path))
    except OSError as error:
        raise ValueError(f"cannot read {path.name}: {error.strerror or error}") from None
    except Exception as error:  # a damaged archive can fail anywhere
        raise ValueError(f"{path.name} is no FMU: {error}") from None
    if described.fmiVersion[0] not in "23" or not (offered := described.coSimulation):
        raise ValueError(f"{path.name} is no co-simulation FMU of FMI 2 or 3")
    if fmpy.platform not in platforms:
        has = ", ".join(platforms) or "none"
        raise ValueError(f"{path.name} has no binary for {fmpy.platform}; it has {has}")
    variables = {
        each.name: _variable(each, described.fmiVersion[0])
        for each in described.modelVariables
        if each.type not in _NOT_NUMBERS and not each.dimensions
    }
    fixed_step = not offered.canHandleVariableCommunicationStepSize
    return FmuModel(path, variables, fixed_step, bool(offered.canBeInstantiatedOnlyOncePerProcess))


def _variable(described: Any, version: str) -> Variable:
    kind = described.type
    if kind == "Enumeration":
        kind = "Integer" if version == "2" else "Int64"
    unit = described.unit or (described.declaredType and described.declaredType.unit)
    return Variable(described.name, described.valueReference, kind, described.causality, unit)
