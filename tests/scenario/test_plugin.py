"""The `bench` fixture, as a user's own test file meets it."""

import re
import subprocess
import sys
from xml.etree import ElementTree

from tests.conftest import ROOT

FAILING = """
import asyncio

kept = []

async def test_unsafe(bench):
    await bench.wait(20)
    bench.do("door_open", train=1)
    await bench.wait(1)

async def test_late(bench):
    await bench.until("speed_kmh", train=1, above=40, within_s=3)

async def test_already(bench):
    await bench.until("standing", train=1, within_s=3)

async def test_broken(bench):
    await bench.holds("standing", train=1, for_s=10)

async def test_misspelt(bench):
    bench.read("sped_kmh", train=1)

async def test_off_the_line(bench):
    assert bench.read("on_line", train=1)
    await bench.wait(400)
    assert bench.read("emergency_brake", train=1)

async def test_no_await(bench):
    kept.append(bench.until("emergency_brake", train=1, within_s=1))

def test_not_even_async(bench):
    assert bench.holds("standing", train=1, for_s=100)

async def test_helper_not_awaited(bench):
    test_late(bench)

async def test_task_left_behind(bench):
    kept.append(asyncio.create_task(bench.holds("on_line", train=1, for_s=100)))
    await asyncio.sleep(0)

async def test_failure_left_behind(bench):
    kept.append(asyncio.create_task(bench.holds("standing", train=1, for_s=5)))
    await asyncio.sleep(0.5)

@pytest.mark.railhil(trians=2)
def test_marker(bench):
    pass

async def test_two_at_once(bench):
    await asyncio.gather(bench.holds("standing", train=1, for_s=100), bench.wait(100))

async def test_no_effect(bench):
    bench.do("loss_of_shunt", block=14)
    await bench.wait(5)

async def test_latent(bench):
    bench.do("loss_of_shunt", block=14, latent=True)
    await bench.wait(5)

async def test_too_soon(bench):
    await bench.until("speed_kmh", train=1, above=1, not_before_s=20, within_s=30)

async def test_tolerated_elsewhere(bench):
    bench.tolerate("moving_with_doors_open", block=9)
    await test_unsafe(bench)

async def test_tolerated(bench):
    bench.tolerate("moving_with_doors_open")
    await test_unsafe(bench)
"""


def test_the_manuals_example_passes_and_wrong_tests_fail(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/scenarios.md").read_text(), re.S)[1]
    (tmp_path / "test_mine.py").write_text(example + FAILING)
    plugins = [
        "--disable-plugin-autoload",
        "-p",
        "hil.pytest_plugin",
        "-p",
        "pytest_asyncio.plugin",
    ]
    options = [*plugins, "--asyncio-mode=auto", "--junitxml=r.xml"]
    subprocess.run([sys.executable, "-m", "pytest", *options], cwd=tmp_path, check=False)
    failures = {
        case.get("name"): "".join(each.get("message", "") for each in case)
        for case in ElementTree.parse(tmp_path / "r.xml").iter("testcase")
    }
    said = [
        f"{p.get('name')}: {p.get('value')}"
        for p in ElementTree.parse(tmp_path / "r.xml").iter("property")
    ]
    for start in "waived: moving_with_doors_open: train 1", "not tested: the latent fault":
        assert any(words.startswith(start) for words in said)
    expected = {
        "test_lost_code": "^$",
        "test_tolerated": "^$",
        "test_unsafe": "^AssertionError.*moving_with_doors_open",
        "test_off_the_line": "no value, as its train is not on the line",
        "test_no_await": "until.* was never awaited",
        "test_not_even_async": "holds.* was never awaited",
        "test_helper_not_awaited": "test_late.* was never awaited",
        "test_task_left_behind": "holds.* was never awaited",
        "test_failure_left_behind": "failed in a task of its own",
        "test_marker": "the nearest is 'trains'",
        "test_two_at_once": "before the call before it had ended",
        "test_no_effect": "it had no effect",
        "test_latent": "^$",
        "test_too_soon": "must not be before 20 s",
        "test_tolerated_elsewhere": "^AssertionError.*moving_with_doors_open",
        "test_late": "not within 3 s",
        "test_already": "already",
        "test_broken": "not for 10 s",
        "test_misspelt": "the nearest is 'speed_kmh'",
    }
    assert failures.keys() == expected.keys()
    assert {n: text for n, text in failures.items() if not re.search(expected[n], text)} == {}
