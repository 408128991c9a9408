import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session", autouse=True)
def _own_state_folder(tmp_path_factory):
    """Keeps the checksums of the files that tests write out of the user's home."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def record_path():
    """Finds a real record, which is kept outside the repository."""

    def find(name):
        if not (RECORDS / name).exists():
            pytest.skip(f"the real record {name} is not in ../shared/data")
        return RECORDS / name

    return find
