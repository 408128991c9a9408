"""The course runs from top to bottom in a real kernel, and each solution's own check holds."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def run_cell(tmp_path_factory):
    """One kernel serves all the lessons, since its imports take longer than a lesson does."""
    manager, client = start_new_kernel(startup_timeout=120, cwd=tmp_path_factory.mktemp("kernel"))

    def run(source):
        outputs = []
        client.execute_interactive(source, timeout=300, output_hook=outputs.append)
        # A failure to display an object is reported as an output, and not in the reply.
        errors = [output["content"] for output in outputs if output["msg_type"] == "error"]
        assert not errors, f"{source}\n{errors[0]['ename']}: {errors[0]['evalue']}"

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def test_it_has_no_output_and_a_checked_solution_for_each_exercise(path):
    cells = code_cells(path)
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    exercises, solutions = (
        [c for c in cells if tag in c.metadata.get("tags", ())] for tag in ("exercise", "solution")
    )
    assert len(exercises) == len(solutions) >= 2
    assert all("assert " in cell.source for cell in solutions)


def test_it_runs(path, run_cell):
    run_cell("%reset -f")
    for cell in code_cells(path):
        run_cell(cell.source)
