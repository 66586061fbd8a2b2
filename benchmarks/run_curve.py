"""Shows that loading a line and running its curve take time in proportion to its size."""

import random
import tempfile
import time
from pathlib import Path

from hil.cli.output import print_table
from raildesign.theory.curve import run_curve
from railmodel.files import load_line, load_train, save_model
from railmodel.line import Line

SECTION_M = 50
SIZES_KM = (125, 250, 500, 1000)
REPEATS = 3


def long_line(length_km: int, leg_km: int) -> Line:
    """A new gradient and a new limit in every section."""
    draw, end_m = random.Random(0), 1000 * length_km
    starts_m, stops_m = range(0, end_m, SECTION_M), range(0, end_m + 1, 1000 * leg_km)
    return Line.model_validate(
        {
            "stations": [{"name": f"km {x / 1000:g}", "stop_m": x} for x in stops_m],
            "limits": [{"from_m": x, "limit_kmh": draw.choice([60, 70, 80])} for x in starts_m],
            "gradients": [
                {"from_m": x, "gradient_permille": draw.randint(-25, 25)} for x in starts_m
            ],
        }
    )


def seconds_to_load_and_run(path: Path) -> tuple[float, float]:
    train, start = load_train("example:c371"), time.process_time()
    line = load_line(path)
    loaded = time.process_time()
    run_curve(line, train).as_json()
    return loaded - start, time.process_time() - loaded


def measure(title: str, lines: list[Line], path: Path) -> None:
    best = []
    for line in lines:
        save_model(line, path)
        trials = [seconds_to_load_and_run(path) for _ in range(REPEATS)]
        best.append([min(seconds) for seconds in zip(*trials, strict=True)])
    per_km = [sum(seconds) / km for km, seconds in zip(SIZES_KM, best, strict=True)]
    rows = [
        [km, 1000 * km // SECTION_M, *seconds, cost / per_km[0]]
        for km, seconds, cost in zip(SIZES_KM, best, per_km, strict=True)
    ]
    print_table(title, ["km", "Sections", "Load s", "Run s", "Cost of a km, relative"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "line.json"
        measure("One leg", [long_line(km, km) for km in SIZES_KM], path)
        measure("A station every kilometre", [long_line(km, 1) for km in SIZES_KM], path)


if __name__ == "__main__":
    main()
