import pytest
from click.testing import CliRunner

from fsqlab.cli import main
from fsqlab.studies.record_examples import example_csv


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds tide.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tide.csv").write_bytes(example_csv("tide gauge"))
    return lambda line, **options: CliRunner().invoke(main, line.split(), catch_exceptions=False, **options)
