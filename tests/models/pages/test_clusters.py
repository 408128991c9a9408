import numpy as np
import pytest

from fsqlab.models.pages.clusters import ClustersModel
from fsqlab.models.pages.interpolation import InterpolationModel


def tried(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def ratios(model, trials):
    study = model.run().study
    for _ in range(trials):
        study.step()
    return study.figures()["trials"].rows("one trial")["ratio"].to_numpy()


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
