"""How good the optimiser's plans are: `python -m benchmarks.optimiser`.

These figures are the same on any machine. `benchmarks.design` measures how long the plans take.
"""

from dataclasses import replace

import numpy as np

from benchmarks.figures import yizhuang_path
from controller.ato import ACCELERATION_MS2, CODE_MARGIN_MS, stopping_rate
from controller.drive import JERK_MS3
from raildesign.evaluate import Evaluation, evaluate
from raildesign.inputs import DesignInputs, equi_block_codes
from raildesign.optimise import Constraints, design
from raildesign.optimise.draft import DraftPlan
from raildesign.optimise.reference import FreeRun, free_runs, least_energy_kwh
from railmodel.files import load_line, load_model, load_train
from railmodel.line import Line
from railmodel.records import Floats, columns
from railmodel.units import KMH
from trackside.plan import Plan
from trackside.safety import safe_layout
from trackside.signalling import Signalling


def site_of(line: Line) -> DesignInputs:
    train = load_train("example:c371")
    return DesignInputs(line, train, Signalling(codes_kmh=equi_block_codes(line, train, 5)))


def compare_with_published(example: DesignInputs) -> None:
    published = evaluate(safe_layout(load_model("example:two-stations-published", Plan)))
    timed = Constraints(run_time_s=published.running_time_s)
    plans = {"published": published, **each_method(example, timed)}
    for name, plan in plans.items():
        saved = 1 - plan.energy_kwh / published.energy_kwh
        print(f"two-stations, {name}: {summary(plan)}, {saved:.1%} saved")


def compare_on_yizhuang(inputs: DesignInputs) -> None:
    plans = each_method(inputs, Constraints())
    plans |= {f"best, seed {seed}": design(inputs, Constraints(seed=seed)) for seed in (1, 2)}
    plans["best, time shared"] = design(
        inputs, Constraints(run_time_s=plans["best"].running_time_s)
    )
    for name, plan in plans.items():
        gap = plan.energy_kwh / least_kwh(free_runs(plan.layout), running_times_s(plan)) - 1
        print(f"Yizhuang, {name}: {summary(plan)}, {gap:.2%} over the reference")
    legs = zip(plans["no coasting"].legs, plans["ga"].legs, strict=True)
    ratios = [ours.energy_kwh / theirs.energy_kwh for ours, theirs in legs]
    print(f"no coasting over ga, by leg: {min(ratios):.4f} to {max(ratios):.4f}")
    explain_gap(inputs, plans["best"])


def explain_gap(inputs: DesignInputs, plan: Evaluation) -> None:
    """Take the free driver's advantages away, one after another."""
    runs, times_s = free_runs(plan.layout), running_times_s(plan)
    energies_kwh = {"": least_kwh(runs, times_s)}
    rates = {"acceleration_ms2": ACCELERATION_MS2}
    stops = {marker.station: marker.downgrade_permille for marker in plan.layout.markers}
    runs = [
        run._replace(**rates, deceleration_ms2=stopping_rate(run.vehicle, stops[leg + 1]))
        for leg, run in enumerate(runs)
    ]
    energies_kwh["ATO's rates"] = least_kwh(runs, times_s)
    flat_out = DraftPlan(inputs, inputs.plan_at_civil_codes(block_ends_m(plan)))
    ramp_s = 0.5 * ACCELERATION_MS2 / JERK_MS3
    times_s = times_s - ramp_s - [penalties.bias_s for penalties in flat_out.penalties]
    energies_kwh["smooth starts and stops"] = least_kwh(runs, times_s)
    profile = columns(plan.layout.profile).copy()
    codes_ms = np.array(inputs.signalling.levels_kmh(inputs.line)) * KMH
    below = np.searchsorted(codes_ms, profile["limit_ms"] + 1e-9) - 1
    profile["limit_ms"] = codes_ms[below] - CODE_MARGIN_MS
    runs = [run._replace(profile=profile) for run in runs]
    energies_kwh["limits rounded down to codes"] = least_kwh(runs, times_s)
    energies_kwh["blocks, headway and the search"] = plan.energy_kwh
    steps = np.diff([*energies_kwh.values()]) / energies_kwh[""]
    for cause, step in zip([*energies_kwh][1:], steps, strict=True):
        print(f"  {cause}: {step:.2%}")


def each_method(inputs: DesignInputs, constraints: Constraints) -> dict[str, Evaluation]:
    return {
        "equal": design(inputs, replace(constraints, method="equal")),
        "ga": design(inputs, replace(constraints, method="ga")),
        "no coasting": design(inputs, replace(constraints, coast=False)),
        "best": design(inputs, constraints),
    }


def least_kwh(runs: list[FreeRun], times_s: Floats) -> float:
    return sum(map(least_energy_kwh, runs, times_s))


def running_times_s(plan: Evaluation) -> Floats:
    return np.array([leg.running_time_s for leg in plan.legs])


def block_ends_m(plan: Evaluation) -> list[list[float]]:
    return [[block.end_m for block in leg.blocks] for leg in plan.layout.plan.legs]


def summary(plan: Evaluation) -> str:
    return (
        f"{plan.energy_kwh:.2f} kWh, {plan.running_time_s:.1f} s, headway {plan.headway_s:.1f} s, "
        f"{sum(map(len, block_ends_m(plan)))} blocks"
    )


def main() -> None:
    yizhuang = site_of(load_line(yizhuang_path()))
    compare_with_published(site_of(load_line("example:two-stations")))
    compare_on_yizhuang(yizhuang)


if __name__ == "__main__":
    main()
