"""Servers and a stopwatch for the lab's benchmark."""

import math
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import psutil
from playwright.sync_api import Browser, Locator, Page

from benchmarks.harness import ROOT
from benchmarks.launching import running

PATIENCE_MS = 60_000

# From the key going down to the end of the first painting of the plot that follows new data.
_STOPWATCH = """name => {
    const plot = plotNamed(name), watch = (window.watch = { frames: 0 })
    const start = event => Object.assign(watch, { down: event.timeStamp, fed: 0, ms: 0 })
    window.addEventListener("keydown", start, true)
    for (const { data_source } of plot.renderers)
        data_source.properties.data.change.connect(() => (watch.fed = 1))
    Bokeh.index.find_one(plot).repainted.connect(() => {
        if (watch.fed && !watch.ms) watch.ms = performance.now() - watch.down
        watch.frames += watch.fed ?? 0
        watch.fed = 0
    })
}"""
_HELPERS = """
window.plotNamed = name =>
    window.Bokeh?.documents?.map(each => each.get_model_by_name(`chart:${name}`)).find(Boolean)
// The time since navigation, once this plot has data and every plot that was started is drawn.
window.drawn = name =>
    plotNamed(name)?.renderers.some(each => each.name && each.data_source.length > 0)
    && Bokeh.documents.every(each => each.is_idle) && performance.now()
"""


@contextmanager
def _running(*arguments: str) -> Iterator[tuple[str, psutil.Process]]:
    with running(*arguments, stderr=subprocess.STDOUT) as (url, pid):
        yield url, psutil.Process(pid)


def lab_server() -> AbstractContextManager[tuple[str, psutil.Process]]:
    """A fresh lab on loopback: its URL and its process."""
    return _running("-c", "from fsqlab.views.server import serve; serve(port=0, open_browser=False)")


def _peer_server(command: str, script: str) -> AbstractContextManager[tuple[str, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    path = str(ROOT / "benchmarks" / script)
    return _running("-m", command, "serve", path, "--address", "127.0.0.1", "--port", port)


def bare_server() -> AbstractContextManager[tuple[str, psutil.Process]]:
    """The same for `bare_bokeh.py`."""
    return _peer_server("bokeh", "bare_bokeh.py")


def plain_server() -> AbstractContextManager[tuple[str, psutil.Process]]:
    """The same for `plain_panel.py`."""
    return _peer_server("panel", "plain_panel.py")


def drawn_ms(tab: Page, plot: str) -> float:
    """Wait until `plot` is drawn, and give the time on the tab's clock."""
    return tab.wait_for_function("name => drawn(name)", arg=plot, polling=20).json_value()


def new_tab(browser: Browser, url: str) -> Page:
    """A new visitor, who has only just asked for the page."""
    tab = browser.new_page(viewport={"width": 1366, "height": 768})
    tab.set_default_timeout(PATIENCE_MS)
    tab.add_init_script(_HELPERS)
    tab.goto(url, wait_until="commit")
    return tab


def opening_ms(browser: Browser, url: str, plot: str) -> float:
    """The time from asking for a page, with an empty cache, until it is drawn."""
    with new_tab(browser, url) as tab:
        return drawn_ms(tab, plot)


def open_tab(browser: Browser, url: str, plot: str) -> Page:
    """A new visitor, whose page is drawn and whose stopwatch is on `plot`."""
    tab = new_tab(browser, url)
    drawn_ms(tab, plot)
    start_stopwatch(tab, plot)
    return tab


def start_stopwatch(tab: Page, plot: str) -> None:
    """Time and count the paintings of a plot that is drawn."""
    tab.evaluate(_STOPWATCH, plot)


def frames_a_second(tab: Page, knob: Locator, seconds: float) -> float:
    """Drag a knob to and fro, and count the paintings with new data."""
    box = knob.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    # A knob that starts at an end of its axis cannot follow the pointer outward.
    inward = 1 if x < tab.viewport_size["width"] / 4 else -1
    tab.mouse.move(x, y)
    tab.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < seconds:
        swing = 1 - math.cos(4 * elapsed)
        tab.mouse.move(x + 80 * inward * swing, y + 20 * swing)
    frames = tab.evaluate("watch.frames")
    tab.mouse.up()
    return frames / elapsed


def repaint_ms(tab: Page, slider: Locator, turn: int) -> float:
    """Move a slider one step, up on even turns and down on odd ones, and time the repaint."""
    slider.press("ArrowLeft" if turn % 2 else "ArrowRight")
    return tab.wait_for_function("watch.ms", polling=100).json_value()
