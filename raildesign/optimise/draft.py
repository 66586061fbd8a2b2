"""A whole line under design: a sketch of each leg, and the terms that tie it to its neighbours."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from controller.ato import CODE_MARGIN_MS, stopping_rate
from controller.drive import ramp_rate
from raildesign.evaluate import Evaluation, evaluate
from raildesign.optimise.cost import longest_blocking, reprice
from raildesign.optimise.sketch import REACH, Section, Setting, Sketch, Terms, as_sketch
from raildesign.site import Site
from railmodel.records import Floats, assign, columns
from railmodel.units import KMH
from railmodel.vehicle import Vehicle, build_vehicle
from trackside.layout import Layout
from trackside.plan import Coasting, Plan, PlannedBlock
from trackside.safety import safe_layout
from trackside.signalling import blocks_needed

_FLOOR_UNDER_RUN_KMH = 4.0  # a floor this far under the planned speed leaves the run as it is


class Draft:
    """Times come from the quick model, corrected by the simulator's last run of the whole line."""

    def __init__(self, site: Site, plan: Plan) -> None:
        self.site = site
        self.vehicle = build_vehicle(site.train, site.load)
        self._dwells_s = [plan.dwell_at(station) for station in range(len(plan.legs) + 1)]
        layout = safe_layout(plan)
        self.sketches = [_sketch_of(layout, leg) for leg in site.legs]
        self.terms = [_terms_of(layout, self.vehicle, leg) for leg in site.legs]
        self.headways_s = np.full(len(self.terms), math.inf)  # what each leg's blocks may take
        self.headway_bias_s = np.zeros(len(self.terms))
        self._first_kmh = float(layout.blocks[0].running_kmh)
        self._run_out_s = np.zeros(REACH)
        self._waking_s = 0.0
        self.check()

    def setting(self, leg: int) -> Setting:
        """The leg's terms, brought up to date with its neighbours as they now stand."""
        site, terms = self.site, self.terms[leg]
        if leg + 1 in site.legs:
            assign(terms, ahead=self.sketches[leg + 1][1].block)
        terms.ahead_s[:] = list(islice(self._clearing_after(leg), REACH))
        terms.due_s[:] = self._due_s(leg)
        terms.blocking_s = self._blocking_s(leg)
        return Setting(self.vehicle, site.profile, site.table, site.braking, terms)

    def entered(self, leg: int, sketch: Sketch) -> Sketch:
        """`sketch`, departing under the code that the leg before now gives their platform."""
        if leg > 0:
            sketch[0].block.running_kmh = self.sketches[leg - 1][-1].block.running_kmh
        return sketch

    def running_times_s(self) -> Floats:
        return np.array([self._running_s(leg) for leg in self.site.legs])

    def leg_headway_s(self, leg: int) -> float:
        longest_s = longest_blocking(self.sketches[leg], self.setting(leg).terms)
        return float(longest_s + self.site.signalling.response_s + self.headway_bias_s[leg])

    def check(self) -> Evaluation:
        """Run the draft at the bench's step, and correct the quick model by what it shows."""
        for leg in reversed(self.site.legs):  # a civil code depends on the blocks ahead
            sketch = self.entered(leg, self.sketches[leg])
            reprice(sketch, self.setting(leg), 0, len(sketch) - 1, True)
        evaluation = evaluate(safe_layout(self.site.plan([*map(_planned, self.sketches)])))
        for sketch, terms, figures in zip(self.sketches, self.terms, evaluation.legs, strict=True):
            terms.bias_s = figures.running_time_s - sketch[-1].out_s
        self._waking_s = evaluation.legs[0].departed_s
        last_platform = sum(len(sketch) - 1 for sketch in self.sketches)
        cleared_s = columns(evaluation.passages)["tail_out_s"][last_platform:]
        cleared_s = np.pad(cleared_s, (0, REACH), mode="edge")[:REACH]
        self._run_out_s = cleared_s - evaluation.legs[-1].arrived_s
        self._correct_headways(evaluation)
        return evaluation

    def _correct_headways(self, evaluation: Evaluation) -> None:
        legs = columns(evaluation.layout.blocks)["leg"]
        blocking_s = np.array(evaluation.blocking_s)
        for leg in self.site.legs:
            self.headway_bias_s[leg] += blocking_s[legs == leg].max() - self.leg_headway_s(leg)

    def _running_s(self, leg: int) -> float:
        return float(self.sketches[leg][-1].out_s + self.terms[leg].bias_s)

    def _blocking_s(self, leg: int) -> float:
        response_s = self.site.signalling.response_s
        return float(self.headways_s[leg] - self.headway_bias_s[leg] - response_s)

    def _clearing_after(self, leg: int) -> Iterator[float]:
        """From the arrival until the tail clears the platform, and each block after it."""
        since_s = 0.0
        for later in self.site.legs[leg + 1 :]:
            since_s += self._dwells_s[later]
            yield from since_s + columns(self.sketches[later])["tail_out_s"][:-1]
            since_s += self._running_s(later)
        yield from since_s + self._run_out_s

    def _due_s(self, leg: int) -> Floats:
        """By when, after the departure, each block must be clear for the blocks behind the leg."""
        due_s, behind, before_s = np.full(REACH, math.inf), 0, 0.0
        for earlier in range(leg - 1, -1, -1):
            sections = columns(self.sketches[earlier])
            behind += len(sections) - 1
            before_s += self._dwells_s[earlier + 1] + self._running_s(earlier)
            waits_for = np.arange(1, len(sections)) + sections["needs"][1:] - behind
            latest_s = sections["out_s"][:-1] - before_s + self._blocking_s(earlier)
            np.minimum.at(due_s, waits_for[waits_for >= 0], latest_s[waits_for >= 0])
            if behind >= REACH:
                return due_s
        if (waits := blocks_needed(self.site.table, self._first_kmh) - behind) >= 0:
            due_s[waits] = min(due_s[waits], self._blocking_s(0) - before_s - self._waking_s)
        return due_s


def _sketch_of(layout: Layout, leg: int) -> Sketch:
    blocks = layout.leg_blocks(leg)
    sketch = as_sketch(Section.table(len(blocks) + 1))
    for section, block in zip(sketch, [layout.blocks[blocks[0].number - 2], *blocks], strict=True):
        level = list(layout.table.level_kmh).index(block.running_kmh)
        assign(section, block=block, level=level)
    sketch[0].block.coast_floor_kmh = 0.0  # a train that starts in a block does not coast there
    return sketch


def _terms_of(layout: Layout, vehicle: Vehicle, leg: int) -> Terms:
    stops_m = layout.plan.line.stops_m
    marker = layout.markers[int(columns(layout.markers)["station"].searchsorted(leg + 1))]
    return Terms.new(
        from_m=stops_m[leg],
        stop_m=stops_m[leg + 1],
        stopping_ms2=stopping_rate(vehicle, marker.downgrade_permille),
        ramp_ms3=ramp_rate(vehicle),
        ahead=layout.blocks[layout.leg_blocks(leg)[-1].number],
    )


def _planned(sketch: Sketch) -> list[PlannedBlock]:
    return [
        PlannedBlock(
            end_m=section.block.end_m,
            running_kmh=section.block.running_kmh,
            civil_kmh=section.block.civil_kmh,
            coasting=_coasting(section),
        )
        for section in sketch[1:]
    ]


def _coasting(section: Section) -> Coasting | None:
    """The floor is raised to just under the planned run, so that a delayed train recovers."""
    block = section.block
    if not 0 < block.coast_floor_kmh < block.running_kmh - CODE_MARGIN_MS / KMH:
        return None
    if block.coast_from_m >= block.end_m - block.start_m:
        return None
    slowest_kmh = min(section.slowest_ms / KMH, block.running_kmh)
    raised_kmh = math.floor(slowest_kmh - _FLOOR_UNDER_RUN_KMH)
    return Coasting(
        from_m=int(block.coast_from_m), floor_kmh=max(block.coast_floor_kmh, raised_kmh)
    )
