"""Runs cases on the emulated units, sound or with a defect."""

import functools
import json

from hil.conform.cases import CASES
from hil.conform.rig import open_rig
from hil.conform.suite import run_suite
from hil.runs.plans import open_layout
from tests.lines import make_line, railway_plan, with_junctions
from trackside.layout import build_layout

EXAMPLE = "example:two-stations-published"
PLAN = open_layout(EXAMPLE).plan
BY_NAME = {case.name: case for case in CASES}


@functools.cache
def plan_with_points():
    return railway_plan(with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal"))


def judge(cases, defect=None, plan=PLAN, link="can", **options):
    """`cases` are of one kind of unit, or their names. `defect` is given that kind's emulator."""
    cases = [BY_NAME[case] if isinstance(case, str) else case for case in cases]
    with open_rig(build_layout(plan), link=link, **options) as rig:
        if defect:
            defect(next(e for e in rig.emulators if e.link.units.of(cases[0].family.kind)))
        return run_suite(rig, cases).judged


def failures(judged):
    assert any(each.case.verdict == "pass" for each in judged)
    return {each.case.name: each.case.message for each in judged if each.case.verdict == "fail"}


def verdicts(run):
    return {each["id"]: each["verdict"] for each in run.json["requirements"]}


def write_bench(folder, **link):
    (path := folder / "bench.json").write_text(json.dumps({"links": [{"name": "unit", **link}]}))
    return path
