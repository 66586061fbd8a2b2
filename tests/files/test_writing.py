import csv
import os

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from railmodel.errors import InputError
from railmodel.files import atomic_write, load_line, load_train, save_model, write_csv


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
