"""Files that were once misread or refused, through the command line."""

from pathlib import Path

import pytest

from railmodel.files import load_line
from railmodel.line import Line
from tests.files.alignment.tables import BASE, GRADIENTS, curves_of, limits_of

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def imported(railhil):
    def run(name, *options):
        outcome = railhil("import", CASES / name, "--json", *options)
        assert outcome.status == 0, outcome.err
        return Line(**outcome.json["line"])

    return run


@pytest.mark.parametrize(
    ("arguments", "gradients"),
    [
        (["unknown-gradient-headings.xlsx"], [20, -35]),
        (["rise-fall.csv"], [1000 / 40, -1000 / 30]),
        (["chinese-headings.csv"], [-30]),
        (["stations-descend.csv", "--chainage", "falling"], [20, -10]),
    ],
)
def test_gradients(imported, arguments, gradients):
    line = imported(*arguments)
    assert [permille for _, _, permille in line.gradient_spans()] == pytest.approx(gradients)
    assert [station.name for station in line.stations] in (["A", "B"], ["甲", "乙"])


def test_chinese_headings(imported):
    line = imported("chinese-headings.csv")
    assert (line.stops_m, limits_of(line)) == ([0, 2000], [(0, 80)])
    assert curves_of(line) == [(300, 500, 400)]


def test_japanese_chainage(imported):
    assert imported("japanese-chainage.csv").stops_m == [0, 1250]


def test_a_curves_speed_holds_over_the_curve(imported):
    assert limits_of(imported("curve-speed.csv")) == [(0, 80), (500, 40), (600, 80)]


def test_places_keep_their_chainage_through_an_equation(railhil, tmp_path):
    output = tmp_path / "line.yaml"
    outcome = railhil("import", CASES / "chainage-equation.csv", "-o", output, "--no-plot")
    assert ["B", "2000.00", "1900.00", "1900.00", "–"] in map(str.split, outcome.out.splitlines())
    line = load_line(output)
    assert (line.stops_m, limits_of(line)) == ([0, 1900], [(0, 80), (1000, 60)])
    assert [line.chainage_m(x) for x in (0, 999, 1000, 1900)] == [0, 999, 1100, 2000]


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("length-disagrees.csv", ["disagree: this is 1150 m, but K1+000 to K2+000 is 1000 m"]),
        ("percent-too-steep.csv", ["at most 15 %, not 25 %", "at least -15 %, not -30 %"]),
        ("stations-descend.csv", ["--chainage falling"]),
    ],
)
def test_refusals(railhil, name, causes):
    outcome = railhil("import", CASES / name, "--json")
    assert outcome.status == 2
    for problem, cause in zip(outcome.json["problems"], causes, strict=True):
        assert cause in problem["cause"]


def test_a_lone_vehicle_is_a_train(railhil):
    train = railhil("import", CASES / "vehicle-only.yaml", "--json").json["train"]
    assert (train["name"], train["cars"], train["length_m"]) == ("Unit", 1, 40)
    assert (train["empty_mass_t"], train["traction"]["max_force_kn"]) == (70, 90)


def test_one_of_several_vehicles_is_selected(railhil, saved):
    text = (CASES / "vehicle-only.yaml").read_text("utf-8")
    path = saved(text + text.splitlines()[-1].replace("u1", "u2").replace("h: 40", "h: 55"))
    assert "--select one of u1, u2" in railhil("import", path).err
    assert railhil("import", path, "--select", "u2", "--json").json["train"]["length_m"] == 55


def test_a_repeated_name_is_the_next_station_of_that_name(railhil, saved):
    command = ("timetable", CASES / "repeated-names.yaml", "--train", "example:c371", "--json")
    timetable = CASES / "repeated-names-timetable.csv"
    outcome = railhil(*command, "--check", timetable)
    arrivals = [call["arrival"] for call in outcome.json["calls"]]
    assert arrivals == [None, None, None, "06:04:50", "06:06:40", "06:08:30"]
    assert "warning" not in outcome.err
    doubtful = saved(timetable.read_text("utf-8").replace("1,South,06:04:50,06:05:20\n", ""))
    assert "is read as the earlier Harlem" in railhil(*command, "--check", doubtful).err


def test_an_import_ends_with_what_was_read(railhil, saved, tmp_path):
    path = saved(BASE + GRADIENTS + "From (m),To (m),Radius (m),Speed (km/h)\n500,600,150,40\n")
    assert railhil("import", path, "-o", tmp_path / "l.json", "--no-plot").out.splitlines()[
        -4:
    ] == [
        "Read 2000 m of line: 2 stations, 3 limits, 2 gradients, 1 curve, 0 tunnels.",
        "Steepest rise: 25 ‰, from chainage 0 m.",
        "Steepest fall: -10 ‰, from chainage 1000 m.",
        "Lowest limit: 40 km/h, from chainage 500 m.",
    ]
    summary = railhil("import", path, "--json").json["summary"]
    assert summary["steepest_fall_permille"] == {"value": -10, "chainage_m": 1000}
    assert "equations" not in (tmp_path / "l.json").read_text("utf-8")


@pytest.mark.parametrize(("gradients", "is_level"), [("", True), (GRADIENTS, False)])
def test_a_line_without_gradients_says_so(railhil, saved, tmp_path, gradients, is_level):
    path = saved(BASE + gradients)
    assert ("no gradients" in railhil("import", path).out) == is_level
    options = "--train", "example:c371", "--method", "equal", "-o", tmp_path / "plan.json"
    assert ("no gradients" in railhil("design", path, *options).err) == is_level
