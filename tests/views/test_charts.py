import holoviews as hv
import numpy as np
import pandas as pd
import pytest

from fsqlab.models.figures import Figure, series, tidy
from fsqlab.models.pages.start import StartModel
from fsqlab.views import layers, plot
from fsqlab.views.charts import Chart, Table
from fsqlab.views.plots import Plot, feed
from fsqlab.views.static import element_of

AXES = {"x": ("x", "across"), "y": ("y", "up")}
GRID = series("it", x=[1, 2, 3] * 2, y=[5] * 3 + [7] * 3, value=range(6), radius=0.5, text="a", low=0, high=9)
GRID = GRID.assign(x_end=GRID["x"] + 1, y_end=GRID["y"] + 1)
KINDS = "Line Segments Stems Level Rule Dots Band Circles Boxes Bars Shade Labels Name Image"


@pytest.mark.parametrize("kind", KINDS.split())
def test_every_layer_is_drawn_live_and_by_holoviews(kind):
    layer = getattr(layers, kind)("it")
    live = Plot(Chart("name", "Title", [layer], **AXES))
    live.show(Figure(GRID, ""))
    columns = live.plot.renderers[0].data_source.data
    assert all(len(column) for column in columns.values())
    assert hv.render(element_of(layer, dict(columns)), backend="bokeh").renderers


def test_an_image_has_its_first_row_at_the_bottom_whatever_the_order_of_the_table():
    layer = layers.Image("it")
    columns = layer.columns(GRID[::-1], "x", "y")
    assert columns["image"][0].tolist() == [[0, 1, 2], [3, 4, 5]]
    assert [columns[name][0] for name in ("x", "y", "dw", "dh")] == [0.5, 4, 3, 4]
    assert element_of(layer, columns)[3, 7] == 5


def test_an_image_with_limits_keeps_them_live_and_in_holoviews():
    layer = layers.Image("it", limits=(0, 100))
    live = Plot(Chart("name", "Title", [layer], **AXES)).plot
    for each in (live, hv.render(element_of(layer, layer.columns(GRID, "x", "y")), backend="bokeh")):
        scale = each.renderers[0].glyph.color_mapper
        assert (scale.low, scale.high) == (0, 100)


def test_a_missing_series_is_emptied_and_leaves_the_legend():
    chart = Chart("name", "Title", [layers.Line("kept"), layers.Dots("<moved>")], **AXES)
    kept = series("kept", x=[0, 1], y=[np.nan, 1])
    both, one = (
        feed(chart, Figure(table, "")) for table in (tidy(kept, series("<moved>", x=0.5, y=0.5)), kept)
    )
    assert "&lt;moved&gt;" in both["legend"]
    assert "moved" not in one["legend"]
    assert (one["data0"], one["data1"]) == (both["data0"], None)


def test_a_name_stands_on_its_series_and_inside_the_chart():
    names = [layers.Name("curve"), layers.Name("curve", at=1.0, text="end"), layers.Name("level")]
    table = tidy(series("curve", x=[1, 10, 100], y=[0, 5, 2]), series("level", y=3.0))
    columns = Chart("name", "Title", names, **AXES, log_x=True).columns(Figure(table, "", x_range=(1, 100)))
    places = [(*part["text"], *part["x"], *part["y"]) for part in columns]
    assert places == [("curve", 10, 5), ("end", 100, 2), ("level", pytest.approx(100**0.02), 3)]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[0.0], [3.0, 3.0], [np.nan, np.inf], [-1.0, 1e-200, 1e200]])
def test_an_axis_always_has_a_finite_range_and_a_few_ticks(values, log):
    chart = Chart("name", "Title", [layers.Dots("it")], **AXES, log_y=log)
    figure = Figure(series("it", x=1.0, y=values), "")
    ranges = chart.ranges(figure, chart.columns(figure))
    low, high = ranges[1]
    assert (0 if log else -np.inf) < low < high < np.inf
    assert len(chart.ticks(figure, ranges)[1]) <= 12


def test_text_in_a_table_stays_text():
    assert "<img" not in Table("name", "Title").html(Figure(pd.DataFrame({"<img>": ["<img>"]}), ""))


def test_a_figure_can_be_had_as_holoviews():
    model = StartModel()
    overlay = plot(model, "time")
    expected = model.figures()["time"].rows("truth")["value"]
    np.testing.assert_array_equal(overlay.Curve.Truth["y"], expected)
    assert hv.render(overlay, backend="bokeh").xaxis[0].axis_label.startswith("time (s) into the close-up")
    with pytest.raises(ValueError, match="name must be one of 'time'"):
        plot(model, "other")
