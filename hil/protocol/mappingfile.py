"""The mapping file: which of a user's messages and signals stand for which of the bench's."""

import codecs
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hil.protocol.e2e import DataIdMode
from railmodel.schema import Fault, Model, reject

Seconds = Annotated[float, Field(ge=0.001, le=60)]
Address = Annotated[int, Field(ge=0, le=0xFFFF)]
TABLES = ("coil", "discrete_input", "holding_register", "input_register")
_ONE_OF = (
    ("wire", "constant", "formula"),
    ("unit", "scale", "values", "invert"),
    ("bit", "type"),
    TABLES,
)
_OF_REGISTERS = ("type", "bit", "low_word_first", "factor")
_OF_A_WIRE = ("unit", "scale", "values", "invert", "wraps_at")


class SignalMap(Model):
    wire: str | None = None
    """The bench's signal, such as `WheelA.speed_ms`, or a message's `valid`."""
    constant: float | str | None = None
    """Instead: a physical value, or a name from the DBC's value table."""
    formula: Annotated[str, Field(min_length=1)] | None = None
    """Instead: its physical value, worked out from the bench's signals."""
    unit: str | None = None
    """Of your signal, if the DBC does not give it."""
    scale: float | None = None
    """Instead of a unit: the bench's value is yours times this, plus `offset`."""
    offset: float = 0.0
    values: dict[str, float] | None = None
    """Instead: the bench's value for each of your raw values or their names."""
    invert: bool = False
    """Instead, for a flag: yours is 0 when the bench's is 1."""
    wraps_at: Annotated[float, Field(gt=0)] | None = None
    """An odometer: the physical value at which it starts again, if not when its bits are full."""
    agree_within_s: Seconds | None = None
    """It is a second channel for its wire, and may differ from the first for this long."""
    coil: Address | None = None
    """Modbus: its address in this table, counted from 0."""
    discrete_input: Address | None = None
    holding_register: Address | None = None
    input_register: Address | None = None
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint16"
    """Modbus: of a register, or of a pair of registers."""
    bit: Annotated[int, Field(ge=0, le=15)] | None = None
    """Modbus: it is this one bit of its register."""
    low_word_first: bool = False
    factor: Annotated[float, Field(gt=0)] = 1
    """Modbus: the physical value of one count of a register."""
    debounce_s: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Modbus: a new value of an input counts once it has stood for this long."""

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        reject(self._contradictions())
        return self

    @property
    def address(self) -> tuple[str, int] | None:
        """Its Modbus table, and its place there."""
        return next(((table, getattr(self, table)) for table in self._given(*TABLES)), None)

    @property
    def bits(self) -> int:
        """The width of its place in a Modbus table."""
        return 1 if self._given("coil", "discrete_input", "bit") else int(self.type[-2:])

    def _contradictions(self) -> Iterator[Fault]:
        if not self._given("wire", "constant", "formula", *TABLES):
            yield (), "needs either a wire or a constant"
        for rivals in _ONE_OF:
            if len(given := self._given(*rivals)) > 1:
                yield (given[1],), f"cannot be given together with {given[0]}"
        for keys, needed, what in (
            (_OF_A_WIRE, ("wire",), "a wire"),
            (("agree_within_s",), ("wire", "formula"), "a wire"),
            (_OF_REGISTERS, TABLES[2:], "a Modbus register"),
            (("debounce_s",), TABLES, "a Modbus address"),
        ):
            for key in () if self._given(*needed) else self._given(*keys):
                yield (key,), f"is for a signal with {what}"
        if self.scale == 0 or (self.offset and self.scale is None):
            yield ("scale",), "must be given with offset, and cannot be 0"
        if self.values == {}:
            yield ("values",), "is empty"

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) != SignalMap.model_fields[key].default]


class PatternMap(Model):
    pattern: Annotated[tuple[str, ...], Field(min_length=1, max_length=16)]
    """Your signals of one bit each."""
    values: Annotated[dict[str, float], Field(min_length=1)]
    """The bench's value for each pattern, such as `"0 1 1"`."""


def _formula_or_pattern(value: Any) -> str | PatternMap:
    """Parse a wire's entry as one or the other, so that a mistake is not reported for both."""
    return str(value) if isinstance(value, str | int | float) else PatternMap.model_validate(value)


def _spelt_out(value: Any) -> Any:
    if isinstance(value, str) and "." in value:
        return {"wire": value}
    return {"constant": value} if isinstance(value, str | int | float) else value


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(codecs.lookup(name).name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"{name} is no known encoding; try utf-8, gbk, big5 or cp1252") from None
    return name


class ProtectionSpec(Model):
    profile: Literal[1, 5, 11] | None = None
    """Of AUTOSAR E2E."""
    plugin: str | None = None
    """Instead: a `Protection` of your own, as `file.py:Class` or `module:Class`."""
    counter: str | None = None
    """Instead: your signal that is a life counter, in a message with no checksum."""
    counts: Annotated[int, Field(ge=2)] | None = None
    """A life counter runs from 0 to one less than this; by default, until its bits are full."""
    data_id: Annotated[int, Field(ge=0, le=0xFFFF)] | None = None
    data_id_step: int = 0
    """Added to the data ID from one unit to the next."""
    offset: Annotated[int, Field(ge=0, le=63)] = 0
    """The byte at which the CRC starts. The counter follows it."""
    mode: DataIdMode = "both"
    """Profiles 1 and 11: how the data ID enters the CRC."""

    @model_validator(mode="after")
    def _is_one_scheme(self) -> Self:
        if [self.profile, self.plugin, self.counter].count(None) != 2:
            reject([((), "needs either a profile, a plugin or a counter")])
        if (self.data_id is None) == (self.counter is None):
            reject([(("data_id",), "is for a checksum" if self.counter else "is missing")])
        if self.counts and not self.counter:
            reject([(("counts",), "is for a life counter")])
        modes = ("both", "nibble") if self.profile == 11 else ("both",)
        if self.profile != 1 and self.mode not in modes:
            reject([(("mode",), f"{self.mode} is not a mode of this profile")])
        return self


_SignalEntry = Annotated[
    SignalMap, BeforeValidator(_spelt_out, json_schema_input_type=SignalMap | float | str)
]
_WireEntry = Annotated[str | PatternMap, BeforeValidator(_formula_or_pattern)]


class MessageMap(Model):
    name: str
    """As in your DBC. A multiplexed message is listed once for each value of its multiplexer."""
    signals: dict[str, _SignalEntry] = Field(default_factory=dict)
    wires: dict[str, _WireEntry] = Field(default_factory=dict)
    """The bench's signals that follow from several of yours: by a formula, or by a pattern."""
    send: Literal["cyclic", "once", "until_heard"] = "cyclic"
    """A start-up frame is sent once, or in every cycle in which the unit is not being heard."""
    cycle_s: Seconds | None = None
    """By default the DBC's, or else that of the bench's own message."""
    timeout_s: Seconds | None = None
    """By default that of the bench's own message."""
    on_change: bool = True
    """Also send at once when a code, a flag or an order changes."""
    id: Annotated[int, Field(ge=0, le=0xFFFF_FFFF)] | None = None
    """Instead of the DBC's identifier. On TRDP it is the comId."""
    id_step: int = 0
    """Added to the identifier from one unit to the next."""
    address_step: Annotated[int, Field(ge=0, le=0xFFFF)] = 0
    """Modbus: added to each address from one unit to the next."""
    device: Annotated[int, Field(ge=0, le=255)] | None = None
    """Modbus: the address of the device, if it is not the link's."""
    first_number: Annotated[int, Field(ge=0, le=16_383)] = 1
    """The train or block that has the DBC's own identifier."""
    protection: ProtectionSpec | None = None

    @property
    def otherwise_used(self) -> set[str | None]:
        """Its signals that are part of a pattern, or its life counter."""
        patterns = (how.pattern for how in self.wires.values() if isinstance(how, PatternMap))
        counter = self.protection.counter if self.protection else None
        return {counter, *(name for pattern in patterns for name in pattern)}


class MappingSpec(Model):
    format: Literal["railhil-mapping"] = "railhil-mapping"
    version: Literal[1] = 1
    dbc: str | None = None
    """Your CAN database, from this file's folder. A mapping for Modbus or an FMU has none."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """Of the DBC, if it cannot be told."""
    messages: Annotated[tuple[MessageMap, ...], Field(min_length=1)]
    assume: dict[str, float | Literal["number"]] = Field(default_factory=dict)
    """Values for the bench's signals that your messages lack. `number` is the unit's own."""

    @model_validator(mode="after")
    def _has_one_kind_of_signal(self) -> Self:
        cause = "has a Modbus address, so the mapping takes no dbc"
        reject(
            (("messages", index, "signals", name), cause)
            for index, entry in enumerate(self.messages)
            for name, how in entry.signals.items()
            if self.dbc and how.address
        )
        return self
