"""A gradient's sense, levels in its place, and columns that say one thing twice."""

import pytest

from railmodel.files import InputWarning
from tests.files.alignment.tables import BASE, GRADIENTS, HILL, LIMITS, STATIONS

SECTIONS = BASE + "From (m),To (m),{}\n0,1000,{}\n1000,2000,{}\n"
POINTS = BASE + "{}\n0,{}\n1000,{}\n2000,{}\n"
LEVELS = "PVI chainage (m),Level (m)\n0,50\n1000,75\n2000,65\n"


@pytest.mark.parametrize(
    "cells",
    [
        ("Gradient (1 in N),Rise/Fall", "40,R", "100,F"),
        ("Gradient,Up/Down", "1:40,Up", "1 in 100,Down"),
        ("Gradient (%),Direction", "2.5,UP", "1,dn"),
        ("Gradient (‰),Sign", "25,+", "10,-"),
        ("Gradient (‰),Type", "25,Rising", "10,Falling"),
        ("Gradient (‰),Sense", "25,Rise", "-10,Fall"),
        ("坡度(‰),方向", "25,上坡", "10,下坡"),
        ("勾配(‰),上り/下り", "25,上り", "10,下り"),
        ("Gradient", "1 in 40 R", "1 in 100 (F)"),
        ("勾配(‰)", "上り25", "下り 10"),
        ("Rise (1 in),Fall (1 in)", "40,", "-,100"),
        ("上り勾配(‰),下り勾配(‰)", "25,", ",10"),
        ("Grade (%),,R/F,Remarks", "2.5,,R,", "1,,F,"),
        ("Grade (%),Slope", "2.5,Up", "1,Down"),
        ("Grade (1 in N),Grade (%),Section", "40,2.5,1", "100,-1,2"),
        ("上坡(‰),下坡(‰)", "25,0", "0,10"),
        ("Start level (m),End level (m)", "50,75", "75,65"),
        ("Rise/Fall (m)", "25", "-10"),
        ("Gradient (‰),Gradient (%),Gradient (1 in N)", "25,2.5,40", "-10,-1,-99"),
        ("Gradient (‰),Length (m),Start RL,End RL", "25,1000,50,75", "-10,1000.3,75,65.01"),
        ("Gradient (‰),End level (m)", "25,75", "-10,65"),
    ],
    ids=lambda cells: cells[0],
)
def test_every_form_of_section_gives_the_same_hill(read, cells):
    assert read(SECTIONS.format(*cells)).gradient_spans() == HILL


@pytest.mark.parametrize(
    "cells",
    [
        ("Chainage (m),Elevation (m)", "50", "75", "65"),
        ("变坡点里程(m),标高(m),坡度(‰),坡长(m)", "50,25,1000", "75,-10,1000", "65,,"),
        ("变坡点里程(m),标高(m),坡度(‰),坡长(m)", "50,,", "75,25,1000", "65,-10,1000"),
        ("PVI Ch (m),RL (m),Radius (m),Curve length (m)", "50,,", "75,3000,105", "65,,"),
        ("PI Chainage (m),PI Level (m AOD)", "50", "75", "65"),
        ("里程(m),变坡点,高程(m)", "1,50", "2,75", "3,65"),
        ("PVI (m),Elevation (m),Grade In (%),Grade Out (%)", "50,,2.5", "75,2.5,-1", "65,-1,"),
    ],
    ids=lambda cells: cells[0],
)
def test_every_form_of_points_gives_the_same_hill(read, cells):
    line = read(POINTS.format(*cells))
    assert (line.gradient_spans(), line.curves) == (HILL, ())


def test_level_track_needs_no_number(read):
    line = read(SECTIONS.format("Gradient (1 in N),R/F", ",Level", "50,F"))
    assert line.gradient_spans() == [(0, 1000, 0), (1000, 2000, -20)]


def test_levels_give_the_same_hill_from_either_end(read):
    line = read(BASE + LEVELS, chainage="falling")
    assert line.gradient_spans() == [(-2000, -1000, 10), (-1000, 0, -25)]


def test_levels_at_stations_never_flatten_the_hill_between_them(read):
    stations = "Station,Chainage (m),Rail level (m)\nA,0,50\nB,2000,65.3\n\n" + LIMITS
    assert read(stations + GRADIENTS).gradient_spans() == HILL
    assert read(stations + LEVELS).gradient_spans() == HILL
    with pytest.warns(InputWarning, match="straight from station to station"):
        assert read(stations).gradient_spans() == [(0, 2000, 7.65)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SECTIONS.format("Grade (‰),R/F", "25,R", "10,"), "row 10, R/F: is empty, but must say"),
        (SECTIONS.format("Grade (‰),R/F", "25,R", "10,-"), "row 10, R/F: is empty, but must say"),
        (SECTIONS.format("Grade (‰),R/F", "25,R", "10,X"), "row 10, R/F: is 'X', but must say"),
        (SECTIONS.format("Grade (‰),Direction", "25,Rise", "10,X"), "row 10, Direction: is 'X'"),
        (BASE + GRADIENTS.strip() + "\nto be continued\n", "must be a number, not 'to be"),
        (BASE.replace("A,0", "A,about 0"), "row 2, Chainage (m): must be a number"),
        (SECTIONS.format("Grade (‰),R/F", "25,R", "-10,R"), "says R, but the gradient is -10 ‰"),
        (SECTIONS.format("Grade (%),R/F", "2,L", "1,F"), "says L, but the gradient is 2 %"),
        (SECTIONS.format("Grade (‰),Direction", "25,Down", "10,Down"), "Direction: "),
        (SECTIONS.format("Grade", "1:40 R", "-1:100 R"), "contradicts itself"),
        (SECTIONS.format("Rise (‰),Fall (‰)", "25,5", ",10"), "one rise or one fall"),
        (SECTIONS.format("Grade (‰),Grade (%)", "25,2", "-10,-1"), "says 2 where that says 25"),
        (SECTIONS.format("Grade (‰),Grade (%)", "25,2.5", "-10,1"), "says 1 where that says -10"),
        (SECTIONS.format("Grade (‰),1 in N", "25,40", "-10,50"), "is 1 in 50, but the gradient is"),
        (SECTIONS.format("Start RL (m),End RL (m)", "50,75", "76,65"), "row 9 ends at 75 m"),
        (SECTIONS.format("Start RL,End RL,Rise (m)", "50,75,25", "75,65,10"), "do not differ by"),
        (SECTIONS.format("Grade (%),Start RL,End RL", "2.5,50,75", "1,75,65"), "-1 % up to here"),
        (BASE + GRADIENTS + LEVELS.replace("65", "60"), "-15 ‰ up to here, but the gradients give"),
        (POINTS.format("Ch (m),RL (m),Length (m)", "50,1000", "75,900", "65,"), "1000 m apart"),
        (POINTS.format("Ch (m),Grade in (%),Grade out (%)", ",2", "3,1", "1,"), "leaves on 2 %"),
        (POINTS.format("Ch (m),RL (m),Radius (m)", "50,0", "75,3000", "65,0"), "Radius (m): "),
        (POINTS.format("Ch (m),RL (m)", "50", "", "65"), "row 10, RL (m): is empty"),
        (POINTS.format("Ch (m),RL (m)", "50", "250", "240"), "at most 150, not 200"),
        (BASE + LEVELS.replace("0,50\n", ""), "a gap of 1000 m in the gradients: they start"),
        (BASE + "Ch (m),RL (m)\n0,50\n", "one level gives no gradient"),
        (SECTIONS.format("Grade (1 in N),R/F", "40,R", "5,F"), "than 1 in 6.667, not 1 in 5"),
        (STATIONS + "From (m),Limit (mph)\n0,250\n", "at most 198.839 mph, not 250 mph"),
        (STATIONS + "From km,To km,km/h\n0,0.9,80\n1,2,60\n", "a gap of 0.1 km in the limits"),
        (STATIONS + "From (m),Limit (km/h),Limit (mph)\n0,80,60\n", "says 60 where that says 80"),
        ("Stn,Ch\nA,K0+000\nB,K1+500\nC,K1+200\n\n" + LIMITS, "greater than the K1+500 before it"),
        ("Stn,km,Spacing (km)\nA,0,\nB,2,2.1\n\n" + LIMITS, "is 2.1 km, but by their chainage"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_one_contradiction_gives_one_error_in_the_users_terms(refusal, text, expected):
    (problem,) = refusal(text)
    assert expected in problem


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("gradient_percent: 25", "gradients[0].gradient_percent: must be at most 15 %, not 25 %"),
        ("gradient_permille: 1 in 5", "must be no steeper than 1 in 6.667, not 1 in 5"),
    ],
)
def test_a_native_file_is_also_answered_in_its_own_unit(refusal, entry, expected):
    text = "stations: [{name: A, stop_m: 0}, {name: B, stop_m: 900}]\n"
    text += f"limits: [{{from_m: 0, limit_kmh: 80}}]\ngradients: [{{from_m: 0, {entry}}}]\n"
    (problem,) = refusal(text)
    assert problem.endswith(expected)
