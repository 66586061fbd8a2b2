"""Compiled code is used again until anything that it was made from changes."""

import os
import subprocess
import sys

import pytest

from railmodel.kernel import cache

IMPORTS = {
    "from newcomer.first import A, B": "first.py",
    "from newcomer import first, second": "second.py",
    "from newcomer import (\n    first,  # (one)\n    second as other,\n)": "second.py",
    "from newcomer import first, \\\n    second": "second.py",
    "from newcomer import NAME": "__init__.py",
    "from newcomer.inner import NAME": "inner/__init__.py",
    "from newcomer.inner import NAME  # through its package": "inner/deep.py",
    "import math, newcomer.second as other": "second.py",
    "import newcomer.inner.deep": "__init__.py",
    "from . import second": "second.py",
    "from .inner.deep import NAME": "inner/deep.py",
    "if True:\n    from newcomer.second import A": "second.py",
}
FILES = {
    "__init__.py": "",
    "first.py": "",
    "second.py": "",
    "unused.py": "",
    "inner/__init__.py": "from .deep import NAME",
    "inner/deep.py": "",
}
STAGES = """
from typing import NamedTuple

from constants import STEP
from railmodel.kernel import kernel

class Counts(NamedTuple):
    values: object

@kernel
def first(counts):
    counts.values[0] += STEP

@kernel
def second(counts):
    counts.values[1] += 10 * STEP
"""
PROGRAM = """
import numpy as np
from railmodel.kernel import kernel
from railmodel.kernel.bundle import by_reference
from railmodel.kernel.stages import call_stage, stage_addresses
import stages

@kernel
def run(bundle, first, second):
    call_stage(first, bundle)
    call_stage(second, bundle)

counts = stages.Counts(np.zeros(2, np.int64))
bundle = by_reference(counts)
run(bundle, *stage_addresses([stages.first, stages.second], bundle))
print(counts.values.tolist())
"""


def hash_of(root, statement, changed=""):
    for name, text in (FILES | {"user.py": statement}).items():
        (path := root / "newcomer" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"# {name}\n{text}\n" + "CHANGED = 1\n" * (name == changed))
    return cache.source_hash(root / "newcomer" / "user.py", "newcomer.user")


@pytest.mark.parametrize(("statement", "imported"), IMPORTS.items())
def test_the_key_covers_every_import_and_nothing_else(tmp_path, statement, imported):
    before = hash_of(tmp_path / "before", statement)
    assert hash_of(tmp_path / "imported", statement, changed=imported) != before
    assert hash_of(tmp_path / "unused", statement, changed="unused.py") == before


def test_among_installed_packages_only_railhils_own_are_read(tmp_path):
    def installed(root, record, changed):
        (root / "railhil-1.dist-info").mkdir(parents=True)
        (root / "railhil-1.dist-info" / "RECORD").write_text(record)
        return hash_of(root, "from newcomer import first", changed)

    for name, record, differs in (
        ("own", "newcomer/first.py,,", True),
        ("other", "hil/a.py,,", False),
    ):
        hashes = {installed(tmp_path / name / f"_{c}", record, c) for c in ("", "first.py")}
        assert (len(hashes) == 2) == differs


@pytest.mark.long
def test_stages_are_compiled_once_and_again_after_a_change_or_damage(tmp_path):
    def run(**settings):
        places = {"RAILHIL_CACHE": str(tmp_path / "cache"), **settings}
        command = [sys.executable, tmp_path / "program.py"]
        ran = subprocess.run(command, env=os.environ | places, capture_output=True, text=True)
        return ran.stdout.strip(), ran.stderr.count("Compiling")

    for name, text in ("program", PROGRAM), ("stages", STAGES), ("constants", "STEP = 1"):
        (tmp_path / f"{name}.py").write_text(text)
    assert [run(), run()] == [("[1, 10]", 1), ("[1, 10]", 0)]
    (tmp_path / "constants.py").write_text("STEP = 22")
    assert run() == ("[22, 220]", 1)
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    assert [run(), run()] == [("[22, 220]", 1), ("[22, 220]", 0)]
    assert run(NUMBA_DISABLE_JIT="1") == ("[22, 220]", 0)
