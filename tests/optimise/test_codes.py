"""The code search against full enumeration, and the quick model against the simulator."""

import itertools
import random

import pytest

from raildesign.evaluate import evaluate
from raildesign.optimise.anneal import AnnealingRun, anneal
from raildesign.optimise.codes import search_codes
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.cost import cost, reprice
from raildesign.optimise.draft import DraftPlan
from raildesign.optimise.prices import Goal, Prices
from raildesign.optimise.start import starting_plan
from tests.lines import make_inputs, make_line, random_line
from trackside.plan import PlannedBlock
from trackside.safety import safe_layout


def drafted(inputs, constraints):
    draft = DraftPlan(inputs, starting_plan(inputs, constraints))
    Prices(draft, constraints, Goal.ENERGY, 1.0).close()
    return draft


def small_case(seed):
    """Two legs of five or six blocks, so that the second is tied to the first by the headway."""
    draw = random.Random(seed)
    gradients = [(x, draw.uniform(-20, 20)) for x in range(0, 3000, 300)]
    limits = [(0, 80), (draw.uniform(400, 2400), draw.choice([40, 65, 75])), (2500, 80)]
    inputs = make_inputs(make_line([0, 1500, 3000], limits, gradients))
    constraints = Constraints(
        headway_s=draw.uniform(110, 170),
        min_speed_kmh=draw.uniform(38, 50),
        blocks=draw.choice([5, 6]),
        coast=False,
    )
    return inputs, constraints


@pytest.mark.parametrize("seed", range(12))
def test_the_code_search_equals_full_enumeration(seed):
    inputs, constraints = small_case(seed)
    draft, leg = drafted(inputs, constraints), seed % 2
    candidate, context = draft.candidates[leg].copy(), draft.context(leg)
    found = search_codes(candidate, context, 10**6)

    costs = []
    for levels in itertools.product(range(inputs.table.levels), repeat=constraints.blocks):
        candidate["level"][1:] = levels
        costs.append(reprice(candidate, context, 0, constraints.blocks, False))
    assert found.exact
    assert found.cost_j == pytest.approx(min(costs), rel=1e-9)


def test_a_search_that_runs_out_of_visits_says_so():
    draft = drafted(*small_case(0))
    assert not search_codes(draft.candidates[0], draft.context(0), 3).exact


def test_the_codes_found_are_also_the_best_in_the_simulator():
    inputs = make_inputs(make_line([0, 1300], gradients=[(0, 8), (400, -12), (900, 5)]))
    constraints = Constraints(headway_s=200, min_speed_kmh=46, blocks=4, coast=False)
    draft = drafted(inputs, constraints)
    ends = [block.end_m for block in starting_plan(inputs, constraints).legs[0].blocks]
    energies = []
    for codes in itertools.product(inputs.signalling.codes_kmh[:-1], repeat=4):
        blocks = [PlannedBlock(end_m=x, running_kmh=v) for x, v in zip(ends, codes, strict=True)]
        if constraints.is_met(run := evaluate(safe_layout(inputs.plan([blocks])))):
            energies.append(run.energy_kwh)

    draft.candidates[0] = search_codes(draft.candidates[0], draft.context(0), 10**6).candidate
    found = draft.check()
    assert 0 < len(energies) < 4**4
    assert constraints.is_met(found)
    assert found.energy_kwh == pytest.approx(min(energies), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_changes_keep_a_sketch_safe_and_its_figures_true(seed):
    """Annealing only runs again what a change touches; here the whole leg is run for comparison."""
    draft = drafted(make_inputs(random_line(seed), aspects=4 + seed % 4), Constraints())
    for leg in draft.inputs.legs:
        context = draft.context(leg)
        candidate = anneal(
            draft.entered(leg, draft.candidates[leg]), context, AnnealingRun(1e15, 400, seed)
        )
        afresh = candidate.copy()
        afresh["out_ms"] = -1
        afresh_j = reprice(afresh, context, 0, len(afresh) - 1, True)
        assert cost(candidate, context) == pytest.approx(afresh_j, rel=1e-9)
        draft.candidates[leg] = candidate
    checked = draft.check()  # refuses an unsafe layout
    for candidate, figures in zip(draft.candidates, checked.legs, strict=True):
        assert candidate[-1].out_s == pytest.approx(figures.running_time_s, rel=0.03)
