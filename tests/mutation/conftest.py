import pytest

from mutation.workshop import Workshop
from tests.firmware.workshop import require


@pytest.fixture(scope="session")
def library():
    pytest.importorskip("universalmutator", reason="universalmutator is not installed")


@pytest.fixture(scope="session")
def workshop(tmp_path_factory):
    require("cc")
    return Workshop(tmp_path_factory.mktemp("mutation"))
