"""Turns a command's LINE, TRAIN and signalling options into the inputs of a design."""

from dataclasses import replace

from pydantic import ValidationError

from raildesign.inputs import DesignInputs, standard_signalling
from railmodel.errors import InputError, Problem
from railmodel.files import load_line, load_train
from railmodel.files.causes import explain
from railmodel.line import Line
from railmodel.train import Train
from trackside.signalling import Signalling
from trackside.systems import SystemName


def open_line_and_train(line_source: str, train_source: str) -> tuple[Line, Train]:
    """Loads both files, and reports the problems of both at once."""
    problems: list[Problem] = []
    try:
        line = load_line(line_source)
    except InputError as error:
        problems += error.problems
    try:
        train = load_train(train_source)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)
    return line, train


def open_inputs(
    line_source: str,
    train_source: str,
    codes: int | str,
    *,
    system: SystemName = "overlap",
    overlap: int | None,
    load: float,
    dwell_s: float,
) -> DesignInputs:
    """Loads a design's inputs. `codes` is a number of aspects, or codes with commas between."""
    line, train = open_line_and_train(line_source, train_source)
    usual = standard_signalling(system, line, train, codes if isinstance(codes, int) else 2)
    table = usual.codes_kmh if isinstance(codes, int) else codes.split(",")
    overlap = usual.overlap if overlap is None else overlap
    given = {"system": system, "codes_kmh": list(table), "overlap": overlap}
    try:
        signalling = Signalling.model_validate(given)
    except ValidationError as error:
        raise InputError(
            Problem("--overlap" if "overlap" in location else "--codes", cause)
            for location, cause in explain(error, Signalling, given)
        ) from None
    if signalling.codes_kmh[0] > train.top_speed_kmh:
        cause = f"the top code is above the train's top speed, {train.top_speed_kmh:g} km/h"
        raise InputError.at("--codes", cause)
    return DesignInputs(line, train, signalling, load, dwell_s)


def example_inputs() -> DesignInputs:
    return open_inputs("example:metro", "example:c371", 5, overlap=1, load=1.0, dwell_s=30.0)


def with_good_brakes(inputs: DesignInputs, service_ms2: float) -> DesignInputs:
    """Adds a class of train with the same lags, and both brakes stronger by the same amount."""
    own = inputs.train.brakes
    if service_ms2 <= own.service_ms2:
        cause = f"must be above the train's {own.service_ms2:g} m/s²"
        raise InputError.at("--good-brakes-rate", cause)
    emergency_ms2 = min(5.0, own.emergency_ms2 + service_ms2 - own.service_ms2)
    brakes = own.model_copy(update={"service_ms2": service_ms2, "emergency_ms2": emergency_ms2})
    return replace(inputs, signalling=inputs.signalling.model_copy(update={"good_brakes": brakes}))
