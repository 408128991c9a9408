"""Servers and a stopwatch for the lab's benchmark."""

import re
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Thread

import psutil
from playwright.sync_api import Browser, Locator, Page

from benchmarks.harness import ROOT

PATIENCE_MS = 60_000

# From the key going down to the end of the first painting of the plot that follows new data.
_STOPWATCH = """name => {
    const plot = Bokeh.documents[0].get_model_by_name(name), watch = (window.watch = {})
    const start = event => Object.assign(watch, { down: event.timeStamp, fed: 0, ms: 0 })
    window.addEventListener("keydown", start, true)
    for (const { data_source } of plot.renderers)
        data_source.properties.data.change.connect(() => (watch.fed = 1))
    Bokeh.index.find_one(plot).repainted.connect(() => {
        if (watch.fed && !watch.ms) watch.ms = performance.now() - watch.down
    })
}"""


@contextmanager
def _running(*arguments: str) -> Iterator[tuple[str, psutil.Process]]:
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            url = next(filter(None, (re.search(r"http://\S+", line) for line in process.stdout)))[0]
            # A full pipe would stall a server that logs each visitor.
            Thread(target=process.stdout.read, daemon=True).start()
            yield url, psutil.Process(process.pid)
        finally:
            process.terminate()


def lab_server() -> AbstractContextManager[tuple[str, psutil.Process]]:
    """A fresh lab on loopback: its URL and its process."""
    return _running("-c", "from fsqlab.views.server import serve; serve(port=0, open_browser=False)")


def bare_server() -> AbstractContextManager[tuple[str, psutil.Process]]:
    """The same for `bare_bokeh.py`."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    script = str(ROOT / "benchmarks" / "bare_bokeh.py")
    return _running("-m", "bokeh", "serve", script, "--address", "127.0.0.1", "--port", port)


def open_tab(browser: Browser, url: str, plot: str) -> Page:
    """A new visitor, whose page is drawn and whose stopwatch is on `plot`."""
    tab = browser.new_page(viewport={"width": 1366, "height": 768})
    tab.set_default_timeout(PATIENCE_MS)
    tab.goto(url)
    tab.wait_for_function(
        """name => window.Bokeh?.documents[0]?.is_idle
            && Bokeh.documents[0].get_model_by_name(name).renderers.some(r => r.data_source.length > 2)""",
        arg=f"chart:{plot}",
        polling=50,
    )
    tab.evaluate(_STOPWATCH, f"chart:{plot}")
    return tab


def repaint_ms(tab: Page, slider: Locator, turn: int) -> float:
    """Move a slider one step, up on even turns and down on odd ones, and time the repaint."""
    slider.press("ArrowLeft" if turn % 2 else "ArrowRight")
    return tab.wait_for_function("watch.ms", polling=100).json_value()
