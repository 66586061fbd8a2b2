"""The plan: a line, its train, and the blocks and codes laid out for them."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from railmodel.line import Line
from railmodel.schema import FASTEST_KMH, Dwell, Fault, Model, reject
from railmodel.train import Train
from railmodel.wires import FURTHEST_COASTING_POINT_M
from trackside.directions import PLATFORM_MARGIN_M, running_directions
from trackside.signalling import CodeSpeed, Signalling

_POSITION_TOLERANCE_M = 0.01


class Coasting(Model):
    """Run without power from a point in the block, for as long as speed stays above a floor."""

    from_m: int = Field(default=0, ge=0, le=FURTHEST_COASTING_POINT_M)
    """Measured from the start of the block."""
    floor_kmh: float = Field(ge=5, le=FASTEST_KMH)


class PlannedBlock(Model):
    end_m: float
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
    return_legs: tuple[PlannedLeg, ...] = ()
    """On a line with terminals, the inbound direction: in running order, so chainage descends."""

    @model_validator(mode="after")
    def _fits_its_line(self) -> Self:
        legs = len(self.line.stations) - 1
        wanted = {"legs": legs, "return_legs": legs if self.line.has_terminals else 0}
        reject(
            ((key,), f"the line has {count} of these, and the plan {len(getattr(self, key))}")
            for key, count in wanted.items()
            if len(getattr(self, key)) != count
        )
        reject(
            ((key, *location), cause)
            for key, sign, direction in zip(wanted, (1, -1), self.directions(), strict=False)
            for location, cause in (*_misplaced_blocks(direction, sign), *_unknown_codes(direction))
        )
        return self

    def dwell_at(self, station: int) -> float:
        own_s = self.line.stations[station].dwell_s
        return self.dwell_s if own_s is None else own_s

    def directions(self) -> list["Plan"]:
        """A plan without junctions for each running direction, outbound first."""
        if not self.line.has_junctions:
            return [self]
        legs = (self.legs, mirrored(self.return_legs))
        return [
            self.model_copy(update={"line": direction.line, "legs": own, "return_legs": ()})
            for direction, own in zip(running_directions(self.line, self.train), legs, strict=False)
        ]

    @classmethod
    def of_directions(cls, line: Line, directions: Sequence["Plan"]) -> "Plan":
        """The reverse of `directions`: one plan for `line`, from those of its directions."""
        return_legs = mirrored(directions[1].legs) if len(directions) > 1 else ()
        return cls(**{**dict(directions[0]), "line": line, "return_legs": return_legs})


def mirrored(legs: Sequence[PlannedLeg]) -> tuple[PlannedLeg, ...]:
    return tuple(
        PlannedLeg(blocks=tuple(b.model_copy(update={"end_m": 0 - b.end_m}) for b in leg.blocks))
        for leg in legs
    )


def _misplaced_blocks(plan: Plan, sign: int) -> Iterator[Fault]:
    """A fault for each block end that is out of place. `sign` turns a position into chainage."""
    stops = plan.line.stops_m
    for number, leg in enumerate(plan.legs):
        start_m = stops[number] + PLATFORM_MARGIN_M
        for index, block in enumerate(leg.blocks):
            if block.end_m <= start_m:
                cause = f"must lie beyond the block's start, {sign * start_m:.10g}"
                yield (number, "blocks", index, "end_m"), cause
            start_m = block.end_m
        end_m = stops[number + 1] + PLATFORM_MARGIN_M
        if abs(start_m - end_m) > _POSITION_TOLERANCE_M:
            cause = f"the platform block must end at {sign * end_m:.10g}, 15 m beyond the stop"
            yield (number, "blocks", len(leg.blocks) - 1, "end_m"), cause


def _unknown_codes(plan: Plan) -> Iterator[Fault]:
    levels = plan.signalling.levels_kmh(plan.line)
    known = ", ".join(f"{level:g}" for level in levels)
    for number, leg in enumerate(plan.legs):
        for index, block in enumerate(leg.blocks):
            for key in ("running_kmh", "civil_kmh"):
                code = getattr(block, key)
                if code is not None and code not in levels:
                    cause = f"{code:g} is not one of the codes that a train can run at: {known}"
                    yield (number, "blocks", index, key), cause
