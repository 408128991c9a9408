import numpy as np
import pytest

from fsqlab.models.pages.filters import FiltersModel
from fsqlab.recovery.interpolation.hashing import hash_to_bins


def figures(settings):
    model = FiltersModel()
    model.restart(settings)
    return model.figures()


def colliding(settings):
    return len(figures(settings)["bins"].rows("tone in a collision"))


def bars(settings):
    rows = figures(settings)["bins"].rows("bin output")
    return (rows["y_end"] - rows["row"]).to_numpy()


def failing(settings):
    checks = figures(settings)["checks"].table
    return set(checks["property"][checks["holds"] != "✓"])


@pytest.mark.parametrize("n_bins", [2, 16, 19, 64])
@pytest.mark.parametrize("bin_filter", ["short", "paper"])
def test_there_are_as_many_bins_as_were_asked_for(n_bins, bin_filter):
    assert len(bars({"n_bins": n_bins, "bin_filter": bin_filter})) == n_bins


def test_the_tallest_bars_are_where_the_tones_alias_to():
    freqs = np.array([tone[0] for tone in FiltersModel().scene.tones])
    assert set(np.argsort(-bars({}))[:4]) == set(np.rint(freqs / 80 * 16) % 16)


def test_each_tone_falls_at_its_alias():
    falls = figures({})["bins"].rows("tone alone")
    np.testing.assert_allclose(falls["frequency"], [14, 65, 45, 30])


def test_a_lone_tone_comes_out_of_its_bin_by_itself():
    wave = figures({"scene.noise": "none"})["output"].rows("one tone").query("0.3 < time < 0.7")
    np.testing.assert_allclose(
        wave["value"], np.cos(2 * np.pi * 125 * wave["time"] + np.radians(40)), atol=0.2
    )


def test_one_step_makes_two_tones_collide_in_any_number_of_bins():
    first, second, _ = FiltersModel.steps
    assert (colliding({}), colliding(first.settings)) == (0, 2)
    assert all(colliding(second.before | {"n_bins": n}) >= 2 for n in (32, 64))
    assert "mixture" in figures(first.settings)["locator"].caption
    wave = figures(first.settings)["output"].rows("mixture")
    for freq in (65, 125):
        assert abs(np.mean(wave["value"] * np.exp(2j * np.pi * freq * wave["time"]))) > 0.15


def test_the_measured_turn_picks_the_true_alias_of_the_gold_bin():
    shown = figures({})
    assert shown["bins"].rows("candidates")["hertz"].tolist() == pytest.approx([45, 125, 205])
    assert shown["dials"].rows("predicted")["turn"].tolist() == pytest.approx([0.135, 0.375, 0.615])
    for freq in (46, 125, 204, 364, -35):
        for seed in range(5):
            dials = figures({"scene.tones": ((float(freq), 1.0, 70.0),), "scene.seed": seed})["dials"]
            assert dials.rows("measured")["turn"].iloc[0] == pytest.approx(freq * 0.003 % 1, abs=0.03)
            picked = dials.rows("names")["text"].str.contains("✓").to_numpy()
            assert dials.rows("predicted")["hertz"][picked].item() == pytest.approx(freq, abs=2.5)


def test_the_dials_own_up_to_a_mixture_and_to_a_wrong_pick():
    assert "mixture" in figures(FiltersModel.steps[0].settings)["dials"].caption
    faint = {"scene.tones": ((14.0, 1.0, 0.0), (125.0, 1e-4, 0.0)), "follow": 2}
    for dials in (figures(faint | {"scene.seed": seed})["dials"] for seed in range(6)):
        assert ("wrong alias" in dials.caption) == ("✗" in dials.rows("names")["text"].iloc[1])


def test_the_spectrum_of_h_stands_on_the_tone_and_that_of_g_on_its_bin():
    spectra = figures({"scene.tones": ((126.5, 1.0, 0.0),)})["spectra"]
    h, g = spectra.rows("H"), spectra.rows("G")
    assert h["frequency"][h["gain"].idxmax()] == pytest.approx(1.5, abs=0.06)
    assert g.query("abs(frequency) < 1.9")["gain"].min() > -0.1
    assert g.query("abs(frequency) > 2.5")["gain"].max() < -60
    with_h, without = (rows.query("frequency < -12")["gain"].max() for rows in (h, spectra.rows("no H")))
    assert with_h < without - 15


def test_the_rate_is_dragged_in_hertz_whatever_the_duration():
    model = FiltersModel()
    model.scene.duration = 2.0
    model.drag("rate", 35.0)
    assert model.figures()["bins"].rows("rate")["frequency"].item() == pytest.approx(35)


def test_the_player_counts_the_delays_that_are_drawn():
    assert FiltersModel().run().lengths["delay"] - 1 == len(figures({})["locator"].rows("range"))
    assert len(figures({"delay": 3})["locator"].rows("range")) == 3


def test_the_locator_narrows_onto_the_tone_in_about_ten_delays():
    assert len(figures(FiltersModel.steps[2].before)["locator"].rows("range")) == 0
    for seed in range(10):
        locator = figures({"scene.seed": seed})["locator"]
        widths, estimates = (
            locator.rows("range")["reach"].to_numpy(),
            locator.rows("estimate")["hertz"].to_numpy(),
        )
        assert len(widths) == 10
        assert (np.abs(estimates - 125) < widths).all()
        assert estimates[-1] == pytest.approx(125, abs=5)
    assert len(figures({"scene.bandlimit": 1e9})["locator"].rows("range")) in (16, 17)


def test_the_filters_keep_their_promises_until_a_setting_breaks_one():
    assert failing({}) == {"H VI"}
    assert failing({"sharpness": 60}) == set()
    assert "G III" in failing({"power": 2})


def test_a_link_that_omits_a_setting_gets_its_first_default():
    stored = FiltersModel.checked({"extent": 0.7})
    assert (stored["sharpness"], stored["bin_filter"], stored["extent"]) == (60, "short", 0.7)


def test_what_a_bin_passes_is_what_hashing_makes_of_a_tone_at_that_distance():
    figure = FiltersModel().run().figures["leak"]
    faded, cut = figure.rows("with H"), figure.rows("without H")
    assert faded["gain"].iloc[-30:].max() < cut["gain"].iloc[-30:].max() - 40
    for bins, gain in faded[["bins", "gain"]].iloc[160:230:7].to_numpy():
        model = FiltersModel()
        model.update({"scene.tones": ((5.0 * bins, 1.0, 0.0),), "scene.noise": "none"})
        scope = {}
        exec(model.run().code, scope)
        first_bin = hash_to_bins(scope["truth"], scope["hashing"])[0, 0]
        assert 20 * np.log10(abs(first_bin)) == pytest.approx(gain, abs=0.5)


def test_at_every_rate_the_locator_ends_in_the_tones_bin_or_says_that_it_does_not():
    for rate in range(50, 126):
        locator = figures({"rate": rate})["locator"]
        is_in_the_bin = abs(locator.rows("estimate")["hertz"].iloc[-1] - 125) <= rate / 32
        assert "mixture" in locator.caption or is_in_the_bin != ("misses" in locator.caption), rate
