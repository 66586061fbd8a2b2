"""What a benchmark yields, and what they all share."""

import importlib
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HEADER = ("| Figure | Measured | Target | From |", "|---|--:|---|---|")


class Unavailable(Exception):
    """Something that a benchmark needs is missing here."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    detail: str = ""  # what it was worked out from
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def row(self) -> str:
        bounds = {"≤": self.at_most, "≥": self.at_least}
        target = " ".join(f"{s} {b:g} {self.unit}" for s, b in bounds.items() if b is not None)
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        verdict = f"{target.strip()}: {'**missed**' if self.missed else 'met'}" if target else ""
        cells = self.name, f"{value} {self.unit}".strip(), verdict, self.detail
        return f"| {' | '.join(cells)} |"


def table(name: str) -> str:
    """Prints each row as soon as it has been measured."""
    rows = [*HEADER]
    for figure in importlib.import_module(f"benchmarks.{name}").measure():
        rows.append(figure.row())
        print(rows[-1], flush=True)
    return "\n".join(rows)


def processor_time_s(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def least_of_rounds(rounds: int, *trials: Callable[[], float]) -> list[float]:
    """The trials take turns, so that the machine's moods fall on all of them."""
    results = [[trial() for trial in trials] for _ in range(rounds)]
    return [min(column) for column in zip(*results, strict=True)]


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def yizhuang_path() -> Path:
    if not (folder := os.environ.get("RAILHIL_PUBLIC_DATA")):
        raise Unavailable("set RAILHIL_PUBLIC_DATA to a folder with TTOBench's Yizhuang line")
    return Path(folder, "ttobench", "CN_Songjiazhuang_Yizhuang.json")
