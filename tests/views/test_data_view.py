"""The page ``data`` never shows one record's tones under another's name."""

import base64
import io

import edfio
import numpy as np
import pytest

from fsqlab.models.state import LabState
from fsqlab.views.shell import Lab


def test_the_last_tones_go_as_soon_as_a_file_starts_to_arrive():
    view = Lab(LabState("data")).view
    last = view.outcome
    assert len(view.cards["tones"].figure.table) == 4

    view._uploader.receive({"name": "new.csv", "size": 10})
    view.draw(last)
    assert all(card.figure.table.empty for card in view.cards.values())
    assert not view.is_current


def test_a_late_answer_for_another_record_is_not_drawn():
    view = Lab(LabState("data")).view
    last = view.outcome
    view.model.switch("struck bar")
    view.refresh()
    view.draw(last)
    assert set(view.cards["tones"].figure.table["file"]) == {"struck bar"}


def test_a_format_that_the_box_lists_is_read_and_its_other_channel_can_be_chosen():
    view, rng = Lab(LabState("data")).view, np.random.default_rng(0)
    channels = [
        edfio.EdfSignal(
            np.cos(2 * np.pi * f * np.arange(10 * rate) / rate) + rng.normal(0, 0.1, 10 * rate),
            rate,
            label=name,
        )
        for name, f, rate in (("EEG", 7, 100), ("Breath", 3, 50))
    ]
    edfio.Edf(channels).write(file := io.BytesIO())
    assert "EDF" in view._uploader.hint
    view._uploader.receive({"name": "night.edf", "size": file.tell()})
    view._uploader.receive({"piece": base64.b64encode(file.getvalue()).decode()})
    assert view.outcome.numbers["freqs"] == pytest.approx([7], abs=0.01)
    assert "passed over 'Breath', of which “Sheet or variable”" in view.outcome.figures["record"].caption
    view.model.sheet = 2
    assert view.outcome.numbers["freqs"] == pytest.approx([3], abs=0.01)
