"""What every page's view must do, without a browser."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from fsqlab.models.registry import PAGES, stem
from fsqlab.models.state import LabState
from fsqlab.views.charts import Chart
from fsqlab.views.shell import Lab
from fsqlab.views.style import asset

pytestmark = pytest.mark.parametrize("page", PAGES)


def test_every_figure_is_shown_and_every_series_is_drawn(page):
    view = Lab(LabState(page)).view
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


def test_it_has_a_lesson_with_formulas_and_a_script(page, monkeypatch):
    assert "$" in asset(f"lessons/{stem(page)}.md")
    served = []
    monkeypatch.setattr("fsqlab.lab", lambda name: served.append(name) or type("Lab", (), {"servable": list}))
    runpy.run_path(Path(__file__).parents[2] / "apps" / f"{stem(page)}.py")
    assert served == [page]
