"""Which mutants a run tries, after earlier runs. A stand-in takes the place of the trials."""

from types import SimpleNamespace

import pytest

from mutation import __main__ as command
from mutation import trial
from mutation.conform import NoVerdictError
from mutation.mutant import Mutant
from mutation.results import FAILED, PASSED, Result
from mutation.survivors import Explanation

MUTANTS = [Mutant("wire/codec.c", 1, "old", new, "wire", "") for new in "abc"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Returns the mutants that were tried. All are killed but `b`, or raise what `errors` says."""

    def run(*options, suite="first", units="first", errors=None):
        tried = []

        def judge(_, mutant):
            tried.append(mutant.new)
            if errors and mutant.new in errors:
                raise errors[mutant.new]
            return Result(mutant.id, units, suite, PASSED if mutant.new == "b" else FAILED)

        monkeypatch.setattr(trial.Trials, "judge", judge)
        for module in (trial, command):
            monkeypatch.setattr(module, "suite_hash", lambda _: suite)
        parsed = command.parse(["--folder", str(tmp_path), "--jobs", "1", *options])
        command.measure(SimpleNamespace(hash=units), MUTANTS, parsed)
        return "".join(sorted(tried))

    return run


def test_an_interrupted_run_goes_on_where_it_stopped(run):
    with pytest.raises(KeyboardInterrupt):
        run(errors={"b": KeyboardInterrupt()})
    assert (run(), run()) == ("bc", "")


def test_a_result_that_was_cut_short_is_the_only_one_lost(run, tmp_path):
    run()
    journal = tmp_path / "results.jsonl"
    journal.write_text(journal.read_text()[:-20])
    assert (len(run()), run()) == (1, "")


def test_a_mutant_with_no_verdict_stops_no_other_and_is_tried_again(run):
    assert (run(errors={"a": NoVerdictError()}), run()) == ("abc", "a")


def test_a_change_to_the_suite_or_the_units_starts_afresh(run):
    assert (run(), run(suite="second"), run(units="second")) == ("abc", "abc", "abc")


def test_earlier_kills_are_kept_on_request_and_only_for_the_same_units(run):
    run()
    assert run("--survivors-only", suite="second") == "b"
    assert run(suite="second") == "ac"
    assert run("--survivors-only", units="second") == "abc"


def test_explained_survivors_are_skipped_on_request_and_stay_due(run, monkeypatch):
    listed = {MUTANTS[1].id: Explanation("allowed", "Because.")}
    monkeypatch.setattr(command, "load_survivors", lambda: listed)
    assert (run("--skip-explained"), run()) == ("ac", "b")
