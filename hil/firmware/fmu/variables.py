"""The variables of a unit's FMU, and their table in C."""

from dataclasses import dataclass
from typing import Literal

from hil.firmware.source import c_braces, c_file, c_name
from hil.protocol.catalogue import MessageSpec, SignalSpec, catalogue
from hil.protocol.wiring import UnitKind

VariableType = Literal["Boolean", "Integer", "Real"]


@dataclass(frozen=True)
class ExportedVariable:
    name: str
    type: VariableType
    causality: Literal["input", "output", "parameter"]
    start: float
    unit: str = ""


def variables_of(kind: UnitKind) -> list[ExportedVariable]:
    """Every variable of a kind of unit. Its place in the list is its value reference."""
    number = [ExportedVariable("number", "Integer", "parameter", 1)] if kind == "encoder" else []
    return number + [v for spec in catalogue() if spec.kind == kind for v in _of_message(spec)]


def variables_header(variables: list[ExportedVariable], guid: str) -> str:
    """The text of `fmu_variables.h`, which `fmu/model.h` includes."""
    places = [
        f"{c_name(variable.name.removesuffix('.valid')).upper()}_AT = {index}"
        for index, variable in enumerate(variables)
        if variable.name.endswith(".valid") or variable.causality == "parameter"
    ]
    rows = [
        f"/* {v.name} */ {{{v.type.upper()}, {v.causality.upper()}, {v.start!r}}}"
        for v in variables
    ]
    return c_file(
        "railhil.dbc",
        f'#define GUID "{guid}"\n#define VARIABLE_COUNT {len(variables)}u',
        f"enum {c_braces(places)};",
        f"static const variable_t VARIABLES[VARIABLE_COUNT] = {c_braces(rows)};",
    )


def _of_message(message: MessageSpec) -> list[ExportedVariable]:
    """A message's variables: `valid`, then the signals in order, as `fmu/port.c` expects."""
    causality: Literal["input", "output"] = "input" if message.from_bench else "output"
    return [
        ExportedVariable(f"{message.name}.valid", "Boolean", causality, 0),
        *(
            ExportedVariable(f"{message.name}.{s.name}", _type_of(s), causality, s.safe, s.unit)
            for s in message.signals
        ),
    ]


def _type_of(signal: SignalSpec) -> VariableType:
    if signal.scale != 1:
        return "Real"
    return "Boolean" if signal.bits == 1 else "Integer"
