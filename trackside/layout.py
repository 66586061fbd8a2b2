"""A plan worked out in full: every block and marker, as tables for the kernels."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

from railmodel.braking import Braking, design_braking
from railmodel.junction import Junction
from railmodel.profile import Profile, build_profile
from railmodel.records import Table, assign, columns
from railmodel.trainset import Beacon
from trackside.blocks import Block, Blocks, safe_length_between, survey_blocks
from trackside.directions import PLATFORM_MARGIN_M
from trackside.markers import lay_markers
from trackside.plan import Plan
from trackside.signalling import CodeTable, build_code_table

_LONGEST_RUN_OUT_BLOCK_M = 20_000.0  # keeps a layout finite where no brake can hold the gradient


@dataclass(frozen=True)
class Mirror:
    """From `from_m` on, a position stands for the chainage `offset_m` less that position."""

    from_m: float = math.inf
    offset_m: float = 0.0

    def chainage_m(self, x_m: float) -> float:
        return self.offset_m - x_m if x_m >= self.from_m else x_m


@dataclass(frozen=True)
class PlacedJunction:
    """A junction in its place. A terminal is one station on arrival and another on departure."""

    name: str
    spec: Junction
    arrival: int
    departure: int


@dataclass(frozen=True)
class Layout:
    """Blocks run from the first platform, through the legs, to the end of the run-out.

    Of a plan with junctions this is the outbound direction alone, and `whole` is that plan.
    `trackside.railway.whole_railway` adds the rest, and fills in the last three fields.
    """

    plan: Plan
    profile: Profile
    table: CodeTable
    braking: Braking
    blocks: Blocks
    markers: Table[Beacon]
    whole: Plan | None = None
    directions: tuple["Layout", ...] = ()
    junctions: tuple[PlacedJunction, ...] = ()
    mirror: Mirror = field(default_factory=Mirror)

    @property
    def source(self) -> Plan:
        """The plan as its file holds it."""
        return self.whole or self.plan

    def platform_indices(self) -> list[int]:
        """The index of each station's platform block."""
        legs = [block.leg for block in self.blocks]
        ends = [index for index, pair in enumerate(pairwise([*legs, None])) if pair[0] != pair[1]]
        return ends[: len(self.plan.line.stations)]

    def leg_blocks(self, leg: int) -> list[Block]:
        first, end = columns(self.blocks)["leg"].searchsorted([leg, leg + 1])
        return [self.blocks[index] for index in range(first, end)]

    def block_name(self, block: Block) -> str:
        """How messages name a block."""
        if block.leg < 0:
            part = f"platform of {self.plan.line.stations[0].name}"
        elif block.leg < len(self.plan.legs):
            part = self.plan.line.leg_name(block.leg)
        else:
            part = "run-out"
        return f"{part}, block {block.number} ({block.start_m:.1f} to {block.end_m:.1f} m)"


def build_layout(plan: Plan) -> Layout:
    """Take the plan as it is written, safe or not: `trackside.safety` judges it."""
    if plan.line.has_junctions:
        return replace(build_layout(plan.directions()[0]), whole=plan)
    profile = build_profile(plan.line, plan.train.length_m)
    table, braking = build_code_table(plan.signalling, plan.line), design_braking(plan.train)
    planned = [(leg, block) for leg, each in enumerate(plan.legs) for block in each.blocks]
    origin_m = plan.line.stops_m[0]
    ends = [
        (-1, origin_m + PLATFORM_MARGIN_M),
        *((leg, block.end_m) for leg, block in planned),
        *((len(plan.legs), end_m) for end_m in _run_out(plan, profile, table, braking)),
    ]

    blocks = Block.table(len(ends))
    start_m = origin_m - plan.train.length_m - PLATFORM_MARGIN_M
    for index, (leg, end_m) in enumerate(ends):
        assign(blocks[index], number=index + 1, leg=leg, start_m=start_m, end_m=end_m)
        start_m = end_m
    survey_blocks(blocks, profile, table, braking)

    for block in blocks:
        block.running_kmh = block.civil_kmh
    for index, (_, given) in enumerate(planned, start=1):
        block = blocks[index]
        block.running_kmh = given.running_kmh
        block.civil_kmh = given.civil_kmh or block.civil_kmh
        if given.coasting:
            block.coast_from_m = given.coasting.from_m
            block.coast_floor_kmh = round(given.coasting.floor_kmh, 1)
    # A train leaves the first platform within 15 m, so a higher code would only cost headway.
    blocks[0].running_kmh = min(blocks[0].civil_kmh, table.rank_kmh[1])
    return Layout(plan, profile, table, braking, blocks, lay_markers(plan, profile, braking))


def _run_out(plan: Plan, profile: Profile, table: CodeTable, braking: Braking) -> list[float]:
    """Enough blocks for the last platform to show its top code, and for a train to clear them."""
    ends = [plan.legs[-1].blocks[-1].end_m]
    needed = table.top_rank + table.overlap
    while len(ends) <= needed or ends[-1] - ends[needed] <= plan.train.length_m:
        length_m, safe_m = 0.0, 2 * PLATFORM_MARGIN_M
        while length_m < safe_m:
            length_m = math.ceil(safe_m)
            safe_m = safe_length_between(profile, table, braking, ends[-1], ends[-1] + length_m)
            safe_m = min(safe_m, _LONGEST_RUN_OUT_BLOCK_M)
        ends.append(ends[-1] + length_m)
    return ends[1:]
