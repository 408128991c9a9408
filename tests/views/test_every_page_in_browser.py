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
# The labels of a plot that are missing, cut at its edge or printed over another.
UNREADABLE = """plot => {
    const texts = [...plot.querySelectorAll(".labels text")], edge = plot.getBoundingClientRect()
    const boxes = texts.map(text => text.getBoundingClientRect())
    const meet = (a, b) =>
        a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 3 && b.top < a.bottom - 3
    const isBad = a => a.left < edge.left || a.right > edge.right || boxes.some(b => b !== a && meet(a, b))
    const read = texts.filter((_, i) => !isBad(boxes[i])).map(text => text.textContent)
    const wanted = plot.chart.layers.flatMap(({ columns }) => columns.text ?? [])
    return wanted.filter(text => !read.includes(text.replaceAll("\\n", " ")))
}"""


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

    # Two keys lead to the first control, and no stop of the Tab key lacks a name.
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    expect(tab.locator(".side :is(input, select)").first).to_be_focused()
    expect(tab.locator('.plot [tabindex="0"]:not([aria-label])')).to_have_count(0)

    for exhibit in view.exhibits[: view.n_main]:
        knobs = card(tab, exhibit.name).locator(".handle:visible")
        if isinstance(exhibit, Chart) and knobs.count():
            before = tab.wait_for_function("location.search.includes('state=') && location.href").json_value()
            knobs.first.press("Shift+ArrowLeft")
            tab.wait_for_url(lambda url, before=before: url != before)
            settle(tab)
        if exhibit.player:
            expect(card(tab, exhibit.name).get_by_role("button", name="Play", exact=True)).to_be_enabled()

    press(tab, "Step 1")
    press(tab, model.steps[0].answer)
    press(tab, "Do it for me")
    expect(tab.locator(".guide")).to_contain_text(f"As you predicted. {model.steps[0].why.partition('{')[0]}")
    if model.tries:
        tab.get_by_role("button", name=model.tries[0].label).press("Enter")
        expect(tab.locator(".note.hint")).to_contain_text(model.tries[0].lesson.partition("{")[0])

    for title in ("More settings", "The mathematics"):
        if (fold := tab.get_by_role("button", name=title, expanded=False)).count():
            fold.press("Enter")
            expect(tab.get_by_role("button", name=title, expanded=True)).to_be_visible()
    expect(tab.locator(".lesson math").first).to_be_visible()
    expect(tab.locator(".katex-error")).to_have_count(0)
    assert not re.search(r"\\[a-z(\[]|\$", tab.locator(".lesson").inner_text())
    assert not UNNAMED.findall(tab.locator("body").aria_snapshot())

    press(tab, "Step 1")
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("document.documentElement.scrollWidth <= 390")
    plot = plot_of(tab, view.exhibits[0].name)
    tab.wait_for_function("plot => plot.chart.frame.right <= 390", arg=plot.element_handle())
    settle(tab)
    assert plot.evaluate(UNREADABLE) == []
