"""Runs a campaign's trials, and adds up their results."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from hil.campaign.draws import RECIPES
from hil.campaign.traffic import run_script
from hil.campaign.trial import Campaign, Trial, run_trial
from hil.oracle.requirements import Req
from hil.oracle.verdicts import RequirementVerdict, summary
from hil.reports import Case, Chart, Report, fingerprint, line_title, trace_chart
from hil.scenario.report import MOST_CHARTS
from railmodel.files import atomic_write
from trackside.layout import build_layout

Map = Callable[[Callable[[int], Trial], Sequence[int]], Iterable[Trial]]
_REPLAY_COMMAND = "railhil run PLAN --fast --requirements --scenario THIS_FILE"


def run_trials(campaign: Campaign, runs: int, map_: Map = map) -> Iterable[Trial]:
    """Runs trials 1 to `runs`, and returns them in order."""
    return map_(functools.partial(run_trial, campaign), range(1, runs + 1))


class Summary:
    """Adds up trials, and saves each failure in `folder` at once, so an interruption loses none."""

    def __init__(self, campaign: Campaign, runs: int, folder: Path) -> None:
        self._campaign, self._asked, self._folder = campaign, runs, folder
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._found: dict[str, Counter[str]] = defaultdict(Counter)
        self._waived = Counter[tuple[str, str]]()  # runs, by fault and kind
        self._failures: list[Trial] = []
        self._tested: frozenset[str] = frozenset()
        self._broken: frozenset[str] = frozenset()
        self.done = 0

    def add(self, trial: Trial) -> None:
        self.done += 1
        self._tested |= trial.tested
        self._broken |= trial.broken
        self._found[trial.fault].update(trial.found)
        self._waived.update((trial.fault, kind) for kind in sorted(trial.waived))
        self._counts[trial.fault].update(
            runs=int(trial.took_effect),
            without_effect=trial.draws - trial.took_effect,
            failures=int(trial.violation is not None),
        )
        if trial.script:
            self._failures.append(trial)
            self._save(trial)

    def as_json(self) -> dict[str, Any]:
        """Returns the totals. `runs` counts those whose fault took effect; `found` counts runs."""
        counts, found = sum(self._counts.values(), Counter()), sum(self._found.values(), Counter())
        return {
            "verdict": self.report(charts=False).verdict,
            "seed": self._campaign.seed,
            "interrupted": self.done < self._asked,
            "runs": counts["runs"],
            "without_effect": counts["without_effect"],
            "collisions": found["collision"],
            "passed_absolute_stops": found["passed_absolute_stop"],
            "faults": [
                {"fault": fault, **counts, "found": dict(sorted(self._found[fault].items()))}
                for fault, counts in self._counts.items()
            ],
            "waived": self._waivers(),
            "requirements": self._requirements(),
            "failures": [
                {"run": t.number, "fault": t.fault, "violation": t.violation, "file": self._file(t)}
                for t in self._failures
            ],
        }

    def report(self, charts: bool = True) -> Report:
        cases = [_tally(fault, counts) for fault, counts in self._counts.items()]
        cases += [
            Case(
                name=f"run {trial.number}: {trial.fault}",
                verdict="fail",
                group="Shrunk failures",
                message=f"{(trial.violation or {})['message']}; see {self._file(trial)}",
                chart=self._chart(trial) if charts and index < MOST_CHARTS else None,
            )
            for index, trial in enumerate(self._failures)
        ]
        for each in self._waivers():
            name, runs = f"{each['kind']} after {each['fault']}", f"in {each['runs']} runs"
            cases.append(Case(name, "waived", "Waived", measured=runs, message=each["reason"]))
        if self.done < self._asked:
            message = f"stopped after {self.done} of {self._asked} runs"
            cases.append(Case("completed", "fail", message=message))
        campaign, requirements = self._campaign, self._requirements()
        return Report(
            "Campaign",
            cases,
            fingerprint(campaign.plan),
            seed=campaign.seed,
            facts={"runs": self.done, "severe": campaign.severe},
            line=line_title(campaign.plan),
            requirements=requirements,
            remarks=summary(requirements, {}),
        )

    def _waivers(self) -> list[dict[str, Any]]:
        def reason(fault: str, kind: str) -> str:
            if kind in RECIPES[fault].shows_as:
                return "it is the fault itself, and not its outcome"
            if kind in ("time_out", "stalled"):
                return "an action of the run explains it"
            return "a campaign does not ask for normal running"

        return [
            {"fault": fault, "kind": kind, "runs": runs, "reason": reason(fault, kind)}
            for (fault, kind), runs in self._waived.items()
        ]

    def _requirements(self) -> list[dict[str, Any]]:
        def verdict(req: Req) -> RequirementVerdict:
            if str(req) in self._broken:
                return RequirementVerdict(req, "fail", "it was broken in a run")
            if str(req) in self._tested:
                return RequirementVerdict(req, "pass", "its condition arose")
            return RequirementVerdict(req, "not_tested", "its condition did not arise")

        return [verdict(req).as_json() for req in Req]

    def _file(self, trial: Trial) -> str:
        name = f"seed-{self._campaign.seed}-run-{trial.number}-{trial.fault}.yaml"
        return str(self._folder / name)

    def _save(self, trial: Trial) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        script = {"name": (trial.violation or {})["message"], **(trial.script or {})}
        with atomic_write(self._file(trial)) as file:
            file.write(f"# To see it again: {_REPLAY_COMMAND}\n")
            file.write(f"# The plan's SHA-256 is {fingerprint(self._campaign.plan)}\n")
            yaml.safe_dump(script, file, sort_keys=False, default_flow_style=None, width=100)

    def _chart(self, trial: Trial) -> Chart:
        assert trial.script
        assert trial.violation
        run = run_script(build_layout(self._campaign.plan), trial.script)
        return trace_chart(run.samples, trial.violation["t_s"], trial.violation["train"])


def _tally(fault: str, counts: Counter[str]) -> Case:
    """Returns a fault's case. It fails if the fault never took effect, as nothing was shown."""
    message = f"{counts['failures']} runs failed" if counts["runs"] else "it never took effect"
    passed = counts["runs"] and not counts["failures"]
    return Case(
        name=fault,
        verdict="pass" if passed else "fail",
        group="Faults",
        requirement="no breach of safety beyond the fault itself",
        limit="0 runs",
        measured=f"{counts['failures']} of {counts['runs']} runs",
        message="" if passed else message,
    )
