import pytest

from railmodel.files import save_model
from tests.observed import short_layout


@pytest.fixture(scope="session")
def plan_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.json"
    save_model(short_layout().plan, path)
    return path
