"""The plan: a line, its train, and the blocks and codes laid out for them."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from railmodel.line import Line
from railmodel.schema import Dwell, Location, Model, Position, reject
from railmodel.train import Train
from trackside.signalling import CodeSpeed, Signalling

PLATFORM_MARGIN_M = 15.0  # of platform block beyond each end of a stopped train
_POSITION_TOLERANCE_M = 0.01


class Coasting(Model):
    """Run without power from a point in the block, for as long as speed stays above a floor."""

    from_m: int = Field(default=0, ge=0, le=4095)
    """Measured from the start of the block."""
    floor_kmh: float = Field(ge=5, le=320)


class PlannedBlock(Model):
    end_m: Position
    running_kmh: CodeSpeed
    civil_kmh: CodeSpeed | None = None
    """By default, the highest code that is safe."""
    coasting: Coasting | None = None


class PlannedLeg(Model):
    blocks: tuple[PlannedBlock, ...] = Field(min_length=1)
    """From the end of one platform block to the end of the next."""


class Plan(Model):
    format: Literal["railhil-plan"] = "railhil-plan"
    version: Literal[1] = 1
    line: Line
    train: Train
    load: float = Field(default=1.0, ge=0, le=1)
    """The share of its full load that the train carries."""
    dwell_s: Dwell = 30.0
    signalling: Signalling
    legs: tuple[PlannedLeg, ...]

    @model_validator(mode="after")
    def _fits_its_line(self) -> Self:
        wanted = len(self.line.stations) - 1
        if len(self.legs) != wanted:
            reject([(("legs",), f"the line has {wanted} legs, and the plan {len(self.legs)}")])
        reject([*self._misplaced_blocks(), *self._unknown_codes()])
        return self

    def dwell_at(self, station: int) -> float:
        own_s = self.line.stations[station].dwell_s
        return self.dwell_s if own_s is None else own_s

    def _misplaced_blocks(self) -> Iterator[tuple[Location, str]]:
        stops = self.line.stops_m
        for number, leg in enumerate(self.legs):
            start_m = stops[number] + PLATFORM_MARGIN_M
            for index, block in enumerate(leg.blocks):
                if block.end_m <= start_m:
                    cause = f"{block.end_m:.10g} must lie beyond the block's start, {start_m:.10g}"
                    yield ("legs", number, "blocks", index, "end_m"), cause
                start_m = block.end_m
            end_m = stops[number + 1] + PLATFORM_MARGIN_M
            if abs(start_m - end_m) > _POSITION_TOLERANCE_M:
                cause = f"the platform block must end at {end_m:.10g}, 15 m beyond the stop"
                yield ("legs", number, "blocks", len(leg.blocks) - 1, "end_m"), cause

    def _unknown_codes(self) -> Iterator[tuple[Location, str]]:
        levels = self.signalling.levels_kmh(self.line)
        known = ", ".join(f"{level:g}" for level in levels)
        for number, leg in enumerate(self.legs):
            for index, block in enumerate(leg.blocks):
                for key in ("running_kmh", "civil_kmh"):
                    code = getattr(block, key)
                    if code is not None and code not in levels:
                        cause = f"{code:g} is not one of the codes that a train can run at: {known}"
                        yield ("legs", number, "blocks", index, key), cause
