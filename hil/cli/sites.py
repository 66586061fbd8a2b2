"""From a command's LINE, TRAIN and signalling options to a site."""

from pydantic import ValidationError

from raildesign.site import Site, equi_block_codes
from railmodel.errors import InputError, Problem
from railmodel.files import load_line, load_train
from railmodel.line import Line
from railmodel.train import Train
from trackside.signalling import Signalling


def open_line_and_train(line_source: str, train_source: str) -> tuple[Line, Train]:
    """Reports the problems of both files at once."""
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


def open_site(
    line_source: str,
    train_source: str,
    codes: int | str,
    *,
    overlap: int,
    load: float,
    dwell_s: float,
) -> Site:
    """`codes` is a number of aspects, or the user's own table with commas between its codes."""
    line, train = open_line_and_train(line_source, train_source)
    table = equi_block_codes(line, train, codes) if isinstance(codes, int) else codes.split(",")
    try:
        signalling = Signalling.model_validate({"codes_kmh": table, "overlap": overlap})
    except ValidationError as error:
        raise InputError(Problem("--codes", fault["msg"]) for fault in error.errors()) from None
    if signalling.codes_kmh[0] > train.top_speed_kmh:
        cause = f"the top code is above the train's top speed, {train.top_speed_kmh:g} km/h"
        raise InputError.at("--codes", cause)
    return Site(line, train, signalling, load, dwell_s)
