"""Compound units, prefixes that name a track, numbered rows and other shorthand."""

import pytest

from tests.files.alignment.tables import (
    BASE,
    HILL,
    LIMITS,
    curves_of,
    limits_of,
    offered,
    workbook,
)

MILEAGE = "Station,Mileage ({0})\nA,7.00\nB,{1}\n\nFrom ({0}),Linespeed (mph)\n7.00,50\n"
CURVES = "From (m),To (m),Radius (m)\n"


@pytest.mark.parametrize("unit", ["miles.chains", "m.ch", "M & Ch", "miles and chains"])
def test_miles_and_chains_are_not_decimal(read, unit):
    for content in (MILEAGE.format(unit, "8.20"), workbook({"S": MILEAGE.format(unit, "8.20")})):
        assert read(content).stops_m == pytest.approx([7 * 1609.344, 8.25 * 1609.344])


@pytest.mark.parametrize(
    ("unit", "end", "expected"),
    [
        ("m.ch", "8.2", "needs two digits"),
        ("m.ch", "8.85", "80 chains"),
        ("miles.yards", "8.0440", "unknown unit"),
        ("ft.in", "8.11", "unknown unit"),
    ],
)
def test_a_unit_is_never_taken_in_part(refusal, unit, end, expected):
    assert expected in refusal(MILEAGE.format(unit, end))[0]
    assert expected in refusal(MILEAGE.format(unit, end), column=(f"Mileage ({unit})=chainage",))[0]


@pytest.mark.parametrize("heading", ["Radius (chains)", "Radius (ch)"])
def test_a_radius_may_be_in_chains(read, heading):
    for column in ((), (f"{heading}=radius",)):
        line = read(f"{BASE}From (m),To (m),{heading}\n500,800,10", column=column)
        assert curves_of(line) == [(500, 800, 201.168)]  # a chain is 66 ft


def test_the_offered_meaning_asks_for_a_unit_that_is_not_known(refusal):
    (problem,) = refusal(BASE + "From (m),To (m),Radius furlongs\n500,800,2")
    assert "=radius (UNIT)" in problem


@pytest.mark.parametrize(
    ("one", "other", "track"),
    [
        ("ZDK", "YDK", "right"),
        ("左DK", "右DK", "right"),
        ("上K", "下K", "down"),
        ("SK", "XK", "down"),
        ("EB ", "WB ", "westbound"),
    ],
)
def test_a_chainages_prefix_names_its_track(read, refusal, one, other, track):
    content = (
        f"{BASE}{CURVES}{one}0+200,{one}0+400,300\n{other}0+900,{other}1+100,350\nK1+500,K1+600,400"
    )
    assert "several tracks" in refusal(content)[0]
    assert curves_of(read(content, select=(track,))) == [(900, 1100, 350), (1500, 1600, 400)]


def test_no_track_borrows_by_prefix(read, refusal):
    content = BASE + "From,To,Gradient (‰)\nZDK0+000,{}2+000,10\n"
    assert read(content.format("ZDK")).gradient_spans() == [(0, 2000, 10)]
    assert "none for right" in refusal(content.format("ZDK"), select=("right",))[0]
    assert "two tracks" in refusal(content.format("YDK"))[0]


def test_a_titled_track_may_use_its_neighbours_chainage(read):
    content = f"{BASE}Left line\n{CURVES}YDK0+200,YDK0+400,300"
    assert curves_of(read(content, select=("left",))) == [(200, 400, 300)]


def test_up_and_down_gradients_with_signs_are_tracks(read, refusal):
    content = BASE + "From (m),To (m),Up Gradient (‰),Down Gradient (‰)\n0,1000,24,25\n1000,2000,{}"
    assert read(content.format("-9,-10"), select=("down",)).gradient_spans() == HILL
    (problem,) = refusal(content.format("9,10"))
    assert "for a track" in problem
    named = ("Up Gradient (‰)=up line gradient", "Down Gradient (‰)=down line gradient")
    line = read(content.format("9,10"), select=("up",), column=named)
    assert line.gradient_spans() == [(0, 1000, 24), (1000, 2000, 9)]


def test_numbered_rows_are_not_comments(read, refusal):
    content = f"{BASE}No,{CURVES}# 1,200,400,300\n# as built, 2024\n{{}},900,1100,350\n"
    for each in (content.format("# 2"), workbook({"S": content.format("# 2")})):
        assert curves_of(read(each)) == [(200, 400, 300), (900, 1100, 350)]
    assert "a numbered row or a comment" in refusal(content.format("2"))[0]
    assert curves_of(read(f"{BASE}{CURVES}# 200,400,300\n900,1100,350")) == [(900, 1100, 350)]


def test_a_ditto_mark_repeats_the_cell_above(read):
    content = BASE + "From (m),To (m),Radius (m),Speed (km/h)\n0,100,200,45\n100,300,同上,〃"
    line = read(content)
    assert (limits_of(line), curves_of(line)[1]) == ([(0, 45), (300, 80)], (100, 300, 200))


def test_a_triangle_is_a_minus_only_in_a_japanese_table(read, refusal):
    content = BASE + "From (m),To (m),{}(‰)\n0,1000,{}\n1000,2000,▲10"
    assert read(content.format("勾配", 25)).gradient_spans() == HILL
    for heading, first in (("Gradient", 25), ("勾配", -25), ("勾配", "▼25")):
        assert "must be a number" in refusal(content.format(heading, first))[0]


def test_a_speed_at_a_station_needs_an_extent(read, refusal):
    content = "Station,Chainage (m),Speed (km/h)\nA,0,40\nB,2000,40\n\n" + LIMITS
    (problem,) = refusal(content)
    assert "add From and To" in problem
    assert limits_of(read(content, ignore=offered(problem))) == [(0, 80)]
    content = "Station,Chainage (m),From (m),To (m),Speed (km/h)\nA,0,-99,9,40\nB,2000,1900,2009,40"
    assert (1900, 40) in limits_of(read(f"{content}\n\n{LIMITS}"))
