import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from raildesign.theory.timetable import (
    Call,
    RunningTimes,
    Trip,
    conflicts,
    regular_timetable,
    running_time_table,
)
from raildesign.theory.timetable_file import clock, load_timetable, read_clock, timetable_rows
from railmodel.errors import InputError
from railmodel.files import InputWarning, write_csv
from tests.lines import changed, make_line

LINE = make_line([0, 1000, 2000])
RUNNING = RunningTimes(LINE, [81.0, 90.0], [30, 30, 30], headway_s=100)
HEADER = "train,station,arrival,departure\n"
CLEAN = HEADER + "A1,S1,,06:00:00\nA1,S2,06:01:30,06:02:00\nA1,S3,06:03:40,\n"
TRIP = Trip("A1", (Call(None, 21600), Call(21690, 21720), Call(21820, None)))


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8", line=LINE):
        (tmp_path / "t.csv").write_text(text, encoding)
        return load_timetable(tmp_path / "t.csv", line)

    return read


@pytest.mark.parametrize(
    ("unit_s", "standard_s", "timetabled_s"),
    [(5, [85, 90], [88, 93]), (10, [90, 90], [93, 93]), (15, [90, 90], [93, 93])],
)
def test_times_are_rounded_up_and_given_their_margin(unit_s, standard_s, timetabled_s):
    table = running_time_table(RUNNING, unit_s, 3)
    assert [leg["standard_s"] for leg in table] == standard_s
    assert [leg["timetabled_s"] for leg in table] == timetabled_s


def test_a_regular_timetable():
    first, second = regular_timetable([90, 100], [0, 30, 30], [21600, 21720])
    assert first.calls == TRIP.calls
    assert second.calls[2] == Call(21940, None)


@pytest.mark.parametrize(
    ("legs_s", "dwell_s", "headway_s", "expected"),
    [
        ([81, 90], 30, 110, []),
        ([81, 90], 30, 109, ["109 s behind train 1 at S1, and needs the technical 100.0 s and 10"]),
        ([80, 90], 30, 110, ["train 1 has 80 s from S1 to S2, and needs 81.0", "train 2 has 80"]),
        ([81, 90], 20, 110, ["train 1 has 20 s at S2, and needs 30.0", "train 2 has 20"]),
    ],
)
def test_conflicts(legs_s, dwell_s, headway_s, expected):
    found = conflicts(regular_timetable(legs_s, [dwell_s] * 3, [0, headway_s]), RUNNING)
    assert all(words in fault for words, fault in zip(expected, found, strict=True))


def test_a_train_cannot_pass_another_even_where_their_times_do_not_pair_up():
    slow = Trip("slow", (Call(None, 0), Call(900, None), Call()))
    fast = Trip("fast", (Call(None, 200), Call(None, 400), Call()))
    (fault,) = conflicts([slow, fast], RUNNING)
    assert fault == "train fast is 500 s ahead of train slow at S2, and cannot pass it"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("Weekdays\n\n" + CLEAN.replace(",", ";").replace("\n", "\r\n\r\n"), "cp1252"),
        (
            "DEP,Arr,Stop,Train No.\n,6:03:40 AM,s3,A1\n6:02,6:01:30, s2 ,a1\n6:00,-,S1,A1\n",
            "utf-8",
        ),
    ],
)
def test_timetables_as_people_save_them(load, text, encoding):
    assert load(text, encoding) == [TRIP]


def test_a_workbook_with_times_that_run_past_midnight(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Train", "Station", "Arrival", "Departure"])
    book.active.append([101, "S1", None, datetime.time(23, 59)])
    book.active.append([101, "S3", datetime.timedelta(hours=24, minutes=3), None])
    book.save(tmp_path / "t.xlsx")
    expected = Trip("101", (Call(None, 86340), Call(), Call(86580, None)))
    assert load_timetable(tmp_path / "t.xlsx", LINE) == [expected]


def test_the_clock_may_wrap_at_midnight(load):
    with pytest.warns(InputWarning, match="after midnight"):
        late, later = load(HEADER + "1,S1,,23:59\n1,S3,00:03,\n2,S1,,00:02\n")
    assert (late.calls[2].arrival_s, later.start_s) == (86580, 86520)


def test_trains_are_put_in_order(load):
    assert [trip.name for trip in load(HEADER + "b,S1,,20:00\na,S1,,07:00\n")] == ["a", "b"]


def test_every_fault_is_reported_by_row(load):
    rows = "1,S1,,06:00\n1,S2,05:59,0602\n1,S9,,06:05\n1,S2,,06:06\n2,S2,,06:10\n,S1,,06:20\n"
    with pytest.raises(InputError) as raised:
        load(HEADER + rows)
    expected = [
        (3, "before the train's last time"),
        (3, "must be a time"),
        (4, "no station 'S9'"),
        (5, "repeats row 3"),
        (6, "no departure from S1"),
        (7, "is empty"),
    ]
    for (row, cause), problem in zip(expected, raised.value.problems, strict=True):
        assert f"row {row}" in problem.place
        assert cause in problem.cause


@pytest.mark.parametrize("text", [HEADER, "train,station,arrival\n1,S1,06:00\n"])
def test_a_timetable_without_departures_is_refused(load, text):
    with pytest.raises(InputError, match="has no"):
        load(text)


def test_what_is_written_is_read_back_on_a_ring_with_awkward_names(tmp_path):
    names = ["=台北 1", "-x", "=台北 1"]
    line = changed(LINE, stations=[{"name": n, "stop_m": x} for x, n in enumerate(names)])
    timetable = regular_timetable([90, 100], [30] * 3, [86300, 86500])
    rows = timetable_rows(timetable, line)
    write_csv(tmp_path / "t.csv", [*rows[0]], ([*row.values()] for row in rows))
    assert load_timetable(tmp_path / "t.csv", line) == timetable


@given(st.integers(0, 3 * 86400))
def test_clock_times_read_back(time_s):
    assert read_clock(clock(time_s)) == time_s


def test_the_commands_agree_with_the_run_curve(railhil, tmp_path):
    source = ["example:metro", "--train", "example:c371"]
    curve = railhil("curve", *source, "--json").json
    table = railhil("running-times", *source, "--round", 15, "--allowance", 5, "--json").json
    assert table["running_time_s"] == curve["running_time_s"]
    assert table["timetabled_s"] >= 1.05 * table["standard_s"] > 1.05 * curve["running_time_s"]

    saved, plot = tmp_path / "t.csv", tmp_path / "t.svg"
    options = ["--round", 15, "--allowance", 5, "--first", "7:00", "--headway", 300, "--dwell", 20]
    made = railhil("timetable", *source, *options, "--trains", 2, "--csv", saved, "--json").json
    assert made["calls"][-1]["arrival"] == clock(7 * 3600 + 300 + table["timetabled_s"] + 4 * 20)
    checked = railhil("timetable", *source, "--check", saved, "--plot", plot, "--grid", 2)
    assert (checked.status, checked.out.count("has 20 s at")) == (1, 8)
    assert "2 minute grid" in plot.read_text()
    assert railhil("timetable", *source).status == 2
    assert railhil("timetable", *source, "--headway", 86400, "--plot", plot).status == 2


def test_a_headway_is_refused_beside_a_timetable_that_is_only_checked(railhil):
    outcome = railhil(
        "timetable", "example:two-stations-published", "--check", "t.csv", "--headway", 90
    )
    assert (outcome.status, "--headway" in outcome.err) == (2, True)


def test_a_train_without_times_hides_no_conflict_between_its_neighbours():
    slow = Trip("1", (Call(None, 0), Call(), Call(2000, None)))
    untimed = Trip("2", (Call(None, 200), Call(), Call()))
    fast = Trip("3", (Call(None, 400), Call(), Call(700, None)))
    assert conflicts([slow, untimed, fast], RUNNING) == [
        "train 3 is 1300 s ahead of train 1 at S3, and cannot pass it"
    ]
