"""From a site and a brief to a plan that meets it, or to the reasons why none was found."""

import math
import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

from raildesign.equal import design_equal
from raildesign.evaluate import Evaluation, evaluate
from raildesign.optimise.best import Annealing
from raildesign.optimise.brief import Brief
from raildesign.optimise.draft import Draft
from raildesign.optimise.genetic import Genetic
from raildesign.optimise.prices import Goal
from raildesign.optimise.search import Progress
from raildesign.optimise.shortfall import headway_shortfalls, time_shortfalls
from raildesign.optimise.start import starting_plan
from raildesign.site import Site
from railmodel.errors import InfeasibleError
from trackside.safety import safe_layout

_REACHED = "the best reachable is"
_KEEP_SHAPE = 0.5  # the share of a search to skip when it starts from a plan that was hard to find


def design(
    site: Site,
    brief: Brief | None = None,
    progress: Progress = lambda task, done: None,
    threads: int | None = None,
) -> Evaluation:
    """The plan, as `.layout.plan`, with its figures at the bench's step.

    Raises `InfeasibleError` if no safe plan was found that meets the brief. The method `equal`
    only has to be safe.
    """
    brief = brief or Brief()
    if brief.method == "equal":
        return evaluate(safe_layout(design_equal(site, brief.blocks)))
    with ThreadPoolExecutor(threads or usable_cores()) as pool:
        return _Designer(site, brief, progress, pool).design()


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
