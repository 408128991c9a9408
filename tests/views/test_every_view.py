"""What every page's view must do, without a browser."""

import json
import runpy
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from fsqlab.models.registry import PAGES, model_class, page_class, stem
from fsqlab.models.state import LabState
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Handle
from fsqlab.views.shell import Lab
from fsqlab.views.style import asset

pytestmark = pytest.mark.parametrize("page", PAGES)


def test_every_figure_is_shown_and_every_series_is_drawn(page):
    lab = Lab(LabState(page))
    view = lab.view
    assert view.question.endswith("?")
    assert len(view.controls) <= 5
    for name in view.model.linked():
        view.control(name)
    figures = dict(view.outcome.figures)
    if study := view.outcome.study:
        study.step()
        figures |= study.figures()
    assert set(figures) == set(view.cards)
    for chart in view.exhibits:
        figure = figures[chart.name]
        view.cards[chart.name].show(figure)
        if isinstance(chart, Chart) and len(figure.table):
            assert set(figure.table["series"]) <= {layer.series for layer in chart.layers}
            assert np.isfinite(chart.ranges(figure, chart.columns(figure))).all()
        if chart.player:
            assert view.outcome.lengths[chart.player.setting] > 1
    saved = json.loads(lab.__panel__().first)["parts"].values()
    assert {part["caption"] for part in saved if "data0" in part} <= {
        each.caption for each in figures.values()
    }
    assert any("data0" in part for part in saved)


def test_a_handle_goes_where_it_is_dragged(page):
    """To within a twentieth of the axis, which allows for a setting's steps."""
    for chart in page_class(page, "views", "View").exhibits:
        for place, layer in enumerate(getattr(chart, "layers", ())):
            if not isinstance(layer, Handle):
                continue
            model = model_class(page)()
            figure = model.run().figures[chart.name]
            if not (before := chart.columns(figure)[place]):
                continue
            axis, name = (0, layer.sets_x) if layer.sets_x else (1, layer.sets_y)
            warp, unwarp = (np.log, np.exp) if (chart.log_x, chart.log_y)[axis] else (float, float)
            low, high = map(warp, chart.ranges(figure, chart.columns(figure))[axis])
            start = warp(before["xy"[axis]][0])
            target = start + (high - low) * (0.1 if start < (low + high) / 2 else -0.1)
            model.drag(name, unwarp(target), 0)
            after = chart.columns(model.run().figures[chart.name])[place]["xy"[axis]]
            assert min(abs(warp(each) - target) for each in after) < (high - low) / 20, layer.series


def test_it_is_imported_with_or_without_pages(page):
    for package in ("fsqlab.models", "fsqlab.views"):
        assert import_module(f"{package}.{stem(page)}") is import_module(f"{package}.pages.{stem(page)}")


def test_it_has_a_lesson_with_formulas_and_a_script(page, monkeypatch):
    assert "$" in asset(f"lessons/{stem(page)}.md")
    served = []
    monkeypatch.setattr("fsqlab.lab", lambda name: served.append(name) or type("Lab", (), {"servable": list}))
    runpy.run_path(Path(__file__).parents[2] / "apps" / f"{stem(page)}.py")
    assert served == [page]
