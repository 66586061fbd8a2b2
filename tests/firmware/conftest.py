import pytest

from hil.runs.plans import open_layout
from tests.firmware.workshop import PUBLISHED, Workshop
from tests.lines import metro_plan
from trackside.safety import safe_layout


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    return Workshop(open_layout(PUBLISHED), tmp_path_factory.mktemp("published"))


@pytest.fixture(scope="session")
def metro(tmp_path_factory):
    return Workshop(safe_layout(metro_plan()), tmp_path_factory.mktemp("metro"))
