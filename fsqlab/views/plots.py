"""A chart as a Bokeh plot. The browser builds it once from a template, and is then sent only numbers."""

import base64
from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import json_item
from bokeh.plotting import figure as bokeh_figure

from fsqlab.models.figures import Figure
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Columns, Dots, Handle, Image, Labels
from fsqlab.views.style import module


def dress(plot: Any, chart: Chart) -> None:
    """Give the lab's style to a plot that has a renderer for each layer, and add the corners of the view."""
    plot.update(
        name=f"chart:{chart.name}",
        height=chart.height,
        sizing_mode="stretch_width",
        match_aspect=chart.equal,
        toolbar_location="right",
        outline_line_color=None,
        min_border_top=8,
        min_border_left=64,  # room for most tick labels, so that new ones need no new layout
        styles={"clip-path": "inset(0 0 0 1px)"},  # Bokeh leaves old paint in its first column of pixels
    )
    plot.toolbar.active_drag = None  # so that a finger scrolls the page
    plot.toolbar.logo = None
    plot.grid.grid_line_color = "#ececec"
    formatter = models.CustomJSTickFormatter(code=module("ticks") + "return tickText(tick, ticks)")
    for axis in plot.axis:
        axis.update(
            formatter=formatter,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="13px",
            major_label_text_font_size="12px",
            axis_line_color="#999",
            major_tick_line_color="#999",
            minor_tick_line_color=None,
            major_label_policy=models.NoOverlap(min_distance=1),
        )
    # The ranges follow two unseen corners, so that they move together and "reset" returns to them.
    source = models.ColumnDataSource({"x": [1.0, 10.0], "y": [1.0, 10.0]})
    corners = plot.scatter("x", "y", source=source, size=0, alpha=0)
    plot.x_range, plot.y_range = (models.DataRange1d(renderers=[corners], range_padding=0) for _ in "xy")
    for renderer in plot.renderers:
        # Nothing here is selected or muted, and each spare glyph is one more view for the browser.
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)


class Plot:
    """The Bokeh plot of a `Chart`: a renderer for each layer, and then one for the corners of the view."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        options: dict[str, Any] = {
            "tools": "box_zoom,reset",
            "x_axis_label": chart.x[1],
            "y_axis_label": chart.y[1],
            "x_axis_type": "log" if chart.log_x else "linear",
            "y_axis_type": "log" if chart.log_y else "linear",
        }
        self.plot: Any = bokeh_figure(**options)
        plot = self.plot
        for layer in chart.layers:
            source = models.ColumnDataSource({name: [] for name in layer.fields})
            fields = {name: name for name in layer.fields}
            renderer = getattr(plot, layer.glyph)(**fields, **layer.style(), source=source, name=layer.series)
            if isinstance(layer, Image):
                low, high = layer.limits
                renderer.glyph.color_mapper.update(low=low, high=high, nan_color=(0, 0, 0, 0))
                bar = renderer.construct_color_bar(width=10, padding=4, background_fill_color=None)
                plot.add_layout(bar, "right")
        dress(plot, chart)

    def show(self, figure: Figure) -> str:
        """Draw a figure, for a page with no server, and return its legend."""
        chart, plot = self.chart, self.plot
        columns = chart.columns(figure)
        corners, axes = view_of(chart, figure, columns)
        for renderer, part in zip(plot.renderers, [*columns, corners], strict=True):
            renderer.data_source.data = part or {name: [] for name in renderer.data_source.data}
        for axis, (label, ticks) in zip((plot.xaxis[0], plot.yaxis[0]), axes, strict=True):
            axis.axis_label = label
            if ticks:
                axis.ticker = models.FixedTicker(ticks=[place for place, _ in ticks])
                axis.major_label_overrides = dict(ticks)
        # Bokeh shows a tooltip for each layer under the pointer, one over another, so only the top has any.
        dots = [
            plot.renderers[i]
            for i, layer in enumerate(chart.layers)
            if isinstance(layer, Dots) and columns[i]
        ]
        tips = [("", "$name"), (chart.x[0], "@x{%.10g}"), (chart.y[0], "@y{%.4g}")]
        formats: Any = {"@x": "printf", "@y": "printf"}
        hover = models.HoverTool(
            renderers=dots[-1:], tooltips=tips, formatters=formats, visible=False, limit=1
        )
        plot.add_tools(hover)
        return chart.legend(columns)


def view_of(chart: Chart, figure: Figure, columns: list[Columns | None]) -> tuple[Columns, list[Any]]:
    """The corners of the view, and each axis's label and named places."""
    x_range, y_range = ranges = chart.ranges(figure, columns)
    axes = [
        # Bokeh would typeset a label between dollar signs, and a label may come from a visitor's file.
        (label.replace("$$", "$ $").replace("\\", "∖"), sorted(ticks.items()))
        for label, ticks in zip(chart.labels(figure), chart.ticks(figure, ranges), strict=True)
    ]
    return {"x": np.array(x_range, dtype=float), "y": np.array(y_range, dtype=float)}, axes


_templates: dict[str, dict[str, Any]] = {}


def template(chart: Chart) -> dict[str, Any]:
    """The `template_of` the chart's plot. All visitors share one."""
    key = repr(chart)
    if key not in _templates:
        _templates[key] = template_of(Plot(chart).plot, chart)
    return _templates[key]


def template_of(plot: Any, chart: Chart) -> dict[str, Any]:
    """An empty plot, and what the scripts must know of its layers."""
    plot.update(toolbar_location=None, background_fill_color=None, border_fill_color=None)
    plot.update(height=None, sizing_mode="stretch_both")
    item: Any = json_item(plot)
    item["doc"].pop("defs", None)  # Panel's own models, which the page has already
    return {
        "item": item,
        "axes": [chart.x[0], chart.y[0]],
        "zooms": chart.zoom is not None,
        "keeps_shape": chart.equal or any(isinstance(layer, Image) for layer in chart.layers),
        "labels": [
            {"layer": i, **layer.lettering()}
            for i, layer in enumerate(chart.layers)
            if isinstance(layer, Labels)
        ],
        "dots": [i for i, layer in enumerate(chart.layers) if type(layer) is Dots],
        "handles": [
            {
                "layer": i,
                "label": layer.label or layer.series,
                "moves": [bool(layer.sets_x), bool(layer.sets_y)],
                "line": layer.line,
                "hint": layer.hint,
                "colour": layer.colour,
            }
            for i, layer in enumerate(chart.layers)
            if isinstance(layer, Handle)
        ],
    }


def packed(column: Any) -> Any:
    """A column as `unpack` in assets/bokeh.js takes it."""
    if isinstance(column, list):
        return [packed(each) if isinstance(each, np.ndarray) else each for each in column]
    return {"bytes": base64.b64encode(column.astype("<f8").tobytes()).decode(), "shape": column.shape}


def feed(chart: Chart, figure: Figure) -> dict[str, Any]:
    """A figure as assets/bokeh.js takes it. Each renderer has its own key, and is sent only if it changed."""
    columns = chart.columns(figure)
    corners, axes = view_of(chart, figure, columns)
    data = {
        f"data{index}": part and {name: packed(column) for name, column in part.items()}
        for index, part in enumerate([*columns, corners])
    }
    return data | {"axes": axes, "legend": chart.legend(columns)}
