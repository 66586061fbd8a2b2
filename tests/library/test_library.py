"""The public Python API gives what the commands give."""

import asyncio
import json
import math
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import hil
from hil.api.observer import RunObserver
from tests.conftest import ROOT

PLAN = "example:two-stations-published"
RELEASED = ROOT / "tests/released"


@pytest.fixture
def site():
    return hil.load_line("example:two-stations"), hil.load_train("example:c371")


@pytest.fixture
def plan():
    return hil.load_plan(PLAN)


def as_json(document):
    return json.loads(json.dumps(document))


def test_importing_the_package_loads_no_library():
    script = "import sys, hil; print({'numba', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_manual_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `hil\.(\w+)", (ROOT / "docs/python.md").read_text("utf-8"), re.M)
    assert sorted(listed) == hil.__all__
    assert [getattr(hil, name).__name__ for name in dir(hil)] == hil.__all__
    assert not hasattr(hil, "Site")


def test_no_other_module_declares_public_names():
    packages = ("railmodel", "trackside", "controller", "raildesign", "hil", "firmware_stubs")
    sources = (path for package in packages for path in (ROOT / package).rglob("*.py"))
    declaring = [path for path in sources if "\n__all__" in path.read_text("utf-8")]
    assert declaring == [ROOT / "hil/__init__.py"]


def test_run_works_in_any_thread_and_in_a_notebooks_event_loop(plan):
    async def cell():
        return hil.run(plan, duration_s=20)

    expected = hil.run(plan, duration_s=20)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(hil.run, plan, duration_s=20).result() == expected
    assert asyncio.run(cell()) == expected


def test_ctrl_c_ends_the_script_and_not_only_its_run(plan, monkeypatch):
    monkeypatch.setattr(RunObserver, "poll", lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        hil.run(plan)


def test_what_is_saved_loads_again(site, plan, tmp_path):
    loaders = hil.load_line, hil.load_train, hil.load_plan
    for model, load in zip((*site, plan), loaders, strict=True):
        for path in tmp_path / "saved.yaml", tmp_path / "saved.json":
            hil.save(model, path)
            assert load(path) == model


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        (
            {"aspects": 4, "blocks": 6, "headway_s": 130, "run_time_s": 150, "coast": False},
            "--aspects 4 --blocks 6 --headway 130 --run-time 150 --no-coast",
        ),
        (
            {"method": "equal", "system": "lineside", "dwell_s": 20},
            "--method equal --system lineside --dwell 20",
        ),
    ],
)
def test_design_and_evaluate_agree_with_the_command(railhil, site, tmp_path, keywords, flags):
    path = tmp_path / "plan.json"
    command = "design example:two-stations --train example:c371 --json"
    printed = railhil(*command.split(), *flags.split(), "-o", path).json
    designed = hil.design(*site, **keywords)
    assert designed == hil.load_plan(path)
    assert as_json(hil.evaluate(designed)) == printed


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"trains": 2, "headway_s": 60, "seed": 3}, ["--trains", 2, "--headway", 60, "--seed", 3]),
        ({"scenario": RELEASED / "scenario-1.yaml"}, ["--scenario", RELEASED / "scenario-1.yaml"]),
    ],
)
def test_run_agrees_with_the_command_and_stores_nothing(railhil, plan, store, keywords, flags):
    result = as_json(hil.run(plan, **keywords))
    assert result == railhil("run", PLAN, "--fast", "--no-record", "--json", *flags).json
    assert not any(store.iterdir())


def test_an_unsafe_plan_is_neither_evaluated_nor_run(plan, tmp_path):
    hil.save(plan, path := tmp_path / "plan.yaml")
    path.write_text(path.read_text().replace("end_m: 424.8", "end_m: 230"))
    for function in hil.evaluate, hil.run:
        with pytest.raises(hil.InfeasibleError, match="block 3"):
            function(hil.load_plan(path))


def test_every_bad_argument_is_named_at_once(site):
    with pytest.raises(hil.InputError) as raised:
        hil.design(site[1], site[1], aspects=1, headway_s=math.nan, method="fastest", sead=1)
    places = {problem.place.removeprefix("argument ") for problem in raised.value.problems}
    assert places == {"1", "aspects", "headway_s", "method", "sead"}


def test_arguments_that_contradict_each_other_are_refused(site, plan):
    with pytest.raises(hil.InputError, match="one or the other"):
        hil.design(*site, min_speed_kmh=30, run_time_s=200)
    with pytest.raises(hil.InputError, match="lists its own"):
        hil.run(plan, trains=2, scenario=RELEASED / "scenario-1.yaml")


def test_only_a_model_is_saved(tmp_path):
    with pytest.raises(hil.InputError, match="a line, a train or a plan"):
        hil.save({"verdict": "pass"}, tmp_path / "result.json")


def test_the_library_imports_nothing_of_the_command_line():
    script = (
        "import sys, hil.library, hil.pytest_plugin, hil.scenario.session;"
        "print({'hil.cli', 'typer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
