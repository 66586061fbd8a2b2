"""Remarks, notes, titles and totals are errors only if they say more than the tables."""

import pytest

from tests.files.alignment.tables import (
    BASE,
    GRADIENTS,
    HILL,
    LIMITS,
    STATIONS,
    curves_of,
    offered,
    workbook,
)

CURVE = "From (m),To (m),Radius (m)\n500,800,200\n"
ON_A_CURVE = BASE + "From (m),To (m),Radius (m),Remarks\n500,800,200,{}\n"
ON_A_LIMIT = STATIONS + "From (m),To (m),Limit (km/h),Remarks\n0,900,80,\n900,2000,60,{}\n"
ON_A_STATION = "Station,Chainage (m),Remarks\nA,0,{}\nB,2000,\n\n" + LIMITS
ON_A_GRADIENT = BASE + "From (m),To (m),Gradient (‰),Remarks\n0,1000,{},\n1000,2000,10,{}\n"
ABOVE = STATIONS + "{}\n" + LIMITS + GRADIENTS
BELOW = BASE + GRADIENTS + "{}\n"
DIRECTLY_BELOW = BASE + CURVE + "Note: {}\n"
IN_A_LIST = BASE + "Item,Text\n1,{}\n"
PLACES = [ON_A_CURVE, ON_A_LIMIT, ON_A_STATION, ABOVE, BELOW, DIRECTLY_BELOW, IN_A_LIST]


@pytest.mark.parametrize("place", PLACES, ids=range(len(PLACES)))
@pytest.mark.parametrize(
    "text",
    [
        "PSR 40",
        "Speed restriction of 40",
        "25 mph over the viaduct",
        "K0+900~K1+100限速40km/h",
        "徐行25",
        "ブレーキメートル +50m",
        "and so on " * 12 + "at 40 km/h",
    ],
    ids=range(7),
)
def test_a_speed_or_a_break_in_free_text_is_refused_until_ignored(read, refusal, place, text):
    (problem,) = refusal(place.format(text))
    assert read(place.format(text), ignore=offered(problem)).stops_m == [0, 2000]


@pytest.mark.parametrize("place", PLACES, ids=range(len(PLACES)))
def test_ordinary_text_needs_no_option(read, place):
    for text in (
        "Crosses High Speed 1; height limit 12 m; load limit 25 t; see drawing 40",
        "Average speed 35 km/h; limit of works at 12+300",
        "Gradients are positive uphill in the direction of travel",
        "正线坡度表(上行方向)",
    ):
        assert read(place.format(text)).stops_m == [0, 2000]


@pytest.mark.parametrize(
    "content",
    [
        ON_A_LIMIT.format("PSR 60"),
        ON_A_LIMIT.replace("km/h", "mph").format("PSR 60 (60 mph)"),
        ABOVE.format("Design speed 80 km/h"),
        ON_A_GRADIENT.format(-25, "rises towards the river"),
    ],
    ids=range(4),
)
def test_a_text_may_repeat_the_tables(read, content):
    assert read(content).stops_m == [0, 2000]


@pytest.mark.parametrize(
    "content",
    [
        ON_A_GRADIENT.format(25, "向小里程方向上坡"),
        ON_A_GRADIENT.format(-25, "向小里程方向上坡"),
        ON_A_GRADIENT.format(25, "rises towards A"),
        ON_A_GRADIENT.format(-25, "Falling"),
        BELOW.format("Note: gradients are signed for travel from B to A"),
        ABOVE.format("Gradients in the direction of decreasing chainage"),
    ],
    ids=range(6),
)
def test_a_text_that_may_turn_a_gradient_is_refused(read, refusal, content):
    (problem,) = refusal(content)
    assert read(content, ignore=offered(problem)).gradients


def test_gradients_for_the_other_direction_can_be_turned(read):
    content = BELOW.format("Gradients are signed for travel from B to A")
    line = read(content, column=("Gradient (‰)=falling gradient",))
    assert line.gradient_spans() == [(0, 1000, -25), (1000, 2000, 10)]


@pytest.mark.parametrize("title", ["Vertical curves", "竖曲线表", "縦曲線"])
def test_vertical_curves_are_not_horizontal_ones(read, title):
    assert read(f"{BASE}{title}\n{CURVE}").curves == ()
    assert read(workbook({"S": BASE, title: CURVE})).curves == ()
    both = workbook({"S": BASE, title: f"Horizontal curves\n{CURVE}"})
    assert curves_of(read(both)) == [(500, 800, 200)]


@pytest.mark.parametrize(
    "title", ["Vertical alignment", "No vertical curves", "Horizontal and vertical curves"]
)
def test_a_doubtful_title_leaves_the_choice_to_the_user(read, refusal, title):
    content = f"{BASE}{GRADIENTS}{title}\n{CURVE}"
    (problem,) = refusal(content)
    line = read(content, ignore=offered(problem))
    assert (line.curves, line.gradient_spans()) == ((), HILL)
    assert curves_of(read(content, column=("Radius (m)=radius",))) == [(500, 800, 200)]


def test_a_total_must_agree_with_its_rows(read, refusal):
    header = "From (m),Radius (m),Length (m)\n"
    content = f"{BASE}{header}100,200,300\nSubtotal,,300\n{header}900,200,50\nSubtotal,,50\nTotal,,"
    assert len(read(content + "350").curves) == 2
    (problem,) = refusal(content + "650")
    assert "row 14, Length (m): the total is 650" in problem
    assert len(read(content + "650", ignore=offered(problem)).curves) == 2


def test_a_starred_name_is_not_a_note(read, refusal):
    content = "Station,Chainage (m)\nA,0\nB,2000\n{}\n\n" + LIMITS
    assert read(content.format("* as built")).stops_m == [0, 2000]
    assert "row 4, Chainage (m): is empty" in refusal(content.format("*Depot"))[0]
