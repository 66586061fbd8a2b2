"""The action that forces a wire to a value, for what no named fault does."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field

from hil.actions.base import Extent, UnitFault, unknown
from railmodel.schema import Fault, Name

if TYPE_CHECKING:
    from hil.protocol.catalogue import MessageSpec, SignalSpec

_COUNTS = ("block", "station", "clear_ahead", "mode", "trip")  # whole numbers, as flags are


class ForceWire(UnitFault):
    """One wire of a unit is held at a value, or taken along a ramp, whatever its sender says."""

    subject_keys: ClassVar[tuple[str, ...]] = ("train", "block", "points", "wire")
    do: Literal["force_wire"] = "force_wire"
    wire: Name
    """A message and a signal, as the interface names them: `WheelA.speed_ms`."""
    value: float | bool
    ramp_s: float | None = Field(default=None, gt=0, le=1e7)
    """How long it takes to reach `value`. By default it does so at once."""
    from_value: float | None = None
    """Where the ramp begins. By default, at what the wire then carries."""

    @property
    def message(self) -> str:
        return self.wire.partition(".")[0]

    def specs(self) -> dict[str, tuple["MessageSpec", "SignalSpec"]]:
        """Every wire of this kind of unit, by name."""
        from hil.protocol.catalogue import catalogue  # reading the DBC is slow

        own = [message for message in catalogue() if message.kind == self.kind]
        return {f"{m.name}.{signal.name}": (m, signal) for m in own for signal in m.signals}

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := list(super().validate_for(extent)))
        if problems:
            return
        if self.wire not in (specs := self.specs()):
            yield ("wire",), unknown(f"{self.kind} wire", self.wire, specs)
        elif self.message == "Display":
            yield ("wire",), "nothing acts on the display, so forcing it would show nothing"
        else:
            yield from self._bad_values(specs[self.wire][1])

    def _bad_values(self, signal: "SignalSpec") -> Iterator[Fault]:
        is_whole = signal.bits == 1 or signal.name in _COUNTS
        for key, value in ("value", self.value), ("from_value", self.from_value):
            if value is not None and not signal.low <= value <= signal.high:
                yield (key,), f"{self.wire} runs from {signal.low:g} to {signal.high:.10g}"
            elif value is not None and is_whole and value % 1:
                yield (key,), f"{self.wire} carries only whole numbers"
        if self.ramp_s and is_whole:
            yield ("ramp_s",), f"{self.wire} carries only whole numbers, so it cannot ramp"
        if self.from_value is not None and not self.ramp_s:
            yield ("from_value",), "goes with `ramp_s`"
