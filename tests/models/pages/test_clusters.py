import numpy as np
import pytest

from fsqlab.models.pages.clusters import ClustersModel
from fsqlab.recovery.filters import HFilter

FOUND = "can be found"


def model_with(settings):
    model = ClustersModel()
    model.restart(settings)
    return model


def verdicts(model):
    return model.figures()["tones"].table["verdict"].tolist()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [FOUND, "drowned", "erased", "too faint"]),
        (ClustersModel.steps[0].settings, [FOUND, FOUND, "erased", "too faint"]),
        (ClustersModel.steps[1].settings, [FOUND, "too faint", "erased", "too faint"]),
        (ClustersModel.steps[2].settings, [FOUND] * 4),
        (ClustersModel.tries[0].settings, [FOUND, "drowned", FOUND, "too faint"]),
        (ClustersModel.tries[1].settings, [FOUND, FOUND, FOUND, "too faint"]),
        (ClustersModel.tries[2].settings, ["drowned"]),
    ],
)
def test_clusters_get_the_verdicts_that_each_step_and_try_promises(settings, expected):
    assert verdicts(model_with(settings)) == expected


def test_a_tone_turns_faint_just_where_its_knob_crosses_the_dashed_line():
    model = model_with({"hum_place": 50.0})
    line = model.figures()["spectrum"].rows("limit")["level"].iloc[0]
    for factor, verdict in ((1.03, FOUND), (0.97, "too faint")):
        model.drag("scene.tones.amplitude", factor * line, 2)
        assert verdicts(model)[1] == verdict


def test_bumps_are_as_tall_as_their_tones():
    spectrum = ClustersModel().figures()["spectrum"]
    heights = [
        np.interp(80, *spectrum.rows(name)[["frequency", "amplitude"]].to_numpy().T)
        for name in ("truth", "noise", "opposite", "measured")
    ]
    np.testing.assert_allclose(heights, [0.7, 0, -0.7, 0], atol=0.02)


def test_the_bands_of_a_huge_signal_fill_the_axis_and_the_noise_can_be_dragged_onto_one():
    model = model_with({"scene.preset": "huge band", "erased_share": 0.0, "hum_place": 0.0})
    spectrum = model.figures()["spectrum"]
    bands = spectrum.rows("findable")
    assert (bands["x_end"] - bands["place"]).sum() > 0.4 * np.ptp(spectrum.x_range)
    model.drag("hum_place", spectrum.rows("tones")["place"].iloc[3])
    assert verdicts(model) == [FOUND, FOUND, FOUND, "drowned"]


def test_a_link_from_before_the_added_noise_has_none():
    model = model_with({"scene.preset": "well separated", **ClustersModel.checked({})})
    assert (model.heavy, verdicts(model)) == (0.1, [FOUND] * 4)


@pytest.mark.parametrize(
    "settings",
    [{"sharpness": 20}, {"scene.tones": ((20.3, 1.0, 50.0), (22.4, 0.7, 170.0)), "erased_tone": 1}],
)
def test_each_curve_is_the_fourier_transform_of_its_windowed_signal(settings):
    model = model_with({"scene.noise": "none", "erased_share": 0.6, "hum_place": 90.0, **settings})
    spectrum, truth = model.figures()["spectrum"], model.scene.truth()
    hum, cancelled = (spectrum.rows(name)["frequency"].item() for name in ("noise tone", "cancelling noise"))
    t = np.linspace(-10, 11, 12_000)  # a soft window has long tails
    window = HFilter(model.sharpness, 0.99, 2)(t - 0.5)
    signals = {"truth": truth(t), "noise": model.hum_size * np.exp(2j * np.pi * hum * t)}
    signals["opposite"] = -0.6 * truth.select(truth.freqs == cancelled)(t)
    for name, signal in (signals | {"measured": sum(signals.values())}).items():
        curve = spectrum.rows(name).query("amplitude != 0")
        transform = np.exp(-2j * np.pi * np.outer(curve["frequency"], t)) @ (signal * window) / window.sum()
        np.testing.assert_allclose(curve["amplitude"].abs(), np.abs(transform), atol=0.005, err_msg=name)
