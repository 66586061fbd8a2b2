from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from hil.plant.logs import Sample
from hil.reports import Case, Chart, Report, Series, trace_chart, write_html, write_junit
from railmodel.records import columns

AWKWARD = '<script>alert("台北 & $x$")</script>]]>'
CHART = Chart(AWKWARD, {"Speed": [Series(AWKWARD, [0, 1], [2, 3])]}, mark=0.5)
REPORT = Report(
    AWKWARD,
    [
        Case("good", "pass", "onboard", "brakes", "at most 1 s", "0.4 s"),
        Case(AWKWARD, "fail", "onboard", message=AWKWARD + "\x00\udc80", chart=CHART),
        Case("late", "inconclusive", "encoder", message="overruns"),
    ],
    plan_sha256="ab12",
    seed=0,
    timing={"overruns": 7},
)


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ([], "fail"),
        (["pass"], "pass"),
        (["pass", "fail"], "fail"),
        (["fail", "inconclusive"], "inconclusive"),
        (["skipped"], "fail"),
        (["skipped", "pass"], "pass"),
    ],
)
def test_only_a_report_of_passes_passes(verdicts, expected):
    assert Report("", [Case("", verdict) for verdict in verdicts]).verdict == expected


def test_junit_counts_cases_and_keeps_text(tmp_path):
    write_junit(REPORT, tmp_path / "r.xml")
    root = ElementTree.parse(tmp_path / "r.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert root.find(".//failure").get("message") == AWKWARD + "\ufffd\ufffd"
    assert "Measured: 0.4 s" in root.find(".//system-out").text
    stated = {each.get("name"): each.get("value") for each in root.iter("property")}
    assert (stated["plan_sha256"], stated["seed"], stated["overruns"]) == ("ab12", "0", "7")


def test_junit_of_no_cases_fails(tmp_path):
    write_junit(Report("empty", []), tmp_path / "r.xml")
    assert ElementTree.parse(tmp_path / "r.xml").getroot().get("failures") == "1"


def test_junit_shows_a_skipped_case_and_fails_if_there_is_no_other(tmp_path):
    write_junit(Report("", [Case("crc", "skipped", message="no frames")]), tmp_path / "r.xml")
    root = ElementTree.parse(tmp_path / "r.xml").getroot()
    assert (root.get("skipped"), root.get("failures")) == ("1", "1")
    assert root.find(".//skipped").get("message") == "no frames"


def test_page_plots_failures_and_keeps_text(tmp_path):
    write_html(REPORT, tmp_path / "r.html")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "script" not in tags
    assert tags.count("svg") == 1
    assert {AWKWARD, "ab12", "real time"} <= set(texts)


def test_trace_chart_shows_the_time_around_a_failure():
    samples = Sample.table(100)
    rows = columns(samples)
    rows["t_s"], rows["train"], rows["v_ms"] = range(100), 1, 10
    speed = trace_chart(samples, 50, around_s=5).panels["Speed (km/h)"][0]
    assert list(speed.x) == list(range(45, 56))
    assert list(speed.y) == pytest.approx([36] * 11)
