"""The part of `railhil run` that follows a timetable."""

from pathlib import Path
from typing import Any

from hil.cli.theory import print_records
from hil.timetabling import TimetabledRun
from raildesign.theory.timetable_file import load_timetable
from railmodel.errors import InputError
from railmodel.line import Line


def open_timetable(
    path: Path | None, line: Line, regular: bool, plot: Path | None
) -> TimetabledRun | None:
    """`regular` is whether the user has also asked for trains at a headway."""
    if path and regular:
        raise InputError.at(
            "--timetable", "says which trains run; leave out --trains and --headway"
        )
    if plot and not path:
        raise InputError.at("--plot", "draws the run over its timetable, so it needs --timetable")
    return TimetabledRun(line, load_timetable(path, line)) if path else None


def with_punctuality(
    run: TimetabledRun, result: dict[str, Any], tolerance_s: float, plot: Path | None
) -> dict[str, Any]:
    if plot:
        from raildesign.theory.diagrams import plot_train_diagram

        plot_train_diagram(run.line, run.timetable, plot, run.as_run(result))
    return {**result, "punctuality": run.punctuality(result, tolerance_s)}


def print_punctuality(figures: dict[str, Any]) -> None:
    keys = [key for key in figures["trains"][0] if key != "times"]
    trains = [*figures["trains"], {**figures, "train": "All"}]
    title = f"Punctuality within {figures['tolerance_s']:g} s"
    print_records(title, [{key: train[key] for key in keys} for train in trains])
