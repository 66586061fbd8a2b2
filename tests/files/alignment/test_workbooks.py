"""Merged cells, number formats, strikes and comments are read as their user sees them."""

import datetime

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.files.alignment.tables import (
    BASE,
    GRADIENTS,
    HILL,
    STATIONS,
    curves_of,
    limits_of,
    offered,
    workbook,
)

CURVES = "From (m),To (m),Radius (m),Speed (km/h)\n"
SLOPES = "From (m),To (m),Gradient (‰)\n0,1000,25\n1000,2000,{}"


def merged(table, *ranges):
    return workbook({"S": BASE, "T": table}, edit=lambda sheet: [*map(sheet.merge_cells, ranges)])


def styled(table, cells, base=BASE, **style):
    def edit(sheet):
        for cell in cells.split():
            for name, value in style.items():
                setattr(sheet[cell], name, value)

    return workbook({"S": base, "T": table}, edit=edit)


def test_a_merged_value_holds_for_each_of_its_rows(read):
    line = read(merged(CURVES + "500,700,300,50\n700,900,250,\n900,950,,40", "D2:D3", "C3:C4"))
    assert limits_of(line) == [(0, 80), (500, 50), (900, 40), (950, 80)]
    assert curves_of(line) == [(500, 700, 300), (700, 900, 250), (900, 950, 250)]
    senses = "From (m),To (m),Gradient (‰),Rise/Fall\n0,500,10,Fall\n500,2000,20,"
    assert read(merged(senses, "D2:D3")).gradient_spans() == [(0, 500, -10), (500, 2000, -20)]


@pytest.mark.parametrize(
    ("table", "ranges"),
    [
        ("Track," + CURVES + "Up,0,90,200,30\nDown,0,90,900,\n,500,700,300,50", ["A3:A4"]),
        ("Track," + CURVES + "Up,500,700,200,30\nDown,,,300,50", ["B2:B3", "C2:C3"]),
        ("From (m),To (m),R (m),Up speed (km/h),Down speed (km/h)\n500,700,300,50,", ["D2:E2"]),
    ],
    ids=["track", "chainage", "speed"],
)
def test_tracks_may_share_merged_cells(read, table, ranges):
    line = read(merged(table, *ranges), select=("down",))
    assert (curves_of(line)[-1], limits_of(line)[1:]) == ((500, 700, 300), [(500, 50), (700, 80)])


@pytest.mark.parametrize(
    ("table", "cells"),
    [
        ("From (m),Length (m),Radius (m)\n500,200,300\n800,,250", "B2:B3"),
        ("From (m),Radius (m)\n500,300\n700,\n900,250\n1100,", "B2:B3"),
    ],
)
def test_a_merged_length_or_an_open_radius_is_not_repeated(refusal, table, cells):
    assert "row 3" in refusal(merged(table, cells))[0]


def test_a_tall_row_is_one_row(read):
    table = "From (m),To (m),Radius (m),Remarks\n500,700,300,clay\n,,,chalk"
    assert curves_of(read(merged(table, "A2:A3", "B2:B3", "C2:C3"))) == [(500, 700, 300)]


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (10, '0" F"'),
        (10, r"\F0.0"),
        (10, '"-"0'),
        (-10, '0" R";0" F"'),
        (-10, '[>0]0" R";[<0]0" F";"Level"'),
        (-10, "0.00_);[Red]\\(0.00\\)"),
        (-10, '0;"▲"0'),
        (-10, '"i="0.0"‰"'),
        (-1, '0.0"%"'),
        (-0.01, "0.0%"),
        (-0.01, "?/???"),
        (-100, '"1 in "0'),
    ],
)
def test_a_gradient_is_read_as_its_format_shows_it(read, value, number_format):
    assert (
        read(styled(SLOPES.format(value), "C3", number_format=number_format)).gradient_spans()
        == HILL
    )


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (1234, '"K"0"+"000'),
        (1234, '0"k"000"m"'),
        (1.234, "0.0"),
        (1.234, '0.0" km"'),
        (1234, "0.0,"),
    ],
)
def test_a_chainage_is_read_as_its_format_shows_it(read, value, number_format):
    table = f"From (km),To (km),Radius (m)\n1,{value},300"
    assert curves_of(read(styled(table, "B2", number_format=number_format))) == [(1000, 1234, 300)]


def test_a_formats_unit_comes_before_the_option(read):
    content = styled("From (m),Limit\n0,50", "B2", STATIONS, number_format='0" mph"')
    assert limits_of(read(content, speed_unit="kmh")) == [(0, 80.4672)]


def test_a_ratio_that_became_a_time_is_explained(refusal):
    (problem,) = refusal(styled(SLOPES.format(0), "C3", value=datetime.time(1, 40)))
    assert "write 1 in 40" in problem


def test_a_struck_row_is_refused_until_left_out_or_read(read, refusal):
    content = styled(CURVES + "500,700,300,50\n900,950,250,45", "A3 C3", font=Font(strike=True))
    (problem,) = refusal(content)
    assert "row 3, From (m): is struck through" in problem
    assert curves_of(read(content, ignore=offered(problem))) == [(500, 700, 300)]
    assert len(read(content, ignore=("strike-through",)).curves) == 2


def test_a_struck_remark_is_harmless(read):
    table = "From (m),To (m),Radius (m),Remarks\n500,700,300,clay"
    assert len(read(styled(table, "D2", font=Font(strike=True))).curves) == 1


@pytest.mark.parametrize(
    ("cell", "text"),
    [("C2", "Falling"), ("C2", "A. Chen:\nFalling"), ("A2", "PSR 40"), ("C1", "40 km/h")],
)
def test_a_comment_is_judged_as_a_remark(read, refusal, cell, text):
    content = styled(GRADIENTS, cell, comment=Comment(text, ""))
    (problem,) = refusal(content)
    assert read(content, ignore=offered(problem)).gradient_spans() == HILL


def test_a_comment_may_give_the_sign_or_be_harmless(read, refusal):
    (problem,) = refusal(styled(GRADIENTS, "C1", comment=Comment("Falls are positive", "")))
    assert "a fall is positive" in problem
    assert read(styled(GRADIENTS, "C3", comment=Comment("Falling", ""))).gradient_spans() == HILL
