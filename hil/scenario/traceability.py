"""The matrix from a user's requirements to the scenarios and expectations that verify them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hil.oracle.requirements import TITLES
from hil.scenario.model import Scenario

Row = dict[str, Any]
_INTERFACE_TITLES = {str(req): title for req, title in TITLES.items()}


class Played(NamedTuple):
    name: str
    scenario: Scenario
    result: Row  # of a run that was not made, only its `verdict`


def traceability(runs: Sequence[Played]) -> list[Row]:
    """A row for each ID that is described or verified: its `title`, `tests` and `verdict`."""
    titles: dict[str, str] = {}
    tests: dict[str, list[Row]] = {}
    for run in runs:
        for requirement in run.scenario.requirements:
            titles[requirement.id] = titles.get(requirement.id) or requirement.description
        for name, test in _tests(run, named=len(runs) > 1):
            tests.setdefault(name, []).append(test)
    rows = []
    for name in dict.fromkeys([*titles, *tests]):
        row = _combined_verdict(tests.get(name, []))
        if titles and name not in titles and name not in _INTERFACE_TITLES:
            row["reason"] += "; it is not among the requirements that are described"
        title = titles.get(name) or _INTERFACE_TITLES.get(name, "")
        rows.append({"id": name, "title": title, **row})
    return rows


def _tests(run: Played, named: bool) -> Iterator[tuple[str, Row]]:
    result, scenario = run.result, run.scenario
    outcomes = result.get("expectations") or [{}] * len(scenario.expect)
    claims = [(scenario.verifies, run.name or "the scenario", result["verdict"], outcomes)]
    for expectation, outcome in zip(scenario.expect, outcomes, strict=True):
        title = f"{run.name}: " * named + (expectation.name or expectation.demand())
        claims.append((expectation.verifies, title, outcome.get("verdict"), [outcome]))
    for names, title, verdict, evidence in claims:
        for name in names:
            failed = verdict == "fail" and result["verdict"] == "fail"
            doubt = "" if failed else _doubt(name, result, evidence)
            own = "fail" if failed else "not_tested" if doubt else "pass"
            waived = len(result.get("waived", ()))
            yield name, {"name": title, "verdict": own, "reason": doubt, "waived": waived}


def _doubt(name: str, result: Row, outcomes: Sequence[Row]) -> str:
    """Why a test that has not failed is still no evidence for a requirement."""
    if result["verdict"] != "pass":
        return "a test of it is in a run that did not pass"
    if any(event["caveat"] for event in result["events"]):
        return "a fault of its test had no effect"
    if not (outcomes or any(train["legs"] for train in result["trains"])):
        return "its test expects nothing, and no train made a stop"
    if name in _INTERFACE_TITLES and any(outcome["caveat"] for outcome in outcomes):
        return "what its test saw was not the unit's own answer"
    judged = {each["id"]: each["verdict"] for each in result.get("requirements", ())}
    return "the oracle did not see its condition arise" * (judged.get(name) == "not_tested")


def _combined_verdict(tests: list[Row]) -> Row:
    failures = sum(test["verdict"] == "fail" for test in tests)
    doubts = [test["reason"] for test in tests if test["reason"]]
    if failures:
        verdict, reason = "fail", f"{failures} of {len(tests)} tests failed"
    elif doubts or not tests:
        verdict, reason = "not_tested", next(iter(doubts), "nothing verifies it")
    else:
        verdict, reason = "pass", f"{len(tests)} of {len(tests)} tests passed"
        reason += ", with waived breaches" * any(test["waived"] for test in tests)
    return {"verdict": verdict, "reason": reason, "tests": tests}
