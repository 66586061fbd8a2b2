"""Hand-written YAML and JSON."""

import json
from typing import Annotated, Literal

import pytest
from pydantic import Field

from railmodel.errors import InputError
from railmodel.files import (
    InputWarning,
    load_document,
    load_line,
    load_model,
    load_train,
    read_text,
)
from railmodel.files.limits import MAX_FILE_BYTES
from railmodel.schema import Model

pytestmark = pytest.mark.filterwarnings("error")

LINE = """\
stations:
  - {name: A, stop_m: 0}
  - {name: B, stop_m: 12345}
limits:
  - from_m: 0
    limit_kmh: 80.4672
gradients:
  - from_m: 0
    gradient_permille: -12.5
  - {from_m: 500, gradient_permille: 0}
"""


def test_every_problem_is_listed_once_in_file_order(refusal):
    text = """\
stations:
  - {name: A, stop_m: 100}
  - {name: B, stop_m: .nan}
  - {nme: C, stop_m: 50}
  - {name: D}
limits: [{from_m: 0, limit_kmh: 500, from_m: 3}]
gradient: []
curves:
  - {from_m: 5, to_m: 3, radius_m: true}
  - {from_m: 2, to_m: 9, radius_m: wide}
"""
    assert refusal(text) == [
        "line 3, stations[1].stop_m: must be a finite number, not NaN",
        "line 4, stations[2].nme: unknown key; did you mean name?",
        "line 4, stations[2].stop_m: 50 must be greater than the 100 before it",
        "line 5, stations[3].stop_m: is missing",
        "line 6, from_m: is given twice; it is also on line 6",
        "line 6, limits[0].limit_kmh: must be at most 320, not 500",
        "line 7, gradient: unknown key; did you mean gradients?",
        "line 9, curves[0].radius_m: must be a number, not true",
        "line 9, curves[0].to_m: 3 must be greater than from_m",
        "line 10, curves[1].radius_m: must be a number, not 'wide'",
        "line 10, curves[1].from_m: overlaps the one before it, which ends at 3 m",
    ]


def test_a_trains_inconsistencies_are_listed_beside_its_other_faults(refusal):
    text = read_text("example:c371").replace("343 ", "100 ").replace("ms2: 1.3", "ms2: 0.5")
    assert refusal(text.replace("length_m", "length"), load_train) == [
        "line 5, length: unknown key; did you mean length_m?",
        "line 8, loaded_mass_t: must be at least empty_mass_t",
        "line 20, brakes.emergency_ms2: must be at least service_ms2",
    ]


@pytest.mark.parametrize(
    ("plain", "written"),
    [
        ("12345", "12+345"),
        ("12345", "K12+345"),
        ("12345", "12.345 km"),
        ("12345", '"12345"'),
        ("12345", "1.2345e4"),
        ("12345", "012345"),
        ("stop_m: 12345", "stop_km: 12.345"),
        ("80.4672", "50 mph"),
        ("80.4672", "80,4672"),
        ("limit_kmh: 80.4672", "Limit_MPH: 50"),
        ("-12.5", "−12,5 ‰"),
        ("-12.5", "-1.25%"),
        ("-12.5", "-1 in 80"),
        ("-12.5", "-1:80"),
        ("gradient_permille: -12.5", "gradient_percent: -1.25"),
        ("stations", "STATIONS"),
        ("stations", "# A title\n\n---\nFormat: Railhil-Line\n$schema: line.json\nstations"),
        ("\n", "\r\n\r\n"),
        ("    limit_kmh: ", "\u00a0\u00a0\u00a0\u00a0limit_kmh:\u00a0"),
        ("stations", 'version: "1"\nstations'),
    ],
)
def test_other_spellings_give_the_same_line(read, plain, written):
    assert read(LINE.replace(plain, written)) == read(LINE)


@pytest.mark.parametrize("name", ["No", "007", "1.10", "1e3", "2026-01-01", "12:30", "True"])
def test_a_name_stays_as_it_was_typed(read, name):
    assert read(LINE.replace("name: A", f"name: {name}")).stations[0].name == name


def test_json_with_tabs_and_escaped_names(read):
    data = read(LINE).model_dump() | {"name": "𠮷田 \\ud83d\\ude00"}
    assert read("\t" + json.dumps(data, indent="\t")).model_dump() == data


def test_anchors_and_merges_are_followed(read):
    text = LINE.replace("- {name: A", "- &a {dwell_s: 40, name: A").replace("B,", "B, <<: *a,")
    assert [(s.name, s.dwell_s) for s in read(text).stations] == [("A", 40), ("B", 40)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "is empty"),
        ("version: 2\nwings: 4\n", "line 1, version: 2 is newer than the 1 that this railhil"),
        ("format: railhil-train\n", "this is a railhil-train file, but a railhil-line file"),
        ("colour: red\n", "is not a railhil-line file"),
        ("Dear colleague", "is in no known format"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not"),
        (LINE.replace("12345}", "12345"), "not valid YAML or JSON"),
        (LINE.replace("    limit", "\tlimit"), "indent with spaces, not tabs"),
        (LINE + "---\n" + LINE, "line 12: a second YAML document"),
        (LINE.replace("permille: 0}", "permille: 7,5}"), "write decimals with a point"),
        (LINE.replace("-12.5", "1,250"), "may mean 1.250 or 1250; give --decimal"),
        (LINE.replace("-12.5", "2 deg"), "line 9, gradients[0].gradient_permille: unknown unit"),
        (LINE.replace("80.4672", "80\n    limit_mph: 50"), "is a second value for limit_kmh"),
        (LINE.replace("12345", "-5"), "-5 must be greater than the 0 before it"),
        ("stations: &a [*a]\n", "the alias *a has no finished anchor"),
    ],
)
def test_a_fault_has_one_clear_message(refusal, text, expected):
    (problem,) = refusal(text)
    assert expected in problem


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("nowhere.yaml", "nowhere.yaml: no such file"),
        ("metro", "did you mean example:metro"),
        ("example:../line", "no such example; the examples are c371, metro"),
    ],
)
def test_a_source_that_is_not_there(source, expected):
    with pytest.raises(InputError, match=expected):
        load_line(source)


def test_falling_chainage_is_negated_with_a_warning(read):
    text = LINE.replace("_m: 0", "_m: 12+345").replace("12345", "0").replace("500", "11+845")
    with pytest.warns(InputWarning, match="--chainage falling"):
        line = read(text)
    assert line.stops_m == [-12345, 0]
    assert line.gradient_spans() == [(-12345, -11845, -12.5), (-11845, 0, 0)]
    assert read(text, chainage="falling") == line
    assert read(line.model_dump_json(), chainage="falling") == line  # and not negated again


def test_lists_written_backwards_give_the_same_line(read, refusal):
    metro = load_line("example:metro")
    data = {k: v[::-1] if isinstance(v, tuple) else v for k, v in metro.model_dump().items()}
    with pytest.warns(InputWarning, match="listed backwards"):
        assert read(json.dumps(data)) == metro
    one_list = json.dumps(metro.model_dump() | {"limits": data["limits"]})
    assert "--chainage rising" in refusal(one_list)[0]
    assert read(one_list, chainage="rising") == metro


class Can(Model):
    kind: Literal["can"]
    channel: str


class Serial(Model):
    kind: Literal["serial"]
    baud: int


class Rig(Model):
    format: Literal["rig"] = "rig"
    links: dict[str, Annotated[Can | Serial, Field(discriminator="kind")]]


def test_any_model_is_read_through_unions_and_mappings(read, refusal):
    def load(path):
        return load_model(path, Rig)

    rig = read("Links:\n  Front: {Kind: CAN, channel: 01}\n", load)
    assert rig.links == {"Front": Can(kind="can", channel="01")}
    assert refusal("links:\n  a:\n    kind: serial\n    bawd: 9600\n", load) == [
        "line 4, links.a.bawd: unknown key; did you mean baud?"
    ]


def test_a_later_check_can_name_a_line():
    problem = load_document("example:metro").problem(("stations", 2, "stop_m"), "too near")
    assert str(problem) == "example:metro: line 8, stations[2].stop_m: too near"


def alias_chain(levels, width):
    rows = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * width)}]" for n in range(levels)]
    return "\n".join(["a0: &a0 [0]", *rows])


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: "[" * 1_000_000, "deeper than the limit of 40"),
        (lambda: alias_chain(100, 1), "deeper than the limit of 40"),
        (lambda: alias_chain(12, 10), "limit of 2,000,000 values, with aliases expanded"),
        (lambda: "a: [" + "0," * 2_000_001, "limit of 2,000,000"),
        (lambda: b" " * (MAX_FILE_BYTES + 1), "larger than the limit of 32 MB"),
        (lambda: "Station,Chainage\n" + "a,1\n" * 1_000_001, "limit of 2,000,000 cells"),
    ],
)
def test_limits(refusal, make, expected):
    (problem,) = refusal(make())
    assert expected in problem
