"""The game and the player of the page ``wbsp``, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.views.driving import card, drag, drawn

pytestmark = pytest.mark.browser


def test_dragging_the_outer_samples_beats_the_algorithm_and_a_round_is_stepped(lab_url, visit):
    tab = visit(f"{lab_url}/?page=wbsp")
    verdict = card(tab, "hiding").locator(".caption")
    expect(verdict).to_contain_text("The algorithm leads")
    for number, time in enumerate((0.01, 0.06, 0.13)):
        drag(tab, "hiding", f"Sample {1 + number}", x=time)
        drag(tab, "hiding", f"Sample {16 - number}", x=1 - time)
    expect(verdict).to_contain_text("You win")
    assert drawn(tab, "hiding", "Your samples")["x"][[0, -1]] == pytest.approx([0.01, 0.99], abs=0.005)

    assert len(drawn(tab, "rounds", "chosen before")["x0"]) == 39
    card(tab, "rounds").locator(".player input").press("ArrowLeft")
    expect(card(tab, "rounds").locator(".caption")).to_contain_text("Sample 39 of 40")
    assert len(drawn(tab, "rounds", "chosen before")["x0"]) == 38
