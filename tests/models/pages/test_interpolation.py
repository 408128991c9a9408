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


def medians(figure):
    return np.array([figure.rows(name)["ratio"].median() for name in METHODS])


def score(settings):
    return np.median([set_up({**settings, "scene.seed": seed}).run().score for seed in range(5)])


def test_both_methods_are_far_inside_the_bound_whatever_the_signals_size():
    before, after = trials({}), trials(InterpolationModel.steps[0].settings)
    assert before.rows("signal's knob")["row"].item() < before.rows("ruled out")["row"].item()
    assert before.rows("promise")["ratio"].item() == pytest.approx(3 + 2**0.5)
    assert after.rows("signal")["ratio"].item() == pytest.approx(10**1.5, rel=0.02)
    assert (medians(before) < 0.4).all()
    np.testing.assert_allclose(medians(after), medians(before), rtol=0.5)
    ours, papers = (int(text.split()[-2].replace(",", "")) for text in before.rows("heading")["text"])
    assert papers > 5 * ours
    assert "empty" not in before.caption


@pytest.mark.parametrize("example", [InterpolationModel.steps[1], InterpolationModel.tries[1]])
def test_neither_method_sees_through_a_cancelled_tone(example):
    np.testing.assert_allclose(medians(trials(example.settings, steps=3)), 1, atol=0.03)


def test_in_loud_noise_silence_keeps_the_promise():
    figure = trials(InterpolationModel.steps[2].settings, steps=4)
    assert 3 < figure.rows("signal")["ratio"].item() < figure.rows("promise")["ratio"].item()
    assert "empty" in figure.caption
    assert (medians(figure) < 1).all()


def test_the_search_for_one_tone_errs_by_the_golden_ratio():
    ratios = trials(InterpolationModel.tries[2].settings).rows("one trial")["ratio"]
    np.testing.assert_allclose(ratios, (1 + 5**0.5) / 2, rtol=0.05)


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
        return lab.model.scoreboard.best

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
