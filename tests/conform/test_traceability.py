"""Every requirement of docs/interface.md has a place in the Python units, a checker and a test."""

import re

import pytest

from hil.conform.cases import CASES
from hil.oracle.requirements import BY_ID
from tests.conform.removals import POINTS_REMOVALS, REMOVALS
from tests.conftest import ROOT

ID = r"[A-Z]{2,4}-[0-9]+"
STATED = re.findall(rf"^\| ({ID}) \|", (ROOT / "docs/interface.md").read_text("utf-8"), re.M)

CODEC = ("hil/protocol/native.py", "hil/protocol/packing.py")
UNIT_SOURCES = {  # by the prefix of an ID: where a citation counts
    **dict.fromkeys(("TX", "RX"), CODEC),
    **dict.fromkeys(("OB", "ATP", "ODO", "ATO", "AUTH", "MAN"), ("controller/*.py",)),
    "ENC": ("trackside/encoder.py",),
    "PTS": ("trackside/interlocking/points.py",),
}


def cited_in(patterns, prefix):
    """The IDs with a prefix in some files. A package's overview implements nothing."""
    paths = [path for each in patterns for path in ROOT.glob(each) if path.name != "__init__.py"]
    text = "\n".join(path.read_text("utf-8") for path in paths)
    return set(re.findall(rf"\b{prefix}-[0-9]+\b", text))


PLACES = {
    "the oracle's list": set(BY_ID),
    "the Python units": {
        name for prefix, patterns in UNIT_SOURCES.items() for name in cited_in(patterns, prefix)
    },
    # A case that only stays short of a threshold would pass a unit without the protection.
    "the conformance cases": {
        str(req) for case in CASES for req in (*case.shows, *case.family.measures)
    },
    "the removals": {*REMOVALS, *POINTS_REMOVALS},
}


@pytest.mark.parametrize("place", PLACES)
def test_no_requirement_is_missing_from(place):
    assert [name for name in STATED if name not in PLACES[place]] == []


@pytest.mark.parametrize("place", PLACES)
def test_no_unknown_requirement_is_named_in(place):
    assert sorted(PLACES[place].difference(STATED)) == []


def test_no_unit_cites_an_unknown_requirement_under_any_prefix():
    sources = {pattern for patterns in UNIT_SOURCES.values() for pattern in patterns}
    assert cited_in(sources, f"(?:{'|'.join(UNIT_SOURCES)})") - set(STATED) == set()


def test_each_requirement_is_stated_once():
    assert sorted(STATED) == sorted(set(STATED))
