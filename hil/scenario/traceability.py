"""The matrix from a user's requirements to the scenarios and expectations that verify them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hil.oracle.requirements import TITLES
from hil.scenario.model import Scenario

Row = dict[str, Any]


class Played(NamedTuple):
    name: str
    scenario: Scenario
    result: Row  # of a run that was not made, only its `verdict`


def traceability(runs: Sequence[Played]) -> list[Row]:
    """A row for each ID that is described or verified: its `title`, `tests` and `verdict`."""
    known = {str(req): title for req, title in TITLES.items()}
    titles: dict[str, str] = {}
    tests: dict[str, list[Row]] = {}
    for run in runs:
        for requirement in run.scenario.requirements:
            titles[requirement.id] = titles.get(requirement.id) or requirement.description
        for name, test in _tests(run, named=len(runs) > 1):
            tests.setdefault(name, []).append(test)
    return [
        {"id": name, "title": titles.get(name) or known.get(name, ""), **_sum(tests.get(name, []))}
        for name in dict.fromkeys([*titles, *tests])
    ]


def _tests(run: Played, named: bool) -> Iterator[tuple[str, Row]]:
    """An expectation that is met in a run which fails has shown nothing."""
    verdict = {"pass": "pass", "fail": "fail"}.get(run.result["verdict"], "not_tested")
    waived = len(run.result.get("waived", ()))
    for name in run.scenario.verifies:
        yield name, {"name": run.name or "the scenario", "verdict": verdict, "waived": waived}
    outcomes = run.result.get("expectations") or [{}] * len(run.scenario.expect)
    for expectation, outcome in zip(run.scenario.expect, outcomes, strict=True):
        own = "not_tested" if verdict == "fail" and outcome.get("verdict") == "pass" else verdict
        title = f"{run.name}: " * named + (expectation.name or expectation.demand())
        for name in expectation.verifies:
            yield name, {"name": title, "verdict": own, "waived": waived}


def _sum(tests: list[Row]) -> Row:
    verdicts = [test["verdict"] for test in tests]
    if not tests:
        return {"verdict": "not_tested", "reason": "nothing verifies it", "tests": []}
    if "fail" in verdicts:
        verdict, reason = "fail", f"{verdicts.count('fail')} of {len(tests)} tests failed"
    elif "not_tested" in verdicts:
        verdict, reason = "not_tested", "a test of it is in a run that did not pass"
    else:
        verdict, reason = "pass", f"{len(tests)} of {len(tests)} tests passed"
        reason += ", with waived breaches" * any(test["waived"] for test in tests)
    return {"verdict": verdict, "reason": reason, "tests": tests}
