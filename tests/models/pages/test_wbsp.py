import numpy as np
import pytest

from fsqlab.models.pages.wbsp import WbspModel


def at(settings):
    model = WbspModel()
    model.restart(settings)
    return model.run()


def span(outcome):
    return outcome.figures["score"].rows("you")[["least", "most"]].iloc[0].tolist()


def test_the_hidden_signal_is_measured_as_little_as_the_score_says_and_none_less():
    model = WbspModel(places=(0.9, 0.05, 0.3, 0.33, 0.5, 0.7, 0.8, 0.2))
    outcome = model.run()
    curve, samples = map(outcome.figures["hiding"].rows, ("Your hidden signal", "Your samples"))
    assert np.trapezoid(curve["power"], curve["time"]) == pytest.approx(1, abs=1e-3)
    # The slow obvious way: orthonormalise the tones on a fine grid.
    times = np.r_[samples["time"], (np.arange(20_000) + 0.5) / 20_000]
    waves = np.exp(2j * np.pi * np.outer(times, model.scene.truth().freqs))
    rows = waves[:8] @ np.linalg.inv(np.linalg.qr(waves[8:] / np.sqrt(20_000)).R)
    least = np.linalg.svd(rows * np.sqrt(samples[["weight"]].to_numpy()), compute_uv=False)[-1] ** 2
    assert samples["weight"] @ samples["power"] == pytest.approx(least, rel=1e-3)
    assert span(outcome)[0] == pytest.approx(100 * least, rel=1e-3)


def test_moving_to_the_ends_beats_the_algorithm_which_beats_even_times():
    step = WbspModel.steps[0]
    assert step.answer == "To the ends"
    assert span(at({}))[0] == pytest.approx(25, abs=2)
    assert "algorithm leads" in at({}).figures["score"].caption
    assert "You win" in at(step.settings).figures["score"].caption
    assert at({"places": tuple(np.linspace(0.15, 0.85, 8))}).numbers["yours"] > at({}).numbers["yours"]


def test_the_score_says_on_which_side_the_worst_miss_lies():
    under, over = (at(settings) for settings in ({}, WbspModel.steps[1].settings))
    assert f"{100 - span(under)[0]:.0f}% too low" in under.figures["score"].rows("summary")["text"].iloc[0]
    assert f"{span(over)[1] - 100:.0f}% too high" in over.figures["score"].rows("summary")["text"].iloc[0]


def test_equal_weights_overcount_the_ends():
    step = WbspModel.steps[1]
    assert step.answer == "Too much"
    assert span(at(step.before))[1] < 115 < 150 < span(at(step.settings))[1]


def test_even_times_are_exact_on_the_bins_of_an_fft():
    step = WbspModel.steps[2]
    assert step.answer == "Remove it"
    assert at(step.settings).numbers["yours"] < 1e-9 < 0.1 < at(step.before).numbers["yours"]


def test_a_signal_hides_in_a_gap_and_wholly_from_too_few_samples():
    curve = at(WbspModel.tries[0].settings).figures["hiding"].rows("Your hidden signal")
    assert 0.4 < curve["time"][curve["power"].idxmax()] < 0.6
    assert span(at(WbspModel.tries[1].settings))[0] < 1e-9


def test_a_pushed_sample_follows_its_drag_and_a_new_count_starts_again():
    model = WbspModel(crowding=0.8)
    model.scene.duration = 2.0
    before = model.run().figures["hiding"].rows("Your samples")["time"].to_numpy()
    model.drag("places", 1.7, 2)
    after = model.run().figures["hiding"].rows("Your samples")["time"].to_numpy()
    np.testing.assert_allclose(after, [*before[:2], 1.7, *before[3:]], atol=0.003)
    model.n_own = 9
    assert model.places == ()
    model.places = (0.1, 0.2)
    assert model.n_own == 2


def test_the_player_replays_the_librarys_rounds():
    model, variables = WbspModel(), {}
    model.attempt(model.tries[2])
    exec(model.run().code, variables)
    for model.last_round in (0, 30, 59):
        figures, played = model.run().figures, variables["rounds"][model.last_round]
        assert len(figures["rounds"].rows("chosen before")) == model.last_round
        now = figures["barriers"].rows("this round")["value"].to_numpy()
        low, high = (
            figures["barriers"].rows(f"{side} barrier")["value"].iloc[-1] for side in ("lower", "upper")
        )
        np.testing.assert_allclose(now / high, played.eigenvalues / played.upper_barrier, atol=1e-9)
        assert low < now.min() <= now.max() < high


def test_the_round_examined_shows_its_density_and_walk():
    model, densities = WbspModel(sampler="distilled by BSS", n_samples=100), []
    for model.progress in (0, 50, 100):
        figures = model.run().figures
        density = figures["sketch"].rows("this round's density")
        densities.append(density["relative"].to_numpy())
        assert np.trapezoid(density["relative"], density["time"]) == pytest.approx(1, abs=0.01)
        leaf = figures["tree"].rows("taken").iloc[-1]
        assert leaf["time"] <= figures["tree"].rows("time chosen")["time"].item() <= leaf["time_end"]
    assert not np.allclose(densities[0], densities[2], rtol=0.1)


def test_the_overcounted_mix_is_drawn_when_it_sets_the_score():
    assert at({}).figures["hiding"].rows("Your overcounted signal").empty
    outcome = at(WbspModel.steps[1].settings)
    curve, samples = map(outcome.figures["hiding"].rows, ("Your overcounted signal", "Your samples"))
    estimate = samples["weight"] @ np.interp(samples["time"], curve["time"], curve["power"])
    error = outcome.figures["score"].rows("you")["error"].item()
    assert 100 * (estimate - 1) == pytest.approx(error, abs=0.5)
