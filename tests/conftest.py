import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

RECORDS = Path(os.environ.get("FSQLAB_RECORDS") or Path(__file__).resolve().parents[2] / "shared").resolve()


@pytest.fixture(scope="session", autouse=True)
def _own_state_folder(tmp_path_factory):
    """Keeps the checksums of the files that tests write out of the user's home."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def record_path():
    """Finds a real record, or with ``folder="cases"`` an awkward file. Neither is in the repository."""

    def find(name, folder="data"):
        if not (RECORDS / folder / name).exists():
            pytest.skip(f"{folder}/{name} is not in {RECORDS}; FSQLAB_RECORDS names another folder")
        return RECORDS / folder / name

    return find
