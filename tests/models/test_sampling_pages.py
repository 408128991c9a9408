"""Each "try this" on the pages about sampling and estimation shows what it promises."""

import numpy as np
import pytest

from fsqlab.models.pages.energy import EnergyModel
from fsqlab.models.pages.lattice import LatticeModel
from fsqlab.models.pages.noise import NoiseModel
from fsqlab.models.pages.set_query import SetQueryModel
from fsqlab.models.pages.wbsp import WbspModel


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
    # Among k tones far apart, a short burst has about k times its length of look-alike energy.
    assert attempt(NoiseModel, "burst").run().numbers["ratio"] < 4 * 0.06


def test_the_answers_on_the_guided_path_of_noise_are_right():
    model, ratios = NoiseModel(), []
    for step in model.steps:
        for state in (step.before, step.settings):
            model.restart(state)
            ratios.append(model.run().numbers["ratio"])
    middle, end, far, onto, few, many = ratios
    assert end > 2 * middle
    assert (far, onto) == pytest.approx((0.05, 1), abs=0.05)
    assert many == pytest.approx(few, rel=0.15)


def test_white_noise_is_only_white():
    model = NoiseModel()
    model.scene.noise = "white"
    assert model.run().figures["budget"].rows("look-alike part")["percent"].item() < 0.5


@pytest.mark.parametrize(("freq", "duration"), [(5.0, 1.0), (-7e8, 0.01)])
def test_the_look_alike_share_of_a_tone_beside_one_true_tone_is_a_squared_sinc(freq, duration):
    model = NoiseModel()
    model.update({"scene.tones": ((freq, 1, 0),), "scene.duration": duration, "scene.bandlimit": 1e9})
    model.drag("tone_offset", freq + 0.5 / duration)
    figures = model.run().figures
    curve = figures["tone"].rows("look-alike share")
    expected = 100 * np.sinc((curve["frequency"].to_numpy() - freq) * duration) ** 2
    assert curve["percent"].to_numpy() == pytest.approx(expected, abs=0.1)
    assert figures["budget"].rows("look-alike part")["percent"].item() == pytest.approx(
        400 / np.pi**2, abs=0.1
    )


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
