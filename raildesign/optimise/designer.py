"""From inputs and constraints to a plan that meets them, or to why none was found."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

from raildesign.directions import design_each_direction
from raildesign.equal import design_equal
from raildesign.evaluate import Evaluation, evaluate
from raildesign.headway.railway import Headways, railway_headways
from raildesign.inputs import DesignInputs
from raildesign.optimise.anneal import Annealing
from raildesign.optimise.constraints import Approach, Constraints
from raildesign.optimise.draft import DraftPlan
from raildesign.optimise.genetic import Genetic
from raildesign.optimise.prices import Goal
from raildesign.optimise.search import Progress
from raildesign.optimise.shortfall import headway_shortfalls, junction_shortfalls, time_shortfalls
from raildesign.optimise.start import starting_plan
from railmodel.cores import usable_cores
from railmodel.errors import InfeasibleError, InputError
from trackside.directions import entry_zone
from trackside.plan import Plan
from trackside.safety import safe_layout

_REACHED = "the best reachable is"
_RETRIES = 2
_JUNCTION_MARGIN_S = 2.0  # the time to leave and clear the points changes too
_KEEP_SHAPE = 0.5  # the share of a search to skip when it starts from a plan that was hard to find


def design(
    inputs: DesignInputs,
    constraints: Constraints | None = None,
    progress: Progress = lambda task, done: None,
    threads: int | None = None,
) -> Evaluation:
    """Search for a plan. Returns its outbound figures, with the plan as `.layout.source`.

    The figures are at the bench's step. Raises `InfeasibleError` if no safe plan was found that
    meets the constraints. The method `equal` only has to be safe.
    """
    constraints = constraints or Constraints()
    if constraints.method == "equal":
        return evaluate(safe_layout(design_equal(inputs, constraints.blocks)))
    with ThreadPoolExecutor(threads or usable_cores()) as pool:
        if inputs.line.has_junctions:
            return _design_railway(inputs, constraints, progress, pool)
        return _Designer(inputs, constraints, progress, pool).design()


def _design_railway(
    inputs: DesignInputs, constraints: Constraints, progress: Progress, pool: Executor
) -> Evaluation:
    """Design each direction, with as long an approach to each junction as its headway allows.

    Equal blocks give the first estimate of that, and each design a better one.
    """
    kept = constraints.keep_blocks and constraints.keep_blocks.directions()
    if kept and len(kept) != 1 + inputs.line.has_terminals:
        raise InputError.at("--keep-blocks", "the plan and the line must both have terminals")

    def inbound_progress(task: str, done: float) -> None:
        progress(f"inbound, {task}", done)

    def attempt(before: Headways) -> Headways:
        def design_direction(direction_inputs: DesignInputs, direction: int) -> Plan:
            sought_s = 0.0 if constraints.objective == "headway" else constraints.headway_s
            approaches = _approaches(before, direction, sought_s)
            blocks = kept[direction] if kept else None
            own = replace(constraints, approaches=approaches, keep_blocks=blocks)
            report = inbound_progress if direction else progress
            return _Designer(direction_inputs, own, report, pool).design().layout.plan

        return railway_headways(safe_layout(design_each_direction(inputs, design_direction)))

    tries = [attempt(railway_headways(safe_layout(design_equal(inputs))))]
    while tries[-1].headway_s > constraints.headway_s and len(tries) <= _RETRIES:
        tries.append(attempt(tries[-1]))
    closest = min(tries, key=lambda headways: headways.headway_s)
    if problems := junction_shortfalls(constraints, closest.cases, "the best reached is"):
        raise InfeasibleError(problems)
    return closest.runs[0].evaluation


def _approaches(before: Headways, direction: int, headway_s: float) -> tuple[Approach, ...]:
    """The longest approach to each junction: a second more adds at most one to its headway."""
    plan, approaches = before.runs[direction].layout.plan, []
    for working in before.workings:
        if working.arriving is before.runs[direction]:
            stop_m = plan.line.stops_m[working.arrival]
            points_m, _ = entry_zone(stop_m, working.junction, plan.train)
            spare_s = headway_s - working.shortest().headway_s - _JUNCTION_MARGIN_S
            longest_s = max(working.approach_s + spare_s, working.approach_s / 2)
            approaches.append(Approach(working.arrival - 1, points_m, longest_s))
    return tuple(approaches)


@dataclass(frozen=True)
class _Designer:
    inputs: DesignInputs
    constraints: Constraints
    progress: Progress
    pool: Executor

    def design(self) -> Evaluation:
        constraints, start = self.constraints, starting_plan(self.inputs, self.constraints)
        goal = Goal.HEADWAY if constraints.objective == "headway" else Goal.ENERGY
        found = self._search(DraftPlan(self.inputs, start), constraints, goal)
        if constraints.is_met(found):
            return found
        rescued = self._meet_limits(DraftPlan(self.inputs, start))
        draft = DraftPlan(self.inputs, rescued.layout.plan)
        found = self._search(draft, constraints, goal, _KEEP_SHAPE)
        return found if constraints.is_met(found) else rescued

    def _meet_limits(self, draft: DraftPlan) -> Evaluation:
        """Find any plan that meets the constraints: seek the least time, then the least headway.

        The search for the headway is not told which is wanted, so a value that it reports as
        reachable is reached again when that is asked for.
        """
        constraints = self.constraints
        fastest = self._search(draft, constraints, Goal.SPEED)
        if constraints.is_met(fastest):
            return fastest
        problems = time_shortfalls(constraints, fastest, _REACHED)
        if constraints.crowded_legs(fastest):
            loose = replace(constraints, headway_s=math.inf)
            if problems:
                loose = replace(loose, min_speed_kmh=0, run_time_s=None)
            closest = self._search(draft, loose, Goal.LEG_HEADWAYS)
            if constraints.is_met(closest):
                return closest
            best = closest if loose.is_met(closest) else fastest
            problems += headway_shortfalls(constraints, best, _REACHED)
        raise InfeasibleError(problems)

    def _search(
        self, draft: DraftPlan, constraints: Constraints, goal: Goal, skip: float = 0.0
    ) -> Evaluation:
        method = Genetic if constraints.method == "ga" else Annealing
        return method(draft, constraints, goal, self.pool).run(self.progress, skip)
