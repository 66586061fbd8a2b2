"""Rules of the code's structure that import-linter cannot state."""

import ast
import re
from collections import defaultdict
from pathlib import Path

from trackside import layout

ROOT = Path(__file__).parent.parent
PACKAGES = "railmodel", "trackside", "controller", "raildesign", "hil"


def sources(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        yield path.relative_to(ROOT).as_posix(), path.read_text("utf-8")


def test_only_the_bench_reaches_into_the_world():
    inside = "hil/plant/", "hil/bench/", "tests/plant/"
    found = sources("hil", "tests", "benchmarks", "mutation", "docs")
    assert [
        n for n, text in found if re.search(r"\.worl[d]\b", text) and not n.startswith(inside)
    ] == []


def test_a_class_name_has_one_meaning():
    """`Cab` is the driver's desk both as a message and as the action that works it."""
    homes = defaultdict(list)
    for name, text in sources(*PACKAGES):
        for each in re.findall(r"^class ([A-Z]\w*)", text, re.MULTILINE):
            homes[each].append(name)
    assert {name: files for name, files in homes.items() if len(files) > 1 and name != "Cab"} == {}


def test_no_code_tells_the_signalling_systems_apart_by_name():
    names = {"half-overlap", "closing-in", "moving-block", "lineside"}
    comparing = [
        name
        for name, text in sources(*PACKAGES)
        if any(f'"{each}"' in text for each in names)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Compare)
        and any(getattr(part, "value", None) in names for part in ast.walk(node))
    ]
    assert set(comparing) == {"trackside/systems.py"}


def test_a_run_lays_each_direction_out_once(railhil, monkeypatch):
    laid, survey = [], layout.survey_blocks
    monkeypatch.setattr(layout, "survey_blocks", lambda *given: laid.append(survey(*given)))
    inputs = ROOT / "tests" / "reference" / "inputs"
    options = "--fast", "--trains", 2, "--trips", 2, "--duration", 1
    assert railhil("run", inputs / "overlap.json", *options).status == 0
    assert len(laid) == 2
