"""Use a page of the lab in Chromium as a visitor would. `tab` is a Playwright page."""

import numpy as np
from playwright.sync_api import expect

from fsqlab.models.pages.noise import NoiseModel

KEEP_SOCKETS = """window.sockets = []
WebSocket = class extends WebSocket { constructor(...given) { super(...given); sockets.push(this) } }"""
_PIXEL = """(plot, values) => {
    const { left, top } = plot.getBoundingClientRect()
    return values.map((value, i) => value === null ? null : [left, top][i] + plot.chart.toPixel(i, value))
}"""
_COLUMNS = """(plot, name) => {
    const { columns } = plot.chart.layers.find(layer => layer.name === name)
    return Object.fromEntries(Object.entries(columns).map(([key, column]) => [key, [...column]]))
}"""
_A_CURVE_ENDS_AT = """last => Bokeh.documents.flatMap(each => [...each.all_models]).some(model =>
    model.type === "ColumnDataSource"
    && Object.values(model.data).some(column => Math.abs(column[column.length - 1] - last) < 1e-9))"""


def card(tab, name):
    """The figure called `name`."""
    return tab.locator(f'.card[data-name="{name}"]')


def settle(tab):
    """Wait until the figures answer all that has been done. Trials may still be running."""
    expect(tab.locator('.lab[data-settled="true"]')).to_be_attached()
    tab.evaluate(
        "new Promise(done => requestAnimationFrame(() => setTimeout(() => requestAnimationFrame(done))))"
    )


def plot_of(tab, name):
    """A figure's plot, scrolled into view and drawn."""
    plot = card(tab, name).locator(".plot")
    plot.scroll_into_view_if_needed()
    tab.wait_for_function("plot => plot.chart", arg=plot.element_handle())
    settle(tab)
    return plot


def drawn(tab, name, series):
    """The columns that the browser holds for the first layer of a series, such as "x" and "y"."""
    return {key: np.array(column) for key, column in plot_of(tab, name).evaluate(_COLUMNS, series).items()}


def handle(tab, name, label):
    """A knob, such as ``handle(tab, "split", "Burst")``. Several are numbered from 1: "Tone 2"."""
    return plot_of(tab, name).get_by_role("slider", name=label, exact=True)


def drag(tab, name, label, *, x=None, y=None, release=True):
    """Drag a knob to a place given in the axes' units, and wait for the figures."""
    box = handle(tab, name, label).bounding_box()
    start = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    end = plot_of(tab, name).evaluate(_PIXEL, [x, y])
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*(old if new is None else new for old, new in zip(start, end, strict=True)), steps=5)
    if release:
        tab.mouse.up()
    settle(tab)


def press(tab, label):
    """Press a button, and wait for the figures."""
    tab.get_by_role("button", name=label, exact=True).click()
    settle(tab)


def play(tab, name):
    """Play a figure to its end, and give the number of the last frame."""
    card(tab, name).get_by_role("button", name="Play", exact=True).click()
    expect(card(tab, name).get_by_role("button", name="Play", exact=True)).to_be_visible()
    settle(tab)
    return int(card(tab, name).locator(".player input").input_value())


def check_dashboard(tab):
    """Move a slider of apps/dashboard.py, and see its caption and both its plots follow."""
    model = NoiseModel()
    expect(tab.get_by_text(model.outcome.figures["split"].caption)).to_be_visible()
    tab.locator(".noUi-handle").first.press("End")
    model.burst_at = 1.0
    figure = model.outcome.figures["split"]
    expect(tab.get_by_text(figure.caption)).to_be_visible()
    recovery, truth = (figure.rows(name).iloc[-1] for name in ("recovery", "truth"))
    for last in (recovery["lane"], recovery["value"] - truth["value"]):
        tab.wait_for_function(_A_CURVE_ENDS_AT, arg=last)
