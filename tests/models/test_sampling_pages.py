"""Each "try this" on the pages about sampling and estimation shows what it promises."""

import numpy as np
import pytest

from fsqlab.models.energy import EnergyModel
from fsqlab.models.lattice import LatticeModel
from fsqlab.models.noise import NoiseModel
from fsqlab.models.set_query import SetQueryModel
from fsqlab.models.wbsp import WbspModel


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


def test_only_noise_inside_the_family_hurts():
    assert attempt(NoiseModel, "harmless").run().numbers["ratio"] < 3 * 4 / 400
    erased = attempt(NoiseModel, "erases")
    assert erased.run().numbers["ratio"] == pytest.approx(1)
    assert erased.scene.signals()[1].amplitudes == pytest.approx(-erased.scene.truth().amplitudes[:1])
    assert attempt(NoiseModel, "burst").run().numbers["ratio"] > 0.3


def test_without_noise_the_page_asks_for_some():
    model = NoiseModel()
    model.scene.noise = "none"
    assert "no noise" in model.run().message


def test_set_query_is_exact_without_a_tail_and_lost_under_a_loud_one():
    def worst(label):
        values = attempt(SetQueryModel, label).run().figures["values"]
        return np.abs(values.rows("estimate")["size"].to_numpy() - values.rows("exact")["size"]).max()

    assert worst("billion") < 1e-12
    assert worst("drowns") > 0.5


def test_rare_spikes_break_the_promise_in_a_few_trials():
    trials = attempt(SetQueryModel, "spikes").figures()["accuracy"].rows("trials")
    assert 0 < (trials["ratio"] > trials["eps"]).mean() <= 0.1


def test_the_lattice_surprises():
    plain, skewed = LatticeModel().run(), attempt(LatticeModel, "bad basis").run()
    assert attempt(LatticeModel, "One candidate").run().numbers["n_candidates"] == 3
    assert skewed.numbers["n_candidates"] == plain.numbers["n_candidates"]
    for bound in ("spectral bound", "volume bound"):
        before, after = (each.figures["count"].rows(bound)["count"].to_numpy() for each in (plain, skewed))
        assert (after > before).all()
    assert plain.numbers["error"] < 0.5 < attempt(LatticeModel, "miss").run().numbers["error"]
