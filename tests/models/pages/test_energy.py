import numpy as np
import pytest

from fsqlab.models.pages.energy import EnergyModel


def after(example):
    model = EnergyModel()
    model.attempt(example)
    return model.run()


def early(outcome, trials=15):
    for _ in range(trials):
        outcome.study.step()
    return outcome.study.figures()


def test_even_samples_measure_under_half_of_a_spike_at_the_end():
    outcome = EnergyModel().run()
    assert outcome.numbers["height"] == pytest.approx(100, rel=0.02)
    # Close tones act as polynomials, whose tallest spike is a sum of Legendre's.
    u = (np.arange(20) + 0.5) / 10 - 1
    expected = np.mean(np.polynomial.legendre.legval(u, 2 * np.arange(10) + 1) ** 2) / 100
    measured = outcome.figures["leverage"].rows("even")["measured"].iloc[0]
    assert measured == pytest.approx(expected, abs=0.02)
    assert measured < 0.5


def test_the_ceiling_stays_under_the_limit_and_nearly_meets_it_at_the_ends():
    figure = EnergyModel().run().figures["bound"]
    share = figure.rows("ceiling")["height"].to_numpy() / figure.rows("bound")["height"].to_numpy()
    assert 0.98 < share[0] <= share.max() <= 1


def test_a_huge_band_has_a_flat_ceiling():
    figure = after(EnergyModel.tries[2]).figures["leverage"]
    np.testing.assert_allclose(figure.rows("ceiling")["power"], 4, rtol=1e-6)
    assert figure.rows("spike").empty


def test_a_link_without_a_place_keeps_the_released_one():
    assert EnergyModel.checked({})["place"] == 0.3
    assert EnergyModel.checked({"place": 1.0})["place"] == 1.0


def test_the_highest_tone_is_dragged_apart_and_together():
    model = EnergyModel()
    for frequency in (14.0, 5.09):
        model.drag("highest tone", frequency)
        tones = model.run().figures["tones"].rows("tones")["frequency"]
        np.testing.assert_allclose(tones, np.linspace(5, frequency, 10))


@pytest.mark.parametrize("stretch", [1.0, 13.0, 25.0])
def test_no_count_of_even_samples_fails_past_the_one_that_is_said_to_suffice(stretch):
    figures = early(EnergyModel(stretch=stretch).run(), 1)
    enough, curve = figures["counts"].table["measured"][0], figures["distortion"].rows("even")
    assert curve["samples"][curve["distortion"] > 0.5].max() == enough - 1
    assert f"even {enough:.0f}," in figures["distortion"].caption
