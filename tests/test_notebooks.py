"""The course runs from top to bottom in a real kernel, unanswered, and each solution passes its check."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from fsqlab.models.exercises import EXERCISES

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("[0-9]*.ipynb"))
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
        shown = [
            output["content"]["data"].get("text/html", "")
            for output in outputs
            if "data" in output["content"]
        ]
        assert not any(re.search(r'"url":\s*"https?:', html) for html in shown), (
            f"{source}\nasks the internet"
        )
        return "".join(output["content"]["text"] for output in outputs if output["msg_type"] == "stream")

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def solutions_of(path):
    return path.parent / "solutions" / path.name


def test_it_has_no_output_and_both_copies_check_each_exercise(path):
    exercises = [name for name in EXERCISES if name[0] == path.name[0]]
    assert len(exercises) >= 2
    for cells in map(code_cells, (path, solutions_of(path))):
        assert not any(cell.outputs or cell.execution_count for cell in cells)
        assert re.findall(r'^check\("(.+?)"', "\n".join(cell.source for cell in cells), re.M) == exercises


def test_it_runs_unanswered_and_solved(path, run_cell):
    for copy, verdict in [(path, "Not answered yet"), (solutions_of(path), "✓ Right")]:
        run_cell("%reset -f")
        for cell in code_cells(copy):
            printed = run_cell(cell.source)
            assert ("ConvergenceWarning" in printed) == ("# warns" in cell.source), printed
            assert (verdict in printed) == ("\ncheck(" in cell.source), printed
