"""Fits the suite into a time, for units that go by the wall clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hil.conform.case import ConformanceCase
from hil.conform.rig import open_rig
from hil.conform.suite import schedule
from hil.conform.trial import run_case
from hil.links.benchfile import BenchFile, BenchSpec
from hil.links.linkspec import LinkSpec
from hil.oracle.limits import Limits
from trackside.layout import Layout

DEFAULT_MINUTES = 45.0
_SLOWER = 1.1  # than the emulated units, that a real one is expected to be
_LONG_S = 60.0  # a case that is longer may well be left out
_KEPT = ("name", "type", "trains", "blocks", "points", "mapping", "fd", "role", "model")


class _Rehearsed(NamedTuple):
    case: ConformanceCase
    shows: int  # the set of requirements that it passed
    took_s: float


@dataclass
class Forecast:
    minutes: float
    durations_s: dict[str, float] = field(default_factory=dict)  # of each case that fits, by name
    omitted: dict[str, str] = field(default_factory=dict)  # and the reason for each that does not
    total_s: float = 0.0

    @property
    def reason(self) -> str:
        return f"it does not fit in {self.minutes:g} minutes (--minutes)"


def forecast(
    layout: Layout,
    file: BenchFile,
    cases: Sequence[ConformanceCase],
    limits: Limits,
    seed: int,
    minutes: float,
) -> Forecast:
    """Rehearse the cases on emulated units, and keep those for which there is time.

    The first case of each family is rehearsed, and others while the time is not yet full.
    """
    rehearsed: list[_Rehearsed] = []
    with open_rig(layout, _emulated(file), limits=limits, seed=seed) as rig:
        trains = rig.under_test.onboard
        first = trains[:1]
        trials = [t for t in schedule(rig, cases) if t[0].family.kind != "onboard" or t[1] == first]
        for case, numbers in sorted(trials, key=lambda trial: trial[0].rank):
            if case.rank and sum(min(each.took_s, _LONG_S) for each in rehearsed) > 60 * minutes:
                break
            judged = run_case(rig, numbers, case)
            units = len(trains) if case.family.kind == "onboard" else 1
            took_s = _SLOWER * units * judged.case.duration_s
            rehearsed.append(_Rehearsed(case, judged.passed, took_s))
    made = Forecast(minutes)
    for case, _, took_s in _by_worth(rehearsed):
        if made.total_s + took_s <= 60 * minutes:
            made.durations_s[case.name] = took_s
            made.total_s += took_s
    made.omitted = {c.name: made.reason for c, _ in trials if c.name not in made.durations_s}
    return made


def _by_worth(rehearsed: list[_Rehearsed]) -> list[_Rehearsed]:
    """Order cases: the quickest of each requirement, then the rest by rank and time."""
    ordered = sorted(rehearsed, key=lambda each: (each.case.rank, each.took_s))
    needed: list[_Rehearsed] = []
    others: list[_Rehearsed] = []
    shown = 0
    for each in ordered:
        (needed if each.shows & ~shown else others).append(each)
        shown |= each.shows
    return needed + others


def _emulated(file: BenchFile) -> BenchFile:
    """A bench file of the same units and mappings, all emulated."""
    links = [
        LinkSpec.model_validate(spec.model_dump(include=set(_KEPT)) | {"emulated": True})
        for spec in file.spec.links
        if not spec.emulated
    ]
    return replace(file, spec=BenchSpec(links=tuple(links)))
