"""JUnit XML, as CI servers read it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hil.reports.report import Case, Report, Verdict, printable
from railmodel.files import atomic_write

_TAGS = {"fail": "failure", "inconclusive": "error", "skipped": "skipped", "waived": "skipped"}
_OF_REQUIREMENT: dict[str, Verdict] = {"pass": "pass", "fail": "fail", "not_tested": "skipped"}
_NOTHING_CHECKED = Case("any case ran", "fail", message="nothing was checked")


def write_junit(report: Report, path: str | Path) -> None:
    """Write a report as JUnit XML, with one test suite for each group of cases."""
    groups = report.groups()
    if report.requirements:
        groups.setdefault("Requirements", []).extend(map(_as_case, report.requirements))
    if report.count("skipped") == len(report.cases):
        groups.setdefault(report.title, []).append(_NOTHING_CHECKED)
    root = Element("testsuites", _totals(report.title, [c for g in groups.values() for c in g]))
    for group, cases in groups.items():
        stamp = report.written.strftime("%Y-%m-%dT%H:%M:%S")
        suite = SubElement(root, "testsuite", _totals(group, cases), timestamp=stamp)
        properties = SubElement(suite, "properties")
        for name, value in report.properties().items():
            SubElement(properties, "property", name=name, value=value)
        suite.extend([_test_case(group, case) for case in cases])
    indent(root)
    with atomic_write(path) as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(printable(tostring(root, encoding="unicode")) + "\n")


def _as_case(requirement: Mapping[str, Any]) -> Case:
    verdict, reason = _OF_REQUIREMENT[requirement["verdict"]], requirement["reason"]
    tests = "; ".join(f"{test['name']}: {test['verdict']}" for test in requirement.get("tests", ()))
    return Case(requirement["id"], verdict, "", requirement["title"], "", tests, reason)


def _totals(name: str, cases: Sequence[Case]) -> dict[str, str]:
    return {
        "name": name,
        "tests": str(len(cases)),
        "failures": str(sum(case.verdict == "fail" for case in cases)),
        "errors": str(sum(case.verdict == "inconclusive" for case in cases)),
        "skipped": str(sum(_TAGS.get(case.verdict) == "skipped" for case in cases)),
        "time": f"{sum(case.duration_s for case in cases):.3f}",
    }


def _test_case(group: str, case: Case) -> Element:
    element = Element("testcase", name=case.name, classname=group, time=f"{case.duration_s:.3f}")
    stated = {"Requirement": case.requirement, "Limit": case.limit, "Measured": case.measured}
    evidence = "\n".join(f"{label}: {text}" for label, text in stated.items() if text)
    if case.verdict == "pass":
        SubElement(element, "system-out").text = evidence
    else:
        message = f"waived: {case.measured}: " * (case.verdict == "waived") + case.message
        SubElement(element, _TAGS[case.verdict], message=message).text = evidence
    return element
