"""The code search against full enumeration, and the quick model against the simulator."""

import itertools
import random

import pytest

from raildesign.evaluate import evaluate
from raildesign.optimise.anneal import Heat, anneal
from raildesign.optimise.brief import Brief
from raildesign.optimise.codes import search_codes
from raildesign.optimise.cost import cost, reprice
from raildesign.optimise.draft import Draft
from raildesign.optimise.prices import Goal, Prices
from raildesign.optimise.start import starting_plan
from tests.lines import make_line, make_site, random_line
from trackside.plan import PlannedBlock
from trackside.safety import safe_layout


def drafted(site, brief):
    draft = Draft(site, starting_plan(site, brief))
    Prices(draft, brief, Goal.ENERGY, 1.0).close()
    return draft


def small_case(seed):
    """Two legs of five or six blocks, so that the second is tied to the first by the headway."""
    draw = random.Random(seed)
    gradients = [(x, draw.uniform(-20, 20)) for x in range(0, 3000, 300)]
    limits = [(0, 80), (draw.uniform(400, 2400), draw.choice([40, 65, 75])), (2500, 80)]
    site = make_site(make_line([0, 1500, 3000], limits, gradients))
    brief = Brief(
        headway_s=draw.uniform(110, 170),
        min_speed_kmh=draw.uniform(38, 50),
        blocks=draw.choice([5, 6]),
        coast=False,
    )
    return site, brief


@pytest.mark.parametrize("seed", range(12))
def test_the_code_search_equals_full_enumeration(seed):
    site, brief = small_case(seed)
    draft, leg = drafted(site, brief), seed % 2
    sketch, setting = draft.sketches[leg].copy(), draft.setting(leg)
    found = search_codes(sketch, setting, 10**6)

    costs = []
    for levels in itertools.product(range(site.table.levels), repeat=brief.blocks):
        sketch["level"][1:] = levels
        costs.append(reprice(sketch, setting, 0, brief.blocks, False))
    assert found.exact
    assert found.cost_j == pytest.approx(min(costs), rel=1e-9)


def test_a_search_that_runs_out_of_visits_says_so():
    draft = drafted(*small_case(0))
    assert not search_codes(draft.sketches[0], draft.setting(0), 3).exact


def test_the_codes_found_are_also_the_best_in_the_simulator():
    site = make_site(make_line([0, 1300], gradients=[(0, 8), (400, -12), (900, 5)]))
    brief = Brief(headway_s=200, min_speed_kmh=46, blocks=4, coast=False)
    draft = drafted(site, brief)
    ends = [block.end_m for block in starting_plan(site, brief).legs[0].blocks]
    energies = []
    for codes in itertools.product(site.signalling.codes_kmh[:-1], repeat=4):
        blocks = [PlannedBlock(end_m=x, running_kmh=v) for x, v in zip(ends, codes, strict=True)]
        if brief.is_met(run := evaluate(safe_layout(site.plan([blocks])))):
            energies.append(run.energy_kwh)

    draft.sketches[0] = search_codes(draft.sketches[0], draft.setting(0), 10**6).sketch
    found = draft.check()
    assert 0 < len(energies) < 4**4
    assert brief.is_met(found)
    assert found.energy_kwh == pytest.approx(min(energies), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_changes_keep_a_sketch_safe_and_its_figures_true(seed):
    """Annealing only runs again what a change touches; here the whole leg is run for comparison."""
    draft = drafted(make_site(random_line(seed), aspects=4 + seed % 4), Brief())
    for leg in draft.site.legs:
        setting = draft.setting(leg)
        sketch = anneal(draft.entered(leg, draft.sketches[leg]), setting, Heat(1e15, 400, seed))
        afresh = sketch.copy()
        afresh["out_ms"] = -1
        afresh_j = reprice(afresh, setting, 0, len(afresh) - 1, True)
        assert cost(sketch, setting) == pytest.approx(afresh_j, rel=1e-9)
        draft.sketches[leg] = sketch
    checked = draft.check()  # refuses an unsafe layout
    for sketch, figures in zip(draft.sketches, checked.legs, strict=True):
        assert sketch[-1].out_s == pytest.approx(figures.running_time_s, rel=0.03)
