"""Sets each leg's targets, and raises the price of a limit for as long as it is missed."""

import math
from enum import Enum

import numpy as np

from raildesign.optimise.candidate import REACH
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.cost import headway_excess
from raildesign.optimise.draft import DraftPlan
from railmodel.records import Floats, assign

_BLOCK_SHARE = 3e-4  # of a leg's energy scale: a block must save this much to be worth having
_SECOND_SHARE = 1e-4  # and so must a second, for at equal energy the faster run is the better
_FIRM = 1e3  # times the usual worth of a second: a price at which no limit is traded for energy
_SHARING_UNTIL = 0.6  # of the search: until then, legs trade time freely
_SLOWEST = 10.0  # times the fastest run: stands for no time limit
_RISE = 1.5
_ROUNDING_S = 0.03
_WIDENING = 1.5
_WORTHWHILE_S = 0.05  # of slack: about 0.1 % of a metro leg's energy
_MOST_TRIM_S = 0.5


class Goal(Enum):
    ENERGY = "least energy"
    SPEED = "fastest run"  # whatever the headway
    HEADWAY = "closest trains"  # over the whole line
    LEG_HEADWAYS = "closest trains on each leg"


class Prices:
    def __init__(
        self, draft: DraftPlan, constraints: Constraints, goal: Goal, firmness: float
    ) -> None:
        self.draft, self.constraints, self.goal = draft, constraints, goal
        inputs, fastest_s = draft.inputs, draft.running_times_s()
        self.targets_s = np.array([constraints.longest_run_s(inputs.line, n) for n in inputs.legs])
        if constraints.run_time_s is not None:
            self.targets_s = fastest_s * constraints.run_time_s / fastest_s.sum()
        self.targets_s = np.minimum(self.targets_s, _SLOWEST * fastest_s)
        usual_s = np.clip(self.targets_s, fastest_s, 1.5 * fastest_s)
        speeds_ms = 1.25 * np.diff(inputs.line.stops_m) / usual_s
        self.scales_j: Floats = draft.vehicle.inertia_kg * speeds_ms**2 / 2
        self.scales_j /= draft.vehicle.efficiency
        self.worths = 2 * self.scales_j / np.minimum(usual_s, 300)  # of a second, roughly
        self.time_margins_s = np.full(len(usual_s), _ROUNDING_S)
        self.headway_margins_s = np.full(len(usual_s), _ROUNDING_S)
        self._late, self._crowded = 2 * firmness * self.worths, firmness * self.worths / 2
        self._early = _SECOND_SHARE * self.scales_j
        self._headways_s = np.full(len(usual_s), float(constraints.headway_s))
        self._shared, self._stride, self._was_late = float(self.worths.mean()), 2.0, False
        self._next_taker = 0
        for leg, points_m, longest_s in constraints.approaches if goal is not Goal.SPEED else ():
            assign(draft.penalties[leg], points_m=points_m, approach_s=longest_s)
        if goal is Goal.SPEED:
            self.targets_s[:], self._headways_s[:] = 0.0, math.inf

    def adjust(self, done: float) -> None:
        """Set the penalties for the next round, when the share `done` of a search is over."""
        draft = self.draft
        late = draft.running_times_s() > self.targets_s + 0.5 * (1 - done)
        self._late *= np.where(late, _RISE, 1.03)
        if self._shares_time():
            self._share_time(done)
        if self.goal in (Goal.HEADWAY, Goal.LEG_HEADWAYS):
            self._press_headways(done)
        elif done > 0:
            self._crowded *= [_RISE if self._is_crowded(leg) else 1.1 for leg in draft.inputs.legs]
        self._write_penalties()

    def close(self) -> None:
        """Make the limits firm from here on, with the headway reached as the one to keep."""
        if self.goal in (Goal.HEADWAY, Goal.LEG_HEADWAYS):
            self._headways_s = self._reached_headways_s() + self.headway_margins_s
        self._early = _SECOND_SHARE * self.scales_j
        self._late, self._crowded = 10 * _FIRM * self.worths, _FIRM * self.worths
        self._write_penalties()

    def tighten(self, late: list[int], crowded: list[int]) -> None:
        """Leave more margin on the legs where the simulator found a limit missed."""
        self.time_margins_s[late] *= _WIDENING
        self.headway_margins_s[crowded] *= _WIDENING
        if self._shares_time():
            self._hand_out_slack()
        self._write_penalties()

    def late_legs(self) -> list[int]:
        return [*map(int, np.flatnonzero(self.draft.running_times_s() > self.targets_s))]

    def early_legs(self) -> list[int]:
        slack_s = self.targets_s - self.draft.running_times_s() - self.time_margins_s
        return [*map(int, np.flatnonzero(slack_s > _WORTHWHILE_S))]

    def _hand_out_slack(self) -> None:
        """Give the spare time to a few legs in turn: each leg that changes adds its own error."""
        times_s, count = self.draft.running_times_s(), len(self.targets_s)
        slack_s = (self.constraints.run_time_s or 0.0) - float(times_s.sum())
        takers = np.arange(min(count, 1 + int(abs(slack_s) / _MOST_TRIM_S))) + self._next_taker
        self._next_taker += len(takers)
        self.targets_s = times_s + self.time_margins_s
        self.targets_s[takers % count] = times_s[takers % count] + slack_s / len(takers)

    def _shares_time(self) -> bool:
        shared = self.constraints.run_time_s is not None and len(self.targets_s) > 1
        return shared and self.goal is not Goal.SPEED

    def _share_time(self, done: float) -> None:
        """Bisect for one price of a second on every leg, which puts time where it saves most.

        Later the prices of an early and a late second part, which holds each leg to its share.
        """
        late = self._spread_slack() < 0
        if done > 0:
            self._stride **= 1.15 if late == self._was_late else 0.6
            self._stride = min(max(self._stride, 1.03), 3.0)
            self._shared *= self._stride if late else 1 / self._stride
        self._was_late = late
        apart = max(0.0, (done - _SHARING_UNTIL) / (1 - _SHARING_UNTIL))
        self._early[:], self._late[:] = self._shared * (1 - apart), self._shared * (1 + apart)

    def _spread_slack(self) -> float:
        times_s = self.draft.running_times_s()
        slack_s = (self.constraints.run_time_s or 0.0) - float(times_s.sum())
        self.targets_s = times_s + slack_s * times_s / times_s.sum()
        return slack_s

    def _press_headways(self, done: float) -> None:
        """Ask for a little less headway than has been reached."""
        self._headways_s = self._reached_headways_s() * (1 - 0.1 * 0.02**done)
        self._crowded = self.worths * 200**done
        self._late = np.maximum(self._late, 5 * self._crowded)

    def _reached_headways_s(self) -> Floats:
        reached_s = np.array([self.draft.leg_headway_s(leg) for leg in self.draft.inputs.legs])
        return np.full_like(reached_s, reached_s.max()) if self.goal is Goal.HEADWAY else reached_s

    def _is_crowded(self, leg: int) -> bool:
        candidate, penalties = self.draft.candidates[leg], self.draft.context(leg).penalties
        return headway_excess(candidate, penalties, len(candidate) + REACH) > 0.1

    def _write_penalties(self) -> None:
        constraints = self.constraints
        self.draft.headways_s = self._headways_s - self.headway_margins_s
        for leg, penalties in enumerate(self.draft.penalties):
            assign(
                penalties,
                target_s=self.targets_s[leg] - self.time_margins_s[leg],
                early_price=self._early[leg],
                late_price=self._late[leg],
                headway_price=self._crowded[leg],
                block_price=_BLOCK_SHARE * self.scales_j[leg],
                may_coast=constraints.coast and constraints.method == "best",
                may_move_joints=constraints.keep_blocks is None,
                may_recount=constraints.blocks is None,
            )
