"""What is settled before any block is laid: the line, the train and the code table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from railmodel.braking import Braking, design_braking
from railmodel.errors import Problem
from railmodel.line import Line
from railmodel.profile import Profile, build_profile
from railmodel.train import Train
from railmodel.units import KMH, KW, MW
from trackside.blocks import min_block_m, safe_length_between
from trackside.directions import PLATFORM_MARGIN_M
from trackside.equiblock import equi_block_table
from trackside.layout import build_layout
from trackside.plan import Plan, PlannedBlock, PlannedLeg
from trackside.safety import gradient_problems
from trackside.signalling import CodeTable, Signalling, build_code_table
from trackside.systems import SYSTEMS, SystemName, stored_name

_LIMITER_SHARE = 0.99  # the limiter acts on the speed at the start of a step, which then rises


def equi_block_codes(line: Line, train: Train, aspects: int) -> tuple[float, ...]:
    """The table up to the highest speed that both the train and some part of the line allow."""
    top_kmh = min(train.top_speed_kmh, max(limit.limit_kmh for limit in line.limits))
    return equi_block_table(aspects, top_kmh, design_braking(train)).rounded_kmh()


@dataclass(frozen=True)
class DesignInputs:
    line: Line
    train: Train
    signalling: Signalling
    load: float = 1.0
    dwell_s: float = 30.0

    @cached_property
    def profile(self) -> Profile:
        if self.line.has_junctions:
            raise ValueError("a line with junctions is designed through `design_each_direction`")
        return build_profile(self.line, self.train.length_m)

    @cached_property
    def table(self) -> CodeTable:
        return build_code_table(self.signalling, self.line)

    @cached_property
    def braking(self) -> Braking:
        return design_braking(self.train)

    @cached_property
    def min_block_m(self) -> float:
        return min_block_m(self.table, self.braking)

    @property
    def legs(self) -> range:
        return range(len(self.line.stations) - 1)

    def with_peak_power(self, peak_mw: float) -> "DesignInputs":
        """The same inputs, with the train's power limiter set so that it draws at most `peak_mw`.

        No code can cap power, since even the lowest is reached under full effort.
        """
        traction, regeneration = self.train.traction, self.train.regeneration
        own_kw = traction.max_power_kw or math.inf
        wheel_kw = min(own_kw, _LIMITER_SHARE * peak_mw * MW / KW * traction.efficiency)
        if regeneration and regeneration.max_power_kw is None:  # or it would follow the traction's
            braking_kw = min(own_kw, traction.max_force_kn * self.train.top_speed_kmh * KMH)
            regeneration = regeneration.model_copy(update={"max_power_kw": braking_kw})
        traction = traction.model_copy(update={"max_power_kw": wheel_kw})
        train = self.train.model_copy(update={"traction": traction, "regeneration": regeneration})
        return replace(self, train=train)

    def leg_span(self, leg: int) -> tuple[float, float]:
        """A leg's extent in metres: from the end of one platform block to that of the next."""
        departure, arrival = self.line.stations[leg : leg + 2]
        return departure.stop_m + PLATFORM_MARGIN_M, arrival.stop_m + PLATFORM_MARGIN_M

    def safe_length_m(self, start_m: float, end_m: float) -> float:
        return safe_length_between(self.profile, self.table, self.braking, start_m, end_m)

    def platform_start_m(self, leg: int) -> float:
        """Where the arrival platform block starts. If the leg is too short, before the leg does."""
        first_m, end_m = self.leg_span(leg)
        start_m = end_m - self.train.length_m - 2 * PLATFORM_MARGIN_M
        while (
            start_m >= first_m and (safe_m := self.safe_length_m(start_m, end_m)) > end_m - start_m
        ):
            start_m = end_m - math.ceil(min(safe_m, 1e7) * 10) / 10
        return start_m

    def problems(self) -> list[Problem]:
        """Everything that rules out any layout at all."""
        problems = gradient_problems(self.line, self.train, self.load)
        for leg in self.legs:
            first_m, end_m = self.leg_span(leg)
            needed_m = end_m - self.platform_start_m(leg)
            if end_m - first_m + 1e-6 < needed_m < 1e7:
                cause = (
                    f"too short for safe blocks: it is {end_m - first_m:.1f} m long, and its "
                    f"platform block alone needs {needed_m:.1f} m"
                )
                problems.append(Problem(self.line.leg_name(leg), cause))
        return problems

    def plan(self, legs: Sequence[Sequence[PlannedBlock]]) -> Plan:
        return Plan(
            line=self.line,
            train=self.train,
            load=self.load,
            dwell_s=self.dwell_s,
            signalling=self.signalling,
            legs=tuple(PlannedLeg(blocks=tuple(blocks)) for blocks in legs),
        )

    def plan_at_civil_codes(self, block_ends_m: Sequence[Sequence[float]]) -> Plan:
        """A plan with these block ends for each leg, run as fast as they allow."""
        any_kmh = self.signalling.codes_kmh[0]
        draft = [[PlannedBlock(end_m=x, running_kmh=any_kmh) for x in leg] for leg in block_ends_m]
        legs: list[list[PlannedBlock]] = [[] for _ in self.legs]
        for block in build_layout(self.plan(draft)).blocks:
            if block.leg in self.legs:
                code_kmh = block.civil_kmh
                legs[block.leg].append(
                    PlannedBlock(end_m=block.end_m, running_kmh=code_kmh, civil_kmh=code_kmh)
                )
        return self.plan(legs)


def standard_signalling(
    system: SystemName, line: Line, train: Train, aspects: int = 5
) -> Signalling:
    """Returns a system with its usual codes and overlap."""
    rules = SYSTEMS[stored_name(system)]
    codes_kmh = rules.codes_kmh(equi_block_codes(line, train, aspects))
    return Signalling(system=system, codes_kmh=codes_kmh, overlap=rules.usual_overlap)
