import pytest
from playwright.sync_api import expect

from tests.views.driving import drag, drawn, plot_of

pytestmark = pytest.mark.browser


def test_the_rows_keep_their_words_under_a_drag(lab_url, visit):
    tab = visit(f"{lab_url}/?page=methods")
    # The figure's own range now starts left of the axis, which holds still while the knob is held.
    drag(tab, "tones", "Tone 1", x=-27, release=False)
    assert drawn(tab, "tones", "success")["x"].max() < -30
    expect(plot_of(tab, "tones").locator(".labels text", has_text="of 4 tones")).to_have_count(8)
