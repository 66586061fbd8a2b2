"""Messages for signals that come in no frame: a Modbus device's, and the variables of a model.

Each signal is given eight bytes of a frame that exists only inside the bench. So the same codec,
time-outs and recording serve every kind of link.
"""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence

from cantools.database.can import Message, Signal
from cantools.database.conversion import BaseConversion

from hil.protocol.databases.database import Database
from hil.protocol.mappingfile import MappingSpec, MessageMap, SignalMap
from hil.protocol.wires import every_wire, known
from hil.protocol.wiring import UnitKind
from railmodel.errors import InputError, Problem
from railmodel.schema import Location
from railmodel.wires import ODOMETER_WRAP_M

Blame = Callable[[Location, str], Problem]
_FIRST_ID = 0x100 << 16  # clear of the bench's own identifiers; a unit's number is added


def plain_signal(
    name: str,
    bits: int,
    signed: bool = False,
    is_float: bool = False,
    factor: float = 1,
    unit: str | None = None,
) -> Signal:
    conversion = BaseConversion.factory(scale=factor, is_float=is_float)
    return Signal(name, 0, bits, is_signed=signed, conversion=conversion, unit=unit)


def register_messages(spec: MappingSpec, blame: Blame) -> Database:
    def signal(name: str, how: SignalMap) -> Signal:
        if not how.address:
            advice = "give one, such as coil: 0, or name your database as dbc at the top"
            raise ValueError(f"has no Modbus address; {advice}")
        signed, is_float = how.type.startswith("int"), how.type == "float32"
        return plain_signal(name, how.bits, signed, is_float, how.factor)

    return _messages(spec, signal, blame)


def variable_messages(spec: MappingSpec, variables: Mapping[str, Signal], blame: Blame) -> Database:
    def signal(name: str, _: SignalMap) -> Signal:
        return copy.copy(variables[known(name, variables, "input or output of the model")])

    if spec.dbc is not None:
        raise InputError([blame(("dbc",), "is not for a model, whose variables are its signals")])
    return _messages(spec, signal, blame)


def own_names(variables: Mapping[str, Signal], kinds: Sequence[UnitKind]) -> tuple[MessageMap, ...]:
    """Maps each variable that is called what one of the bench's signals is to that signal."""
    messages: dict[str, dict[str, SignalMap]] = {}
    for name, wire in every_wire().items():
        if name in variables and wire.message.kind in kinds:
            how = SignalMap(
                wire=name,
                unit=variables[name].unit or wire.signal.unit,
                wraps_at=ODOMETER_WRAP_M if wire.is_count else None,
            )
            messages.setdefault(wire.message.name, {})[name] = how
    return tuple(MessageMap(name=name, signals=signals) for name, signals in messages.items())


def _messages(
    spec: MappingSpec, signal: Callable[[str, SignalMap], Signal], blame: Blame
) -> Database:
    messages = Database("")
    problems = []
    for index, entry in enumerate(spec.messages):
        at, signals = ("messages", index), []
        for name, how in entry.signals.items():
            try:
                signals.append(signal(name, how))
                signals[-1].start = 64 * (len(signals) - 1)
            except ValueError as error:
                problems.append(blame((*at, "signals", name), str(error)))
        problems += [blame((*at, *key), cause) for key, cause in _bad_keys(entry, messages)]
        frame_id, length = _FIRST_ID + (index << 16), 8 * len(signals)
        messages.add(Message(frame_id, entry.name, length, signals, is_extended_frame=True))
    if problems:
        raise InputError(problems)
    return messages


def _bad_keys(entry: MessageMap, others: Mapping[str, Message]) -> Iterator[tuple[Location, str]]:
    if entry.name in others:
        yield ("name",), f"another message is called {entry.name}"
    for key in {"id", "id_step"} & entry.model_fields_set:
        yield (key,), "is for a message of a database"
    if entry.protection and not entry.protection.counter:
        yield ("protection",), "can only be a life counter, since these signals have no frame"
