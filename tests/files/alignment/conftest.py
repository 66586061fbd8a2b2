import warnings

import pytest

from railmodel.files import InputWarning


@pytest.fixture(autouse=True)
def _quiet_about_assumptions():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield
