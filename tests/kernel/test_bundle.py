"""A kernel reads a bundle's arrays in place, and checks its indices when it is told to."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
from typing import NamedTuple

import numpy as np
from railmodel.kernel import kernel
from railmodel.kernel.bundle import by_reference

class Rows(NamedTuple):
    values: object

@kernel
def read(rows, index):
    return rows.values[index]

rows = by_reference(Rows(np.array([5, 6, 7, 8])[1:3]))
for index in -1, 0, 1, 2:
    try:
        print(read(rows, index))
    except IndexError:
        print("outside")
"""


@pytest.mark.long
def test_bounds_are_checked_on_request_and_never_from_an_unchecked_cache(tmp_path):
    def run(checked):
        settings = {"RAILHIL_CACHE": str(tmp_path / "cache"), "NUMBA_BOUNDSCHECK": checked}
        command = sys.executable, tmp_path / "program.py"
        return subprocess.check_output(command, env=os.environ | settings, text=True).split()

    (tmp_path / "program.py").write_text(PROGRAM)
    assert run("0") == ["5", "6", "7", "8"]
    assert run("1") == ["outside", "6", "7", "outside"]
