"""Chainage equations, and tables that run against the train."""

import pytest

from railmodel.files import InputWarning
from tests.files.alignment.tables import (
    BASE,
    GRADIENTS,
    HILL,
    LIMITS,
    STATIONS,
    curves_of,
    limits_of,
)

ENDS = "Station,Chainage\nA,K0+000\nB,K2+000\n\nFrom,To,Limit (km/h)\nK0+000,K2+000,80\n\n"
LONG = ENDS + "Back,Ahead\nK1+100,K1+000\n\n"
DOWNWARDS = "Station,Chainage (m)\nB,2000\nA,0\n\n"


@pytest.mark.parametrize(
    ("table", "length_m"),
    [
        ("Back chainage,Ahead chainage\nK1+000,K1+100", 1900),
        ("Back,Ahead\nK1+100,K1+000", 2100),
        ("Back,Ahead\nK0+500,K0+520\nK1+100,K1+050.5", 2029.5),
        ("断前里程,断后里程,断链类型,断链长度(m)\nK1+012.5,K1+000,长链,12.5", 2012.5),
        ("里程,长链(m),短链(m)\nK0+700,30,\nK1+500,,10", 2020),
        ("Chainage,Type,Length (m)\nK1+000,Short chain,100", 1900),
        ("From,To,Type,Length (m)\nK1+000,K1+100,Short,100", 1900),
        ("No.,Equation\n1,K1+100 AH = K1+000 BK", 1900),
        ("キロ程,種別,延長(m)\n1k000m,重キロ,40", 2040),
        ("From,To,Length (m),Grade (‰)\n0+000,1+100=1+000,1100,5\n1+000,2+000,1000,-5", 2100),
    ],
)
def test_an_equation_changes_the_length_but_not_the_chainage(read, table, length_m):
    line = read(ENDS + table)
    assert (line.stops_m, line.chainage_m(length_m)) == ([0, length_m], 2000)
    back = read(ENDS + table, chainage="falling")
    assert back.stops_m == [-2000, length_m - 2000]
    assert [back.chainage_m(stop_m) for stop_m in back.stops_m] == [2000, 0]


def test_an_equation_in_one_table_holds_in_all(read):
    gradients = "From,To,Gradient (‰)\nK0+000,K1+000,25\nK1+100,K2+000,-10\n\n"
    line = read(ENDS + gradients + "From,To,Radius (m)\nK1+000=K1+100,K1+300,400\n")
    assert line.gradient_spans() == [(0, 1000, 25), (1000, 1900, -10)]
    assert curves_of(line) == [(1000, 1200, 400)]


@pytest.mark.parametrize(
    ("table", "change_m"),
    [
        ("From,To,Gradient (‰)\nK0+000,K1+100,25\nK1+000,K2+000,-10", 1100),
        ("From,To,Length (m),Gradient (‰)\nK0+000,K1+050,1050,25\nK1+050,K2+000,1050,-10", 1050),
        ("From,To,Length (m),Gradient (‰)\nK0+000,K1+050,1150,25\nK1+050,K2+000,950,-10", 1150),
        ("From,Gradient (‰)\nK0+000,25\nK1+050 ahead,-10", 1150),
        ("From,Gradient (‰)\nK0+000,25\nK1+050 (BK),-10", 1050),
    ],
)
def test_a_place_in_a_long_chain_is_settled_by_its_table(read, table, change_m):
    assert read(LONG + table).gradient_spans() == [(0, change_m, 25), (change_m, 2100, -10)]


def test_the_order_of_rows_settles_a_long_chain(read):
    assert curves_of(read(LONG + "From,To,Radius (m)\nK1+080,K1+020,400")) == [(1080, 1120, 400)]


def test_a_table_that_descends_meets_an_equation_from_ahead(read):
    table = "From,To,Gradient (‰)\nK2+000,K1+100,10\nK1+100=K1+000,K0+000,-25\n"
    line = read(ENDS + table, chainage="rising")
    assert line.gradient_spans() == [(0, 1000, 25), (1000, 1900, -10)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LONG + "From,Gradient (‰)\nK0+000,25\nK1+050,-10", "K1+050 occurs twice"),
        (ENDS + "Back,Ahead\nK1+950,K2+050", "K2+000 lies in a short chain"),
        (ENDS + "Back,Ahead,Length (m)\nK1+000,K1+100,90", "make a short chain of 100 m, but"),
        (ENDS + "Back,Ahead,Type\nK1+000,K1+100,Long", "make a short chain of 100 m, but"),
        (ENDS + "Back,Ahead\nK1+000,K1+100\nK1+000,K1+090", "overlaps another equation"),
        (ENDS + "Back,Ahead\nK1+000,", "needs the chainage back, and that ahead"),
        (ENDS + "Ch,Type,Length (m)\nK0+500,Long,9\nK1+000,,20", "or a kind and length"),
        (ENDS + "From,To,R (m)\n0+900,1+000,300\n1+100=1+000,1+200,400", "read either way"),
        (ENDS + "Chainage,断链长度(m)\nK1+000,100", "is not understood"),
        (ENDS + "From,Grade (‰),Long chain (m)\nK0+000,5,20", "a table of their own"),
        (ENDS + "From,Grade (‰)\nK2+000,5\nK1+100=K1+000,3\nK0+200,1", "read either way"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_doubtful_equation_is_refused(refusal, text, expected):
    assert all(expected in problem for problem in refusal(text, chainage="falling"))


def test_a_native_files_equations_must_be_in_order(refusal):
    text = "stations: [{name: A, stop_m: 0}, {name: B, stop_m: 900}]\n"
    text += "limits: [{from_m: 0, limit_kmh: 80}]\n"
    text += "equations: [{back_m: 500, ahead_m: 600}, {back_m: 550, ahead_m: 700}]\n"
    assert "must lie beyond the equation before it" in refusal(text)[0]


@pytest.mark.parametrize("stations", [STATIONS, DOWNWARDS], ids=["A to B", "B to A"])
@pytest.mark.parametrize(
    "gradients",
    [
        GRADIENTS,
        "From (m),To (m),Gradient (‰)\n1000,2000,-10\n0,1000,25\n",
        "From (m),To (m),Gradient (‰)\n2000,1000,10\n1000,0,-25\n",
        "From (m),To (m),Gradient (‰),R/F\n2000,1000,10,R\n1000,0,25,F\n",
        "From (m),Length (m),Gradient (‰)\n2000,1000,10\n1000,1000,-25\n",
        "From (m),Gradient (‰)\n0,25\n1000,-10\n",
        "From (m),Gradient (‰)\n2000,10\n1000,-25\n",
        "From (m),Gradient (‰)\n2000,10\n1000,-25\n0,\n",
        "Chainage (m),Level (m)\n2000,65\n1000,75\n0,50\n",
    ],
    ids=range(9),
)
def test_a_hill_is_the_same_whichever_way_it_is_listed_and_run(read, stations, gradients):
    limits = "From (m),To (m),Limit (km/h)\n0,500,60\n500,2000,80\n\n"
    text = stations + limits + "From (m),To (m),Radius (m)\n300,450,400\n\n" + gradients
    up, down = read(text, chainage="rising"), read(text, chainage="falling")
    assert (up.gradient_spans(), limits_of(up)) == (HILL, [(0, 60), (500, 80)])
    assert down.gradient_spans() == [(-2000, -1000, 10), (-1000, 0, -25)]
    assert (limits_of(down), curves_of(down)) == ([(-2000, 80), (-500, 60)], [(-450, -300, 400)])
    assert [station.name for station in (*up.stations, *down.stations)] == list("ABBA")


def test_a_lone_gradient_is_not_lost_beyond_the_last_stop(read):
    with pytest.warns(InputWarning, match="its rises are read as falls"):
        line = read(DOWNWARDS + LIMITS + "From (m),Gradient (‰)\n0,-30\n", chainage="falling")
    assert line.gradient_spans() == [(-2000, 0, 30)]


@pytest.mark.parametrize(
    "text",
    [DOWNWARDS + LIMITS + GRADIENTS, BASE + "From (m),To (m),Grade (‰)\n2000,900,5\n900,0,3\n"],
)
def test_tables_in_opposite_orders_need_the_direction_of_travel(refusal, text):
    (problem,) = refusal(text)
    assert "--chainage rising" in problem
    assert "--chainage falling" in problem


def test_lengths_show_that_a_table_runs_downwards(read):
    line = read(
        BASE + "From (m),Length (m),Grade (‰)\n2000,800,0\n1200,1200,5\n", chainage="rising"
    )
    assert line.gradient_spans() == [(0, 1200, -5), (1200, 2000, 0)]


@pytest.mark.parametrize(
    ("rows", "chainage"),
    [
        ("1500,10\n700,-25", "rising"),
        ("2000,0\n1500,10\n700,-25", "rising"),
        ("1300,-10\n0,25", "falling"),
        ("700,25\n2000,-10", "falling"),
    ],
)
def test_gradients_that_can_be_read_either_way_must_cover_the_line(refusal, rows, chainage):
    (problem,) = refusal(f"{BASE}From (m),Gradient (‰)\n{rows}\n", chainage=chainage)
    assert "a gap of 700 m" in problem
