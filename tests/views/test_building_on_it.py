"""The models under Panel and HoloViews alone, and a course of one's own."""

import io

import holoviews as hv
import numpy as np
import panel as pn
import pytest

import fsqlab as fq
from fsqlab.models.pages.noise import NoiseModel
from fsqlab.models.pages.start import StartModel
from fsqlab.models.registry import PAGES, model_class, page_class
from fsqlab.models.scene import Scene
from fsqlab.models.state import LabState
from fsqlab.views import Page, plot
from tests.views.toy_lab import TOY, ToyModel, ToyView
from tests.views.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")


@pytest.mark.parametrize("page", [*PAGES, None])
def test_each_setting_has_a_widget_that_shows_it_and_can_follow_one(page):
    owner = model_class(page)() if page else Scene()
    before = owner.settings()
    pn.Param(owner).save(io.StringIO())
    assert len(pn.Param(owner, show_name=False).layout) == len(before) + (not page)
    for name, value in before.items():
        widget = pn.Param(owner.param[name]).layout[0]
        assert widget.value == value, name
        if "Slider" in type(widget).__name__:
            assert 4 <= (widget.end - widget.start) / widget.step <= 5000, name
        assert getattr(type(owner)(**{name: widget}), name) == value
    assert owner.settings() == before


@pytest.mark.parametrize("page", PAGES)
def test_the_main_figure_follows_its_model(page):
    model, chart = model_class(page)(), page_class(page, "views", "View").exhibits[0]
    drawn = hv.renderer("bokeh").get_plot(plot(model, chart.name, dynamic=True, seconds=0))

    def numbers():
        return [repr(renderer.data_source.data) for renderer in drawn.state.renderers]

    before = numbers()
    model.restart((*model.tries, *model.steps)[0].settings)
    assert numbers() != before
    ends = [
        getattr(axis, end) for axis in (drawn.state.x_range, drawn.state.y_range) for end in ("start", "end")
    ]
    figure = model.outcome.figures[chart.name]
    for shown, wanted in ((ends[:2], figure.x_range), (ends[2:], figure.y_range)):
        assert wanted is None or shown == pytest.approx(wanted, rel=1e-6) or chart.equal


def test_a_plot_runs_only_the_trials_that_it_needs_and_shows_a_refusal():
    model = StartModel()
    following, trials = plot(model, "spectrum", dynamic=True), plot(model, "budget", dynamic=True, seconds=0)
    following[()]
    model.scene.seed = 1
    following[()]
    assert model.outcome.study.done == 0
    assert "(1 of 80 trials)" in trials[()].opts.get().kwargs["title"]
    model.scene.bandlimit = 10
    assert "outside the band" in following[()].opts.get().kwargs["title"]


def test_the_outcome_is_computed_only_when_it_is_wanted_and_once_for_a_change(monkeypatch):
    runs, seen, compute = [], [], NoiseModel.compute
    monkeypatch.setattr(NoiseModel, "compute", lambda self: runs.append(self.inside) or compute(self))
    model = NoiseModel()
    model.param.update(inside=0.5)
    assert runs == []
    assert model.outcome is model.outcome
    model.param.watch(lambda event: seen.append(event.new.numbers["ratio"]), "outcome")
    model.restart({"scene.preset": "well separated", "scene.seed": 2, "inside": 1.0})
    assert (runs, seen) == ([0.5, 1.0], [pytest.approx(1)])
    model.scene = Scene(noise="chirp")
    model.scene.seed = 4
    assert len(seen) == 3
    with pytest.raises(TypeError, match="onstant"):
        model.outcome = None


def test_settings_follow_widgets_and_other_models():
    preset, inside = pn.widgets.Select(options=["huge band", "tight cluster"]), pn.widgets.FloatSlider()
    first = NoiseModel(Scene(preset=preset), inside=inside)
    second = NoiseModel(first.param.scene, inside=first.param.inside)
    for preset.value in ("tight cluster", "huge band", "tight cluster"):
        assert second.scene.tones == Scene(preset=preset.value).tones
    inside.value = 1.0
    assert second.outcome.numbers["ratio"] == pytest.approx(1)


def test_a_mistyped_setting_is_not_taken_in_silence():
    lab = fq.lab("noise")
    for owner, name, meant in [
        (lab.model, "n_sample", "n_samples"),
        (lab.scene, "snr", "snr_db"),
        (lab, "inside", "model.inside"),
    ]:
        with pytest.warns(UserWarning, match=f"Did you mean {meant}"):
            setattr(owner, name, 1)
    with pytest.raises(ValueError, match="not a parameter"):
        lab.model.update({"scen.seed": 1})
    lab.model.scene = Scene(seed=7)
    assert LabState.from_link(lab.link()).scene.seed == 7


class Explained(ToyView):
    lesson = "See [the noise](?page=noise) and [energy](?page=energy), where $a = b$."


def test_a_course_has_its_own_pages_in_its_own_order():
    pages = [Page("week-1", "Mine & yours", ToyModel, Explained), Page("noise", "Week 2"), "start"]
    visitor = Visitor(lab := fq.lab(pages=pages))
    shown = "".join(each.get("html", "") for _, each in visitor.parts())
    assert "Next: Week 2" in shown
    assert "Mine &amp; yours" in shown
    assert '<a href="?page=noise">the noise</a> and energy,' in shown
    lab.model.tip_x = 3.0
    assert fq.lab(lab.link(), pages=pages).model.tip_x == 3
    assert "page must be one of" in visitor.send(lab.root, "energy")
    # A link from the whole lab opens too, if its page is in the course.
    whole = LabState("energy")
    whole.model(), whole.turn("noise")
    assert fq.lab(whole.link(), pages=pages).state.page == "noise"
    np.testing.assert_allclose(plot(lab.model, ToyView.exhibits[2]).Curve.Curve["y"][-1], 50)


@pytest.mark.parametrize("pages", [[], "start", ["start", "start"], ["nowhere"], [TOY, TOY], [ToyModel]])
def test_a_bad_course_is_refused(pages):
    with pytest.raises(ValueError, match=r"pages? must be"):
        fq.lab(pages=pages)


@pytest.mark.parametrize(
    "given", [("a b", "A", ToyModel, ToyView), ("new", "A"), ("new", "A", ToyView, ToyModel)]
)
def test_a_bad_page_is_refused(given):
    with pytest.raises(ValueError, match="must be"):
        Page(*given)
