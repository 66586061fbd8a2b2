"""Fast runs against SUMO's rail model, on the same line with the same trains."""

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from benchmarks.figures import Figure, Unavailable, least_of_rounds, processor_time_s
from benchmarks.railway import STEP_S, check_sound, line_for, run_fast, spaced_out
from benchmarks.sumo_files import write_network, write_trains
from hil.bench.bench import Bench

ROUNDS = {1: 9, 20: 3, 100: 1}  # by the number of trains; SUMO takes long over the last
FROM_S, UNTIL_S = 1, 151  # every train is on the line throughout: a leg, a stop and a start
MOST_DISTANCE_APART = 0.2


def railhil_s(trains: int, covered_m: dict[str, float]) -> float:
    def head_m() -> float:
        return statistics.mean(float(train.motion.x_m) for train in bench.plant.trains)

    with Bench(line_for(trains), spaced_out(trains), STEP_S) as bench:
        run_fast(bench, FROM_S)
        check_sound(bench)
        start_m = head_m()
        seconds = processor_time_s(partial(run_fast, bench, UNTIL_S))
        check_sound(bench)
        covered_m["railhil"] = head_m() - start_m
    return seconds


def sumo_s(sumo: ModuleType, files: list[str], trains: int, covered_m: dict[str, float]) -> float:
    """One call makes all the steps, so that SUMO pays nothing for Python."""
    quiet = ["--no-step-log", "--xml-validation", "never", "--time-to-teleport", "-1"]
    sumo.start(["sumo", *files, "--step-length", str(STEP_S), *quiet])
    try:
        sumo.simulationStep(FROM_S)
        assert sumo.vehicle.getIDCount() == trains
        seconds = processor_time_s(partial(sumo.simulationStep, UNTIL_S))
        assert sumo.vehicle.getIDCount() == trains
        covered_m["SUMO"] = statistics.mean(map(sumo.vehicle.getDistance, sumo.vehicle.getIDList()))
    finally:
        sumo.close()
    return seconds


def compare(sumo: ModuleType, trains: int, folder: Path) -> Figure:
    layout, network, routes = line_for(trains), folder / "net.xml", folder / "routes.xml"
    write_network(layout, network)
    write_trains(layout, spaced_out(trains), routes)
    files, covered_m = ["--net-file", str(network), "--route-files", str(routes)], {}
    ours_s, theirs_s = least_of_rounds(
        ROUNDS[trains],
        partial(railhil_s, trains, covered_m),
        partial(sumo_s, sumo, files, trains, covered_m),
    )
    ours_m, theirs_m = covered_m["railhil"], covered_m["SUMO"]
    assert abs(ours_m / theirs_m - 1) < MOST_DISTANCE_APART, f"not alike: {covered_m}"
    steps = trains * (UNTIL_S - FROM_S) / STEP_S
    detail = (
        f"{round(steps / ours_s, -4):,.0f} against {round(steps / theirs_s, -3):,.0f} a second; "
        f"a train covers {ours_m:,.0f} m against {theirs_m:,.0f} m"
    )
    name = f"Train-steps over {sumo.getVersion()[1]}'s: {trains} on {len(layout.blocks)} blocks"
    return Figure(name, theirs_s / ours_s, "times", detail, at_least=50)


def measure() -> Iterator[Figure]:
    try:
        import libsumo
    except ImportError as error:
        raise Unavailable(f"install the `benchmark` extra ({error})") from None
    with TemporaryDirectory() as folder:
        for trains in ROUNDS:
            yield compare(libsumo, trains, Path(folder))
