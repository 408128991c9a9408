import pandas as pd
import pytest

from fsqlab.models.guided import Seen
from fsqlab.models.pages.methods import MethodsModel
from fsqlab.models.parts import phase_maps, verdicts
from fsqlab.studies.methods import METHODS

CLOSE = MethodsModel.steps[0].settings


@pytest.fixture
def no_paper(monkeypatch):
    """No claim is about the paper's algorithm, which takes most of the time."""
    monkeypatch.setattr(verdicts, "_MOST_TONES", 0)


def words(settings):
    rows = MethodsModel.set_up(settings).run().figures["tones"].table
    lanes = rows[rows["series"].isin(["success", "failure", "idle"])]
    return dict(zip(METHODS, lanes["text"], strict=True))


@pytest.mark.usefixtures("no_paper")
def test_the_words_hold_for_other_noise_and_other_random_times():
    def seen(settings, seed):
        model = MethodsModel.set_up({**settings, "scene.seed": seed})
        return Seen(model.all_settings(), model.run().figures)

    untrue = []
    for seed in range(1, 7):
        opening = seen({}, seed)
        for example in (*MethodsModel.steps[:3], *MethodsModel.tries):
            untrue += example.untrue(opening, seen(example.settings, seed))
    assert len(untrue) <= 1, untrue


@pytest.mark.usefixtures("no_paper")
def test_a_row_blames_the_noise_only_if_the_method_works_without_it():
    rows = words(CLOSE)
    assert rows["FFT"].endswith("cannot part tones 1 Hz apart, even without noise")
    assert rows["Prony"].endswith("the noise blurs tones 1 Hz apart")
    assert rows["ESPRIT"] == "✓ 4 of 4 tones, from 100 even samples in 0.5 s"
    quiet = words({**CLOSE, "scene.noise": "none"})
    assert (quiet["FFT"][0], quiet["Prony"][0]) == ("✗", "✓")
    assert words({})["Prony"].endswith("because of the noise")
    few = words({"budget": 6})
    assert few["Prony"] == "Not run: it needs 8 samples for 4 tones"
    assert few["matching pursuit"].endswith("it fails without noise too")


@pytest.mark.usefixtures("no_paper")
def test_the_steps_are_right_about_what_lies_beyond_them():
    tones = CLOSE["scene.tones"]
    assert words({"scene.tones": (tones[0], (2.95, *tones[1][1:]), *tones[2:])})["ESPRIT"][0] != "✓"
    assert not any(row.startswith("✓") for row in words({"scene.snr_db": -10}).values())


def test_the_papers_algorithm_says_what_it_read_and_is_credited_with_the_signal():
    row = words(CLOSE)["paper's algorithm"]
    assert row.startswith("≈")
    assert "times the budget" in row


def test_a_preview_leaves_out_only_the_slow_methods_and_a_drag_keeps_the_maps():
    model = MethodsModel()
    preview, whole = model.run(preview=True), model.run()
    table = preview.figures["summary"].table.set_index("method")
    assert table.index[table["samples"].isna()].tolist() == ["basis pursuit", "paper's algorithm"]
    assert (preview.is_preview, whole.is_preview) == (True, False)
    model.drag("scene.tones.frequency", 2.0, 1)
    assert model.run(preview=True).study is whole.study
    model.run()
    model.mapped = "FFT"
    again = model.run(preview=True)
    assert not again.is_preview
    assert again.study is not whole.study


def test_a_map_is_blank_until_it_is_tried_and_its_edge_ignores_a_lucky_square():
    rows = pd.DataFrame(
        {"tones": 2, "budget": [8, 16, 24, 32], "found": [2, 1, 2, 2], "error": [1.0, 1.0, 1.0, 1.0]}
    )
    figures = phase_maps.maps("MUSIC", rows)
    assert figures["tone map"].rows("success")["success"].dropna().tolist() == [100, 0, 100, 100]
    assert "every tone from 24 samples for 2 tones." in figures["tone map"].caption
    assert "never reliably" in figures["signal map"].caption
