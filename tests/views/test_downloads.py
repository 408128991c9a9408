"""A figure's CSV holds quantities under their names and units, and never the coordinates of a drawing."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from fsqlab.models.pages.data import DataModel
from fsqlab.models.parts.upload import Upload
from fsqlab.models.registry import PAGES, model_class, page_class
from fsqlab.views.charts import Chart
from fsqlab.views.export.words import LIVE_ONLY
from tests.models.test_every_model import early_figures

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")

RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", ",≤ ")


def charts(page):
    return {each.name: each for each in page_class(page, "views", "View").exhibits if isinstance(each, Chart)}


def saved(page, name, model=None):
    figure = (model or model_class(page)()).run().figures[name]
    return pd.read_csv(io.StringIO(charts(page)[name].csv(figure)))


def is_its_own_place(tick, place):
    text = re.sub(r"^(1)0(?=[⁻⁰¹²³⁴-⁹])|×10", r"\1e", tick).translate(RAISED).rstrip("×")
    number = re.fullmatch(r"(-?[\d.]+(?:e-?\d+)?)(%?)", text)
    return bool(number) and float(number[1]) / (100 if number[2] else 1) == pytest.approx(place, rel=0.01)


@pytest.mark.parametrize("page", PAGES)
def test_no_chart_saves_a_drawing_coordinate_or_puts_an_order_on_a_slide(page):
    figures = early_figures(model_class(page)().run(), trials=1)
    for name, chart in charts(page).items():
        figure = figures[name]
        if figure.table.empty:
            continue
        headings = set(pd.read_csv(io.StringIO(chart.csv(figure)))) - {"series"}
        assert headings, name
        assert chart.saves or headings <= set(chart.labels(figure)), f"{name} must list what it saves"
        for (column, label), ticks in zip((chart.x, chart.y), (figure.x_ticks, figure.y_ticks), strict=True):
            is_scale = label and all(is_its_own_place(tick, place) for place, tick in ticks.items())
            assert is_scale or (chart.saves and column not in chart.saves), f"{name} saves {column}"
        assert not LIVE_ONLY.search(" ".join([chart.title, *figure.table.get("text", pd.Series()).dropna()]))


def test_the_locator_and_the_bins_are_in_hertz():
    estimates = saved("filters", "locator").query("series == 'estimate'")
    assert estimates["frequency (Hz)"].iloc[-1] == pytest.approx(125, abs=2)
    assert estimates["delay (s)"].is_monotonic_increasing
    bins = saved("filters", "bins")
    assert bins.query("series == 'tone alone'")["true frequency (Hz)"].tolist() == [14, 65, 125, 190]
    outputs = bins.query("series == 'bin output'").set_index(bins.filter(like="aliasing").columns[0])
    assert outputs["amplitude"].idxmax() == pytest.approx(125 - 80)


def test_the_lattices_recovery_is_beside_its_truth_and_not_clipped():
    model = model_class("lattice")(b2_y=0.2)
    table, variables = saved("lattice", "recovery", model), {}
    exec(model.run().code, variables)
    np.testing.assert_allclose(table.filter(like="position"), variables["pixels"])
    np.testing.assert_allclose(table["recovery"], variables["found"].real, atol=1e-5)
    np.testing.assert_allclose(table["truth"], variables["truth"](variables["pixels"]).real, atol=1e-9)


def test_the_close_up_is_saved_at_its_true_times():
    truth = saved("start", "time").query("series == 'truth'")
    np.testing.assert_allclose(
        truth["real part"], model_class("start")().scene.truth()(truth["time (s)"]).real, atol=1e-9
    )


@pytest.mark.parametrize("name", ["record", "residual", "folded"])
def test_a_record_that_is_thinned_to_be_drawn_is_saved_whole(name):
    np.save(file := io.BytesIO(), np.cos(np.arange(8000)) + np.random.default_rng(0).normal(0, 0.1, 8000))
    model = DataModel(
        source="your file", upload=Upload("a.npy", file.getvalue()), rate=1.0, keep_outliers=True
    )
    assert saved("data", name, model)["series"].isin(["record", "residual"]).sum() == 8000
