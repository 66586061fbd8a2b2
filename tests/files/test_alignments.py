"""Lines in CSV and xlsx tables."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from railmodel.files import InputWarning, load_line
from railmodel.line import Line

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = """\
Station,Chainage (m),Dwell (s)
West,0,
Middle,1250,45
East,2500,
From (m),To (m),Limit (km/h)
0,1000,80.4672
1000,2500,40.2336
From (m),To (m),Gradient (‰)
0,500,12.5
500,1500,-25
1500,2500,0
From (m),To (m),Radius (m)
200,450,300
From (m),To (m),Air factor
500,1500,1.5
"""
EXPECTED = Line(
    name="input",
    stations=[
        {"name": "West", "stop_m": 0},
        {"name": "Middle", "stop_m": 1250, "dwell_s": 45},
        {"name": "East", "stop_m": 2500},
    ],
    limits=[{"from_m": 0, "limit_kmh": 80.4672}, {"from_m": 1000, "limit_kmh": 40.2336}],
    gradients=[
        {"from_m": x, "gradient_permille": g} for x, g in [(0, 12.5), (500, -25), (1500, 0)]
    ],
    curves=[{"from_m": 200, "to_m": 450, "radius_m": 300}],
    tunnels=[{"from_m": 500, "to_m": 1500, "air_factor": 1.5}],
)
WIDE = """\
km;Station;Dwell;Speed limit mph;Slope %;Radius (m);Air factor
0,000;West;;50;1,25;;
0,200;;;;;-300;
0,450;;;;;straight;
0,500;;;;-2,5;;1,5
1,000;;;25;;;
1,250;Middle;45;;;;
1,500;;;;level;;1
2,500;East;;;;;
"""
SIDE_BY_SIDE = """\
name,stop_m,dwell_s,,from,limit_kmh,,from,gradient,,start,length_m,radius_m,,from,to,air_factor
West,0,,,K0+000,80.4672,,0+000,1 in 80,,0+200,250,300,,0+500,1+500,1.5
Middle,1250,45,,K1+000,40.2336,,0+500,-1:40
East,2500,,,,,,1+500,0
"""


def edited(*pairs, text=CLEAN):
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    return text


def tables_of(text):
    return [
        [row.split(",") for row in table.splitlines()]
        for table in text.replace("From", "\fFrom").split("\f")
    ]


def as_text(tables):
    return "".join(",".join(row) + "\n" for table in tables for row in table)


FORMS = {
    "clean": CLEAN,
    "semicolons and decimal commas": edited((",", ";"), (".", ",")),
    "Excel's separator line": "sep=;\n" + edited((",", ";")),
    "tabs": edited((",", "\t")),
    "quoted decimal commas": edited(("12.5", '"12,5"')),
    "thousands": edited(("2500", '"2,500"'), ("1500", "1 500")),
    "spaces": edited((",", " , ")),
    "title rows": "Harbour line,,\nRevision:,3\n\n" + edited(("From", "\nNext table,,\nFrom")),
    "blank rows": edited(("\n", "\n\n,,\n")),
    "comments": edited(("Middle", '# a 5" note, with commas\nMiddle')),
    "margins": edited(("\n", ",,\n,")).replace("Station", ",Station"),
    "capitals": edited(("Station", "STATION"), ("Limit (km/h)", "LIMIT (KM/H)"), ("To", "to")),
    "chainage": edited(("(m),D", ",D"), (",1250", ",K1+250"), ("East,2500", "East,2+500")),
    "percent": edited(("‰", "%"), ("12.5", "1.25"), ("-25", "-2.5")),
    "1 in N": edited(("‰", "1 in N"), ("12.5", "80"), ("-25", "-40")),
    "mph": edited(("km/h", "mph"), ("80.4672", "50"), ("40.2336", "25")),
    "a row of units": edited(("From (m),To (m),Gradient (‰)", "From,To,Gradient\nm,m,[‰]")),
    "a repeated header": edited(("East", "Station,Chainage (m),Dwell (s)\nEast")),
    "Chinese headings": edited(("Station,Chainage", "車站,里程"), ("Gradient", "坡度")),
    "one wide table": WIDE,
    "tables side by side": SIDE_BY_SIDE,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_line(read, form):
    assert read(FORMS[form]) == EXPECTED


def test_a_folder_holds_one_table_to_a_file(tmp_path):
    folder = tmp_path / "input"
    folder.mkdir()
    for index, table in enumerate(tables_of(CLEAN)):
        (folder / f"{index}.csv").write_text(as_text([table]), encoding="utf-8")
    (folder / "~$lock.xlsx").write_text("in use")
    assert load_line(folder) == EXPECTED


@pytest.mark.parametrize("text", [CLEAN, WIDE.replace(",", ".").replace(";", ",")])
def test_rows_listed_backwards_give_the_same_line(read, text):
    backwards = as_text([header, *rows[::-1]] for header, *rows in tables_of(text))
    with pytest.warns(InputWarning, match="listed backwards; give --chainage rising"):
        assert read(backwards) == EXPECTED
    assert read(backwards, chainage="rising") == EXPECTED


def test_falling_chainage_gives_the_same_track(read):
    tables = tables_of(CLEAN)
    for header, *rows in tables:
        for row in rows:
            for index in [1] if header[0] == "Station" else [0, 1]:
                row[index] = str(2500 - int(row[index]))
    with pytest.warns(InputWarning, match="--chainage falling"):
        line = read(as_text(tables))
    assert line.stops_m == [-2500, -1250, 0]
    assert line.gradient_spans() == [(-2500, -2000, 12.5), (-2000, -1000, -25), (-1000, 0, 0)]
    assert [limit.from_m for limit in line.limits] == [-2500, -1500]
    assert (line.curves[0].from_m, line.curves[0].to_m) == (-2300, -2050)


@pytest.mark.parametrize(
    ("text", "expected", "option"),
    [
        (edited((" (‰)", "")), "row 8, Gradient: has no unit", {"gradient_unit": "permille"}),
        (edited((" (km/h)", "")), "row 5, Limit: has no unit", {"speed_unit": "kmh"}),
        (edited((" (m),D", ",D")), "row 1, Chainage: has no unit", {"length_unit": "m"}),
        (
            edited((",", ";"), ("1250", "1.250"), ("12.5", "12,5")),
            "row 3, Chainage (m): 1.250 may mean 1.250 or 1250",
            {"decimal": "comma"},
        ),
        (
            edited(("0,1000,80.4672\n1000,2500,40.2336", "1000,2500,40.2336\n0,1000,80.4672")),
            "row 7, From (m): chainage descends",
            {"chainage": "rising"},
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, refusal, text, expected, option):
    (problem,) = refusal(text)
    assert problem.startswith(expected)
    assert "--" + next(iter(option)).replace("_", "-") in problem
    assert read(text, **option) == EXPECTED


def test_gaps_overlaps_and_unknown_units_are_reported_by_row(refusal):
    text = edited(
        ("Middle,1250,45", "Middle,,45"),
        ("0,1000,80.4672", "0,900,40 knots"),
        ("500,1500,-25", "450,1500,-250"),
        ("1500,2500,0", "1500,2400,0"),
        ("200,450,300", "200,450,300\n400,600,500"),
        ("(m),Air", "(furlong),Air"),
    )
    assert refusal(text) == [
        "row 3, Chainage (m): is empty",
        "row 6, Limit (km/h): unknown unit 'knots'; a speed takes km/h, mph or m/s",
        "row 7, From (m): a gap of 100 m in the limits: row 6 ends at 900 m",
        "row 10, From (m): an overlap of 50 m in the gradients: row 9 ends at 500 m",
        "row 10, Gradient (‰): must be at least -150, not -250",
        "row 11, To (m): a gap of 100 m in the gradients: they end before the last stop",
        "row 14, From (m): overlaps the one before it, which ends at 450 m",
        "row 15, To (furlong): unknown unit 'furlong'; a length takes m, km, ft, yd or mi",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (edited(("Gradient (‰)", "Gradeint (‰)")), "did you mean gradient?"),
        (edited(("Gradient (‰)", "gradient_deg")), "row 8, gradient_deg: unknown unit 'deg'"),
        (edited(("12.5", "12,5")), "row 9: has more numbers than headings"),
        (edited(("-25", "")), "row 10, Gradient (‰): is empty"),
        (edited(("450,300", "450,")), "row 13, Radius (m): is empty"),
        (edited(("Middle,1250", "Middle,2600")), "row 4, Chainage (m): 2500 must be greater"),
        (edited(("Dwell (s)", "Position (m)")), "repeats the column Chainage (m)"),
        (edited(("straight", ""), text=WIDE), "row 4, Radius (m): is empty; repeat the value"),
        (as_text(tables_of(CLEAN)[:1]), ": has no limits"),
    ],
)
def test_nothing_is_misread(refusal, text, expected):
    assert any(expected in problem for problem in refusal(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (edited(("Radius (m)", "Radius")), "row 12, Radius: has no unit, so it is read in m"),
        (edited(("Radius (m)", "Radius (m),Cant")), "row 12: these columns are not read: Cant"),
        (CLEAN + "\nSurveyed in May\n", "row 17: is read as a note"),
        (edited(("East,2500,", "East,2500,\nTotal,3750,45")), "row 5: is read as a total"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(read, text, expected):
    with pytest.warns(InputWarning) as caught:
        assert read(text) == EXPECTED
    assert [expected in str(warning.message) for warning in caught] == [True]


@pytest.fixture
def book():
    """The clean line, one table to a sheet, each under a title and with its numbers as numbers."""
    workbook = Workbook()
    for name, table in zip("SLGCT", tables_of(CLEAN), strict=True):
        sheet = workbook.create_sheet(name)
        sheet.append(["Harbour line"])
        for row in table:
            sheet.append([float(c) if c[-1:].isdigit() else c or None for c in row])
    return workbook


def bytes_of(workbook):
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def test_a_workbook_is_read_as_it_is_shown(read, book):
    assert read(bytes_of(book)) == EXPECTED
    book["G"]["C2"] = "Gradient"
    for cell, value in (("C3", 0.0125), ("C4", -0.025)):
        book["G"][cell] = value
        book["G"][cell].number_format = "0.00%"
    book["S"]["B4"] = "K1+250"
    assert read(bytes_of(book)) == EXPECTED


def test_a_workbooks_faults_name_their_sheet(refusal, book):
    book["L"]["C3"] = "=40*2"
    book["G"]["C4"] = "#REF!"
    assert refusal(bytes_of(book)) == [
        "sheet G, row 4, Gradient (‰): must be a number, not '#REF!'",
        "sheet L, row 3, Limit (km/h): is a formula without a value; "
        "open the workbook and save it again",
    ]


def test_a_workbooks_text_does_not_show_its_decimal_mark(read, refusal, book):
    book["S"]["B5"] = "2.500"
    assert "2.500 may mean 2.500 or 2500; give --decimal" in refusal(bytes_of(book))[0]
    assert read(bytes_of(book), decimal="comma") == EXPECTED


def test_a_damaged_or_oversized_workbook_is_refused(refusal, book):
    assert "is not a readable xlsx workbook" in refusal(bytes_of(book)[:2000])[0]
    buffer = io.BytesIO(bytes_of(book))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/large.xml", bytes(64_000_000))
    assert refusal(buffer.getvalue()) == [": unpacks to more than the limit of 64 MB"]


OPEN_ENDED = "Station,Chainage (m)\nA,0\nB,2000\n\nFrom (m),Limit (km/h)\n0,80\n"


def test_a_last_row_without_a_value_ends_the_section_above_it(read):
    curves, gradients = (
        "From (m),Radius (m)\n0,0\n300,200\n500,\n",
        "From (m),Grade (‰)\n0,-30\n2100,\n",
    )
    line = read(f"{OPEN_ENDED}2000,\n\n{curves}\n{gradients}")
    assert [(curve.from_m, curve.to_m) for curve in line.curves] == [(300, 500)]
    assert line.gradient_spans() == [(0, 2100, -30)]


@pytest.mark.parametrize("rows", ["900,\n", "\nFrom (m),Gradient (‰)\n0,-30\n900,\n"])
def test_a_last_value_left_out_is_not_filled_from_above(refusal, rows):
    assert "a gap of 1100 m" in refusal(OPEN_ENDED + rows)[0]


def test_a_stop_taken_from_the_start_of_a_platform_is_warned_of(read):
    with pytest.warns(InputWarning, match="where a train's head stops"):
        read(
            OPEN_ENDED.replace("Chainage (m)\nA,0\nB,2000", "From (m),To (m)\nA,0,150\nB,2000,2150")
        )
