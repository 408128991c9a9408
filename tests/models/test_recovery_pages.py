"""The pages on recovery show what their buttons promise."""

import numpy as np
import pytest

from fsqlab.models.pages.clusters import ClustersModel
from fsqlab.models.pages.filters import FiltersModel
from fsqlab.models.pages.interpolation import SHAPED, InterpolationModel
from fsqlab.models.pages.start import StartModel


def tried(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def failing(model):
    checks = model.figures()["checks"].table
    return set(checks["property"][checks["holds"] != "✓"])


def ratios(model, trials):
    study = model.run().study
    for _ in range(trials):
        study.step()
    return study.figures()["trials"].rows("one trial")["ratio"].to_numpy()


def test_a_wider_band_costs_few_more_samples():
    narrow, wide = (
        model.figures()["samples"].table.set_index("series")["samples"]
        for model in (StartModel(), tried(StartModel, "wider"))
    )
    assert wide["Nyquist"] == 1000 * narrow["Nyquist"] == 2e9
    assert wide["read"] < 1.5 * narrow["read"]


def test_the_drawn_recovery_is_far_closer_to_the_truth_than_loud_noise_is():
    figure = tried(StartModel, "loud").figures()["time"]
    truth, noisy, recovery = (
        figure.rows(name)["value"].to_numpy() for name in ("truth", "with noise", "recovery")
    )
    assert np.std(recovery - truth) < np.std(noisy - truth) / 3


def test_close_tones_come_back_as_a_cluster():
    assert tried(StartModel, "too close").figures()["spectrum"].caption.endswith("1 cluster.")


def test_the_filters_keep_their_promises_until_a_button_breaks_one():
    assert failing(FiltersModel()) == set()
    assert "G III" in failing(tried(FiltersModel, "low power"))
    assert failing(tried(FiltersModel, "hides")) == {"H VI"}


def test_the_locator_finds_a_lone_tone_and_too_few_bins_collide():
    assert FiltersModel().run().numbers["estimate"] == pytest.approx(3.0, abs=1)
    figures = tried(FiltersModel, "few bins").figures()
    assert len(figures["bins"].rows("tone in a collision")) >= 2
    assert "mixture" in figures["locator"].caption


@pytest.mark.parametrize(
    ("label", "grades", "clusters"),
    [
        ("erases", ["heavy", "high-SNR", "high-SNR", "high-SNR"], 4),
        ("too light", ["high-SNR", "high-SNR", "light"], 3),
        ("merges", ["high-SNR"] * 4, 1),
    ],
)
def test_tones_get_the_grades_promised(label, grades, clusters):
    tones = tried(ClustersModel, label).figures()["tones"].table
    assert (tones["grade"].tolist(), tones["cluster"].max()) == (grades, clusters)


def test_the_bands_of_a_huge_signal_fill_the_axis():
    model = ClustersModel()
    model.scene.preset = "huge band"
    bands = model.figures()["spectrum"].rows("high-SNR")
    assert (bands["x_end"] - bands["place"]).sum() > 0.8 * (bands["x_end"].max() - bands["place"].min())


def test_an_erased_tone_costs_all_of_the_noise():
    np.testing.assert_allclose(ratios(tried(InterpolationModel, "erases"), 3), 1, atol=0.01)


def test_the_search_for_one_tone_errs_by_the_golden_ratio():
    np.testing.assert_allclose(ratios(tried(InterpolationModel, "1.618"), 10), (1 + 5**0.5) / 2, rtol=0.05)


@pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")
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
