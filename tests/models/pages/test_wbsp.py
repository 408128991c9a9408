import numpy as np
import pytest

from fsqlab.models.pages.wbsp import WbspModel


def at(settings):
    model = WbspModel()
    model.restart(settings)
    return model.run()


def yours(outcome):
    return outcome.figures["hiding"].rows("hidden signal").query("who == 'Your'")


def test_the_hidden_signal_is_measured_as_little_as_the_score_says_and_none_less():
    model = WbspModel(places=(0.9, 0.05, 0.3, 0.33, 0.5, 0.7, 0.8, 0.2))
    model.scene.preset = "tight cluster"
    outcome = model.run()
    curve, samples = yours(outcome), outcome.figures["hiding"].rows("Your samples")
    assert np.trapezoid(curve["size"] ** 2, curve["time"]) == pytest.approx(1, abs=1e-3)
    # The slow obvious way: orthonormalise the tones on a fine grid.
    times = np.r_[samples["time"], (np.arange(20_000) + 0.5) / 20_000]
    waves = np.exp(2j * np.pi * np.outer(times, model.scene.truth().freqs))
    rows = waves[:8] @ np.linalg.inv(np.linalg.qr(waves[8:] / np.sqrt(20_000)).R)
    least = np.linalg.svd(rows * np.sqrt(samples[["weight"]].to_numpy()), compute_uv=False)[-1] ** 2
    assert samples["weight"] @ samples["size"] ** 2 == pytest.approx(least, rel=1e-3)
    assert outcome.numbers["yours"] == pytest.approx(least, rel=1e-3)
    assert f"see {least:.0%} of" in outcome.figures["hiding"].rows("headings")["text"].iloc[0]
    assert outcome.figures["score"].rows("you")["least"].item() == pytest.approx(100 * least, rel=1e-3)


def test_the_algorithm_passes_where_even_times_fail_whatever_the_seed():
    scores = [at({"scene.seed": seed}).numbers for seed in range(20)]
    assert scores[0]["yours"] == pytest.approx(0.1, abs=0.01)
    rivals = [score["rival"] for score in scores]
    assert min(rivals) > 0.4
    assert np.median(rivals) > 0.65


def test_moving_to_the_ends_beats_the_algorithm():
    step = WbspModel.steps[0]
    assert step.answer == "To the ends"
    assert "algorithm leads" in at({}).figures["hiding"].caption
    assert "You win" in at(step.settings).figures["hiding"].caption
    assert at({"places": tuple(np.linspace(0.15, 0.85, 16))}).numbers["yours"] < at({}).numbers["yours"]


def test_the_bars_are_the_weights_which_add_up_to_one_and_then_the_score():
    outcome = at({"crowding": 0.5})
    for who, score in (("Your", "yours"), ("The algorithm's", "rival")):
        bars, samples = (outcome.figures["hiding"].rows(f"{who} {part}") for part in ("bars", "samples"))
        heights = (bars["y_end"] - bars["level"]).to_numpy()[:-1]
        np.testing.assert_allclose(heights / heights.sum(), samples["weight"])
        full, bar = outcome.figures["hiding"].rows("full score").iloc[0], bars.iloc[-1]
        share = (bar["x_end"] - bar["time"]) / (full["x_end"] - full["time"])
        assert share == pytest.approx(outcome.numbers[score])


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
