"""How long the optimiser takes, on all cores and with its kernels compiled."""

import resource
import time
from collections.abc import Iterator

from benchmarks.figures import Figure, yizhuang_path
from raildesign.optimise import design
from railmodel.files import load_line
from railmodel.line import Line
from tests.lines import changed, make_inputs


def timed(name: str, line: Line, at_most_s: float | None = None) -> Figure:
    wall_s, processor_s = time.perf_counter(), time.process_time()
    design(make_inputs(line))
    wall_s, processor_s = time.perf_counter() - wall_s, time.process_time() - processor_s
    detail = f"{processor_s / (len(line.stations) - 1):.2f} s of processor time a leg"
    return Figure(name, wall_s, "s", detail, at_most_s)


def measure() -> Iterator[Figure]:
    example, yizhuang = load_line("example:two-stations"), load_line(yizhuang_path())
    design(make_inputs(example))  # loads the kernels
    yield timed("The one leg of `example:two-stations`", example, at_most_s=2)
    for legs in (3, 6):
        part = changed(yizhuang, stations=yizhuang.stations[: legs + 1])
        yield timed(f"{legs} legs of Yizhuang", part)
    yield timed("All 13 legs of Yizhuang", yizhuang, at_most_s=30)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield Figure("Peak memory", peak_mb, "MB", at_most=1000)
