import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.launching import running

# Only a failing test waits this long, so it can be generous to a loaded machine.
PATIENCE_MS = 60_000


def program(*names):
    """The path of a browser. Without one the test is skipped, or in CI fails."""
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("FSQLAB_REQUIRE_BROWSER") == "1" else pytest.skip)(
            f"no {names[0]} on PATH"
        )
    return path


@pytest.fixture(scope="module")
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def launch():
    """Runs Python with some arguments, and gives the host of the first URL that it prints."""

    @contextmanager
    def host_of(*arguments, **options):
        with running(*arguments, **options) as (url, _):
            yield re.match(r"http://[^/]+", url)[0]

    return host_of


@pytest.fixture(scope="session")
def lab_url(launch):
    with launch(str(Path(__file__).with_name("toy_lab.py"))) as url:
        yield url


@pytest.fixture
def visit(chromium):
    """Opens a URL as a new visitor. A console error, or a request outside its host or folder, fails."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def open_tab(url, *, script="", ignoring="^$"):
        own = (re.match(r"http://[^/]+|file:.*/", url)[0], "data:", "blob:")
        tab = context.new_page()
        tab.add_init_script(script)
        tab.on("console", lambda m: m.type != "error" or re.search(ignoring, m.text) or faults.append(m.text))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        tab.goto(url)
        return tab

    yield open_tab
    context.close()
    assert not faults, "\n".join(faults)
