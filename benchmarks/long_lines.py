"""Whether a line loads and runs in time linear in its size."""

import csv
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import Workbook

from benchmarks.figures import Figure, least_of_rounds, processor_time_s
from raildesign.theory.curve import run_curve
from railmodel.files import load_line, load_train, save_model
from tests.lines import changed

LENGTHS_KM = (100, 1000)
ROUNDS = 2
SECTION_M = 50
SECTIONS_PER_LEG = 100


def table(length_km: int) -> list[list[object]]:
    """Every section has a limit and a gradient of its own, and every other one a curve."""
    rows: list[list[object]] = [
        ["Chainage (m)", "Station", "Limit (km/h)", "Gradient (‰)", "Radius (m)"]
    ]
    for index in range(length_km * 1000 // SECTION_M + 1):
        station = None if index % SECTIONS_PER_LEG else f"Station {index // SECTIONS_PER_LEG}"
        gradient = round(20 * math.sin(index / 7), 1)
        rows.append([index * SECTION_M, station, 60 + index % 21, gradient, 800 * (index % 2)])
    return rows


def write_formats(length_km: int, folder: Path) -> dict[str, Path]:
    paths = {kind: folder / f"{length_km}.{kind}" for kind in ("csv", "xlsx", "yaml", "json")}
    rows = table(length_km)
    with paths["csv"].open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    book = Workbook()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(paths["xlsx"])
    line = load_line(paths["csv"])
    save_model(line, paths["yaml"])
    save_model(line, paths["json"])
    return paths


def jobs(length_km: int, folder: Path) -> dict[str, Callable[[], object]]:
    paths, train = write_formats(length_km, folder), load_train("example:c371")
    line = load_line(paths["csv"])
    one_leg = changed(line, stations=[line.stations[0], line.stations[-1]])
    return {f"Load .{kind}": partial(load_line, path) for kind, path in paths.items()} | {
        "Run curve": partial(run_curve, line, train),
        "Run curve, as one leg": partial(run_curve, one_leg, train),
    }


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        short, long = (jobs(length_km, Path(folder)) for length_km in LENGTHS_KM)
        for name in short:
            trials = (partial(processor_time_s, each[name]) for each in (short, long))
            short_s, long_s = least_of_rounds(ROUNDS, *trials)
            detail = f"{long_s / short_s:.1f} times that of {LENGTHS_KM[0]} km"
            yield Figure(name, long_s, "s", detail)
