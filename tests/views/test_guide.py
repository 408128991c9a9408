"""The guided path and the players keep to what is on the screen, wherever the visitor wanders."""

import pytest

from fsqlab.models.faults import FAULT
from fsqlab.models.state import LabState
from fsqlab.views.shell import Lab
from tests.views.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")


def at(page):
    return Visitor(Lab(LabState(page)))


def test_a_step_done_by_hand_leaves_the_next_pages_as_they_open():
    visitor = at("start")
    visitor.guide({"go": 2})
    visitor.guide({"guess": "Under 10"})
    visitor.send(visitor.control("scene.preset"), "huge band")
    for page in ("energy", "wbsp", "noise"):
        visitor.lab.open(page)
        assert visitor.lab.model.all_settings() == LabState(page).model().all_settings()
        assert not visitor.guide()["astray"]


@pytest.mark.parametrize("event", ["again", {"guess": "It grows"}])
def test_a_question_is_not_asked_of_the_visitors_own_signal(event):
    visitor = at("start")
    visitor.send(visitor.control("scene.preset"), "huge band")
    visitor.lab.open("noise")
    assert visitor.guide()["astray"]
    assert not visitor.guide(event)["astray"]
    assert len(visitor.lab.view.outcome.figures["split"].rows("burst")) == 1
    visitor.press("↶ Undo")
    assert visitor.lab.scene.preset == "huge band"


@pytest.mark.parametrize(("dragged", "shown"), [(0.995, 0.995), (0.3, 1.0), (0.7, 1.0)])
def test_the_reason_is_given_of_the_visitors_own_figure_only_if_it_is_true_there(dragged, shown):
    visitor = at("noise")
    visitor.guide({"guess": "It grows"})
    visitor.lab.model.burst_at = dragged
    assert visitor.guide("why")["why"]
    assert visitor.lab.model.burst_at == shown
    visitor.lab.model.burst_at = 0.5
    assert visitor.guide()["astray"]
    assert not visitor.guide("again")["astray"]


def test_a_reason_quotes_the_visitors_own_numbers():
    visitor = at("start")
    visitor.guide({"go": 1})
    visitor.guide({"guess": "Far lower"})
    visitor.lab.model.drag("scene.tones.frequency", 511.0, 3)
    why, bins = visitor.guide("why")["why"], visitor.lab.view.outcome.figures["spectrum"].rows("FFT")
    assert f"At {len(bins)} even samples" in why
    assert "so 511 Hz passes" in why


@pytest.mark.parametrize(
    ("page", "player", "setting", "values"),
    [
        ("start", "frame", "budget", (10.0, 160.0)),
        ("moon", "frame", "budget", (10.0, 500.0)),
        ("wbsp", "last_round", "n_samples", (12, 40)),
        ("filters", "delay", "scene.bandlimit", (1e3, 1e6)),
    ],
)
@pytest.mark.parametrize("stops_at", [2, 999])
def test_a_player_lets_go_of_its_frame_when_the_settings_change(page, player, setting, values, stops_at):
    visitor = at(page)
    visitor.lab.model.update({setting: values[0]})
    control = visitor.control(player)
    visitor.send(control, min(stops_at, control.properties()["last"]))
    assert getattr(visitor.lab.model, player) == (2 if stops_at == 2 else None)
    visitor.lab.model.update({setting: values[1]})
    assert getattr(visitor.lab.model, player) is None


def test_a_refusal_goes_with_the_next_change_and_a_bug_is_called_one(caplog, monkeypatch):
    visitor = at("noise")
    visitor.control("scene.seed")
    table, _ = visitor.find(kind="tones")
    assert "amplitude is a number from" in visitor.send(table, [[1, None, 0]])
    visitor.lab.scene.seed = 3
    assert visitor.find(kind="tones")[1]["refusal"] == ""
    monkeypatch.setattr(type(visitor.lab.model), "drag", lambda *_: int("many"))
    assert (
        visitor.send(visitor.lab.view.cards["tone"], {"layer": 3, "index": 0, "places": [[1, None]]}) == FAULT
    )
    assert "invalid literal" in caplog.text
