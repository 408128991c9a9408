"""What any page can declare, used as a visitor would: on `noise`, and on the page of toy_lab.py."""

import re
import struct
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from fsqlab.models.pages.noise import NoiseModel
from fsqlab.models.state import LabState
from tests.views.driving import KEEP_SOCKETS, card, drag, drawn, handle, play, plot_of, press, settle

pytestmark = pytest.mark.browser

LEVEL_COLOUR = (
    "Bokeh.documents.at(-1).roots()[0].renderers.find(r => r.name === 'level').glyph.line_color.value"
)


def caption(tab, name):
    return card(tab, name).locator(".caption")


def test_handles_follow_the_mouse_and_the_keyboard_and_a_player_steps(lab_url, visit):
    tab = visit(f"{lab_url}/?page=toy")
    drag(tab, "main", "Time 2", x=6.1, release=False)
    expect(caption(tab, "main")).to_contain_text("(1.0, 6.0, 3.0)")
    tab.mouse.up()
    drag(tab, "main", "Time 3", x=9.7)
    expect(handle(tab, "main", "Time 3")).to_have_attribute("aria-valuenow", "8")
    # One press is less than the setting's step, and must still move it.
    handle(tab, "main", "Time 1").press("ArrowRight")
    expect(tab.get_by_role("textbox", name="Times")).to_have_value("1.5, 6, 8")
    drag(tab, "main", "Tip", x=2, y=7)
    handle(tab, "main", "Tip").press("ArrowUp")
    tip = drawn(tab, "main", "tip")
    assert [*tip["x"], *tip["y"]] == pytest.approx([2, 7.1], abs=0.05)

    tab.get_by_role("textbox", name="Times").fill("1, 99")
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("textbox", name="Times")).to_have_value("1.5, 6, 8")
    expect(tab.get_by_role("alert")).to_contain_text(
        "'1, 99' was not taken. Give up to 64 numbers from 0 to 8"
    )

    # A knob that is dropped on another steps aside, and both can still be dragged.
    drag(tab, "main", "Time 2", x=8)
    expect(tab.get_by_role("alert")).to_have_count(0)
    for name in ("Time 2", "Time 3"):
        handle(tab, "main", name).hover()
    drag(tab, "main", "Time 2", x=6)

    press(tab, "Step back")
    assert drawn(tab, "main", "read")["x"].tolist() == [1.5, 6]
    press(tab, "Step forward")
    plot_of(tab, "main").evaluate(
        """plot => { window.counts = []
            const source = Bokeh.documents.at(-1).get_model_by_name('read').data_source
            source.properties.data.change.connect(() => counts.push(source.data.x.length)) }"""
    )
    assert play(tab, "main") == 3
    assert tab.evaluate("counts") == [0, 1, 2, 3]
    player = card(tab, "main").locator(".player")
    player.evaluate("el => { const toggle = el.firstChild; toggle.click(); toggle.click() }")
    tab.wait_for_timeout(300)
    expect(player).to_contain_text("Frame 0 of 3")

    press(tab, "Guest")
    expect(caption(tab, "main")).to_contain_text("(4.0,)")


def test_figures_are_built_in_view_zoom_download_and_say_when_they_are_out_of_date(lab_url, visit):
    tab = visit(f"{lab_url}/?page=toy")
    main = plot_of(tab, "main")
    expect(tab.locator(".bk-Figure")).to_have_count(1)
    tab.wait_for_function("Bokeh.documents.every(each => each.is_idle)")
    box = main.bounding_box()
    x, y = main.evaluate("plot => [plot.chart.toPixel(0, 2), plot.chart.toPixel(1, 8)]")
    tab.mouse.move(box["x"] + x, box["y"] + y)
    expect(tab.locator(".tip:visible")).to_have_text("again x: 2 y: 8")
    expect(card(tab, "wide")).to_contain_text(re.compile("more rows.*more columns"))

    files = {}
    for kind in ("SVG", "PNG"):
        with tab.expect_download() as download:
            tab.get_by_role("button", name=f"{kind} of Knobs").click()
        files[kind] = download.value.path().read_bytes()
    picture = ElementTree.fromstring(files["SVG"])
    assert {"Knobs & <dots>", "read", "level", "across", "10"} <= set(picture.itertext())
    assert not picture.findall(".//{*}image")
    assert len(picture.findall(".//{*}circle")) == main.locator(".handle").count() == 4
    assert struct.unpack(">II", files["PNG"][16:24]) == (1920, 1080)

    assert drawn(tab, "low", "curve")["y"][-1] == 50
    tab.get_by_role("button", name="Zoom in on Low").click()
    box = plot_of(tab, "low").bounding_box()
    tab.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 30)
    tab.mouse.down()
    tab.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 150, steps=4)
    tab.mouse.up()
    expect(tab.get_by_role("button", name="Show the whole of Low")).to_be_visible()
    zoomed = drawn(tab, "low", "curve")["x"]
    assert 3 < zoomed[0] < zoomed[-1] < 7
    press(tab, "Show the whole of Low")
    assert drawn(tab, "low", "curve")["x"][-1] == 10

    stale = tab.locator(".card.stale")
    tab.get_by_role("combobox", name="Mood").select_option("slow")
    expect(stale).to_have_count(3)
    expect(caption(tab, "main")).to_contain_text("slow")
    expect(stale).to_have_count(0)
    tab.get_by_role("combobox", name="Mood").select_option("broken")
    expect(tab.get_by_role("alert")).to_have_text("It is broken.")
    expect(stale).to_have_count(3)
    expect(tab.get_by_role("button", name="CSV of Low")).to_be_disabled()


def test_the_theme_follows_the_system_unless_the_link_names_one(lab_url, visit):
    tab = visit(f"{lab_url}/?page=toy")
    assert plot_of(tab, "main").evaluate(LEVEL_COLOUR) == "#222222"
    tab.emulate_media(color_scheme="dark")
    expect(tab.get_by_role("combobox", name="Mood")).to_have_css("color", "rgb(232, 235, 239)")
    expect(tab.get_by_role("combobox", name="Mood")).to_have_css("background-color", "rgb(21, 24, 29)")
    assert plot_of(tab, "main").evaluate(LEVEL_COLOUR) == "#E6E6E6"
    tab.goto(f"{lab_url}/?page=noise&theme=light")
    tab.wait_for_url(re.compile("theme=light.*state="))
    expect(tab.locator(".lab")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_noise_is_dragged_guided_undone_and_outlives_its_connection(lab_url, visit):
    def expected(**settings):
        model = NoiseModel()
        model.update(settings)
        return model.run().figures["split"]

    tab = visit(f"{lab_url}/?page=noise", script=KEEP_SOCKETS, ignoring="ERR_FAILED")
    drag(tab, "split", "Burst", x=0.2)
    curve = expected(burst_at=0.2).rows("look-alike part")["lane"]
    assert drawn(tab, "split", "look-alike part")["y"] == pytest.approx(curve.to_numpy())
    drag(tab, "tone", "Noise tone", x=5.3)
    expect(caption(tab, "split")).to_contain_text("100% of the noise's energy")
    press(tab, "↶ Undo")
    expect(tab.get_by_role("combobox", name="Noise")).to_have_value("burst")

    step = NoiseModel.steps[0]
    press(tab, "Set up step 1")
    press(tab, step.choices[0])
    expect(tab.locator(".guide")).not_to_contain_text(step.why)
    press(tab, "Do it for me")
    expect(tab.locator(".guide")).to_contain_text(f"The answer is “{step.answer}”. {step.why}")
    expect(caption(tab, "split")).to_have_text(expected(**step.settings).caption)
    press(tab, "↶ Undo")
    expect(caption(tab, "split")).to_have_text(expected().caption)

    press(tab, "Step 3")
    press(tab, NoiseModel.steps[2].answer)
    tab.get_by_role("slider", name="Samples").press("End")
    expect(tab.get_by_role("slider", name="Samples")).to_have_attribute("aria-valuetext", "1,000")
    press(tab, "See why")
    drag(tab, "split", "Burst", x=0.2)
    expect(tab.locator(".guide")).to_contain_text("The figures have changed since")
    settle(tab)
    tab.route("**/static/**", lambda route: route.abort())
    tab.evaluate("sockets[0].close()")
    expect(tab.get_by_role("alert")).to_contain_text("connection to the lab is lost")
    with tab.expect_event("load"):
        tab.unroute("**/static/**")
    expect(caption(tab, "split")).to_have_text(expected(burst_at=0.2).caption)
    expect(tab.locator(".guide")).to_contain_text(f"As you predicted. {NoiseModel.steps[2].why}")
    assert LabState.from_link(tab.url).model().n_samples == 1000
    drag(tab, "split", "Burst", x=0.5)
    expect(caption(tab, "split")).to_have_text(expected(burst_at=0.5).caption)


def test_a_page_whose_websocket_is_refused_names_the_remedy(lab_url, chromium):
    """As behind a proxy, the page has one name for the server and the websocket arrives under another."""
    host = lab_url.removeprefix("http://").replace("127.0.0.1", "lab.localhost")
    with chromium.new_page() as tab:
        tab.add_init_script("""WebSocket = class extends WebSocket {
            constructor(url, ...rest) { super(url.replace("lab.localhost", "127.0.0.1"), ...rest) }
        }""")
        tab.goto(f"http://{host}/?page=toy")
        expect(tab.get_by_role("alert")).to_contain_text(f"--allow-websocket-origin {host}")
