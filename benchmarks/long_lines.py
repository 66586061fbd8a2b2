"""Whether a line loads and runs in time linear in its size: `python -m benchmarks.long_lines`.

Each format holds lines of 250, 500 and 1,000 km, with a section every 50 m. Times are the least
processor time of three rounds. Linear time makes the last column 4, and quadratic time 16.
"""

import csv
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import Workbook

from raildesign.theory.curve import run_curve
from railmodel.files import load_line, load_train, save_model

LENGTHS_KM = (250, 500, 1000)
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


def least_time_s(job: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        job()
        return time.process_time() - start

    return min(once() for _ in range(3))


def main() -> None:
    train = load_train("example:c371")
    times: dict[str, list[float]] = {}
    with TemporaryDirectory() as folder:
        for length_km in LENGTHS_KM:
            paths = write_formats(length_km, Path(folder))
            jobs = {f"load {kind}": partial(load_line, path) for kind, path in paths.items()}
            run = partial(run_curve, load_line(paths["csv"]), train)
            for name, job in [*jobs.items(), ("run curve", run)]:
                times.setdefault(name, []).append(least_time_s(job))
    print(f"{'seconds':10}", *(f"{km:6} km" for km in LENGTHS_KM), "last/first")
    for name, row in times.items():
        print(f"{name:10}", *(f"{s:9.2f}" for s in row), f"{row[-1] / row[0]:10.1f}")


if __name__ == "__main__":
    main()
