"""The lab in a real JupyterLab, with no request to any other host."""

import json
import os
import re
import secrets
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.views.driving import check_dashboard, drag, drawn, handle, play, press

pytestmark = pytest.mark.browser

RUN_CELL = """async index => {
    jupyterapp.shell.currentWidget.content.activeCellIndex = index
    await jupyterapp.commands.execute("notebook:run-cell")
}"""

# While `losing`, what the page sends is lost, as it is on a connection that has died unnoticed.
LOSSY_SOCKETS = """window.sockets = []
WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); sockets.push(this) }
    send(message) { window.losing || super.send(message) }
}"""


ROOT = Path(__file__).parents[2]
NOTEBOOKS = {
    "lab": [
        "import fsqlab as fq\nfrom tests.views.toy_lab import PAGES\nlab = fq.lab('noise', pages=PAGES)\nlab",
        "lab.model.inside = 1",
        "lab.open('toy')",
    ],
    # Panel knows VS Code by this variable, and then shows everything as an ipywidget, as it does in Colab.
    "widget": [
        "import os\nos.environ['VSCODE_PID'] = '1'\nimport fsqlab as fq\nlab = fq.lab('noise')",
        "lab",
        "lab.model.inside = 1",
    ],
}


@pytest.fixture(scope="module")
def notebook_url(chromium, launch, tmp_path_factory):
    """Gives the address of one of `NOTEBOOKS`, or of the repository's "dashboard"."""
    tmp_path = tmp_path_factory.mktemp("jupyter")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    for name, cells in NOTEBOOKS.items():
        notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=kernel)
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    shutil.copy(ROOT / "notebooks" / "dashboard.ipynb", tmp_path)
    token = secrets.token_hex()
    config = {
        "ServerApp": {"ip": "127.0.0.1", "port": 0, "allow_root": True, "root_dir": str(tmp_path)},
        "IdentityProvider": {"token": token},
        "LabApp": {
            "open_browser": False,
            "expose_app_in_browser": True,
            "news_url": None,
            "extension_manager": "readonly",
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    (tmp_path / "jupyter_server_config.json").write_text(json.dumps(config))
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(homes, str(tmp_path))
    environment["PYTHONPATH"] = str(ROOT)
    with launch("-m", "jupyterlab", env=environment, stderr=subprocess.STDOUT) as url:
        yield lambda name: f"{url}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}"


def test_the_lab_is_live_in_a_notebook(notebook_url, visit):
    tab = visit(notebook_url("lab"), script=LOSSY_SOCKETS)
    expect(tab.get_by_text("| Idle")).to_be_visible()
    tab.evaluate(RUN_CELL, 0)
    caption = tab.locator(".caption").first
    expect(caption).to_contain_text("of the noise's energy looks like")
    drag(tab, "split", "Burst", x=0.2)
    assert drawn(tab, "split", "burst")["x"] == pytest.approx([0.2], abs=0.006)
    handle(tab, "split", "Burst").press("Shift+ArrowUp")
    assert drawn(tab, "split", "burst")["x"] == pytest.approx([0.3], abs=0.011)

    # Python drives the plot too.
    tab.evaluate(RUN_CELL, 1)
    expect(caption).to_contain_text("100% of the noise's energy")
    assert drawn(tab, "split", "the rest")["y"] == pytest.approx(-2)
    press(tab, "The mathematics")
    expect(tab.locator(".lesson math").first).to_be_attached()

    tab.evaluate("void jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})")
    expect(tab.get_by_role("combobox", name="Noise")).to_have_css("background-color", "rgb(21, 24, 29)")

    tab.get_by_role("link", name="Filters", exact=True).click()
    expect(tab.get_by_role("link", name="Filters", exact=True)).to_have_attribute("aria-current", "page")
    expect(tab.locator(".bk-Figure").first).to_be_visible()
    assert "page=" not in tab.url

    tab.evaluate(RUN_CELL, 2)
    expect(tab.locator(".lab h1")).to_have_text("Does it work?")  # `filters` has a player too
    # The page is shorter now, and some versions of JupyterLab hide a cell that is out of view.
    tab.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")
    press(tab, "Step back")
    assert drawn(tab, "main", "read")["x"].tolist() == [1, 2]
    assert play(tab, "main") == 3
    assert drawn(tab, "main", "read")["x"].tolist() == [1, 2, 3]

    # The connection drops with a message on its way, and JupyterLab makes another.
    banner = tab.locator(".lab .banner")
    tab.evaluate("window.losing = true")
    tab.get_by_role("button", name="Step back").click()
    expect(banner).to_contain_text("The figures are out of date")
    tab.evaluate("losing = false; sockets.findLast(each => each.url.includes('/kernels/')).close(4000)")
    expect(banner).to_be_hidden()
    press(tab, "Step back")
    assert drawn(tab, "main", "read")["x"].tolist() == [1, 2]

    tab.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    tab.get_by_role("button", name="Step back").click()
    expect(banner).to_contain_text("run this cell again")
    expect(tab.locator(".lab .caption").first).to_have_css("opacity", "0.3")


def test_the_lab_is_live_as_an_ipywidget(notebook_url, visit):
    tab = visit(notebook_url("widget"))
    expect(tab.get_by_text("| Idle")).to_be_visible()
    tab.evaluate(RUN_CELL, 0)
    tab.wait_for_function("window.Bokeh?.Panel")
    tab.evaluate(RUN_CELL, 1)
    caption = tab.locator(".caption").first
    expect(caption).to_contain_text("of the noise's energy looks like")
    drag(tab, "split", "Burst", x=0.2)
    assert drawn(tab, "split", "burst")["x"] == pytest.approx([0.2], abs=0.006)
    tab.evaluate(RUN_CELL, 2)
    expect(caption).to_contain_text("100% of the noise's energy")
    outputs = tab.evaluate("jupyterapp.shell.currentWidget.content.model.cells.get(1).toJSON().outputs")
    assert "application/vnd.jupyter.widget-view+json" in outputs[-1]["data"]


def test_the_dashboard_is_live_in_its_notebook(notebook_url, visit):
    tab = visit(notebook_url("dashboard"))
    expect(tab.get_by_text("| Idle")).to_be_visible()
    for cell in (1, 3):
        tab.evaluate(RUN_CELL, cell)
    check_dashboard(tab)
    tab.evaluate(RUN_CELL, 5)
    ratio = tab.get_by_text(re.compile(r"^The error has \d"))
    before = ratio.inner_text()
    tab.locator(".noUi-handle").last.press("End")
    expect(ratio).not_to_have_text(before)
