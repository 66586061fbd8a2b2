"""However a file is damaged, it is read or refused, and never crashes a reader."""

import random
import re

import pytest

from railmodel.errors import InputError
from railmodel.files import read_text
from railmodel.files.loading import load_line_or_train
from railmodel.files.templates import write_template

SLIPS = [
    *("", "0", "-1", "1e308", "1e-320", "9" * 400, "NaN", "x", "null", "[]", "{}", "[[1]]", "true"),
    *("1,5", "1+2", '"', "\n", ",", ":", "é", "²", "#", "*a", "0x1F", "1 in 0", "From", "Length"),
]
SOURCES = [
    "example:metro",
    "example:c371",
    "template",
    "ttobench/00_var_speed_limit_100.json",
    "ms-eetc/NL_Intercity_VIRM6.json",
    "trainruns/paths/speed.yaml",
    "trainruns/trains/freight.yaml",
]


def sample(source, request, tmp_path):
    if source == "template":
        write_template("line", source := tmp_path / "line.csv")
    elif "/" in source:
        source = request.getfixturevalue("public_data") / source
    return re.sub(r"#.*|- \[\d*[1-9]\.0, \d+\]", "", read_text(source))


@pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")
@pytest.mark.parametrize("source", SOURCES)
def test_a_damaged_file_is_read_or_refused(source, request, tmp_path, saved):
    pieces = re.findall(r"[\w.]+|\s+|.", sample(source, request, tmp_path))
    chance, refused = random.Random(1), 0
    for _ in range(200):
        damaged = list(pieces)
        for _ in range(chance.randint(1, 3)):
            damaged[chance.randrange(len(damaged))] = chance.choice(SLIPS)
        try:
            load_line_or_train([saved("".join(damaged))])
        except InputError as error:
            refused += all(problem.file and problem.cause for problem in error.problems)
    assert refused > 100
