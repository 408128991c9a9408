import numpy as np
import pytest

from fsqlab.models.pages.start import EvenFFT, StartModel
from fsqlab.models.state import LabState
from fsqlab.signals.norms import norm
from fsqlab.signals.tones import Tones
from tests.models.test_state import link_of, stored

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")


def runs(settings, seeds=10):
    """For each seed, the figures and the error as a share of the signal."""
    model = StartModel()
    for seed in range(seeds):
        model.restart({**settings, "scene.seed": seed})
        outcome = model.run()
        yield outcome.figures, outcome.numbers["error"] / norm(model.scene.truth())


def errors(settings):
    return np.array([error for _, error in runs(settings)])


def test_it_opens_on_a_wave_faster_than_its_samples_that_only_the_search_recovers():
    for figures, _ in runs({}, seeds=3):
        time = figures["time"]
        truth, fft = (time.rows(name)["value"].to_numpy() for name in ("truth", "FFT"))
        cycles = np.sum(np.diff(np.sign(truth)) > 0)
        assert 0 < len(time.rows("points read")) < cycles
        assert len(time.rows("every read")) < 200
        assert np.std(fft - truth) > np.std(truth)
    assert np.sum(errors({}) < 0.06) >= 8


@pytest.mark.parametrize("n", [15, 16])
def test_the_fft_is_exact_for_slow_tones_and_folds_fast_ones(n):
    t = np.linspace(0, 2, 50)
    slow, fast = (Tones([-1.5 + shift, 3.0], [1.0, 0.5j]) for shift in (0, n / 2))
    for x in (slow, fast):
        np.testing.assert_allclose(EvenFFT.of(x, n, 2.0)(t), slow(t), atol=1e-9)


def test_a_tiny_budget_breaks_it_and_the_page_says_so():
    for figures, error in runs(StartModel.steps[0].settings):
        assert error > 0.3
        assert "cannot vouch" in figures["time"].caption


def test_the_fft_puts_the_moved_tone_at_its_low_alias():
    for figures, _ in runs(StartModel.steps[1].settings, seeds=3):
        bins = figures["spectrum"].rows("FFT")
        peak = bins["frequency"][bins["amplitude"].idxmax()]
        assert abs(peak) < 100
        assert (498 - peak) % len(bins) == 0


def test_a_million_times_the_band_takes_a_few_times_the_samples():
    assert np.sum(errors(StartModel.steps[2].settings) < 0.06) >= 8


def test_loud_noise_is_mostly_removed():
    assert np.median(errors(StartModel.tries[0].settings)) < 0.25


def test_close_tones_come_back_merged():
    results = list(runs(StartModel.tries[1].settings, seeds=5))
    assert sum("6 of 6 tones, merged" in figures["spectrum"].caption for figures, _ in results) >= 3
    assert np.median([error for _, error in results]) < 0.03


def test_more_tones_than_expected_are_explained():
    for figures, _ in runs({"k": 2, "unlimited": True, "scene.noise": "burst"}, seeds=3):
        spectrum = figures["spectrum"]
        assert len(spectrum.rows("recovery")) + len(spectrum.rows("false")) > 2
        assert "more than the 2 expected" in spectrum.caption


def test_the_replay_shows_no_tone_before_the_batch_that_found_it():
    model = StartModel()
    last = model.run()
    history = last.sounds["recovery"].history
    counts = []
    for frame in range(last.lengths["frame"]):
        model.frame = frame
        figures = model.run().figures
        counts.append(len(figures["time"].rows("every read")))
        known = [0, *(len(each.clusters) for each in history if each.n_samples <= counts[-1])][-1]
        assert figures["spectrum"].table["series"].isin(["recovery", "false"]).sum() == known
    assert counts == sorted(set(counts))
    assert figures["time"].to_csv() == last.figures["time"].to_csv()


def test_a_link_without_a_budget_has_none():
    old = LabState.from_link(link_of(stored({"k": 32}))).model()
    assert old.run().numbers["n_samples"] > old.budget
    assert not LabState.from_link(LabState().link()).model().unlimited
