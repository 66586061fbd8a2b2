"""Tables for each track, and speeds in a table of curves."""

import pytest

from railmodel.files import ReadOptions, load_line, reading
from tests.files.alignment.tables import (
    BASE,
    GRADIENTS,
    HILL,
    LIMITS,
    STATIONS,
    curves_of,
    limits_of,
    workbook,
)

OTHER = "From (m),To (m),Gradient (‰)\n0,2000,-7\n\n"
BY_ROW = BASE + "{},From (m),To (m),Gradient (‰)\n{},0,1000,25\n{},0,2000,-7\n{},1000,2000,-10\n"
CURVES = "From (m),To (m),Radius (m),Speed (km/h)\n"


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        (workbook({"S": BASE, "Gradients Up": GRADIENTS, "Gradients Down": OTHER}), "up", "Down"),
        (workbook({"S": BASE, "左线坡度": GRADIENTS, "右线坡度": OTHER}), "左线", "right"),
        (workbook({"S": BASE, "Track 1": GRADIENTS, "Track 2": OTHER}), "1", "track 2"),
        (f"{BASE}Eastbound gradients\n{GRADIENTS}Westbound gradients\n{OTHER}", "EB", "westbound"),
        (f"{BASE}勾配表(上り線)\n{GRADIENTS}勾配表(下り線)\n{OTHER}", "上り", "下り線"),
        (BY_ROW.format("Track", "T1", "T2", "T1"), "T1", "t2"),
        (BY_ROW.format("线别", "上行", "下行", "上行"), "上行", "down"),
        (BY_ROW.format("Direction", "Up", "Down", "Up"), "up", "down"),
        (
            BASE + "From (m),To (m),上行坡度(‰),下行坡度(‰)\n0,1000,25,-7\n1000,2000,-10,-7\n",
            "up",
            "down",
        ),
        (
            BASE + "Up line,,,,Down line\nFrom (m),To (m),Grade (‰),,From (m),To (m),Grade (‰)\n"
            "0,1000,25,,0,2000,-7\n1000,2000,-10\n",
            "up",
            "down",
        ),
    ],
    ids=range(10),
)
def test_one_track_is_chosen(read, refusal, content, first, second):
    (problem,) = refusal(content)
    assert "several tracks; give --select one of" in problem
    assert read(content, select=(first,)).gradient_spans() == HILL
    assert {slope for _, _, slope in read(content, select=(second,)).gradient_spans()} == {-7}


def test_a_file_may_be_for_one_track(tmp_path):
    for name, text in {"line": BASE, "gradients_up": GRADIENTS, "gradients_dn": OTHER}.items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    with reading(ReadOptions(select=("up",))):
        assert load_line(tmp_path).gradient_spans() == HILL


def test_each_track_has_its_own_stops_and_curves(read):
    stations = "站名,左线里程(m),右线里程(m)\nA,0,5\nB,1990,2000\n\n"
    curves = (
        "Track,From (m),To (m),Radius (m)\nLeft,100,200,300\nRight,400,500,600\nBoth,700,800,900"
    )
    line = read(stations + LIMITS + curves, select=("right",))
    assert (line.stops_m, curves_of(line)) == ([5, 2000], [(400, 500, 600), (700, 800, 900)])


def test_a_title_holds_for_the_tables_under_it(read):
    curve = "Curves\nFrom (m),To (m),Radius (m)\n{},{},300\n\n"
    up, down = GRADIENTS + curve.format(100, 200), OTHER + curve.format(500, 600)
    line = read(f"Up line\nGradients\n{up}Down line\nGradients\n{down}{BASE}", select=("up",))
    assert (line.gradient_spans(), curves_of(line)) == (HILL, [(100, 200, 300)])


def test_a_lone_track_needs_no_choice(read):
    assert read(workbook({"S": BASE, "Up line": GRADIENTS})).gradient_spans() == HILL


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"S": BASE, "Up": GRADIENTS}, "for the track up, but none for down"),
        ({"Up": BASE + GRADIENTS, "Down": BASE}, "gradients for another track, but none for down"),
        ({"S": BY_ROW.format("Track", "Up", "Down", "")}, "row 11, Track: is empty"),
        ({"S": BASE, "G1": GRADIENTS, "G2": OTHER}, "the gradients start again here"),
    ],
)
def test_no_track_borrows_from_another_or_goes_without(refusal, sheets, expected):
    (problem,) = refusal(workbook(sheets), select=("down",))
    assert expected in problem


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (CURVES + "900,1100,150,50", [(0, 80), (900, 50), (1100, 60)]),
        (CURVES + "900,1100,150,70", [(0, 80), (900, 70), (1000, 60)]),
        (CURVES + "100,200,900,\n300,400,800,100", [(0, 80), (1000, 60)]),
        (CURVES + "0,200,150,40\n200,300,200,45", [(0, 40), (200, 45), (300, 80), (1000, 60)]),
        (
            "From (m),R (m),V (km/h)\n100,150,40\n200,0,",
            [(0, 80), (100, 40), (200, 80), (1000, 60)],
        ),
        (
            "From (m),Length (m),Air factor,mph\n1500,500,2,25",
            [(0, 80), (1000, 60), (1500, 40.2336), (2000, 60)],
        ),
    ],
    ids=range(6),
)
def test_the_lower_of_two_speeds_holds(read, table, expected):
    limits = "From (m),To (m),Limit (km/h)\n0,1000,80\n1000,2000,60\n\n"
    assert limits_of(read(STATIONS + limits + table)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            STATIONS + CURVES + "500,600,150,40\n900,2000,300,60",
            "speeds for parts of the line only",
        ),
        (STATIONS + CURVES + "500,2000,150,40", "speeds for parts of the line only"),
        (BASE + CURVES + "500,600,150,400", "Speed (km/h): must be at most 320, not 400"),
        (BASE + CURVES + "500,600,150,0", "Speed (km/h): must be at least 1, not 0"),
    ],
    ids=range(4),
)
def test_a_curves_speed_is_no_limit_for_the_rest(refusal, text, expected):
    (problem,) = refusal(text)
    assert expected in problem
