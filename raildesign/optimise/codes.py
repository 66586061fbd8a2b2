"""The cheapest running codes for given joints and coasting orders, by branch and bound.

1. Forwards: list every state in which the train can reach each joint. They are few, because a
   train that has settled at a code has forgotten how it got there.
2. Backwards, by dynamic programming: from each state, the least energy + λ × time to the stop, for
   several λ. The price of time is convex, so each λ gives a lower bound on what is still to pay.
3. Depth first, most promising code first: drop a branch whose bound is no better than the best.

No branch that is dropped can hold a cheaper choice, so the result is that of full enumeration,
unless the states or the visits run out. The search says when they have.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from raildesign.optimise.candidate import Candidate, LegContext, Penalties, copy_candidate
from raildesign.optimise.cost import cost, headway_excess, layout_cost, reprice
from raildesign.optimise.joints import set_level
from raildesign.optimise.quick_model import drive_section, first_occupied
from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record, Table
from railmodel.units import KMH
from trackside.blocks import highest_level

_STATES = 96  # at one joint
_PRICES = 12
_TIE_J = 1e-3
_NONE = -1


class _State(Record):
    speed_ms: float
    acceleration_ms2: float
    soonest_s: float  # to the stop
    to_go_j: Annotated[Floats, _PRICES]


class _Edge(Record):
    """One code in one block, from one state."""

    state: int  # at the next joint; `_NONE` for a code that is of no use
    needs: int
    time_s: float
    cost_j: float  # energy, and the headway excess at the station that the code cannot avoid
    bound_j: float  # while the edge waits its turn in the search


class _Graph(NamedTuple):
    counts: Ints  # of states, for each joint
    states: Table[_State]  # by joint and state
    edges: Table[_Edge]  # by joint, state and level
    path: Ints  # the state at each joint
    spent_j: Floats  # the cost of the edges up to each joint


class Solution(NamedTuple):
    candidate: Candidate
    cost_j: float
    exact: bool


def search_codes(candidate: Candidate, context: LegContext, visits: int) -> Solution:
    """The cheapest codes that `visits` find, which are never worse than those of `candidate`."""
    joints, best = len(candidate), candidate.copy()
    graph = _Graph(
        np.zeros(joints, np.int64),
        _State.table(joints * _STATES),
        _Edge.table(joints * _STATES * int(context.table.levels)),
        np.zeros(joints, np.int64),
        np.zeros(joints),
    )
    best_j = reprice(best, context, 0, joints - 1, True)
    trial = best.copy()
    complete = _list_states(trial, context, graph)
    _bound_states(joints, context, graph)
    best_j, finished = _descend(best, best_j, trial, context, graph, visits)
    return Solution(best, best_j, complete and finished)


@kernel
def _edge(graph: _Graph, context: LegContext, joint: int, state: int, level: int) -> _Edge:
    return graph.edges[(joint * _STATES + state) * context.table.levels + level]


@kernel
def _price(penalties: Penalties, index: int) -> float:
    """A price of time λ in J/s: from a late second's, by factors of two, to an early one's."""
    share = 1 / (1 << index) if index < _PRICES - 1 else 0.0
    return penalties.early_price + share * (penalties.late_price - penalties.early_price)


@kernel
def _list_states(candidate: Candidate, context: LegContext, graph: _Graph) -> bool:
    """List each joint's states and edges, and return whether there was room for all.

    A higher code that drives just as the one below it only costs headway, and is left out.
    """
    complete = _state_number(candidate, 0, graph) == 0
    for index in range(1, len(candidate)):
        before, section = candidate[index - 1], candidate[index]
        top = highest_level(context.table, section.block.civil_kmh * KMH)
        for state in range(graph.counts[index - 1]):
            start = graph.states[(index - 1) * _STATES + state]
            before.out_ms, before.out_ms2 = start.speed_ms, start.acceleration_ms2
            before.out_s = before.out_j = 0.0
            below = (0.0, 0.0, 0.0)
            for level in range(context.table.levels):
                edge = _edge(graph, context, index - 1, state, level)
                edge.state = _NONE
                if level > top:
                    continue
                set_level(section, context, level)
                drive_section(candidate, context, index)
                outcome = (section.out_s, section.out_j, section.out_ms)
                if outcome != below:
                    edge.state, edge.needs = _state_number(candidate, index, graph), section.needs
                    edge.time_s, edge.cost_j, below = section.out_s, section.out_j, outcome
        complete = complete and graph.counts[index] < _STATES
    return complete


@kernel
def _state_number(candidate: Candidate, joint: int, graph: _Graph) -> int:
    """The number of the train's state at a joint; the nearest, if there is no room for more."""
    train, nearest, nearest_gap = candidate[joint], 0, math.inf
    for number in range(graph.counts[joint]):
        state = graph.states[joint * _STATES + number]
        gap = abs(state.speed_ms - train.out_ms) + abs(state.acceleration_ms2 - train.out_ms2)
        if gap < nearest_gap:
            nearest, nearest_gap = number, gap
    if nearest_gap > 0 and graph.counts[joint] < _STATES:
        nearest = graph.counts[joint]
        graph.counts[joint] += 1
        state = graph.states[joint * _STATES + nearest]
        state.speed_ms, state.acceleration_ms2 = train.out_ms, train.out_ms2
    return nearest


@kernel
def _bound_states(joints: int, context: LegContext, graph: _Graph) -> None:
    penalties, platform = context.penalties, joints - 1
    for joint in range(platform - 1, -1, -1):
        for number in range(graph.counts[joint]):
            state = graph.states[joint * _STATES + number]
            state.soonest_s = math.inf
            for price in range(_PRICES):
                state.to_go_j[price] = math.inf
            for level in range(context.table.levels):
                edge = _edge(graph, context, joint, number, level)
                if edge.state == _NONE:
                    continue
                after = graph.states[(joint + 1) * _STATES + edge.state]
                soonest_s = edge.time_s + after.soonest_s
                state.soonest_s = min(state.soonest_s, soonest_s)
                beyond = joint + 1 + edge.needs - platform
                if beyond >= 0:
                    blocking_s = soonest_s + penalties.bias_s + penalties.ahead_s[beyond]
                    excess_s = max(0.0, blocking_s - penalties.blocking_s)
                    edge.cost_j += penalties.headway_price * excess_s
                for price in range(_PRICES):
                    to_go_j = edge.cost_j + _price(penalties, price) * edge.time_s
                    state.to_go_j[price] = min(state.to_go_j[price], to_go_j + after.to_go_j[price])


@kernel
def _descend(
    best: Candidate,
    best_j: float,
    trial: Candidate,
    context: LegContext,
    graph: _Graph,
    visits: int,
) -> tuple[float, bool]:
    """Improve `best`, depth first. Returns its cost, and whether `visits` sufficed."""
    copy_candidate(best, trial)
    graph.spent_j[0] = trial[0].out_j + layout_cost(trial, context)
    joint, arrived = 0, True
    while joint >= 0 and visits > 0:
        if arrived:
            _bound_edges(trial, context, graph, joint)
        level = _take_best_edge(context, graph, joint, best_j - _TIE_J)
        arrived = level != _NONE and joint + 2 < len(trial)
        if level == _NONE:
            joint -= 1
            continue
        visits -= 1
        set_level(trial[joint + 1], context, level)
        drive_section(trial, context, joint + 1)
        if arrived:
            edge = _edge(graph, context, joint, graph.path[joint], level)
            joint += 1
            graph.path[joint] = edge.state
            graph.spent_j[joint] = graph.spent_j[joint - 1] + edge.cost_j
            continue
        cost_j = cost(trial, context)
        if cost_j < best_j:
            best_j = cost_j
            copy_candidate(trial, best)
    return best_j, joint < 0


@kernel
def _bound_edges(candidate: Candidate, context: LegContext, graph: _Graph, joint: int) -> None:
    penalties = context.penalties
    cleared = first_occupied(candidate, joint + 1, context.vehicle.length_m)
    excess_s = headway_excess(candidate, penalties, cleared)
    spent_j = graph.spent_j[joint] + penalties.headway_price * excess_s
    for level in range(context.table.levels):
        edge = _edge(graph, context, joint, graph.path[joint], level)
        edge.bound_j = math.inf
        if edge.state != _NONE:
            after = graph.states[(joint + 1) * _STATES + edge.state]
            late_s = candidate[joint].out_s + edge.time_s + penalties.bias_s - penalties.target_s
            to_go_j = -math.inf
            for price in range(_PRICES):
                to_go_j = max(to_go_j, after.to_go_j[price] + _price(penalties, price) * late_s)
            edge.bound_j = spent_j + edge.cost_j + to_go_j


@kernel
def _take_best_edge(context: LegContext, graph: _Graph, joint: int, under_j: float) -> int:
    chosen = _NONE
    for level in range(context.table.levels):
        bound_j = _edge(graph, context, joint, graph.path[joint], level).bound_j
        if bound_j < under_j:
            chosen, under_j = level, bound_j
    if chosen != _NONE:
        _edge(graph, context, joint, graph.path[joint], chosen).bound_j = math.inf
    return chosen
