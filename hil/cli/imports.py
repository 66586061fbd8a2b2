"""Converting a line or a train, and telling its user what was understood."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from hil.cli.output import print_json, print_table
from railmodel.errors import InputError
from railmodel.files import save_model
from railmodel.files.loading import load_line_or_train
from railmodel.inputs import refuse_if_input
from railmodel.line import Line
from railmodel.reading import recording_warnings
from railmodel.train import Train


def convert(sources: Sequence[str], output: Path | None, plot: Path | None, as_json: bool) -> None:
    if output and output.suffix.lower() not in {".yaml", ".yml", ".json"}:
        raise InputError.at("", "the output's name must end in .yaml or .json", str(output))
    with recording_warnings() as assumptions:
        model = load_line_or_train(sources)
    if output:
        refuse_if_input(output)  # before the plot is written
    if plot:
        from raildesign.plots import save_plot
        from raildesign.understood import plot_line, plot_train

        save_plot(plot_line(model) if isinstance(model, Line) else plot_train(model), plot)
    if output:
        save_model(model, output, comments=assumptions)
    written = {"output": output and str(output), "plot": plot and str(plot)}
    if as_json:
        kind = "line" if isinstance(model, Line) else "train"
        print_json({kind: model.model_dump(mode="json"), "warnings": assumptions, **written})
        return
    _print_line(model) if isinstance(model, Line) else _print_train(model)
    for path in filter(None, written.values()):
        print(f"Wrote {path}")


def _print_line(line: Line) -> None:
    legs = [None, *(after - before for before, after in pairwise(line.stops_m))]
    rows = [(s.name, s.stop_m, leg, s.dwell_s) for s, leg in zip(line.stations, legs, strict=True)]
    print_table(line.name, ("Station", "Stop m", "Leg m", "Dwell s"), rows)
    values = {
        "Limits, km/h": [limit.limit_kmh for limit in line.limits],
        "Gradients, ‰": [gradient.gradient_permille for gradient in line.gradients],
        "Curves, radius in m": [curve.radius_m for curve in line.curves],
        "Tunnels, air factor": [tunnel.air_factor for tunnel in line.tunnels],
    }
    ranges = [(k, len(v), min(v, default=None), max(v, default=None)) for k, v in values.items()]
    print_table("", ("Sections", "Count", "Least", "Most"), ranges)


def _print_train(train: Train) -> None:
    figures = {
        "Length, m": train.length_m,
        "Empty mass, t": train.empty_mass_t,
        "Loaded mass, t": train.loaded_mass_t,
        "Rotating factor": train.rotating_factor,
        "Top speed, km/h": train.top_speed_kmh,
        "Greatest effort, kN": train.traction.max_force_kn,
        "Power limit, kW": train.traction.max_power_kw,
        "Service braking, m/s²": train.brakes.service_ms2,
        "Emergency braking, m/s²": train.brakes.emergency_ms2,
    }
    print_table(train.name, ("Figure", "Value"), figures.items())
