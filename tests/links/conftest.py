import contextlib
import json

import pytest

from tests.links.rigs import Device


@pytest.fixture
def device(tmp_path):
    with contextlib.closing(Device(tmp_path)) as rig:
        yield rig


@pytest.fixture
def saved(tmp_path):
    """Writes a bench file, and returns its path."""

    def save(*links, **more):
        path = tmp_path / "bench.json"
        path.write_text(json.dumps({"links": [{"name": "unit", **link} for link in links], **more}))
        return path

    return save
