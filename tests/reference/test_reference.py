"""Today's runs against the recorded ones. Keys may be added, but nothing may go or change."""

import json
import os
import subprocess
import sys

import pytest

from tests.reference.runs import RECORDED, RUNS, perform


def leaves(data, place=()):
    """Each plain value and each list's length, by the keys that lead to it."""
    if isinstance(data, list):
        yield (*place, "length"), len(data)
        data = dict(enumerate(data))
    if not isinstance(data, dict):
        yield place, data
        return
    for key, value in data.items():
        yield from leaves(value, (*place, key))


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_as_it_was_recorded(name, tmp_path):
    """The tolerance is for the last digit of another computer's mathematical library."""
    recorded = dict(leaves(json.loads((RECORDED / f"{name}.json").read_text("utf-8"))))
    today = dict(leaves(perform(name, tmp_path / "trace.csv")))
    for place, value in recorded.items():
        expected = pytest.approx(value, rel=1e-6, abs=1e-4) if isinstance(value, float) else value
        assert today[place] == expected, place


@pytest.mark.long
def test_no_kernel_indexes_outside_a_table_in_those_runs():
    """Kernels check no index unless Numba is told to. `tests/kernel` shows that it then does."""
    command = sys.executable, "-m", "pytest", "-q", "-m", "not long", __file__
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    ran = subprocess.run(command, env=checked, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 0, ran.stdout
