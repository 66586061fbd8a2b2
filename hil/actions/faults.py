"""The faults that an instructor or a scenario can inject."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from hil.actions.base import BaseAction, Extent, Persistent, Place, TrainNumber
from railmodel.schema import FASTEST_KMH, Fault


class _Fault(Persistent):
    is_fault: ClassVar[bool] = True


class BlockFault(_Fault):
    block: Place

    def blocks(self, extent: Extent) -> set[int]:
        """Returns the indices of the blocks that it acts on."""
        return {extent.block(self.block)}


class RailFault(BlockFault):
    """A fault of the rails themselves, which a terminal's two directions share."""

    def blocks(self, extent: Extent) -> set[int]:
        return extent.same_rails(self.block)


class FalseOccupancy(RailFault):
    """The track circuit shows a train that is not there."""

    do: Literal["false_occupancy"] = "false_occupancy"


class LossOfShunt(RailFault):
    """The track circuit sees no train."""

    do: Literal["loss_of_shunt"] = "loss_of_shunt"


class BrokenRail(RailFault):
    """The track circuit drops, and no code reaches a train in the block."""

    do: Literal["broken_rail"] = "broken_rail"


class DeadEncoder(BlockFault):
    """No code in the rails, and no report to the encoders in rear."""

    do: Literal["dead_encoder"] = "dead_encoder"


class StuckCode(BlockFault):
    """The rails keep the telegram that they have now."""

    do: Literal["stuck_code"] = "stuck_code"


class WrongCode(BlockFault):
    """The rails carry this code, whatever the encoder means."""

    do: Literal["wrong_code"] = "wrong_code"
    code_kmh: float = Field(default=0, ge=0, le=FASTEST_KMH)


class SwappedWiring(BlockFault):
    """Two blocks have each other's track circuits, or each other's code feeds."""

    subject_keys: ClassVar[tuple[str, ...]] = ("block", "wires")
    do: Literal["swapped_wiring"] = "swapped_wiring"
    with_block: Place | None = None
    """By default, the next."""
    wires: Literal["circuits", "feeds"] = "circuits"

    def pair(self, extent: Extent) -> tuple[int, int]:
        first = extent.block(self.block)
        return first, first + 1 if self.with_block is None else extent.block(self.with_block)

    def blocks(self, extent: Extent) -> set[int]:
        return set(self.pair(extent))

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := list(super().validate_for(extent)))
        if not problems and self.pair(extent)[1] in (extent.block(self.block), extent.blocks):
            yield ("with_block",), "must be another block of the line"


class MissingMarker(_Fault):
    """A marker on the approach to a station is not read."""

    subject_keys: ClassVar[tuple[str, ...]] = ("station", "marker")
    do: Literal["missing_marker"] = "missing_marker"
    station: Place
    marker: int | None = Field(default=None, ge=1)
    """Counted back from the stop, so 1 is the last. By default, all of them."""

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := list(super().validate_for(extent)))
        if problems:
            return
        if (count := extent.markers[extent.station(self.station)]) < (self.marker or 1):
            yield ("marker" if count else "station",), f"this station has {count} markers"


class TrainFault(_Fault):
    train: TrainNumber


class LowAdhesion(TrainFault):
    """The rail takes less force, and wheels that are asked for more slip or slide."""

    do: Literal["low_adhesion"] = "low_adhesion"
    adhesion: float = Field(default=0.08, ge=0.005, le=0.5)


class FailedSensor(TrainFault):
    """A wheel sensor falls silent, reads zero, or keeps its last speed."""

    subject_keys: ClassVar[tuple[str, ...]] = ("train", "sensor")
    do: Literal["failed_sensor"] = "failed_sensor"
    sensor: Literal["a", "b"] = "a"
    reads: Literal["nothing", "zero", "frozen"] = "zero"


class _BrakeFault(TrainFault):
    subject_keys: ClassVar[tuple[str, ...]] = ("train", "brake")
    brake: Literal["service", "emergency", "both"] = "service"

    @property
    def brakes(self) -> tuple[str, ...]:
        return ("service", "emergency") if self.brake == "both" else (self.brake,)


class WeakBrakes(_BrakeFault):
    """A brake gives only a share of its force."""

    do: Literal["weak_brakes"] = "weak_brakes"
    share: float = Field(default=0.5, ge=0, le=1)


class SlowBrakes(_BrakeFault):
    """A brake takes longer to build up and to release."""

    do: Literal["slow_brakes"] = "slow_brakes"
    extra_lag_s: float = Field(default=2, gt=0, le=60)


class StuckTraction(TrainFault):
    """The motors pull whatever the demand, until the emergency brake cuts them off."""

    do: Literal["stuck_traction"] = "stuck_traction"
    share: float = Field(default=1, gt=0, le=1)


class DoorOpen(TrainFault):
    """A door opens without being enabled."""

    do: Literal["door_open"] = "door_open"


class Reboot(BaseAction):
    """The onboard unit goes down, and starts again with no memory of its journey."""

    is_fault: ClassVar[bool] = True
    do: Literal["reboot"] = "reboot"
    train: TrainNumber
    down_s: float = Field(default=2, ge=0.5, le=3600)
