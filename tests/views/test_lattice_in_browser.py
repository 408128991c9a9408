"""A drag on the page ``lattice``, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.views.driving import card, drag, drawn

pytestmark = pytest.mark.browser


def test_dragging_the_arrows_parallel_shows_the_failure(lab_url, visit):
    tab = visit(f"{lab_url}/?page=lattice")
    caption = card(tab, "lattice").locator(".caption")
    expect(caption).to_contain_text("13 candidates")
    drag(tab, "lattice", "Arrow 2", x=0.8, y=0.0)
    expect(caption).to_contain_text("Parallel arrows reach only one line")
    assert set(drawn(tab, "lattice", "lattice")["y"]) == {0}
    expect(card(tab, "recovery").locator(".caption")).to_contain_text("the error is")
    expect(tab.locator(".note.problem:visible")).to_have_count(0)
