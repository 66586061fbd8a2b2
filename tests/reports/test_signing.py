"""What a report states for those who sign it."""

import hashlib
import html
import re
import shutil
from importlib import metadata
from xml.etree import ElementTree

import pytest

from tests.conftest import ROOT
from tests.scenario.plays import PLAN
from tests.verdicts.test_known_false_passes import INPUTS

PEOPLE = "--tester", "<b>T & co</b>", "--witness", "見証人"


@pytest.mark.parametrize(
    "command",
    [
        (
            "run",
            "plan.yaml",
            "--fast",
            "--duration",
            5,
            "--bench",
            "bench.yaml",
            "--unit-id",
            "SN 7",
        ),
        ("verify", "plan.yaml", "--unit-id", "SN 7"),
        ("conform", "--plan", "plan.yaml", "--case", "starts_safe", "--unit-id", "SN 7"),
        ("campaign", "plan.yaml", "--runs", 1, "--fault", "broken_rail", "--jobs", 1),
    ],
    ids=lambda command: command[0],
)
def test_a_report_names_the_tool_the_people_and_every_input(
    railhil, tmp_path, monkeypatch, command
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests/released/plan-1.yaml", "plan.yaml")
    shutil.copytree(ROOT / "docs/examples/acme", ".", dirs_exist_ok=True)
    link = "{name: acme, type: can, trains: 1, emulated: true, mapping: mapping.yaml}"
    (tmp_path / "bench.yaml").write_text(f"links: [{link}]")
    railhil(*command, *PEOPLE, "--junit", "r.xml", "--html", "r.html")
    stated = {p.get("name"): p.get("value") for p in ElementTree.parse("r.xml").iter("property")}
    page = (tmp_path / "r.html").read_text()

    read = ["plan.yaml", *["bench.yaml", "mapping.yaml", "acme.dbc"] * (command[0] == "run")]
    hashes = {hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() for name in read}
    assert {value for key, value in stated.items() if key.startswith("sha256 of")} == hashes
    assert stated["tool"].startswith(f"railhil {metadata.version('railhil')} ")
    assert (stated["tester"], stated["witness"]) == PEOPLE[1::2]
    assert stated.get("unit_id") == ("SN 7" if "--unit-id" in command else None)
    for words in *hashes, stated["tool"], stated["line"], *PEOPLE[1::2], "Signature":
        assert words in html.unescape(page)
    assert PEOPLE[1] not in page


def test_verification_records_each_block_with_what_was_expected_and_observed(railhil, tmp_path):
    """With an overlap of 1, a train in block 5 has absolute stop behind it, and then stop."""
    result = railhil("verify", PLAN, "--headway", 120, "--json").json
    record = result["blocks"][4]
    assert record["in_rear"]["expected"] == ["A", "0", "47.81", "62.96"]
    assert record["in_rear"]["observed"] == record["in_rear"]["expected"]
    assert (record["end_m"], record["length_m"]) == (842.4, 180)
    assert record["reports"] == {"expected": "occupied", "observed": "occupied"}
    limits = {check["name"]: check["limit"] for check in result["checks"]}
    assert all(limits.values())
    assert (limits["headway"], limits["code_change_time"]) == ("at most 120 s", "at most 1 s")


def test_verification_records_each_route_and_draws_the_track(railhil, tmp_path):
    schedule, page = INPUTS / "joint-beyond-buffers.csv", tmp_path / "r.html"
    result = railhil(
        "verify", INPUTS / "hill.json", "--schedule", schedule, "--html", page, "--json"
    ).json
    routes = {route["route"]: route for route in result["routes"]}
    crossing = {"P1": "reverse", "P3": "reverse"}
    assert len(routes) == 16
    assert routes["Quay, route to arrive at platform 2"]["points"] == {
        "expected": crossing,
        "observed": crossing,
    }
    last = result["blocks"][-1]
    assert (last["planned_end_m"], last["end_m"], last["verdict"]) == (-69, -400, "fail")
    drawn = re.findall(r'class="number"[^>]*>([^<]*)<', page.read_text())
    assert drawn[:44] == [*map(str, range(1, 44)), "44 ✕"]


def test_verification_says_that_a_line_has_no_gradients(railhil):
    level = ROOT / "tests/verdicts/inputs/terminals.json"
    assert "has no gradients" in railhil("verify", level).out
    assert "has no gradients" not in railhil("verify", INPUTS / "hill.json").out
