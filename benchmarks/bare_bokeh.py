"""The lab's peer: a slider that feeds ready-made points to bare Bokeh plots. `?points=900,40` sizes them."""

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import column
from bokeh.models import ColumnDataSource, Slider
from bokeh.plotting import figure

counts = [int(count) for count in curdoc().session_context.request.arguments["points"][0].split(b",")]
sources = [ColumnDataSource({"x": [], "y": []}) for _ in counts]
plots = [figure(width=900, height=250, name=f"chart:{place}") for place in range(len(counts))]
for plot, source in zip(plots, sources, strict=True):
    plot.line("x", "y", source=source, name="curve")


def feed(attribute: str, old: int, new: int) -> None:
    for source, count in zip(sources, counts, strict=True):
        x = np.linspace(0, 1, count)
        source.data = {"x": x, "y": np.sin(40 * x + new)}


slider = Slider(start=0, end=100, value=50, title="phase")
slider.on_change("value", feed)
feed("value", 50, 50)
curdoc().add_root(column(slider, *plots))
