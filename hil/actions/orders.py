"""What a driver and a dispatcher can do."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from hil.actions.base import BaseAction, Extent, Persistent, Place, Role, TrainNumber
from railmodel.schema import FASTEST_KMH, Fault


class Cab(BaseAction):
    """Work the driver's desk. Whatever is not named stays as it is."""

    role: ClassVar[Role] = "driver"
    do: Literal["cab"] = "cab"
    train: TrainNumber
    mode: Literal["ato", "manual", "restricted", "cut_out"] | None = None
    """`cut_out` isolates the onboard unit, so that the handle can move a train that has failed."""
    handle: float | None = Field(default=None, ge=-1, le=1)
    """1 is full power, −1 full service brake."""
    open_doors: bool | None = None
    vigilance: bool | None = None
    """Whether the vigilance device is held."""
    reset: bool | None = None
    """Press, for a second, the button that releases an emergency brake at rest."""


class _Order(BaseAction):
    role: ClassVar[Role] = "dispatcher"


class Hold(_Order, Persistent):
    """Keep a train in its present or next platform."""

    do: Literal["hold"] = "hold"
    train: TrainNumber


class SkipStop(_Order):
    """Run a train through its next stop."""

    do: Literal["skip_stop"] = "skip_stop"
    train: TrainNumber


class RestrictSpeed(_Order, Persistent):
    """A temporary speed restriction, with codes that step down to it and hold for the tail."""

    do: Literal["restrict_speed"] = "restrict_speed"
    block: Place
    to_block: Place | None = None
    limit_kmh: float = Field(default=25, ge=5, le=FASTEST_KMH)

    def blocks(self, extent: Extent) -> range:
        return range(extent.block(self.block), extent.block(self.to_block or self.block) + 1)

    def subject(self, extent: Extent) -> tuple[object, ...]:
        return self.do, self.blocks(extent)

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := list(super().validate_for(extent)))
        if not problems and not self.blocks(extent):
            yield ("to_block",), "must not lie in rear of `block`"


class Authorise(_Order, Persistent):
    """Let a train pass stop codes on sight. Its driver must still select restricted mode."""

    do: Literal["authorise"] = "authorise"
    train: TrainNumber


class ResetSection(_Order):
    """Release a block that is held occupied because it cleared out of sequence."""

    do: Literal["reset_section"] = "reset_section"
    block: Place


class PlatformStop(_Order, Persistent):
    """A platform's emergency stop: its block shows absolute stop, and is closed to trains."""

    do: Literal["platform_stop"] = "platform_stop"
    station: Place


class WindAlarm(_Order, Persistent):
    """Restrict every block that is not wholly in a tunnel."""

    do: Literal["wind_alarm"] = "wind_alarm"
    limit_kmh: float = Field(default=25, ge=5, le=FASTEST_KMH)


class EarthquakeAlarm(_Order, Persistent):
    """Every block shows stop."""

    do: Literal["earthquake_alarm"] = "earthquake_alarm"
