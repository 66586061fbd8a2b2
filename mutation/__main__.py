"""Run `railhil conform` on a seeded sample of mutants of the C units, and score it.

A run resumes where the last one stopped, unless the suite or the units have changed. It exits
with 0 for a pass, 1 for a low score or an unexplained survivor, and 2 if it could not measure.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from mutation import ROOT, MutationError
from mutation.conform import suite_hash
from mutation.killers import killers_in, load_killers, save_killers
from mutation.mutant import Mutant
from mutation.report import Report
from mutation.results import NOT_RUN, Journal, Result
from mutation.sample import draw
from mutation.survivors import load_survivors
from mutation.trial import Trials
from mutation.workers import cores, judge_all
from mutation.workshop import PLAN, Workshop
from railmodel.errors import RailhilError


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=300, help="how many mutants to draw (%(default)s)")
    add("--seed", type=int, default=0, help="of the sample, and of the suite (%(default)s)")
    add("--jobs", type=int, default=len(cores()), help="how many to try at once (%(default)s)")
    add("--plan", default=PLAN, help="what the units are commissioned for (%(default)s)")
    add("--folder", type=Path, default=ROOT / "build" / "mutation", help="for builds and results")
    add("--only", action="append", metavar="TEXT", help="those with it in their ID, file or area")
    add("--list", action="store_true", help="print the sample, and run nothing")
    add("--survivors-only", action="store_true", help="keep the kills of an earlier suite")
    add("--skip-explained", action="store_true", help="do not run the listed survivors")
    add("--save-killers", action="store_true", help="renew killers.json, which speeds up runs")
    options = parser.parse_args(arguments)
    if min(options.count, options.jobs) < 1:
        parser.error("--count and --jobs must be at least 1")
    return options


def choose(workshop: Workshop, options: argparse.Namespace) -> list[Mutant]:
    _note(f"Drawing {options.count} mutants")
    mutants = draw(workshop, options.count, options.seed)
    texts = options.only or [""]
    chosen = [m for m in mutants if any(text in f"{m.id} {m.file} {m.area}" for text in texts)]
    if not chosen:
        raise MutationError("--only matches no mutant of the sample")
    return chosen


def measure(workshop: Workshop, mutants: list[Mutant], options: argparse.Namespace) -> Report:
    """Tries the mutants that have no result yet."""
    explanations, journal = load_survivors(), Journal(options.folder / "results.jsonl")
    trials = Trials(workshop, options.seed, load_killers() | killers_in(journal.results))
    key = workshop.hash, trials.suite
    trusted = {name: Result(name, *key, NOT_RUN) for name in explanations if options.skip_explained}
    results = trusted | journal.standing(*key, options.survivors_only)
    due = [mutant for mutant in mutants if mutant.id not in results]
    _note(f"{len(due)} of {len(mutants)} are still to be tried")
    for number, (mutant, result) in enumerate(judge_all(trials.judge, due, options.jobs), 1):
        if suite_hash(options.seed) != trials.suite:
            raise MutationError("the suite was changed during the run")
        if isinstance(result, Result):
            journal.add(result)
            results[mutant.id] = result
        _note(f"{number}/{len(due)} {mutant.id}: {_in_words(result)}")
    return Report(mutants, results, explanations, trials.suite)


def run(options: argparse.Namespace) -> int:
    workshop = Workshop(options.folder, options.plan)
    mutants = choose(workshop, options)
    if options.list:
        for m in mutants:
            print(f"{m.id}  {m.place}  {m.area}, {m.operator}\n  - {m.old}\n  + {m.new}")
        return 0
    report = measure(workshop, mutants, options)
    if options.save_killers:
        save_killers(load_killers() | killers_in(report.results.values()))
    print(report.text())
    return 0 if report.passes else 1


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return run(parse(arguments))
    except (MutationError, RailhilError, OSError, ModuleNotFoundError) as error:
        _note(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        _note("Stopped. The same command resumes the run.")
        return 130


def _in_words(result: Result | MutationError) -> str:
    if isinstance(result, MutationError):
        return str(result)
    words = result.outcome, result.case, *result.requirements, f"({result.seconds:g} s)"
    return " ".join(filter(None, words))


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main())
