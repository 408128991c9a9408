import pytest
from playwright.sync_api import expect

from tests.views.driving import card, drag, drawn, play

pytestmark = pytest.mark.browser


def test_the_months_are_found_replayed_and_lost_with_the_budget(lab_url, visit):
    tab = visit(f"{lab_url}/?page=moon")
    months = card(tab, "months")
    expect(months).to_contain_text("Found")
    found = float(months.locator("tbody td").nth(1).inner_text())
    assert found == pytest.approx(27.5545, rel=1 / 5000)
    assert 200 < len(drawn(tab, "distance", "every read")["x0"]) <= 500
    assert "876,600" in drawn(tab, "samples", "counts")["text"][0]

    drag(tab, "samples", "Budget", x=8)
    expect(months).to_contain_text("None of the four")
    assert play(tab, "distance") == 9
    assert len(drawn(tab, "distance", "every read")["x0"]) == 10
