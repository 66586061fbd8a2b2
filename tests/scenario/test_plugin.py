"""The `bench` fixture, as a user's own test file meets it."""

import re
import subprocess
import sys
from xml.etree import ElementTree

from tests.conftest import ROOT

FAILING = """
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
        case.get("name"): "".join(each.get("message") for each in case)
        for case in ElementTree.parse(tmp_path / "r.xml").iter("testcase")
    }
    expected = {
        "test_lost_code": "^$",
        "test_tolerated": "^$",
        "test_unsafe": "^AssertionError.*moving_with_doors_open",
        "test_late": "not within 3 s",
        "test_already": "already",
        "test_broken": "not for 10 s",
        "test_misspelt": "the nearest is 'speed_kmh'",
    }
    assert failures.keys() == expected.keys()
    assert {n: text for n, text in failures.items() if not re.search(expected[n], text)} == {}
