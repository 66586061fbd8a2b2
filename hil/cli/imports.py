"""Converts a line, a train or a layout, and tells its user what was understood."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path

from hil.cli.networks import network_counts, print_network
from hil.cli.output import print_json, print_table
from railmodel.errors import InputError
from railmodel.files import save_model
from railmodel.files.layouts import load_network
from railmodel.files.loading import load_line_or_train
from railmodel.inputs import refuse_if_input
from railmodel.line import Line
from railmodel.reading import recording_warnings
from railmodel.summary import NO_GRADIENTS, Extreme, summarise
from railmodel.train import Train


def convert(sources: Sequence[str], output: Path | None, plot: Path | None, as_json: bool) -> None:
    _check_suffix(output)
    with recording_warnings() as assumptions:
        model = load_line_or_train(sources)
    if output:
        refuse_if_input(output)  # before the plot is written
    if plot:
        from raildesign.input_plots import plot_line, plot_train
        from raildesign.plots import save_plot

        save_plot(plot_line(model) if isinstance(model, Line) else plot_train(model), plot)
    if output:
        save_model(model, output, comments=assumptions)
    written = {"output": output and str(output), "plot": plot and str(plot)}
    if as_json:
        print_json({**_as_json(model), "warnings": assumptions, **written})
        return
    for path in filter(None, written.values()):
        print(f"Wrote {path}")
    _print_line(model) if isinstance(model, Line) else _print_train(model)


def convert_layout(source: str, output: Path | None, plot: Path | None, as_json: bool) -> None:
    _check_suffix(output)
    if plot:
        raise InputError.at("--plot", "draws a line or a train, and this is a layout")
    with recording_warnings() as unused:
        network = load_network(source)
    if output:
        save_model(network, output, comments=unused)
    if as_json:
        print_json(
            {**network_counts(network), "warnings": unused, "output": output and str(output)}
        )
        return
    if output:
        print(f"Wrote {output}")
    print_network(network)


def _check_suffix(output: Path | None) -> None:
    if output and output.suffix.lower() not in {".yaml", ".yml", ".json"}:
        raise InputError.at("", "the output's name must end in .yaml or .json", str(output))


def _as_json(model: Line | Train) -> dict[str, object]:
    if isinstance(model, Train):
        return {"train": model.model_dump(mode="json")}
    stops = {"stop_chainages_m": [model.chainage_m(stop_m) for stop_m in model.stops_m]}
    return {"line": model.model_dump(mode="json"), "summary": asdict(summarise(model)) | stops}


def _print_line(line: Line) -> None:
    legs = [None, *(after - before for before, after in pairwise(line.stops_m))]
    columns: dict[str, Sequence[object]] = {"Station": [s.name for s in line.stations]}
    if line.equations or line.negated:
        columns["Chainage m"] = [line.chainage_m(stop_m) for stop_m in line.stops_m]
    dwells_s = [station.dwell_s for station in line.stations]
    columns |= {"Stop m": line.stops_m, "Leg m": legs, "Dwell s": dwells_s}
    print_table(line.name, list(columns), zip(*columns.values(), strict=True))
    values = {
        "Limits, km/h": [limit.limit_kmh for limit in line.limits],
        "Gradients, ‰": [gradient.gradient_permille for gradient in line.gradients],
        "Curves, radius in m": [curve.radius_m for curve in line.curves],
        "Tunnels, air factor": [tunnel.air_factor for tunnel in line.tunnels],
    }
    ranges = [(k, len(v), min(v, default=None), max(v, default=None)) for k, v in values.items()]
    print_table("", ("Sections", "Count", "Least", "Most"), ranges)
    _print_summary(line)


def _print_summary(line: Line) -> None:
    summary = summarise(line)
    listed = {key: n for key, n in summary.counts.items() if n or key != "equations"}
    counts = (f"{n} {key[:-1] if n == 1 else key}" for key, n in listed.items())
    print(f"Read {summary.length_m:.10g} m of line: {', '.join(counts)}.")
    if line.is_level:
        print(f"{NO_GRADIENTS.capitalize()}.")
    else:
        print(f"Steepest rise: {_in_words(summary.steepest_rise_permille, '‰')}.")
        print(f"Steepest fall: {_in_words(summary.steepest_fall_permille, '‰')}.")
    print(f"Lowest limit: {_in_words(summary.lowest_limit_kmh, 'km/h')}.")


def _in_words(extreme: Extreme | None, unit: str) -> str:
    if extreme is None:
        return "none"
    return f"{round(extreme.value, 2):g} {unit}, from chainage {extreme.chainage_m:.10g} m"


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
