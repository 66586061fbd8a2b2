"""A whole line under design: each leg's candidate, and the penalties that tie it to the next."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from controller.ato import CODE_MARGIN_MS, stopping_rate
from controller.drive import ramp_rate
from raildesign.evaluate import Evaluation, evaluate
from raildesign.inputs import DesignInputs
from raildesign.optimise.candidate import (
    REACH,
    Candidate,
    CandidateBlock,
    LegContext,
    Penalties,
    new_candidate,
)
from raildesign.optimise.cost import longest_blocking, reprice
from railmodel.records import Floats, assign, columns
from railmodel.units import KMH
from railmodel.vehicle import Vehicle, build_vehicle
from trackside.layout import Layout
from trackside.plan import Coasting, Plan, PlannedBlock
from trackside.safety import safe_layout
from trackside.signalling import blocks_needed

_FLOOR_UNDER_RUN_KMH = 4.0  # a floor this far under the planned speed leaves the run as it is


class DraftPlan:
    """The plan so far. Its times are the quick model's, corrected by the simulator's last run."""

    def __init__(self, inputs: DesignInputs, plan: Plan) -> None:
        self.inputs = inputs
        self.vehicle = build_vehicle(inputs.train, inputs.load)
        self._dwells_s = [plan.dwell_at(station) for station in range(len(plan.legs) + 1)]
        layout = safe_layout(plan)
        self.candidates = [_candidate_of(layout, leg) for leg in inputs.legs]
        self.penalties = [_penalties_of(layout, self.vehicle, leg) for leg in inputs.legs]
        self.headways_s = np.full(len(self.penalties), math.inf)  # what each leg's blocks may take
        self.headway_bias_s = np.zeros(len(self.penalties))
        self._first_kmh = float(layout.blocks[0].running_kmh)
        self._run_out_s = np.zeros(REACH)
        self._waking_s = 0.0
        self.check()

    def context(self, leg: int) -> LegContext:
        """A leg's context, with its penalties brought up to date with its neighbours."""
        inputs, penalties = self.inputs, self.penalties[leg]
        if leg + 1 in inputs.legs:
            assign(penalties, ahead=self.candidates[leg + 1][1].block)
        penalties.ahead_s[:] = list(islice(self._clearing_after(leg), REACH))
        penalties.due_s[:] = self._due_s(leg)
        penalties.blocking_s = self._blocking_s(leg)
        return LegContext(self.vehicle, inputs.profile, inputs.table, inputs.braking, penalties)

    def entered(self, leg: int, candidate: Candidate) -> Candidate:
        """`candidate`, departing under the code that the leg before now gives their platform."""
        if leg > 0:
            candidate[0].block.running_kmh = self.candidates[leg - 1][-1].block.running_kmh
        return candidate

    def running_times_s(self) -> Floats:
        return np.array([self._running_s(leg) for leg in self.inputs.legs])

    def leg_headway_s(self, leg: int) -> float:
        longest_s = longest_blocking(self.candidates[leg], self.context(leg).penalties)
        return float(longest_s + self.inputs.signalling.response_s + self.headway_bias_s[leg])

    def check(self) -> Evaluation:
        """Run the draft at the bench's step, and correct the quick model by what it shows."""
        for leg in reversed(self.inputs.legs):  # a civil code depends on the blocks ahead
            candidate = self.entered(leg, self.candidates[leg])
            reprice(candidate, self.context(leg), 0, len(candidate) - 1, True)
        evaluation = evaluate(safe_layout(self.inputs.plan([*map(_planned, self.candidates)])))
        for leg, figures in enumerate(evaluation.legs):
            self.penalties[leg].bias_s = figures.running_time_s - self.candidates[leg][-1].out_s
        self._waking_s = evaluation.legs[0].departed_s
        last_platform = sum(len(candidate) - 1 for candidate in self.candidates)
        cleared_s = columns(evaluation.passages)["tail_out_s"][last_platform:]
        cleared_s = np.pad(cleared_s, (0, REACH), mode="edge")[:REACH]
        self._run_out_s = cleared_s - evaluation.legs[-1].arrived_s
        self._correct_headways(evaluation)
        return evaluation

    def _correct_headways(self, evaluation: Evaluation) -> None:
        legs = columns(evaluation.layout.blocks)["leg"]
        blocking_s = np.array(evaluation.blocking_s)
        for leg in self.inputs.legs:
            self.headway_bias_s[leg] += blocking_s[legs == leg].max() - self.leg_headway_s(leg)

    def _running_s(self, leg: int) -> float:
        return float(self.candidates[leg][-1].out_s + self.penalties[leg].bias_s)

    def _blocking_s(self, leg: int) -> float:
        response_s = self.inputs.signalling.response_s
        return float(self.headways_s[leg] - self.headway_bias_s[leg] - response_s)

    def _clearing_after(self, leg: int) -> Iterator[float]:
        """Seconds from the arrival until the tail clears the platform, and each block after."""
        since_s = 0.0
        for later in self.inputs.legs[leg + 1 :]:
            since_s += self._dwells_s[later]
            yield from since_s + columns(self.candidates[later])["tail_out_s"][:-1]
            since_s += self._running_s(later)
        yield from since_s + self._run_out_s

    def _due_s(self, leg: int) -> Floats:
        """By when, after the departure, each block must be clear for the blocks behind the leg."""
        due_s, behind, before_s = np.full(REACH, math.inf), 0, 0.0
        for earlier in range(leg - 1, -1, -1):
            sections = columns(self.candidates[earlier])
            behind += len(sections) - 1
            before_s += self._dwells_s[earlier + 1] + self._running_s(earlier)
            waits_for = np.arange(1, len(sections)) + sections["needs"][1:] - behind
            latest_s = sections["out_s"][:-1] - before_s + self._blocking_s(earlier)
            np.minimum.at(due_s, waits_for[waits_for >= 0], latest_s[waits_for >= 0])
            if behind >= REACH:
                return due_s
        if (waits := blocks_needed(self.inputs.table, self._first_kmh) - behind) >= 0:
            due_s[waits] = min(due_s[waits], self._blocking_s(0) - before_s - self._waking_s)
        return due_s


def _candidate_of(layout: Layout, leg: int) -> Candidate:
    blocks = layout.leg_blocks(leg)
    blocks.insert(0, layout.blocks[blocks[0].number - 2])  # the departure platform
    candidate = new_candidate(len(blocks))
    for section, block in zip(candidate, blocks, strict=True):
        level = list(layout.table.level_kmh).index(block.running_kmh)
        assign(section, block=block, level=level)
    candidate[0].block.coast_floor_kmh = 0.0  # a train that starts in a block does not coast there
    return candidate


def _penalties_of(layout: Layout, vehicle: Vehicle, leg: int) -> Penalties:
    stops_m = layout.plan.line.stops_m
    marker = layout.markers[int(columns(layout.markers)["station"].searchsorted(leg + 1))]
    return Penalties.new(
        from_m=stops_m[leg],
        stop_m=stops_m[leg + 1],
        stopping_ms2=stopping_rate(vehicle, marker.downgrade_permille),
        ramp_ms3=ramp_rate(vehicle),
        ahead=layout.blocks[layout.leg_blocks(leg)[-1].number],
    )


def _planned(candidate: Candidate) -> list[PlannedBlock]:
    return [
        PlannedBlock(
            end_m=section.block.end_m,
            running_kmh=section.block.running_kmh,
            civil_kmh=section.block.civil_kmh,
            coasting=_coasting(section),
        )
        for section in candidate[1:]
    ]


def _coasting(section: CandidateBlock) -> Coasting | None:
    """A block's coasting order. Its floor is just under the plan, so a delayed train recovers."""
    block = section.block
    if not 0 < block.coast_floor_kmh < block.running_kmh - CODE_MARGIN_MS / KMH:
        return None
    if block.coast_from_m >= block.end_m - block.start_m:
        return None
    slowest_kmh = min(section.slowest_ms / KMH, block.running_kmh)
    raised_kmh = math.floor(slowest_kmh - _FLOOR_UNDER_RUN_KMH)
    floor_kmh = max(block.coast_floor_kmh, raised_kmh)
    return Coasting(from_m=int(block.coast_from_m), floor_kmh=floor_kmh)
