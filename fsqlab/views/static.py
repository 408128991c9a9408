"""A page's charts as HoloViews objects, from the same layers as the live plots."""

from dataclasses import replace
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.registry import PAGES, page_class
from fsqlab.support import checks
from fsqlab.support.types import Array
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Columns, Image, Layer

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
    if isinstance(layer, Image):
        (x,), (y,), (width,), (height,), (image,) = (columns[name] for name in layer.fields)
        element = hv.Image(np.flipud(image), bounds=(x, y, x + width, y + height), label=label)
        style = {"cmap": list(style["palette"]), "colorbar": True, "clim": layer.limits}
    elif layer.glyph == "patch":
        element = hv.Polygons(outlines(columns), label=label)
    elif layer.glyph == "scatter":
        element, style = hv.Scatter(columns, "x", ["y", "size"], label=label), style | {"size": "size"}
    else:
        kind, order = _ELEMENTS[layer.glyph]
        element = kind(tuple(columns[name] for name in order), label=label)
        style.pop("x_offset", None)
        style.pop("y_offset", None)
    return element.opts(**style, show_legend=bool(label), framewise=True, backend="bokeh")


def _chart(model: PageModel, name: str | Chart) -> Chart:
    if not isinstance(model, PageModel):
        raise checks.refuse("model", model, "the model of a page")
    if isinstance(name, Chart):
        return name
    for cls in type(model).__mro__:
        page = cls.__module__.removeprefix("fsqlab.models.pages.").replace("_", "-")
        if page in PAGES and cls.__module__.startswith("fsqlab."):
            exhibits = page_class(page, "views", "View").exhibits
            charts = {exhibit.name: exhibit for exhibit in exhibits if isinstance(exhibit, Chart)}
            return charts[checks.choice("name", name, charts)]
    raise checks.refuse("name", name, "a Chart, such as one of a view's exhibits, for a model of your own")


def _comes_of_trials(outcome: Outcome, name: str) -> bool:
    """Whether a study gives this figure. Its first trial shows if it improves on one that is ready."""
    if outcome.study is None or name not in outcome.figures:
        return outcome.study is not None
    if not outcome.study.done:
        outcome.study.step()
    return name in outcome.study.figures()


def _overlay(chart: Chart, figure: Figure, title: str, *, every_layer: bool = False) -> hv.Overlay:
    """With `every_layer`, one that has no rows is there too, and empty."""
    chart = replace(chart, layers=[layer.fixed() for layer in chart.layers])
    columns: list[Columns | None] = chart.columns(figure) if len(figure.table) else [None] * len(chart.layers)
    x_range, y_range = ranges = chart.ranges(figure, columns)
    x_ticks, y_ticks = (list(ticks.items()) or None for ticks in chart.ticks(figure, ranges))
    layers = zip(chart.layers, columns, strict=True)
    elements = [element_of(layer, part or layer.nothing()) for layer, part in layers if part or every_layer]
    size = (
        {"frame_width": 320, "data_aspect": 1} if chart.equal else {"frame_width": 520, "frame_height": 260}
    )
    x_label, y_label = chart.labels(figure)
    return hv.Overlay(elements).opts(
        title=title.replace("{", "{{").replace("}", "}}"),
        xlabel=x_label,
        ylabel=y_label,
        xlim=x_range,
        ylim=y_range,
        xticks=x_ticks,
        yticks=y_ticks,
        logx=chart.log_x,
        logy=chart.log_y,
        legend_position="right",
        shared_axes=False,
        framewise=True,
        backend="bokeh",
        **size,
    )


def overlay(model: PageModel, name: str | Chart) -> hv.Overlay:
    """See `fsqlab.views.plot`."""
    chart, outcome = _chart(model, name), model.outcome
    if outcome.message:
        raise ValueError(outcome.message)
    figures = (
        outcome.study.finish() if outcome.study and _comes_of_trials(outcome, chart.name) else outcome.figures
    )
    figure = figures[checks.choice("name", chart.name, figures)]
    if figure.table.empty:
        raise ValueError(figure.caption)
    return _overlay(chart, figure, chart.title)


def following(model: PageModel, name: str | Chart, seconds: float) -> hv.DynamicMap:
    """The same, for ``dynamic=True``."""
    chart, seconds = _chart(model, name), checks.number("seconds", seconds, at_least=0)
    needs_trials: bool | None = None

    def draw(outcome: Outcome) -> hv.Overlay:
        nonlocal needs_trials
        figures, study, title = outcome.figures, outcome.study, chart.title
        if study and needs_trials is None:
            needs_trials = _comes_of_trials(outcome, chart.name)
        if study and needs_trials:
            study.advance(seconds, at_most=2 * seconds)
            figures = study.figures()
            title += f" ({study.done:,} of {study.total:,} trials)" * (study.done < study.total)
        figure = Figure.absent(outcome.message) if outcome.message else figures[chart.name]
        return _overlay(chart, figure, title if len(figure.table) else figure.caption, every_layer=True)

    # HoloViews would remember an outcome by its address, which a later one may be given.
    return hv.DynamicMap(
        hv.Callable(draw, memoize=False), streams={"outcome": model.param.outcome}, cache_size=1
    )
