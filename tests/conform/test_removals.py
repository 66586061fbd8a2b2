"""With only one protection removed, a unit fails under that requirement's ID."""

import pytest

from hil.conform.rig import open_rig
from hil.conform.selection import select
from hil.conform.trial import run_case
from hil.links.benchfile import load_bench
from hil.oracle.requirements import BY_ID
from hil.runs.plans import open_layout
from mutation.workshop import Workshop
from tests.conform import defects
from tests.conform.removals import POINTS_REMOVALS, REMOVALS
from tests.conform.rigs import EXAMPLE, judge, plan_with_points, write_bench
from tests.firmware.workshop import PATIENCE_S, require


@pytest.fixture(scope="session")
def workshop(tmp_path_factory):
    require("cc")
    return Workshop(tmp_path_factory.mktemp("removals"))


def test_every_requirement_has_a_removal():
    assert [*REMOVALS, *POINTS_REMOVALS] == list(BY_ID)


@pytest.mark.long
@pytest.mark.parametrize("name", REMOVALS)
def test_a_c_unit_without_one_protection_fails_under_its_id(workshop, tmp_path, name):
    file, old, new = REMOVALS[name]
    kind, key = ("encoder", "blocks") if name.startswith("ENC") else ("onboard", "trains")
    assert workshop.source(file).count(old) == 1
    program = workshop.build(kind, {file: workshop.source(file).replace(old, new)})
    numbers = (9,) if kind == "encoder" else (1,)
    command = [str(program), "--serial", "{port}", "--serve", str(*numbers), "--lock-step"]
    link = {"type": "serial", "port": "stdio", "lock_step": True, "start_timeout_s": PATIENCE_S}
    bench = load_bench(write_bench(tmp_path, **link, command=command, **{key: numbers}))
    with open_rig(open_layout(EXAMPLE), bench) as rig:
        cases = select([f"{kind}."], [name])
        assert any(run_case(rig, numbers, case).failed >> BY_ID[name] & 1 for case in cases)


@pytest.mark.parametrize("name", POINTS_REMOVALS)
def test_a_points_controller_without_one_protection_fails_under_its_id(name):
    def remove(emulator):
        defects.wrap(emulator, "points", "call", after=POINTS_REMOVALS[name])

    (judged,) = judge(select(["points."], [name])[:1], remove, plan_with_points())
    assert judged.failed >> BY_ID[name] & 1
