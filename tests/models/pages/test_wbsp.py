import numpy as np
import pytest

from fsqlab.models.pages.wbsp import WbspModel


def attempt(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def test_a_cluster_pulls_light_samples_to_the_ends_and_uniform_ones_do_worse():
    outcome = attempt(WbspModel, "pulls").run()
    samples = outcome.figures["sketch"].rows("samples")
    at_ends = (samples["time"] - 0.5).abs() > 0.45
    assert at_ends.mean() >= 0.2
    assert samples["weight"][at_ends].max() < samples["weight"][~at_ends].mean()
    assert attempt(WbspModel, "uniformly").run().numbers["distortion"] > 10 * outcome.numbers["distortion"]


def test_the_scrubber_shows_each_rounds_density_and_walk():
    model, densities = attempt(WbspModel, "steer"), []
    for model.progress in (0, 50, 100):
        figures = model.run().figures
        density = figures["sketch"].rows("this round's density")
        densities.append(density["relative"].to_numpy())
        assert np.trapezoid(density["relative"], density["time"]) == pytest.approx(1, abs=0.01)
        leaf, chosen = (
            figures["tree"].rows("taken").iloc[-1],
            figures["tree"].rows("time chosen")["time"].item(),
        )
        assert leaf["time"] <= chosen <= leaf["time_end"]
    assert not np.allclose(densities[0], densities[2], rtol=0.1)
