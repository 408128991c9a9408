"""The page ``data`` never shows one record's tones under another's name."""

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
