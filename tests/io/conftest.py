import pytest


@pytest.fixture
def path(tmp_path):
    """A file whose name says nothing of its format."""
    return tmp_path / "record"
