"""Fits the suite into a time, for units that go by the wall clock."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hil.conform.case import ConformanceCase
from hil.conform.rig import open_rig
from hil.conform.suite import schedule
from hil.conform.trial import run_case
from hil.links.benchfile import BenchFile, BenchSpec, LinkSpec
from hil.oracle.limits import Limits
from trackside.layout import Layout

DEFAULT_MINUTES = 45.0
_SLOWER = 1.1  # than the emulated units, that a real one is expected to be
_LONGEST_SHARE = 0.1  # of the time, that one case may take
_TRACKSIDE_SHARE = 0.2  # of the time, if onboard units need the rest
_KEPT = ("name", "type", "trains", "blocks", "points", "mapping", "fd")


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
    """Rehearse the cases in order on emulated units, and keep those for which there is time."""
    made = Forecast(minutes)
    with open_rig(layout, _emulated(file), limits=limits, seed=seed) as rig:
        trains = rig.under_test.onboard
        for case, numbers in schedule(rig, cases):
            is_onboard = case.family.kind == "onboard"
            if is_onboard and numbers != trains[:1]:
                continue
            left_s = 60 * minutes * (_TRACKSIDE_SHARE if trains and not is_onboard else 1)
            left_s -= made.total_s
            took_s = 0.0
            if left_s > 30:
                took_s = _SLOWER * run_case(rig, numbers, case).case.duration_s
                took_s *= len(trains) if is_onboard else 1
            if left_s > 30 and took_s <= min(left_s, max(60 * minutes * _LONGEST_SHARE, 60)):
                made.durations_s[case.name] = took_s
                made.total_s += took_s
            else:
                made.omitted[case.name] = made.reason
    return made


def _emulated(file: BenchFile) -> BenchFile:
    """The same units with the same mappings, and nothing opened."""
    links = [
        LinkSpec.model_validate(spec.model_dump(include=set(_KEPT)) | {"emulated": True})
        for spec in file.spec.links
        if not spec.emulated
    ]
    return replace(file, spec=BenchSpec(links=tuple(links)))
