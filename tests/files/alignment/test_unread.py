"""Nothing that could change the physics is dropped with only a warning."""

import re
import shlex

import pytest

from railmodel.errors import InputError
from railmodel.files import InputWarning, load_line
from tests.files.alignment.tables import (
    BASE,
    GRADIENTS,
    HILL,
    LIMITS,
    STATIONS,
    curves_of,
    workbook,
)

GERMAN = "Von,Bis,Neigung\n0,1000,2.5\n1000,2000,-1\n"
CURVES = "From (m),To (m),Radius (m)"
UNSIGNED = BASE + "From (m),To (m),Gradient (‰),{}\n0,1000,25,{}\n1000,2000,10,{}\n"


@pytest.mark.parametrize(
    "content",
    [
        BASE + GERMAN,
        GERMAN + "\n" + BASE,
        workbook({"S": STATIONS, "L": LIMITS, "G": GERMAN}),
    ],
    ids=["below", "above", "on a sheet"],
)
def test_a_table_that_is_not_understood_is_refused_until_named_or_ignored(read, refusal, content):
    (problem,) = refusal(content)
    assert "it has Von, Bis, Neigung" in problem
    named = ("Von=from (m)", "bis = To (m)", "Neigung=gradient (%)")
    assert read(content, column=named).gradient_spans() == HILL
    offered = shlex.split(problem.partition("--ignore")[2])
    for ignored in (offered, ["Von", "Bis", "Neigung"]):
        assert read(content, ignore=tuple(ignored)).gradients == ()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (BASE + GRADIENTS.replace("Gradient", "Gradeint"), "did you mean gradient? The table has"),
        (BASE + "Frm (m),Too (m),Grdnt (‰)\n0,2000,5\n", "known are from for Frm (m), to for Too"),
        (BASE + f"{CURVES},Vo\n500,600,150,40\n", "Vo: unknown heading"),
        (BASE + f"{CURVES},Vo\n500,600,150,40 km/h max\n", "Vo: unknown heading"),
        (BASE + f"{CURVES},Gleis\n500,600,150,Up line\n", "Gleis: unknown heading"),
        (BASE + f"{CURVES},Remarks\n500,600,150,40 km/h\n", "Remarks: "),
        (BASE + f"{CURVES},Remarks\n500,600,150,限速40\n", "says '限速40'"),
        (BASE + f"{CURVES},Remarks\n500,600,150,短链12m\n", "says '短链12m'"),
        (BASE + "From (m),,Radius (m)\n500,600,150\n", "column B: has no heading"),
        (BASE + "From (m),No,Radius (m)\n500,600,150\n", "No: holds numbers"),
        (BASE + "From,Length (m),Point,R (m)\nK0+500,90,K0+410,150\n", "Point: holds numbers"),
        (BASE + "From (m),Notes,Radius (m)\n500,600,150\n", "Notes: holds numbers"),
        (BASE + "From (m),Ch (m),Radius (m)\n500,600,150\n", "second position beside From (m)"),
        (BASE + "From (m),Arc length (m),Radius (m)\n500,90,150\n", "may say where a section ends"),
        (BASE + "IP chainage (m),Length (m),Radius (m)\n500,90,150\n", "is not understood"),
        (BASE + f"{CURVES},Rise/Fall\n500,600,150,F\n", "needs a column of gradient"),
        (BASE + "Name,From (m),To (m)\nLong tunnel,2100,2500\n", "Name: is not read"),
        (UNSIGNED.format("Art", "Steigung", "Gefälle"), "Art: unknown heading"),
        (UNSIGNED.format("Type", "Steigung", "Gefälle"), "Type: unknown heading"),
        (STATIONS + "From (m),Limit (km/h),Angle (deg)\n0,80,2\n", "Angle (deg): unknown"),
        (UNSIGNED.format("Side", "Up", "Down"), "row 10 says 'Down'"),
        (UNSIGNED.format("Name", "Rise", "Fall"), "row 10 says 'Fall'"),
        (UNSIGNED.format("Code", "+", "-"), "row 10 says '-'"),
        (UNSIGNED.format("Line", "R", "F"), "Line: unknown heading"),
        (BASE + f"{CURVES},Side\n0,90,150,Up\n500,600,150,Down\n", "row 9 says 'Up'"),
        (BASE + "From (m),Down gradient (‰)\n0,25\n", "Down gradient (‰): unknown heading"),
        (BASE + "Note: short chain of 100 m at K1+000\n", "row 8: this note gives a chain break"),
        ("Halt;Ort\nA;0\nB;2000\n", "not understood: it has Halt, Ort"),
        (UNSIGNED.format("Remarks", "Rise", "Fall"), "row 10 says 'Fall'"),
        (BASE + "Falls are positive\n" + GRADIENTS, "row 8 says that a fall is positive"),
        (workbook({"N": "下坡为正", "S": BASE + GRADIENTS}), "sheet N, row 1 says that a fall"),
        (workbook({"S": BASE, "G": "0,1 in 40\n1000,level"}), "sheet G, row 1: these numbers"),
        (BASE + "Abschnitt,Neigung\nA-B,25\n", "row 8"),
        (workbook({"S": BASE, "G": "Breaks\nK1+000=K1+100"}), "sheet G, row 2: these numbers"),
        (workbook({"S": BASE, "G": GRADIENTS}, hidden="G"), "sheet G: is hidden, but"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_one_cause_gives_one_error(refusal, content, expected):
    (problem,) = refusal(content)
    assert expected in problem


@pytest.mark.parametrize(
    "table",
    [
        "No.,From (m),To (m),Gradient (‰),Remarks\n1,0,1000,25,was 1 in 35\n2,1000,2000,-10,fall\n",
        "Nº de fila,From (m),To (m),Gradient (‰)\n1,0,500,25\n2,500,1000,25\n3,1000,2000,-10\n",
        ",From (m),To (m),Gradient (‰)\n1,0,1000,25\n2,1000,2000,-10\n",
        "From (m),To (m),Gradient (‰),Geology,Spare\n0,1000,25,clay,\n1000,2000,-10,chalk,\n",
        "Uphill is positive\n" + GRADIENTS + "Rev,Date,Author\n1,2024-05-01,JS\n",
    ],
)
def test_a_harmless_column_needs_no_option(read, table):
    spans = read(BASE + table).gradient_spans()
    assert (spans[0][::2], spans[-1]) == ((0, 25), (1000, 2000, -10))


def test_a_cover_sheet_needs_no_option(read):
    cover = "Project,Harbour line\nRevision,3\nSheet,1,of,4\n\nName,Position\nA. Chen,Checker"
    assert read(workbook({"Cover": cover, "Line": BASE + GRADIENTS})).gradient_spans() == HILL


def test_the_command_line_takes_the_options_that_an_error_offers(railhil, saved):
    path = saved(BASE + GRADIENTS.replace("Gradient (‰)", "Steigung (‰)"))
    refused = railhil("import", path)
    assert refused.status == 2
    naming, ignoring = map(shlex.split, re.search("give (.*), or (.*)", refused.err).groups())
    gradients = railhil("import", path, "--json", *naming).json["line"]["gradients"]
    assert [each["gradient_permille"] for each in gradients] == [25, -10]
    assert "no gradients" in railhil("import", path, *ignoring).out


def test_a_name_may_hold_on_one_sheet_or_stand_for_a_bare_column(read):
    sheets = {"S": BASE, "G": GRADIENTS.replace("Gradient (‰)", "Wert")}
    sheets["C"] = "From (m),,Wert\n500,600,150"
    named = ("G!Wert=gradient ‰", "C!Wert=radius (m)", "C!column B=to (m)")
    line = read(workbook(sheets), column=named)
    assert (line.gradient_spans(), curves_of(line)) == (HILL, [(500, 600, 150)])


@pytest.mark.parametrize("option", ["Gradient (‰)", "Gradient (‰)=colour", "Gradient=limit"])
def test_a_column_named_in_vain_is_an_error(read, option):
    with pytest.raises(InputError, match=r"^--column: "):
        read(BASE + GRADIENTS, column=(option,))


def test_falls_may_be_positive_if_the_user_says_so(read):
    line = read(BASE + "下坡为正\n" + GRADIENTS, column=("Gradient (‰)=falling gradient",))
    assert line.gradient_spans() == [(0, 1000, -25), (1000, 2000, 10)]


def test_a_hidden_sheet_is_read_if_selected_and_left_out_if_superseded(read):
    only = workbook({"S": BASE, "G": GRADIENTS}, hidden="G")
    assert read(only, select=("G",)).gradient_spans() == HILL
    assert read(only, ignore=("G",)).gradients == ()
    old = workbook({"S": BASE + GRADIENTS, "G": GRADIENTS.replace("25", "30")}, hidden="G")
    with pytest.warns(InputWarning, match="sheet G: is hidden"):
        assert read(old).gradient_spans() == HILL


def test_a_folders_unreadable_table_is_not_passed_over(tmp_path):
    (tmp_path / "line.csv").write_text(BASE, "utf-8")
    (tmp_path / "readme.txt").write_text("Surveyed in May", "utf-8")
    (tmp_path / "gradients.txt").write_text(GRADIENTS, "utf-8")
    assert load_line(tmp_path).gradient_spans() == HILL
    (tmp_path / "curves.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(InputError, match=r"curves\.xls: is not a readable"):
        load_line(tmp_path)
