import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is not part of the project."""
    folder = os.environ.get("MCTSP_DATA")
    if not folder:
        pytest.skip("MCTSP_DATA is not set")
    return Path(folder)
