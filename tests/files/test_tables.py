"""The table reader that timetables and block schedules use."""

import datetime

import pytest
from openpyxl import Workbook

from railmodel.files import LENGTH, Column, InputWarning, read_table

COLUMNS = (
    Column("block", aliases=("track circuit",)),
    Column("end", LENGTH),
    Column("due", required=False),
)


def load(path):
    return read_table(path, COLUMNS)


def test_rows_keep_their_numbers(read):
    table = read("As built\n\nEND (km);Track circuit\n1,5;007\n\nK2+010;'=1+1\n", load)
    rows = [(row.number, row["block"], row["end"], row["due"]) for row in table.rows]
    assert rows == [(4, "007", 1500, None), (6, "=1+1", 2010, None)]
    assert table.problem(table.rows[1], "end", "too far").place == "row 6, END (km)"


def test_all_faults_are_raised_or_left_to_the_caller(read, refusal):
    text = "block,end_m\nA,far\n,200\n"
    assert refusal(text, load) == [
        "row 2, end_m: must be a number, not 'far'",
        "row 3, block: is empty",
    ]
    assert len(read(text, lambda path: read_table(path, COLUMNS, strict=False)).problems) == 2


def test_a_missing_column_or_a_second_table_is_refused(refusal):
    assert refusal("block,due\nA,1\n", load) == ["row 1: has no column end"]
    assert refusal("a,b\n", load) == [": has no row with the headings block, end"]
    assert refusal("block,end_m\nA,1\nend_m,block\n2,B\n", load) == [
        "row 3: a second table starts here; keep one"
    ]


def test_other_numbers_are_left_out_with_a_warning(read):
    with pytest.warns(InputWarning, match="row 2: is not read"):
        assert len(read("x,y\n1,2\nblock,end_m\nA,1\n", load).rows) == 1


def test_a_workbooks_times_and_numbers_come_as_text(tmp_path):
    book = Workbook()
    book.active.append(["Block", "End (m)", "Due"])
    book.active.append([101, 250, datetime.time(8, 5)])
    book.active.append([102, 500, datetime.timedelta(hours=24, seconds=30)])
    book.save(tmp_path / "blocks.xlsx")
    rows = [(row["block"], row["due"]) for row in load(tmp_path / "blocks.xlsx").rows]
    assert rows == [("101", "08:05:00"), ("102", "24:00:30")]
