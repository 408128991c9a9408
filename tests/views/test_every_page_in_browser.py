"""Every page in Chromium. The `visit` fixture fails a test on a console error or an outside request."""

import re

import pytest
from playwright.sync_api import expect

from fsqlab.models.registry import PAGES, page_class

pytestmark = pytest.mark.browser

UNNAMED = re.compile(
    r"^\s*- (button|slider|combobox|textbox|spinbutton|checkbox|switch|link)(:.*| \[.*)?$", re.M
)


@pytest.mark.parametrize("page", PAGES)
def test_page_draws_has_named_controls_and_answers_the_keyboard(page, lab_url, visit):
    view = page_class(page, "views", "View")
    tab = visit(f"{lab_url}/?page={page}")
    expect(tab.get_by_role("heading", level=1)).to_have_text(view.question)
    expect(tab.locator(".caption").first).not_to_have_text("Working…")
    expect(tab.locator(".note.problem")).to_have_count(0)

    main = tab.locator(".card").first.bounding_box()
    assert main["y"] + main["height"] <= 768
    expect(tab.locator(".lesson math").first).to_be_visible()
    expect(tab.locator(".katex-error")).to_have_count(0)
    assert not re.search(r"\\[a-z(\[]|\$", tab.locator(".lesson").inner_text())

    example = page_class(page, "models", "Model").tries[0]
    tab.get_by_role("button", name=example.label).press("Enter")
    expect(tab.locator(".note.hint")).to_have_text(example.lesson)

    if (more := tab.get_by_role("button", name="More settings")).count():
        more.press("Enter")
        expect(tab.get_by_role("button", name="▾ More settings")).to_be_visible()
    assert not UNNAMED.findall(tab.locator("body").aria_snapshot())

    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("document.documentElement.scrollWidth <= 390")
