"""`railhil dbc --draft`."""

import json
import re

import cantools
import pytest
import yaml

from hil.protocol.catalogue import catalogue
from hil.protocol.export import expanded_dbc
from hil.protocol.mapping import load_mapping
from hil.protocol.wiring import Units
from railmodel.errors import InputError
from tests.conftest import ROOT
from tests.protocol.test_database_formats import ARXML, KCD

EXAMPLES = ROOT / "docs/examples"
ACME = (EXAMPLES / "acme/acme.dbc").read_text()
TERSE = """BO_ 1 VOBC_Out: 8 VOBC
 SG_ TracEffortDmd : 0|8@1+ (1,0) [0|100] "%" TCMS
 SG_ SvcBrkDmd : 8|8@1+ (1,0) [0|100] "" TCMS
 SG_ X17 : 16|1@1+ (1,0) [0|0] "" TCMS
 SG_ X18 : 17|1@1+ (1,0) [0|0] "" TCMS
BO_ 2 TCMS_Out: 8 TCMS
 SG_ EmergBrkApplied : 0|1@1+ (1,0) [0|0] "" VOBC
 SG_ Mux M : 4|4@1+ (1,0) [0|0] "" VOBC
 SG_ WhlSpd1 m0 : 8|16@1+ (0.01,0) [0|0] "km/h" VOBC
 SG_ WhlSpd2 m3 : 8|16@1+ (0.01,0) [0|0] "" VOBC
 SG_ DwellVolts : 24|8@1+ (1,0) [0|0] "V" VOBC
CM_ SG_ 1 X17 "Emergency brake relay";
VAL_ 1 X18 0 "Doors inhibited" 1 "Doors enabled";
"""


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out/mapping.yaml"


@pytest.fixture
def draft(railhil, tmp_path, output):
    def draft(text, *options):
        (tmp_path / "their: #1.db").write_text(text, "utf-8")
        return railhil("dbc", "--draft", tmp_path / "their: #1.db", "-o", output, *options)

    return draft


def wires(mapping):
    return {told.wire.name: told.origin for carrier in mapping.carriers for told in carrier.feeds}


def settled(path):
    """As a user might, whose unit agrees with the bench in everything."""
    text = re.sub(r"(?m)^UNSETTLED.*\n", "", path.read_text("utf-8"))
    text = re.sub(r"(# Write (\S+) .*\n.*\n.*)UNSETTLED", r"\1\2", text)
    text = re.sub(r"(\d+): UNSETTLED", r"\1: \1", text).replace("UNSETTLED", "1")
    path.write_text(text, "utf-8")
    return load_mapping(path)


@pytest.mark.parametrize(
    ("example", "form"), [("acme", "dbc"), ("acme", "kcd"), ("acme", "sym"), ("telegram", "dbc")]
)
def test_the_examples_are_wired_as_their_own_mappings_are(draft, output, example, form):
    database = cantools.database.load_file(next((EXAMPLES / example).glob("*.dbc")))
    told = json.loads(draft(getattr(database, f"as_{form}_string")(), "--json").out)
    expected = wires(load_mapping(EXAMPLES / example / "mapping.yaml"))
    assert told["guessed"] == wires(settled(output)) == expected


@pytest.mark.parametrize("kind", ["onboard", "encoder", "points"])
def test_the_benchs_own_dbc_is_wired_straight_through(draft, output, kind):
    assert draft(expanded_dbc(Units((1, 2), (1, 2), (1,))), "--kind", kind).status == 0
    ours = [(m.name, s.name) for m in catalogue() if m.kind == kind for s in m.signals]
    assert wires(settled(output)) == {f"{m}.{s}": f"{m}_1.{s}" for m, s in ours}


def test_abbreviations_comments_tables_units_and_directions_guide_the_guess(draft, output):
    told = json.loads(draft(TERSE, "--json").out)
    assert (told["node"], told["kind"]) == ("VOBC", "onboard")
    assert told["guessed"] == {
        "Demands.traction": "VOBC_Out.TracEffortDmd",
        "Demands.service_brake": "VOBC_Out.SvcBrkDmd",
        "Demands.emergency_brake": "VOBC_Out.X17",
        "Demands.door_enable": "VOBC_Out.X18",
        "WheelA.speed_ms": "TCMS_Out.WhlSpd1",
        "WheelB.speed_ms": "TCMS_Out.WhlSpd2",
    }
    assert told["needed"] == ["Demands.intervening", "Demands.trip"]
    assert told["left"] == {"TCMS_Out": ["EmergBrkApplied", "DwellVolts"]}
    assert "{wire: WheelB.speed_ms, scale: UNSETTLED}" in output.read_text()
    assert [c.selectors for c in settled(output).carriers] == [{}, {"Mux": 0}, {"Mux": 3}]


def test_what_is_unmapped_is_printed_and_written(draft, output):
    printed = draft(TERSE + "BO_ 5000 Far: 8 TCMS\n").out
    for item in ("Demands.trip", "Cab.active", "TCMS_Out: EmergBrkApplied, DwellVolts", "Far"):
        assert f"\n  {item}\n" in printed
        assert f"\n#   {item}\n" in output.read_text()


def test_a_draft_does_not_load_until_each_vital_meaning_is_settled(draft, output):
    draft(ACME.replace("AtpBraking", "Spare"))
    with pytest.raises(InputError) as raised:
        load_mapping(output)
    causes = {
        p.place.partition(", ")[2].split("signals.")[-1]: p.cause for p in raised.value.problems
    }
    assert "check each guessed wire" in causes["UNSETTLED"]
    for name in ("LoopClosed", "DoorRelease", "Permissive", "Aspect", "DoorsLocked"):
        assert "give the bench's value for each of yours" in causes[f"{name}.values"]
    assert "write the wire if" in causes["Fall.wire"]
    assert "give the value to assume" in causes["assume.Demands.intervening"]


def test_protection_is_only_hinted_at(draft, output):
    draft(ACME)
    assert "# protection: {profile: 5, data_id: ?, offset: 0}" in output.read_text()
    assert {carrier.protection for carrier in settled(output).carriers} == {None}


def test_users_text_stays_text(draft, output):
    name = "Tacho: {a} #\n- \x85'1"
    text = KCD.replace("Tacho", "Tacho: {a} #&#10;- &#x85;'1")
    draft(text.replace("°", "x\nencoding: gbk\u2028version: 2"))
    written = yaml.safe_load(output.read_text("utf-8"))
    assert (written["messages"][0]["name"], written["version"]) == (name, 1)
    assert "encoding" not in written


def test_an_arxml_file_is_drafted(draft):
    assert json.loads(draft(ARXML, "--json").out)["guessed"] == {"WheelA.speed_ms": "Tacho.Speed"}


def test_a_flawed_signal_is_not_guessed(draft):
    told = json.loads(draft(ACME.replace('"Line" ;', "Line ;"), "--json").out)
    assert told["flawed"] == ["TrackCode.Aspect"]
    assert "TrainCode.signal_kmh" not in told["guessed"]


def test_every_public_file_gives_a_draft_that_does_not_load(railhil, public_data, tmp_path):
    for file in public_data.glob("dbc/*/*.dbc"):
        assert railhil("dbc", "--draft", file, "-o", tmp_path / file.stem).status == 0
        with pytest.raises(InputError, match="this is a draft"):
            load_mapping(tmp_path / file.stem)


def test_an_existing_file_is_kept(draft, output):
    output.write_text("mine")
    outcome = draft(ACME)
    assert (outcome.status, output.read_text()) == (2, "mine")
    assert "exists already" in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (ACME, ["--node", "VOBC"], "has no node VOBC; its nodes are ATC, Train"),
        (ACME, ["example:two-stations-published"], "give either PLAN"),
        (ACME, ["--kind", "tram"], "tram"),
        ("", [], "holds no CAN messages"),
    ],
    ids=range(4),
)
def test_a_mistake_writes_nothing(draft, output, text, options, words):
    outcome = draft(text, *options)
    assert (outcome.status, output.exists()) == (2, False)
    assert words in outcome.err


def test_only_what_the_node_sends_or_receives_is_wired(draft):
    told = json.loads(draft(ACME, "--node", "Train", "--kind", "onboard", "--json").out)
    assert not {"Demands.traction", "WheelA.speed_ms"} & told["guessed"].keys()
    assert "Demands.emergency_brake" in told["needed"]
