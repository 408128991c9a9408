import numpy as np
import pytest

from fsqlab.models.pages.energy import EnergyModel


def attempt(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def early(outcome, trials):
    for _ in range(trials):
        outcome.study.step()
    return outcome.study.figures()


def test_uniform_sampling_fails_on_a_cluster_that_is_tame_in_mid_range():
    outcome = attempt(EnergyModel, "fails").run()
    assert outcome.numbers["height"] == pytest.approx(256, rel=0.01)
    measured = early(outcome, 15)["counts"].table.set_index("sampler")["measured"]
    assert measured["uniform"] > 10 * measured["leverage, stratified"]
    assert attempt(EnergyModel, "mid-range").run().numbers["height"] < 16


def test_a_huge_band_has_flat_leverage():
    leverage = attempt(EnergyModel, "billion").run().figures["leverage"].rows("leverage")
    np.testing.assert_allclose(leverage["height"], 4, rtol=1e-6)
