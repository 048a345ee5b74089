import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values, which is not part of the project."""
    folder = os.environ.get("SRGM_TEST_DATA")
    if not folder:
        pytest.skip("SRGM_TEST_DATA does not name the folder of real data")
    return Path(folder).resolve()
