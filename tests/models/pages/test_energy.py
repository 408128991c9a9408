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


def needed(outcome):
    return early(outcome)["counts"].table.set_index("sampler")["measured"]


def even_errors(outcome):
    return early(outcome, 1)["distortion"].rows("even").set_index("samples")["distortion"]


def test_even_samples_measure_under_half_of_a_spike_at_the_end():
    outcome = EnergyModel().run()
    assert outcome.numbers["height"] == pytest.approx(100, rel=0.02)
    # Close tones act as polynomials, whose tallest spike is a sum of Legendre's.
    u = (np.arange(20) + 0.5) / 10 - 1
    expected = np.mean(np.polynomial.legendre.legval(u, 2 * np.arange(10) + 1) ** 2) / 100
    measured = outcome.figures["leverage"].rows("readings")["measured"].iloc[0]
    assert measured == pytest.approx(expected, abs=0.02)
    assert measured < 0.5


def test_even_samples_see_nearly_all_of_a_spike_in_the_middle():
    step = EnergyModel.steps[0]
    assert step.answer == "Nearly all"
    assert after(step).figures["leverage"].rows("readings")["measured"].iloc[0] == pytest.approx(1, abs=0.05)


def test_the_ceiling_stays_under_the_limit_and_nearly_meets_it_at_the_ends():
    figure = EnergyModel().run().figures["bound"]
    share = figure.rows("ceiling")["height"].to_numpy() / figure.rows("bound")["height"].to_numpy()
    assert 0.98 < share[0] <= share.max() <= 1


def test_even_samples_win_on_the_bins_of_an_fft():
    step = EnergyModel.steps[1]
    outcome = after(step)
    np.testing.assert_allclose(outcome.figures["leverage"].rows("ceiling")["power"], 10)
    counts = needed(outcome)
    assert step.answer == "Even"
    assert counts["even"] == 10 < min(counts["uniform"], counts["leverage, stratified"])


def test_even_samples_alias_at_an_unlucky_count():
    step = EnergyModel.steps[2]
    assert step.answer == "No"
    assert even_errors(after(EnergyModel.steps[1]))[20] <= 0.01
    errors = even_errors(after(step))
    # One mix of an aliased pair is missed, and another is counted about twice.
    assert 1 - 1e-9 < errors[20] < 1.01
    assert errors[30] < 0.5


def test_on_a_cluster_even_times_lie_between_tailored_and_random_ones():
    outcome = after(EnergyModel.tries[0])
    assert outcome.numbers["height"] == pytest.approx(256, rel=0.01)
    counts = needed(outcome)
    assert counts["uniform"] > 10 * counts["leverage, stratified"]
    assert counts["uniform"] > counts["even"] > counts["leverage, stratified"]
    assert after(EnergyModel.tries[1]).numbers["height"] < 16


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
