"""Every page in Chromium. The `visit` fixture fails a test on a console error or an outside request."""

import re

import pytest
from playwright.sync_api import expect

from fsqlab.models.registry import PAGES, model_class, page_class
from fsqlab.views.charts import Chart
from tests.views.driving import card, plot_of, press, settle

pytestmark = pytest.mark.browser

UNNAMED = re.compile(
    r"^\s*- (button|slider|combobox|textbox|spinbutton|checkbox|switch|link)(:.*| \[.*)?$", re.M
)


@pytest.mark.parametrize("page", PAGES)
def test_page_draws_has_named_controls_and_answers_the_keyboard(page, lab_url, visit):
    view, model = page_class(page, "views", "View"), model_class(page)
    tab = visit(f"{lab_url}/?page={page}")
    expect(tab.get_by_role("heading", level=1)).to_have_text(view.question)
    expect(tab).to_have_title(f"{PAGES[page]} · fsqlab")
    expect(tab.locator(".caption").first).not_to_be_empty()
    expect(tab.locator(".note.problem:visible")).to_have_count(0)

    # The main figure is on the first screen, and so are the others that a page with an `idea` puts there.
    for exhibit in view.exhibits[: view.n_main if view.idea else 1]:
        box = card(tab, exhibit.name).locator(".plot, .sheet").bounding_box()
        assert box["y"] + box["height"] <= 768, exhibit.name
    assert plot_of(tab, view.exhibits[0].name).bounding_box()["height"] >= 360

    for exhibit in view.exhibits[: view.n_main]:
        knobs = card(tab, exhibit.name).locator(".handle:visible")
        if isinstance(exhibit, Chart) and knobs.count():
            before = tab.wait_for_function("location.search.includes('state=') && location.href").json_value()
            knobs.first.press("Shift+ArrowLeft")
            tab.wait_for_url(lambda url, before=before: url != before)
            settle(tab)
        if exhibit.player:
            expect(card(tab, exhibit.name).get_by_role("button", name="Play", exact=True)).to_be_enabled()

    if model.steps:
        press(tab, model.steps[0].answer)
        press(tab, "Do it for me")
        expect(tab.locator(".guide")).to_contain_text(f"As you predicted. {model.steps[0].why}")
    if model.tries:
        tab.get_by_role("button", name=model.tries[0].label).press("Enter")
        expect(tab.locator(".note.hint")).to_have_text(model.tries[0].lesson)

    for title in ("More settings", "The mathematics"):
        if (fold := tab.get_by_role("button", name=title, expanded=False)).count():
            fold.press("Enter")
            expect(tab.get_by_role("button", name=title, expanded=True)).to_be_visible()
    expect(tab.locator(".lesson math").first).to_be_visible()
    expect(tab.locator(".katex-error")).to_have_count(0)
    assert not re.search(r"\\[a-z(\[]|\$", tab.locator(".lesson").inner_text())
    assert not UNNAMED.findall(tab.locator("body").aria_snapshot())

    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("document.documentElement.scrollWidth <= 390")
