"""The code table of a line, and the ranks that go with it."""

import math
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from railmodel.kernel import kernel
from railmodel.line import Line
from railmodel.records import Floats, Record
from railmodel.schema import FASTEST_KMH, Model, reject
from railmodel.train import Brakes
from railmodel.wires import LOOK_AHEAD_BLOCKS
from trackside.systems import SYSTEMS, SignallingSystem, SystemName, stored_name

CODE_RESOLUTION_KMH = 0.01
_MOST_LEVELS = 96


def floor_code(speed_kmh: float) -> float:
    """The highest speed that a telegram can carry and that does not exceed `speed_kmh`."""
    return math.floor(speed_kmh * 100 + 1e-6) / 100


CodeSpeed = Annotated[float, Field(ge=0, le=FASTEST_KMH), AfterValidator(floor_code)]


class Signalling(Model):
    system: Annotated[SystemName, AfterValidator(stored_name)] = "overlap"
    """`moving-block` and `closing-in` are one system."""
    codes_kmh: tuple[CodeSpeed, ...] = Field(min_length=2)
    """Descending, and ending with 0. Restrictive codes for low limits are added by themselves."""
    overlap: int = Field(default=1, ge=0, le=4)
    """How many clear blocks a code needs beyond its rank."""
    code_change_s: float = Field(default=1.0, ge=0.5, le=30)
    """The longest that a code may take to follow a change of occupancy."""
    good_brakes: Brakes | None = None
    """The brakes of a second class of train, which is given higher codes for the same rank."""

    @field_validator("codes_kmh")
    @classmethod
    def _descend_to_stop(cls, codes: tuple[float, ...]) -> tuple[float, ...]:
        faults = [
            ((index,), f"{code:g} must be lower than the {above:g} before it")
            for index, (above, code) in enumerate(pairwise(codes), start=1)
            if code >= above
        ]
        if codes[-1] != 0:
            faults.append(((len(codes) - 1,), "the last code must be 0, for stop"))
        elif 0 < codes[-2] < 1:
            faults.append(((len(codes) - 2,), "a train cannot run at under 1 km/h"))
        reject(faults)
        return codes

    @model_validator(mode="after")
    def _within_look_ahead(self) -> Self:
        if len(self.codes_kmh) - 1 + self.overlap > LOOK_AHEAD_BLOCKS:
            cause = f"the top code would need more than {LOOK_AHEAD_BLOCKS} clear blocks"
            reject([(("codes_kmh",), cause)])
        if self.rules.half_overlap and self.overlap != 1:
            reject([(("overlap",), "must be 1 for half overlap, which halves that one block")])
        return self

    @property
    def rules(self) -> SignallingSystem:
        return SYSTEMS[self.system]

    @property
    def response_s(self) -> float:
        """Seconds from a train clearing a block until one behind can act on it."""
        return self.code_change_s + self.rules.driver_s

    def levels_kmh(self, line: Line) -> list[float]:
        """Every code but stop that `line` can show, restrictive ones included, ascending."""
        limits = {floor_code(limit.limit_kmh) for limit in line.limits}
        restrictive = sorted(limit for limit in limits if limit < self.codes_kmh[-2])
        room = _MOST_LEVELS - len(self.codes_kmh)
        return [*restrictive[:room], *self.codes_kmh[-2::-1]]


class CodeTable(Record):
    overlap: int
    top_rank: int
    rank_kmh: Annotated[Floats, LOOK_AHEAD_BLOCKS + 1]  # rank 0 is stop
    levels: int
    level_kmh: Annotated[Floats, _MOST_LEVELS]  # as `Signalling.levels_kmh`


def build_code_table(signalling: Signalling, line: Line) -> CodeTable:
    ranks, levels = signalling.codes_kmh[::-1], signalling.levels_kmh(line)
    table = CodeTable.new(overlap=signalling.overlap, top_rank=len(ranks) - 1, levels=len(levels))
    table.rank_kmh[: len(ranks)] = ranks
    table.level_kmh[: len(levels)] = levels
    return table


@kernel
def blocks_needed(table: CodeTable, code_kmh: float) -> int:
    """How many blocks must be clear ahead of one that shows `code_kmh`.

    A restrictive code lies below rank 1, and needs what rank 1 needs.
    """
    rank = 0
    while rank < table.top_rank and table.rank_kmh[rank] < code_kmh:
        rank += 1
    return rank + table.overlap
