"""Scenario files through the command line."""

import re
from xml.etree import ElementTree

import pytest

from hil.actions import ACTIONS
from hil.actions.signals import SIGNALS
from hil.scenario.suite import load_suite
from tests.conftest import ROOT
from tests.scenario.plays import PLAN, layout

MANUAL = (ROOT / "docs/scenarios.md").read_text()
EXAMPLE = re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1]


@pytest.fixture
def run(railhil, tmp_path):
    def run(text, *options):
        (path := tmp_path / "s.yaml").write_text(text)
        return railhil("run", PLAN, "--fast", "--no-record", "--scenario", path, *options)

    return run


@pytest.mark.parametrize("link", ["direct", "can"])
def test_the_manuals_example_passes_on_any_link(run, link):
    outcome = run(EXAMPLE, "--json", "--link", link)
    assert outcome.status == 0
    assert 0.5 <= outcome.json["expectations"][0]["measured_s"] <= 0.55


def test_the_manual_names_every_action_and_signal():
    text = MANUAL + (ROOT / "docs/faults.md").read_text()
    assert [name for name in (*ACTIONS, *SIGNALS) if f"`{name}`" not in text] == []


def test_every_unknown_name_is_refused_at_once_with_its_line_and_the_nearest(run, tmp_path):
    outcome = run(
        """events:
  - {name: first, action: {do: los_of_shunt, block: 3}}
  - action: {do: broken_rail, block: 99}
  - action: {do: link_deletion, train: 1, message: TranCode}
  - {after: frist, action: {do: hold, train: 2}}
expect:
  - never: {signal: emergancy_brake, train: 1}
  - never: [{signal: trip, train: 1, equals: code_loss}]
  - violation: colision
""",
        "--trace",
        tmp_path / "trace.csv",
    )
    assert outcome.status == 2
    nearest = ["loss_of_shunt", "block 17", "TrainCode", "first", "train 1", "emergency_brake"]
    lines = [2, 3, 4, 5, 5, 7, 8, 9]
    found = re.findall(r"s\.yaml: line (\d+),.*the nearest is '?([\w ]+)", outcome.err)
    assert found == list(zip(map(str, lines), [*nearest, "code_lost", "collision"], strict=True))
    assert not (tmp_path / "trace.csv").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("expect: [{never: {signal: speed_kmh, train: 1, above: 9, below: 3}}]", "greater than"),
        ("expect: [{never: {signal: standing, train: 1, above: 1}}]", "is a flag"),
        ("expect: [{never: {signal: speed_kmh, train: 1}}]", "needs either"),
        ("expect: [{never: {signal: latched, train: 1}}]", "`block` is needed"),
        ("expect: [{never: {signal: position_m, train: 1, equals: 500}}]", "between two ticks"),
        ("expect: [{never: {signal: head_block, train: 1, equals: 18}}]", "from 1 to 17"),
        ("expect: [{never: {signal: traction, train: 1, above: 50}}]", "from 0 to 1"),
        ("expect: [{at_m: 3, train: 1, inbound: true, violation: jerk}]", "with terminals"),
        ("expect: [{then: {signal: standing, train: 1}}]", "needs a deadline"),
        ("expect: [{at_s: 3}]", "exactly one of"),
        ("events: [{at_m: 3, action: {do: earthquake_alarm}}]", "needs `train`"),
        ("events: [{for_s: 3, action: {do: reboot, train: 1}}]", "cannot last"),
        ("events: [{action: {do: link_delay}}]", "one of `train`, `block`"),
        ("events: [{action: {do: restrict_speed, block: 5, to_block: 2}}]", "in rear"),
        ("events: [{action: {do: missing_marker, station: 1}}]", "0 markers"),
        ("events: [{after: [1], action: 7}]", "must be keys with values"),
        ("trains: [{from_station: 2}]", "end of the line"),
        ("expect: [{never: {signal: cab_code_kmh, train: 1, equals: 48}}]", "nearest is 47.81"),
        (
            "expect: [{never: {signal: code_kmh, block: 3, above: 63, below: 70}}]",
            "nearest is 62.96",
        ),
        ("expect: [{never: {signal: code_kmh, block: 3, below: 0}}]", "never holds"),
        ("expect: [{never: {signal: head_block, train: 1, equals: 2.5}}]", "whole number"),
        ("expect: [{never: {signal: position_m, train: 1, above: 90000}}]", "never holds"),
        ("expect: [{never: {signal: speed_kmh, train: 1, above: 800}}]", "never holds"),
        ("expect: [{never: {signal: inbound, train: 1}}]", "never holds"),
        ("expect: [{always: {signal: traction, train: 1, below: 50}}]", "cannot fail"),
        (
            "expect: [{never: [{signal: speed_kmh, train: 1, above: 70},"
            " {signal: speed_kmh, train: 1, below: 5}]}]",
            "write `neither`",
        ),
        (
            "expect: [{never: [{signal: speed_kmh, train: 1, above: 70},"
            " {signal: standing, train: 1}]}]",
            "cannot hold together",
        ),
        ("trains: [{at_m: 5000}]", "between the first stop and the last"),
        ("trains: [{at_m: 500, speed_kmh: 150}]", "top speed"),
        ("tolerate: [{kind: overspeed, train: 4}]", "unknown train 4"),
        ("tolerate: [overspead]", "the nearest is 'overspeed'"),
        (
            "events: [{action: {do: force_wire, train: 1, wire: WheelA.speed, value: 1}}]",
            "speed_ms",
        ),
        ("events: [{action: {do: force_wire, train: 1, wire: Cab.handle, value: 2}}]", "-1 to 1"),
        ("parameters: {v: [1, 2]}\nseed: 1", "$v is used nowhere"),
        ("parameters: {v: [1, 2]}\nseed: $w", "the nearest is 'v'"),
        ("parameters: [{v: 1}, {w: 2}]\nseed: $v", "names of the first row"),
        ("parameters: {v: []}\nseed: $v", "must be a list of rows"),
        ("parameters: {v: [1, -2]}\nseed: $v", "(with v=-2)"),
        ("version: 2", "upgrade"),
        ("", "s.yaml"),
    ],
)
def test_a_scenario_that_could_show_nothing_is_refused(run, text, cause):
    outcome = run(text)
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_quoted_numbers_other_units_and_empty_lists_are_read_as_meant(tmp_path):
    (path := tmp_path / "s.yaml").write_text(
        "events:\nexpect: [{at_s: 1 min, never: {signal: Cab code kmh, train: '1', equals: '80'}}]"
    )
    (expectation,) = load_suite(path, layout()).variants[0].scenario.expect
    assert (expectation.at_s, expectation.demand()) == (60, "never: cab_code_kmh of train 1 is 80")


def test_a_failure_is_reported_with_its_text_intact_and_a_plot(run, tmp_path):
    name, junit, html = "<b>&brake</b>", tmp_path / "r.xml", tmp_path / "r.html"
    text = EXAMPLE.replace("within_s: 1.2", "within_s: 0.2").replace("brakes in time", f'"{name}"')
    assert run(text, "--junit", junit, "--html", html).status == 1
    cases = ElementTree.parse(junit).iter("testcase")
    assert [case.get("name") for case in cases if case.find("failure") is not None] == [name]
    assert name not in html.read_text()
    assert "<svg" in html.read_text()
