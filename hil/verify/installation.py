"""What is being verified, and the form of what is found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hil.verify.control import Aspect, ControlLines, code_sequence
from hil.verify.survey import extremes_under_train
from railmodel.braking import Braking, design_braking
from railmodel.units import G
from railmodel.vehicle import build_vehicle
from trackside.plan import Plan


@dataclass(frozen=True)
class Section:
    """One block, as the plan or an as-built schedule states it."""

    number: int
    leg: int
    start_m: float
    end_m: float
    civil_kmh: float
    running_kmh: float


@dataclass(frozen=True)
class Installation:
    plan: Plan
    sections: tuple[Section, ...]
    least_overlap: int = 1
    most_headway_s: float | None = None
    scheduled: frozenset[int] | None = None  # the blocks that an as-built schedule lists
    control_table: Mapping[int, ControlLines] | None = None  # as built, by block

    @cached_property
    def braking(self) -> Braking:
        """The worst-case train, with no more brake than the rail can carry when it is empty."""
        design, empty = design_braking(self.plan.train), build_vehicle(self.plan.train, load=0)
        grip_ms2 = float(empty.adhesion * G * empty.mass_kg / empty.inertia_kg)
        return design._replace(deceleration_ms2=min(design.deceleration_ms2, grip_ms2))

    def fall_permille(self, section: Section) -> float:
        """The steepest under a train whose head is in the block. A climb earns no credit."""
        spans, length_m = self.plan.line.gradient_spans(), self.plan.train.length_m
        return max(0.0, -extremes_under_train(spans, length_m, section.start_m, section.end_m)[0])

    def sequence(self, section: Section) -> list[Aspect]:
        return code_sequence(self.plan.signalling, section.civil_kmh)


class Finding(NamedTuple):
    block: int | None  # None for the line as a whole
    message: str
    shunted: int | None = None  # the block that was occupied when it was seen


@dataclass
class Result:
    """What one check found, and in a few words what it measured."""

    findings: list[Finding] = field(default_factory=list)
    measured: str = ""
    figures: dict[str, object] = field(default_factory=dict)  # keys of the JSON document


def least_of(margins_m: Mapping[int, float]) -> str:
    if not margins_m:
        return "no margin to measure"
    block = min(margins_m, key=margins_m.__getitem__)
    return f"least margin {margins_m[block]:.2f} m, at block {block}"
