import csv
import math
import os

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openpyxl import load_workbook

from railmodel.errors import InputError
from railmodel.files import atomic_write, load_line, load_train, save_model, write_csv, write_table


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
@given(name=st.text(max_size=30))
@example(name="1e3")
@example(name="NULL")
@example(name="a\x7f\x85 \u2028 b\t")
def test_a_line_reads_back_whatever_its_name(tmp_path_factory, suffix, name):
    line = load_line("example:two-stations").model_copy(update={"name": name})
    path = tmp_path_factory.getbasetemp() / f"line{suffix}"
    save_model(line, path, comments=[name])
    assert load_line(path) == line


def test_a_train_reads_back(tmp_path):
    save_model(load_train("example:c371"), tmp_path / "train.yml")
    assert load_train(tmp_path / "train.yml") == load_train("example:c371")


def write(path, error=None):
    with atomic_write(path) as file:
        file.write("new")
        file.flush()
        if error:
            raise error


@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(saved, error, raised):
    path = saved("old")
    with pytest.raises(raised):
        write(path, error)
    assert [(p, p.read_text()) for p in path.parent.iterdir()] == [(path, "old")]


def test_links_and_permissions_survive(saved):
    target = saved("old")
    target.chmod(0o640)
    link = target.with_name("link")
    link.symlink_to(target)
    write(link)
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(pipe)
        assert reader.read() == "new"
    assert pipe.is_fifo()


@pytest.mark.parametrize(("name", "cause"), [("no/file", "folder does not"), ("", "directory")])
def test_an_impossible_path_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"{tmp_path / name}: cannot be written: .*{cause}"):
        write(tmp_path / name)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    path = tmp_path / "table.csv"
    write_csv(path, ["=a", "b"], [["=1+1", -1.5], ["@home", "-2.50"], [" +A1", "a,\nb"]])
    with path.open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=a", "b"],
            ["'=1+1", "-1.5"],
            ["'@home", "-2.50"],
            ["' +A1", "a,\nb"],
        ]


def test_text_stays_text_and_numbers_stay_numbers_in_a_workbook(tmp_path):
    rows = [["=1+1", -1.5], ["西湖\x07", None], ["#N/A", math.inf]]
    write_table(path := tmp_path / "table.XLSX", ["=a", "b"], rows)
    cells = list(load_workbook(path).active.rows)
    assert [[cell.value for cell in row] for row in cells] == [
        ["=a", "b"],
        ["=1+1", -1.5],
        ["西湖\ufffd", None],
        ["#N/A", "inf"],
    ]
    assert [row[0].data_type for row in cells] == ["s"] * 4


def test_a_table_too_long_for_a_sheet_is_refused(tmp_path):
    with pytest.raises(InputError, match="at most 1,048,576 rows"):
        write_table(tmp_path / "table.xlsx", ["a"], [[]] * 1_048_576)


@pytest.mark.parametrize(
    "command",
    [
        "timetable example:two-stations-published --trains 2 --csv",
        "evaluate example:two-stations-published --schedule",
        "curve example:two-stations --train example:c371 --csv",
    ],
)
def test_a_commands_table_is_the_same_in_xlsx(railhil, tmp_path, command):
    for name in ("table.csv", "table.xlsx"):
        assert railhil(*command.split(), tmp_path / name).status == 0
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as file:
        expected = list(csv.reader(file))
    for row, texts in zip(
        load_workbook(tmp_path / "table.xlsx").active.values, expected, strict=True
    ):
        for value, text in zip(row, texts, strict=True):
            if type(value) in (int, float):
                assert value == pytest.approx(float(text))
            else:
                assert text == ("" if value is None else str(value))
