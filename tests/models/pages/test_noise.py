import numpy as np
import pytest

from fsqlab.models.pages.noise import NoiseModel


def attempt(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def test_only_noise_inside_the_family_hurts():
    assert attempt(NoiseModel, "harmless").run().numbers["ratio"] < 3 * 4 / 400
    erased = attempt(NoiseModel, "erases")
    assert erased.run().numbers["ratio"] == pytest.approx(1)
    assert erased.scene.signals()[1].amplitudes == pytest.approx(-erased.scene.truth().amplitudes[:1])
    # Among k tones far apart, a short burst has about k times its length of look-alike energy.
    assert attempt(NoiseModel, "burst").run().numbers["ratio"] < 4 * 0.06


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


@pytest.mark.parametrize("settings", [{"scene.preset": "huge band"}, {"scene.noise": "white"}])
def test_the_caption_says_why_there_is_no_knob(settings):
    figure = NoiseModel.set_up(settings).run().figures["split"]
    assert figure.rows("burst").empty
    assert "knob" in figure.caption
