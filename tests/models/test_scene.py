import json

import numpy as np
import pytest

from fsqlab.models.registry import PAGES, model_class
from fsqlab.models.scene import CUSTOM, PRESETS, Scene, tone_rows
from fsqlab.models.timeline import Timeline

FORMAT_1 = """{"format": 1, "tones": [[-2.5, 1, 0], [4, 0.5, 90]], "noise": "burst", "snr_db": 20,
"duration": 2, "bandlimit": 100, "seed": 3}"""


def test_a_file_of_format_1_still_opens_and_saves_as_itself():
    scene = Scene.from_json(FORMAT_1)
    assert scene.truth()(0.0) == pytest.approx(1 + 0.5j)
    assert json.loads(scene.to_json()) == json.loads(FORMAT_1)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (b"\xff\xfe\x00", "not valid JSON"),
        (FORMAT_1.replace('"format": 1', '"format": 2'), "format must be"),
        (FORMAT_1.replace('"seed"', '"sead"'), "setting must be one of"),
        (FORMAT_1.replace("[4, 0.5, 90]", "[4, 0.5]"), "frequency, amplitude, phase"),
        (FORMAT_1 + " " * 10**5, "at most 100,000 bytes"),
    ],
    ids=range(5),
)
def test_a_bad_file_is_refused_with_its_reason(text, reason):
    with pytest.raises(ValueError, match=reason):
        Scene.from_json(text)


def test_the_preset_follows_the_tones_and_the_tones_the_preset():
    scene = Scene()
    scene.preset = "huge band"
    assert (scene.tones, scene.bandlimit) == (PRESETS["huge band"]["tones"], 1e9)
    scene.tones = ((1.0, 1.0, 0.0),)
    assert scene.preset == CUSTOM
    scene.tones = PRESETS["tight cluster"]["tones"]
    assert (scene.preset, scene.bandlimit) == ("tight cluster", 1e9)
    np.testing.assert_allclose(Scene(tones=tone_rows(scene.truth())).truth()(0.3), scene.truth()(0.3))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bandlimit": 10}, "tone at -23 Hz lies outside"),
        ({"bandlimit": 1e12, "duration": 2}, "Band × duration"),
        ({"tones": ((1, 1, 0), (1, 2, 0))}, "share 1 Hz"),
    ],
)
def test_settings_that_do_not_go_together_are_explained(settings, message):
    with pytest.raises(ValueError, match=message):
        Scene(**settings).truth()


def test_there_is_always_room_for_one_more_tone():
    scene = Scene(bandlimit=25)
    for _ in range(20):
        scene.tones = (*scene.tones, (scene.free_frequency(), 1, 0))
    assert len(scene.truth()) == 24


@pytest.mark.parametrize("preset", PRESETS)
def test_a_timeline_resolves_the_fastest_wave(preset):
    scene = Scene(preset=preset)
    line = Timeline.of(scene, around=scene.duration)
    assert line.whole == (np.abs(scene.truth().freqs).max() <= 60)
    assert np.diff(line.times).max() * np.abs(scene.truth().freqs).max() < 0.1
    assert line.times[-1] <= scene.duration


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_on_a_signal_with_a_name(page):
    assert Scene(**model_class(page).default_scene).preset != CUSTOM
