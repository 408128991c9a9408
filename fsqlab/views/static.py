"""A page's charts as HoloViews objects, from the same layers as the live plots."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from fsqlab.models.base import PageModel
from fsqlab.models.registry import PAGES, page_class
from fsqlab.support import checks
from fsqlab.support.types import Array
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Columns, Layer

#: For each Bokeh glyph, the element that draws it and the order in which that takes the columns.
_ELEMENTS = {
    "line": (hv.Curve, ("x", "y")),
    "segment": (hv.Segments, ("x0", "y0", "x1", "y1")),
    "quad": (hv.Rectangles, ("left", "bottom", "right", "top")),
    "hspan": (hv.HLines, ("y",)),
    "vspan": (hv.VLines, ("x",)),
    "vstrip": (hv.VSpans, ("x0", "x1")),
    "text": (hv.Labels, ("x", "y", "text")),
}


def outlines(columns: Columns) -> list[Array]:
    """The closed shapes of a patch, which NaN separates, each as rows of x and y."""
    points = np.column_stack([columns["x"], columns["y"]])
    parts = np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))
    return [shape for part in parts if len(shape := part[~np.isnan(part).any(axis=1)])]


def element_of(layer: Layer, columns: Columns) -> Any:
    """The element that draws one layer."""
    label, style = layer.legend_label, layer.style()
    if layer.glyph == "image":
        (x,), (y,), (width,), (height,), (image,) = (columns[name] for name in layer.fields)
        element = hv.Image(np.flipud(image), bounds=(x, y, x + width, y + height), label=label)
        style = {"cmap": list(style["palette"]), "colorbar": True}
    elif layer.glyph == "patch":
        element = hv.Polygons(outlines(columns), label=label)
    elif layer.glyph == "scatter":
        element, style = hv.Scatter(columns, "x", ["y", "size"], label=label), style | {"size": "size"}
    else:
        kind, order = _ELEMENTS[layer.glyph]
        element = kind(tuple(columns[name] for name in order), label=label)
        style.pop("x_offset", None)
        style.pop("y_offset", None)
    return element.opts(**style, show_legend=bool(label), backend="bokeh")


def _charts(model: PageModel) -> dict[str, Chart]:
    for cls in type(model).__mro__:
        page = cls.__module__.removeprefix("fsqlab.models.pages.").replace("_", "-")
        if page in PAGES:
            exhibits = page_class(page, "views", "View").exhibits
            return {exhibit.name: exhibit for exhibit in exhibits if isinstance(exhibit, Chart)}
    raise checks.refuse("model", model, "the model of one of the lab's pages")


def overlay(model: PageModel, name: str) -> hv.Overlay:
    """See `fsqlab.views.plot`."""
    charts = _charts(model)
    chart = charts[checks.choice("name", name, charts)]
    outcome = model.run()
    figure = outcome.figures[name] if name in outcome.figures and not outcome.study else model.figures()[name]
    if figure.table.empty:
        raise ValueError(figure.caption)
    columns = chart.columns(figure)
    x_range, y_range = ranges = chart.ranges(figure, columns)
    x_ticks, y_ticks = (list(ticks.items()) or None for ticks in chart.ticks(figure, ranges))
    elements = [element_of(layer, part) for layer, part in zip(chart.layers, columns, strict=True) if part]
    size = (
        {"frame_width": 320, "data_aspect": 1} if chart.equal else {"frame_width": 520, "frame_height": 260}
    )
    return hv.Overlay(elements).opts(
        title=chart.title,
        xlabel=figure.x_label or chart.x[1],
        ylabel=figure.y_label or chart.y[1],
        xlim=x_range,
        ylim=y_range,
        xticks=x_ticks,
        yticks=y_ticks,
        logx=chart.log_x,
        logy=chart.log_y,
        legend_position="right",
        shared_axes=False,
        backend="bokeh",
        **size,
    )
