"""The mapping file: which of a user's messages and signals stand for which of the bench's."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hil.protocol.e2e import DataIdMode
from railmodel.schema import Model, reject

Seconds = Annotated[float, Field(ge=0.001, le=60)]


class SignalMap(Model):
    wire: str | None = None
    """The bench's signal, such as `WheelA.speed_ms`, or a message's `valid`."""
    constant: float | str | None = None
    """Instead: a physical value, or a name from the DBC's value table."""
    unit: str | None = None
    """Of your signal, if the DBC does not give it."""
    scale: float | None = None
    """Instead of a unit: the bench's value is yours times this, plus `offset`."""
    offset: float = 0.0
    values: dict[str, float] | None = None
    """Instead: the bench's value for each of your raw values or their names."""

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        ways = [key for key in ("constant", "unit", "scale", "values") if self._has(key)]
        if self._has("wire") == self._has("constant"):
            reject([((), "needs either a wire or a constant")])
        if len(ways) > 1:
            reject([((ways[1],), f"cannot be given together with {ways[0]}")])
        if self.scale == 0 or (self.offset and self.scale is None):
            reject([(("scale",), "must be given with offset, and cannot be 0")])
        if self.values == {}:
            reject([(("values",), "is empty")])
        return self

    def _has(self, key: str) -> bool:
        return getattr(self, key) is not None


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
    data_id: Annotated[int, Field(ge=0, le=0xFFFF)]
    data_id_step: int = 0
    """Added to the data ID from one unit to the next."""
    offset: Annotated[int, Field(ge=0, le=63)] = 0
    """The byte at which the CRC starts. The counter follows it."""
    mode: DataIdMode = "both"
    """Profiles 1 and 11: how the data ID enters the CRC."""

    @model_validator(mode="after")
    def _is_one_scheme(self) -> Self:
        if (self.profile is None) == (self.plugin is None):
            reject([((), "needs either a profile or a plugin")])
        if (
            self.mode != "both"
            and self.profile != 1
            and (self.profile, self.mode) != (11, "nibble")
        ):
            reject([(("mode",), f"{self.mode} is not a mode of this profile")])
        return self


class MessageMap(Model):
    name: str
    """As in your DBC. A multiplexed message is listed once for each value of its multiplexer."""
    signals: dict[
        str,
        Annotated[
            SignalMap, BeforeValidator(_spelt_out, json_schema_input_type=SignalMap | float | str)
        ],
    ]
    cycle_s: Seconds | None = None
    """By default the DBC's, or else that of the bench's own message."""
    timeout_s: Seconds | None = None
    """By default that of the bench's own message."""
    on_change: bool = True
    """Also send at once when a code, a flag or an order changes."""
    id_step: int = 0
    """Added to the identifier from one unit to the next."""
    first_number: Annotated[int, Field(ge=0, le=16_383)] = 1
    """The train or block that has the DBC's own identifier."""
    protection: ProtectionSpec | None = None


class MappingSpec(Model):
    format: Literal["railhil-mapping"] = "railhil-mapping"
    version: Literal[1] = 1
    dbc: str
    """Your DBC file, from this file's folder."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """Of the DBC, if it cannot be told."""
    messages: Annotated[tuple[MessageMap, ...], Field(min_length=1)]
    assume: dict[str, float | Literal["number"]] = Field(default_factory=dict)
    """Values for the bench's signals that your messages lack. `number` is the unit's own."""
