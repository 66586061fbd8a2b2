"""The figures' way into docs/performance.md. Nothing is timed here."""

import pytest

from benchmarks import __main__ as benchmarks
from benchmarks.figures import Figure


def test_each_benchmark_rewrites_its_own_table_and_nothing_else(tmp_path, monkeypatch):
    page = tmp_path / "page.md"
    page.write_bytes(benchmarks.PAGE.read_bytes())
    monkeypatch.setattr(benchmarks, "PAGE", page)
    for draft in ("old", "new"):
        for name in benchmarks.NAMES:
            benchmarks.rewrite(name, f"{draft}_{name}")
    words = page.read_text("utf-8").split()
    assert [word for word in words if word.startswith(("old_", "new_"))] == [
        f"new_{name}" for name in benchmarks.NAMES
    ]
    assert words.count("##") == len(benchmarks.NAMES)


@pytest.mark.parametrize(
    ("figure", "row"),
    [
        (Figure("A", 49.9, "times", at_least=50), "| A | 49.9 times | ≥ 50 times: **missed** |  |"),
        (Figure("B", 2.01, "s", "why", at_most=2), "| B | 2.01 s | ≤ 2 s: **missed** | why |"),
        (Figure("C", 1234.0, "MB", at_most=2000), "| C | 1,234 MB | ≤ 2000 MB: met |  |"),
    ],
)
def test_a_missed_target_is_marked(figure, row):
    assert figure.row() == row
