"""The score, the report and the list of survivors."""

import pytest

from mutation import MutationError
from mutation.mutant import Mutant
from mutation.report import Report
from mutation.results import FAILED, FAULTED, PASSED, Result
from mutation.survivors import CLASSES, Explanation, load_survivors


def report_of(*fates, explanations=None, suite="now"):
    """A fate is an outcome, the class of an explained survivor, or None for no verdict."""
    made = {
        Mutant("wire/codec.c", 7, "a ? b : c;", f"#{i}", "wire", ""): f for i, f in enumerate(fates)
    }
    results = {
        m.id: Result(m.id, "units", "now", PASSED if fate in CLASSES else fate)
        for m, fate in made.items()
        if fate
    }
    listed = {m.id: Explanation(fate, "Because.") for m, fate in made.items() if fate in CLASSES}
    return Report(list(made), results, explanations or listed, suite)


@pytest.mark.parametrize(
    ("fates", "score", "passes"),
    [
        ([FAILED] * 18 + [FAULTED, "missed", "allowed", "equivalent"], (19, 20), True),
        ([FAILED] * 18 + ["missed", "allowed", "equivalent"], (18, 19), False),
        ([FAILED] * 99 + [PASSED], (99, 100), False),
        ([FAILED] * 99 + [None], (99, 99), False),
    ],
)
def test_a_pass_needs_95_percent_and_an_account_of_every_mutant(fates, score, passes):
    report = report_of(*fates)
    assert (report.score, report.passes) == (score, passes)


def test_the_report_counts_faults_apart_and_gives_each_reason():
    text = report_of(FAILED, FAILED, FAULTED, "missed").text()
    row = next(line for line in text.splitlines() if line.startswith("wire"))
    assert row.split() == ["wire", "4", "2", "1", "0", "0", "1", "0", "0"]
    assert "missed: Because." in text
    assert "75.0 %" in text


def test_the_report_says_when_kills_are_from_an_earlier_suite():
    assert "earlier suite" not in report_of(FAILED).text()
    assert "1 of the kills are from an earlier suite" in report_of(FAILED, suite="next").text()


def test_a_drafted_entry_explains_its_mutant_only_once_it_is_filled_in(tmp_path):
    path, draft = tmp_path / "list.yaml", report_of(PASSED).text().split("\n\n")[0]
    assert "firmware_stubs/wire/codec.c:7" in draft
    path.write_text(draft)
    assert load_survivors(path) == {}
    path.write_text(draft.replace("class:", "class: allowed") + " Within TX-1.")
    assert report_of(PASSED, explanations=load_survivors(path)).passes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[{id: a, class: allowed}]", "a needs a reason"),
        ("[{id: a, class: harmless, reason: It is.}]", "one of the classes"),
        ("[{id: a}, {id: a}]", "listed twice: a"),
        ("id: a", "must be a list"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, text, cause):
    (tmp_path / "list.yaml").write_text(text)
    with pytest.raises(MutationError, match=cause):
        load_survivors(tmp_path / "list.yaml")
