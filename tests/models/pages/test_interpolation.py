import numpy as np
import pytest

from fsqlab.models.pages.interpolation import SHAPED, InterpolationModel
from fsqlab.models.parts.levels import LEVELS
from fsqlab.models.state import LabState
from fsqlab.views.shell import Lab

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")

METHODS = "one trial", "the paper's method"


def set_up(settings):
    model = InterpolationModel()
    model.restart(settings)
    return model


def trials(settings, steps=6):
    study = set_up(settings).run().study
    for _ in range(steps):
        study.step()
    return study.figures()["trials"]


def score(settings):
    return np.median([set_up({**settings, "scene.seed": seed}).run().score for seed in range(5)])


def test_past_the_papers_limit_the_default_still_runs():
    figure = trials({"k": 17}, steps=3)
    assert [len(figure.rows(name)) for name in METHODS] == [2, 0]
    assert "at most 16" in figure.caption


def test_the_challenge_starts_below_its_first_level_and_each_hint_passes_one():
    assert score(InterpolationModel.tries[0].settings) < LEVELS[0].goal
    assert score({"source": "your burst", "width": 0.5}) > LEVELS[0].goal
    assert score({"source": "your decoy tones", "offset": 100.0}) > LEVELS[1].goal
    assert score({"source": "your cancelling tones"}) > LEVELS[2].goal


def test_the_best_score_is_kept_and_only_fair_play_counts():
    lab = Lab(LabState("interpolation"))

    def best_after(settings):
        lab.model.restart(settings)
        lab.view.refresh()
        return lab.model.best

    assert best_after({"source": "the 1.618 example"}) == 0
    assert best_after({"source": "your cancelling tones", "k": 1}) == 0
    best = best_after({"source": "your cancelling tones"})
    assert best == pytest.approx(1, abs=0.015)
    assert best_after({"source": "your burst"}) == best
    assert "Level 4" in lab.view._scoreboard()


def test_a_burst_goes_where_it_is_dragged():
    model = set_up({"source": "your burst", "width": 0.2})
    model.drag("place", 0.3)
    figure = model.run().figures["residual"]
    noise = figure.rows("noise")
    assert noise["time"][noise["size"] > 0].mean() == pytest.approx(0.3, abs=0.01)
    assert figure.rows("middle")["time"].item() == pytest.approx(0.3)


@pytest.mark.parametrize("source", SHAPED)
def test_the_code_repeats_shaped_noise_at_any_duration(source):
    model = InterpolationModel(source=source, shrink=0.1)
    model.scene.duration = 2.0
    outcome, variables = model.run(), {}
    exec(outcome.code, variables)
    assert variables["error"] == pytest.approx(outcome.numbers["error"])


def test_every_sweep_fills_in_and_more_samples_lower_the_error():
    figures = InterpolationModel(trials=10).figures()
    counts = {name: len(figures[name].rows("one trial")) for name in ("trials", "level", "kind", "samples")}
    assert counts == {"trials": 10, "level": 5, "kind": 7, "samples": 4}
    by_samples = figures["samples"].rows("median")["ratio"]
    assert by_samples.iloc[-1] < by_samples.iloc[0]


def test_the_decoy_family_keeps_its_stored_value_under_a_true_label():
    stored = InterpolationModel.checked({"source": "the worst family found"})["source"]
    labels = {value: label for label, value in InterpolationModel.param.source.get_range().items()}
    assert labels[stored] == "a decoy over a weak tone"
