import numpy as np

from fsqlab.models.pages.start import StartModel


def tried(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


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
