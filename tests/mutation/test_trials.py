"""What counts as a kill, and the runs of `conform` that it takes."""

import json

import pytest

from mutation import trial
from mutation.__main__ import main
from mutation.conform import BAD_INPUT, FAIL, PASS, NoVerdictError, Verdict, read_verdict
from mutation.mutant import Mutant
from mutation.replay import Answers, TapedCase
from mutation.results import FAILED, PASSED, SAME_ANSWERS
from mutation.suspects import suspects

CASES = [TapedCase(f"case {chr(97 + n)}", range(2 * n, 2 * n + 2)) for n in range(26)]
SOUND = Answers([["flags", "signals", "bytes"]] * 52, True)


def answers_with(changed):
    return Answers([changed.get(i, second) for i, second in enumerate(SOUND.seconds)], True)


def encoder_mutant(workshop, old, new):
    lines = [line.strip() for line in workshop.source("encoder/encoder.c").splitlines()]
    return Mutant("encoder/encoder.c", lines.index(old) + 1, old, new, "encoder", "")


def test_cases_whose_flags_differ_are_suspected_before_those_whose_signals_do():
    changed = {
        0: ["flags", "x", "x"],
        1: ["flags", "x", "x"],
        6: ["x"] * 3,
        9: ["flags", "signals", "x"],
    }
    assert suspects(CASES, SOUND, answers_with(changed)) == ["case d", "case a"]


def test_the_case_in_which_a_mutant_stops_is_suspected():
    assert suspects(CASES, SOUND, Answers(SOUND.seconds[:5], False)) == ["case c"]


def test_a_case_is_found_on_the_tape_by_when_it_began_whatever_ran_before_it():
    case = TapedCase.of({"name": "a", "began_s": 100.2, "duration_s": 4.0})
    assert case.seconds == range(103, 107)  # the unit has been powered for 3 s at time 0


def test_a_kill_keeps_its_case_and_the_requirements_that_failed():
    cases = [{"name": "a", "verdict": "pass"}, {"name": "b", "verdict": "fail", "message": "m"}]
    requirements = [{"id": "TX-1", "verdict": "fail"}, {"id": "TX-2", "verdict": "not_tested"}]
    report = {"verdict": "fail", "cases": cases, "requirements": requirements}
    verdict = read_verdict(1, json.dumps(report), "")
    assert (verdict.case, verdict.message, verdict.requirements) == ("b", "m", ["TX-1"])


@pytest.mark.parametrize(("status", "out"), [(1, ""), (1, '{"error": "no plan"}'), (130, "{}")])
def test_a_breakdown_of_the_command_is_no_kill(status, out):
    with pytest.raises(NoVerdictError):
        read_verdict(status, out, "Traceback")


@pytest.mark.parametrize(
    ("statuses", "outcome"),
    [
        ({"mutant, one case": FAIL, "sound, one case": PASS}, FAILED),
        ({"mutant, one case": FAIL, "sound, one case": FAIL, "mutant, all": PASS}, PASSED),
        ({"mutant, one case": PASS, "mutant, all": FAIL}, FAILED),
        ({"mutant, one case": BAD_INPUT, "mutant, all": PASS}, PASSED),
    ],
)
def test_a_case_kills_only_if_the_sound_unit_passes_it(workshop, monkeypatch, statuses, outcome):
    runs = []

    def run(_, setup, patch, cases=()):
        runs.append(f"{'mutant' if patch else 'sound'}, {'one case' if cases else 'all'}")
        return Verdict(statuses[runs[-1]], {})

    class Recording:
        cases, sound = CASES, SOUND

        def play(self, patch):
            return answers_with({0: ["x"] * 3})

    monkeypatch.setattr(trial.Trials, "_run", run)
    monkeypatch.setattr(trial, "Recording", lambda *_: Recording())
    result = trial.Trials(workshop, 0, {}).judge(encoder_mutant(workshop, "rank--;", ""))
    assert (result.outcome, runs) == (outcome, list(statuses))


@pytest.mark.long
def test_the_replay_tells_a_harmless_mutant_from_one_that_the_suite_kills(workshop):
    trials, old = trial.Trials(workshop, 0, {}), "code.occupied = !track->circuit_clear;"
    harmless = encoder_mutant(workshop, old, "code.occupied &= !track->circuit_clear;")
    harmful = encoder_mutant(workshop, old, "code.occupied = false;")
    assert [trials.judge(m).outcome for m in (harmless, harmful)] == [SAME_ANSWERS, FAILED]


@pytest.mark.long
@pytest.mark.usefixtures("library", "workshop")
def test_a_seeded_sample_has_no_unexplained_survivor(tmp_path, capsys):
    """One listed miss would sink the score of so few, so only the whole run is held to that."""
    main(["--count", "12", "--jobs", "1", "--skip-explained", "--folder", str(tmp_path)])
    out, err = capsys.readouterr()
    totals = [line.split() for line in out.splitlines() if line.startswith("all ")]
    counts = [(mutants, unexplained, lacking) for _, mutants, *_, unexplained, lacking in totals]
    assert counts == [("12", "0", "0")], out + err
