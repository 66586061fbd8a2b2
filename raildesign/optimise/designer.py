"""From a site and a brief to a plan that meets it, or to the reasons why none was found."""

import math
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

from raildesign.equal import design_equal
from raildesign.evaluate import Evaluation, evaluate
from raildesign.headway.railway import Headways, railway_headways
from raildesign.optimise.best import Annealing
from raildesign.optimise.brief import Approach, Brief
from raildesign.optimise.draft import Draft
from raildesign.optimise.genetic import Genetic
from raildesign.optimise.prices import Goal
from raildesign.optimise.search import Progress
from raildesign.optimise.shortfall import headway_shortfalls, junction_shortfalls, time_shortfalls
from raildesign.optimise.start import starting_plan
from raildesign.site import Site
from raildesign.ways import design_each_way
from railmodel.errors import InfeasibleError, InputError
from trackside.directions import entry_zone
from trackside.plan import Plan
from trackside.safety import safe_layout

_REACHED = "the best reachable is"
_RETRIES = 2
_JUNCTION_MARGIN_S = 2.0  # the time to leave and clear the points changes too
_KEEP_SHAPE = 0.5  # the share of a search to skip when it starts from a plan that was hard to find


def design(
    site: Site,
    brief: Brief | None = None,
    progress: Progress = lambda task, done: None,
    threads: int | None = None,
) -> Evaluation:
    """The plan, as `.layout.source`, with its outbound figures at the bench's step.

    Raises `InfeasibleError` if no safe plan was found that meets the brief. The method `equal`
    only has to be safe.
    """
    brief = brief or Brief()
    if brief.method == "equal":
        return evaluate(safe_layout(design_equal(site, brief.blocks)))
    with ThreadPoolExecutor(threads or usable_cores()) as pool:
        if site.line.has_junctions:
            return _design_railway(site, brief, progress, pool)
        return _Designer(site, brief, progress, pool).design()


def _design_railway(site: Site, brief: Brief, progress: Progress, pool: Executor) -> Evaluation:
    """Each direction by itself, with as long an approach to each junction as its headway allows.

    Equal blocks give the first estimate of that, and each design a better one.
    """
    kept = brief.keep_blocks and brief.keep_blocks.ways()
    if kept and len(kept) != 1 + site.line.has_terminals:
        raise InputError.at("--keep-blocks", "the plan and the line must both have terminals")

    def attempt(before: Headways) -> Headways:
        def design_way(way_site: Site, way: int) -> Plan:
            sought_s = 0.0 if brief.objective == "headway" else brief.headway_s
            approaches = _approaches(before, way, sought_s)
            own = replace(brief, approaches=approaches, keep_blocks=kept[way] if kept else None)
            told = (lambda task, done: progress(f"inbound, {task}", done)) if way else progress
            return _Designer(way_site, own, told, pool).design().layout.plan

        return railway_headways(safe_layout(design_each_way(site, design_way)))

    tries = [attempt(railway_headways(safe_layout(design_equal(site))))]
    while tries[-1].headway_s > brief.headway_s and len(tries) <= _RETRIES:
        tries.append(attempt(tries[-1]))
    closest = min(tries, key=lambda headways: headways.headway_s)
    if problems := junction_shortfalls(brief, closest.cases, "the best reached is"):
        raise InfeasibleError(problems)
    return closest.runs[0].evaluation


def _approaches(before: Headways, way: int, headway_s: float) -> tuple[Approach, ...]:
    """A second more of approach adds at most a second to a junction's headway."""
    plan, approaches = before.runs[way].layout.plan, []
    for working in before.workings:
        if working.arriving is before.runs[way]:
            stop_m = plan.line.stops_m[working.arrival]
            points_m, _ = entry_zone(stop_m, working.junction, plan.train)
            spare_s = headway_s - working.shortest().headway_s - _JUNCTION_MARGIN_S
            longest_s = max(working.approach_s + spare_s, working.approach_s / 2)
            approaches.append(Approach(working.arrival - 1, points_m, longest_s))
    return tuple(approaches)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Designer:
    def __init__(self, site: Site, brief: Brief, progress: Progress, pool: Executor) -> None:
        self.site, self.brief, self.progress, self.pool = site, brief, progress, pool
        self.start = starting_plan(site, brief)

    def design(self) -> Evaluation:
        brief = self.brief
        goal = Goal.HEADWAY if brief.objective == "headway" else Goal.ENERGY
        found = self._search(Draft(self.site, self.start), brief, goal)
        if brief.is_met(found):
            return found
        rescued = self._meet_limits()
        found = self._search(Draft(self.site, rescued.layout.plan), brief, goal, _KEEP_SHAPE)
        return found if brief.is_met(found) else rescued

    def _meet_limits(self) -> Evaluation:
        """Go all out for the time, and then for the headway.

        The search for the headway is not told which is wanted, so a value that it reports as
        reachable is reached again when that is asked for.
        """
        brief, draft = self.brief, Draft(self.site, self.start)
        fastest = self._search(draft, brief, Goal.SPEED)
        if brief.is_met(fastest):
            return fastest
        problems = time_shortfalls(brief, fastest, _REACHED)
        if brief.crowded_legs(fastest):
            loose = replace(brief, headway_s=math.inf)
            if problems:
                loose = replace(loose, min_speed_kmh=0, run_time_s=None)
            closest = self._search(draft, loose, Goal.LEG_HEADWAYS)
            if brief.is_met(closest):
                return closest
            problems += headway_shortfalls(
                brief, closest if loose.is_met(closest) else fastest, _REACHED
            )
        raise InfeasibleError(problems)

    def _search(self, draft: Draft, brief: Brief, goal: Goal, skip: float = 0.0) -> Evaluation:
        method = Genetic if brief.method == "ga" else Annealing
        return method(draft, brief, goal, self.pool).run(self.progress, skip)
