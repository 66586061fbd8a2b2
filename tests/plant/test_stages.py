"""A tick's stages: which are called, and putting another in the place of one."""

import pytest

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.plant import plant
from hil.plant.stages import ON_DEMAND, STAGES
from railmodel.kernel import kernel
from tests.runs import make_bench
from tests.scenario.plays import layout
from tests.verdicts.railways import railway


@kernel
def glide(world):
    for place in range(world.clock.on_line):
        world.trains[world.roster[place]].body.motion.x_m += 2.0 * world.clock.dt_s


@pytest.fixture
def asked(monkeypatch):
    """The names of the stages that the plant has had compiled or loaded."""
    names, addresses = set(), plant.stage_addresses

    def spy(steps, bundle):
        names.update(name for name, stage in STAGES.items() if stage.step in steps)
        return addresses(steps, bundle)

    monkeypatch.setattr(plant, "stage_addresses", spy)
    return names


def test_a_stage_is_replaced_on_one_bench_alone():
    replaced, other = make_bench(layout().plan), make_bench(layout().plan)
    for bench in replaced, other:
        bench.advance_to(0.0)
    replaced.plant.replace_stage("dynamics", glide)
    for bench in replaced, other:
        bench.advance_to(1.0)
    assert other.plant.trains[0].motion.v_ms == 0
    ahead_m = replaced.plant.trains[0].motion.x_m - other.plant.trains[0].motion.x_m
    assert ahead_m == pytest.approx(2.0)


def test_a_run_compiles_only_the_stages_that_it_needs(asked):
    bench = make_bench(layout().plan)
    assert set(STAGES) - asked == {"rollers", "transit", "junctions", "tape", *ON_DEMAND}
    apply(bench, parse_action({"do": "hold", "train": 1}))
    assert asked & set(ON_DEMAND) == {"influences"}
    make_bench(railway().source)
    assert {"transit", "junctions"} <= asked


def test_a_run_in_real_time_has_every_stage_ready_that_it_may_come_to_need(asked, railhil):
    assert railhil("run", "example:two-stations-published", "--duration", 0.1).status == 0
    assert set(STAGES) - asked == {"rollers", "transit", "junctions", "tape"}
