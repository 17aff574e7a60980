import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference lines and field files, which is not part of the project."""
    folder = os.environ.get("OBCPROC_SHARED")
    if not folder:
        pytest.skip("OBCPROC_SHARED does not name the folder of reference data")
    return Path(folder)
