"""The manual runs, and what it points to exists."""

import pkgutil
import re
from contextlib import nullcontext
from pathlib import Path

import pytest

from fsqlab import ConvergenceWarning

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for code in examples(page):
        # An example that says it warns must do so, and any other must not.
        with pytest.warns(ConvergenceWarning) if "# warns" in code else nullcontext():
            exec(compile(code, page.name, "exec"), namespace)


def test_links_lead_to_files():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:?]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_table_of_results_names_real_functions_and_tests():
    table = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    names, tests = re.findall(r"`(fsqlab[\w.]+)`", table), re.findall(r"(tests/[\w/]+\.py)::(\w+)", table)
    assert min(len(names), len(tests)) > 30
    assert all(pkgutil.resolve_name(name) for name in names)
    assert [name for file, name in tests if f"def {name}(" not in (ROOT / file).read_text("utf-8")] == []
