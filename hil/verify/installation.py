"""The installation under verification, and the types of a check's results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from hil.verify.control import Aspect, ControlLines, code_sequence
from hil.verify.survey import extremes_under_train
from railmodel.braking import Braking, design_braking
from railmodel.junction import Junction
from railmodel.line import Line
from railmodel.units import G
from railmodel.vehicle import build_vehicle
from trackside.directions import PLATFORM_MARGIN_M
from trackside.plan import Plan


@dataclass(frozen=True)
class InstalledBlock:
    """One block, as the plan or an as-built schedule states it, and numbered as on the bench.

    Positions grow in the direction of travel, so those of an inbound block are negated chainage.
    """

    number: int
    leg: int  # of its own direction
    start_m: float
    end_m: float
    civil_kmh: float
    running_kmh: float
    direction: int = 0  # 1 is inbound

    def chainage_m(self, x_m: float) -> float:
        """Converts a position to chainage, or chainage to a position."""
        return 0 - x_m if self.direction else x_m


Survey = Sequence[Sequence[float]]  # the fields of each `InstalledBlock`, as a recording keeps them


class InstalledJunction(NamedTuple):
    """A junction, and the indices of its platforms in `Installation.platforms`."""

    name: str
    spec: Junction
    arrival: int
    departure: int


@dataclass(frozen=True)
class Installation:
    plan: Plan
    sections: tuple[InstalledBlock, ...]
    junctions: tuple[InstalledJunction, ...] = ()
    least_overlap: int | None = None  # by default, what the signalling system calls for
    most_headway_s: float | None = None
    explore: bool = False
    scheduled: frozenset[int] | None = None  # the blocks that an as-built schedule lists
    control_table: Mapping[int, ControlLines] | None = None  # as built, by block
    class_codes_kmh: tuple[float, ...] = ()  # of the better-braked class, descending

    @cached_property
    def lines(self) -> list[Line]:
        """The line in each direction, with the speed limits of points and buffer stops."""
        return [direction.line for direction in self.plan.directions()]

    @cached_property
    def stops_m(self) -> list[float]:
        """The stopping point of each station, through both directions."""
        return [stop_m for line in self.lines for stop_m in line.stops_m]

    @cached_property
    def platforms(self) -> list[InstalledBlock]:
        """The platform block of each station, in the order of `stops_m`."""
        last_of_leg = {(block.direction, block.leg): block for block in self.sections}
        return [block for block in last_of_leg.values() if block.leg < len(self.plan.legs)]

    @cached_property
    def buffered(self) -> frozenset[int]:
        """The platform blocks of junctions. No code in rear of one looks beyond it."""
        pairs = map(self.platforms_of, self.junctions)
        return frozenset(block.number for pair in pairs for block in pair)

    @cached_property
    def classes(self) -> list["Installation"]:
        """The installation as each class of train meets it: its own brakes, and its own codes."""
        plan = self.plan
        if plan.signalling.good_brakes is None:
            return [self]
        train = plan.train.model_copy(update={"brakes": plan.signalling.good_brakes})
        codes = plan.signalling.model_copy(update={"codes_kmh": self.class_codes_kmh})
        better = plan.model_copy(update={"train": train, "signalling": codes})
        return [self, replace(self, plan=better)]

    @cached_property
    def braking(self) -> Braking:
        """The worst-case train, with no more brake than the rail can carry when it is empty."""
        design, empty = design_braking(self.plan.train), build_vehicle(self.plan.train, load=0)
        grip_ms2 = float(empty.adhesion * G * empty.mass_kg / empty.inertia_kg)
        return design._replace(deceleration_ms2=min(design.deceleration_ms2, grip_ms2))

    @cached_property
    def code_tables(self) -> list[tuple[list[Aspect], int]]:
        """Each block's sequence and horizon."""
        return [(self.sequence(block), self.horizon(block)) for block in self.sections]

    def fall_permille(self, section: InstalledBlock) -> float:
        """Returns the steepest fall under a train whose head is in the block; 0 on a climb."""
        spans, length_m = self.lines[section.direction].gradient_spans(), self.plan.train.length_m
        return max(0.0, -extremes_under_train(spans, length_m, section.start_m, section.end_m)[0])

    def sequence(self, section: InstalledBlock) -> list[Aspect]:
        return code_sequence(self.plan.signalling, section.civil_kmh)

    def platforms_of(self, junction: InstalledJunction) -> tuple[InstalledBlock, InstalledBlock]:
        return self.platforms[junction.arrival], self.platforms[junction.departure]

    def neighbours(self) -> list[tuple[InstalledBlock, InstalledBlock]]:
        """Pairs each block with the next in its direction."""
        return [(a, b) for a, b in pairwise(self.sections) if a.direction == b.direction]

    def approach(self, section: InstalledBlock) -> tuple[InstalledBlock, ...]:
        """The blocks whose codes can depend on `section`, and the one before them."""
        reach = len(self.sequence(section))
        buffered = (number for number in self.buffered if number < section.number)
        first = max(0, section.number - 1 - reach, *buffered)
        return self.sections[first : section.number - 1]

    def horizon(self, section: InstalledBlock) -> int:
        """The number of the last block that the code of `section` can depend on."""
        return min([len(self.sections), *(n for n in self.buffered if n >= section.number)])

    def points_m(self, junction: InstalledJunction) -> float:
        """Where the head of an arriving train reaches the points."""
        tail_m = self.stops_m[junction.arrival] - self.plan.train.length_m
        return tail_m - PLATFORM_MARGIN_M - junction.spec.points_m

    def platform_end_m(self, station: int) -> float:
        """Returns where a platform ends and points begin, whatever a survey says of the joint."""
        return self.stops_m[station] + PLATFORM_MARGIN_M

    def buffers_m(self, junction: InstalledJunction) -> float:
        """Returns the position of the buffer stops, for an arriving train."""
        return self.platform_end_m(junction.arrival) + junction.spec.overrun_m

    def entry(self, junction: InstalledJunction) -> InstalledBlock:
        """The block that the arrival signal protects."""
        direction, points_m = self.platforms[junction.arrival].direction, self.points_m(junction)
        return next(b for b in self.sections if b.direction == direction and points_m < b.end_m)


class Finding(NamedTuple):
    block: int | None  # None for what is not one block
    message: str
    shunted: int | None = None  # the block that was occupied when it was seen
    place: str = "the line"  # without a block


@dataclass
class Result:
    """What one check found, and in a few words what it measured."""

    findings: list[Finding] = field(default_factory=list)
    measured: str = ""
    figures: dict[str, object] = field(default_factory=dict)  # keys of the JSON document
    margins_m: Mapping[int, float] = field(default_factory=dict)  # by block


@dataclass(frozen=True)
class Skipped:
    """A check that was not made. It is never a pass."""

    reason: str


def least_of(margins_m: Mapping[int, float]) -> str:
    block = min(margins_m, key=margins_m.__getitem__)
    return f"least margin {margins_m[block]:.2f} m, at block {block}"
