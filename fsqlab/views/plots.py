"""Live figures. Each is built once; after that only the columns that changed are sent to the browser."""

import io
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh import models
from bokeh.plotting import figure as bokeh_figure

from fsqlab.models.figures import Figure
from fsqlab.views.charts import Chart, Exhibit, Table
from fsqlab.views.layers import Columns, Dots, Image
from fsqlab.views.parts import box, html
from fsqlab.views.style import THEME, asset

# New data must come into view even after the visitor has zoomed.
_FOLLOW = "for (const range of ranges) range.have_updated_interactively = false"


def blank_plot(x_label: str, y_label: str, height: int, **options: Any) -> Any:
    """A Bokeh figure in the lab's style. No tool is active at first, so that a finger scrolls the page."""
    plot = bokeh_figure(
        height=height,
        sizing_mode="stretch_width",
        tools="box_zoom,reset",
        active_drag=None,
        toolbar_location="right",
        x_axis_label=x_label,
        y_axis_label=y_label,
        outline_line_color=None,
        min_border_top=8,
        min_border_left=64,  # room for most tick labels, so that new ones need no new layout
        styles={"clip-path": "inset(0 0 0 1px)"},  # Bokeh leaves old paint in its first column of pixels
        **options,
    )
    plot.toolbar.logo = None
    plot.grid.grid_line_color = "#ececec"
    formatter = models.CustomJSTickFormatter(code=asset("assets/ticks.js"))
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
    return plot


def _same(old: Mapping[str, Any], new: Columns) -> bool:
    return all(np.array_equal(old[name], part, equal_nan=name != "text") for name, part in new.items())


class LivePlot:
    """The Bokeh plot of a `Chart`."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self._shown: tuple[Figure | None, str] = None, ""
        self.plot = plot = blank_plot(
            chart.x[1],
            chart.y[1],
            chart.height,
            x_axis_type="log" if chart.log_x else "linear",
            y_axis_type="log" if chart.log_y else "linear",
            match_aspect=chart.equal,
            name=f"chart:{chart.name}",
        )
        self._tickers = [(axis.ticker, axis) for axis in (plot.xaxis[0], plot.yaxis[0])]
        self._sources: list[Any] = []
        dots = []
        for layer in chart.layers:
            source = models.ColumnDataSource({name: [] for name in layer.fields})
            fields = {name: name for name in layer.fields}
            renderer = getattr(plot, layer.glyph)(**fields, **layer.style(), source=source, name=layer.series)
            # Nothing here is selected or muted, and each spare glyph is one more view for the browser.
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
            self._sources.append(source)
            if isinstance(layer, Dots):
                dots.append(renderer)
            elif isinstance(layer, Image):
                plot.add_layout(renderer.construct_color_bar(width=10, padding=4), "right")
        if dots:
            tips = [("", "$name"), (chart.x[0], "@x{%.10g}"), (chart.y[0], "@y{%.4g}")]
            formats: Any = {"@x": "printf", "@y": "printf"}
            plot.add_tools(models.HoverTool(renderers=dots, tooltips=tips, formatters=formats, visible=False))
        # The ranges follow two unseen corners, so that one message moves both and "reset" returns to them.
        self._corners: Any = models.ColumnDataSource({"x": [1.0, 10.0], "y": [1.0, 10.0]})
        corners = plot.scatter("x", "y", source=self._corners, size=0, alpha=0)
        ranges = [plot.x_range, plot.y_range]
        for each in ranges:
            each.update(renderers=[corners], range_padding=0, syncable=False)
        self._corners.js_on_change("data", models.CustomJS(args={"ranges": ranges}, code=_FOLLOW))

    def show(self, figure: Figure) -> str:
        """Draw a figure, and return its legend."""
        if figure is not self._shown[0]:
            self._shown = figure, self._feed(figure)
        return self._shown[1]

    def _feed(self, figure: Figure) -> str:
        chart = self.chart
        columns = chart.columns(figure)
        x_range, y_range = ranges = chart.ranges(figure, columns)
        corners = {"x": np.array(x_range, dtype=float), "y": np.array(y_range, dtype=float)}
        for source, part in zip([*self._sources, self._corners], [*columns, corners], strict=True):
            data: Columns = part or {name: [] for name in source.data}
            if not _same(source.data, data):
                source.data = data
        labels = figure.x_label or chart.x[1], figure.y_label or chart.y[1]
        ticks = chart.ticks(figure, ranges)
        for (automatic, axis), label, names in zip(self._tickers, labels, ticks, strict=True):
            # Bokeh would typeset a label between dollar signs, and a label may come from a visitor's file.
            axis.axis_label = label.replace("$$", "$ $").replace("\\", "∖")
            if names != axis.major_label_overrides:
                axis.ticker = models.FixedTicker(ticks=sorted(names)) if names else automatic
                axis.major_label_overrides = names
        return chart.legend(columns)


class Card:
    """One figure on a page: heading, download, legend, plot or table, and caption."""

    def __init__(self, exhibit: Exhibit) -> None:
        self.exhibit = exhibit
        self.figure: Figure | None = None
        self._plot = LivePlot(exhibit) if isinstance(exhibit, Chart) else None
        self._legend = html('<ul class="legend"></ul>' if self._plot else "")
        self._caption = html('<p class="caption">Working…</p>')
        self._progress = html()
        self._body: list[Any] = [self._legend]
        if self._plot:
            self._body.append(pn.pane.Bokeh(self._plot.plot, sizing_mode="stretch_width", margin=0))
        download = pmui.FileDownload(
            callback=lambda: io.StringIO(self.figure.to_csv() if self.figure else ""),
            filename=f"{exhibit.name}.csv",
            label="CSV",
            icon="",
            variant="text",
            size="small",
            margin=0,
            theme_config=THEME,
        )
        heading = box(html(f"<h2>{escape(exhibit.title)}</h2>"), download, kind="heading")
        kind = "card wide" if exhibit.wide else "card"
        self.layout = box(heading, *self._body, self._caption, self._progress, kind=kind)

    def preview(self, figure: Figure) -> None:
        """Draw the plot alone. New text would make the browser lay out the page before it paints."""
        if self._plot and len(figure.table):
            self._plot.show(figure)

    def show(self, figure: Figure) -> None:
        """Draw new numbers. An empty figure shows only its caption."""
        if figure is self.figure:
            return
        self.figure = figure
        for part in self._body:
            part.visible = not figure.table.empty
        if self._plot and len(figure.table):
            self._legend.object = self._plot.show(figure)
        elif isinstance(self.exhibit, Table):
            self._legend.object = self.exhibit.html(figure)
        self._caption.object = f'<p class="caption">{escape(figure.caption)}</p>'

    def show_progress(self, done: int, total: int) -> None:
        """Say how many of the trials behind this figure have finished."""
        bar = f'<progress value="{done}" max="{total}"></progress> {done:,} of {total:,} trials'
        self._progress.object = f'<label class="progress">{bar}</label>' if done < total else ""
