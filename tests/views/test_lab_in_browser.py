"""The shell, as a visitor uses it."""

import json
import socket
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from fsqlab.models.scene import Scene
from fsqlab.models.state import LabState

pytestmark = pytest.mark.browser

RECOVERY_IS = """values => {
    const { renderers } = Bokeh.documents[0].get_model_by_name("chart:time")
    const { y } = renderers.find(renderer => renderer.name === "recovery").data_source.data
    return values.every((value, index) => Math.abs(y[index] - value) < 1e-5)
}"""
HEAD_OF_TONE = """index => {
    const plot = Bokeh.documents[0].get_model_by_name("editor"), view = Bokeh.index.find_one(plot)
    const { frequency, amplitude } = plot.renderers[0].data_source.data
    const box = view.canvas_view.el.getBoundingClientRect(), { x_scale, y_scale } = view.frame
    return [box.left + x_scale.compute(frequency[index]), box.top + y_scale.compute(amplitude[index])]
}"""


def caption_of(state):
    return next(iter(state.model().run().figures.values())).caption


def test_a_control_moves_the_plot_and_the_link_shares_it_without_touching_other_visitors(lab_url, visit):
    mine, other = visit(lab_url), visit(lab_url)
    state = LabState()
    before = caption_of(state)
    expect(mine.locator(".caption").first).to_have_text(before)
    history = mine.evaluate("history.length")

    mine.get_by_role("slider", name="Signal over noise").press("Home")
    state.scene.snr_db = -10
    expect(mine.locator(".caption").first).to_have_text(caption_of(state))
    expected = state.model().run().figures["time"].rows("recovery")["value"]
    mine.wait_for_function(RECOVERY_IS, arg=expected.tolist())
    expect(other.locator(".caption").first).to_have_text(before)

    mine.wait_for_url(lambda url: LabState.from_link(url).scene.snr_db == -10)
    assert mine.evaluate("history.length") == history
    other.goto(mine.url)
    expect(other.locator(".caption").first).to_have_text(caption_of(state))

    with mine.expect_download() as download:
        mine.get_by_role("button", name="CSV").first.click()
    table = pd.read_csv(download.value.path())
    assert table.query("series == 'recovery'")["value"].tolist() == pytest.approx(expected.tolist(), abs=1e-6)

    mine.evaluate("void (Audio.prototype.play = async function () { window.heard = this })")
    mine.get_by_role("button", name="♪ recovery").click()
    mine.wait_for_function("window.heard?.duration === 1.5")

    mine.get_by_role("link", name="Find the frequencies").click()
    expect(mine.get_by_role("heading", level=1)).to_have_text("How is one tone isolated?")
    mine.wait_for_url(lambda url: "page=filters" in url and LabState.from_link(url).scene.snr_db == -10)
    mine.evaluate("history.back()")
    expect(mine.locator(".caption").first).to_have_text(caption_of(state))
    mine.get_by_role("slider", name="Signal over noise").press("End")
    state.scene.snr_db = 80
    expect(mine.locator(".caption").first).to_have_text(caption_of(state))
    expected = state.model().run().figures["time"].rows("recovery")["value"]
    mine.wait_for_function(RECOVERY_IS, arg=expected.tolist())


def test_a_bad_link_is_refused_and_the_scene_can_be_typed_dragged_saved_and_loaded(lab_url, visit):
    tab = visit(f"{lab_url}/?page=<b>bold</b>")
    problem = tab.locator(".note.problem")
    expect(problem).to_contain_text("got page='<b>bold</b>'")
    expect(tab.locator(".caption").first).to_have_text(caption_of(LabState()))

    tab.get_by_role("button", name="Edit the signal").click()
    amplitude = tab.get_by_role("spinbutton", name="Amplitude of tone 1")
    amplitude.fill("-3")
    amplitude.press("Tab")
    expect(tab.get_by_text("That edit was undone: amplitude must be")).to_be_visible()
    expect(amplitude).to_have_value("0.5")
    amplitude.fill("0.9")
    amplitude.press("Tab")
    expect(problem).to_have_count(0)
    tab.get_by_role("button", name="Add a tone").click()
    expect(tab.get_by_text("The truth has 5 tones")).to_be_visible()

    tab.get_by_text("Drag a tone, or type").evaluate("text => text.scrollIntoView()")
    tab.wait_for_function('Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("editor")).is_idle')
    x, y = tab.evaluate(HEAD_OF_TONE, 2)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + 30, y + 30, steps=10)
    tab.mouse.up()
    expect(tab.get_by_role("spinbutton", name="Frequency (Hz) of tone 3")).not_to_have_value("3")

    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save scene").click()
    saved = Scene.from_json(Path(download.value.path()).read_text())
    assert saved.tones[0][1] == 0.9
    assert saved.tones[2][0] > 3
    assert saved.tones[2][1] < 1

    def load(text):
        file = {"name": "scene.json", "mimeType": "application/json", "buffer": text.encode()}
        tab.locator("input[type=file]").set_input_files(file)

    pair = Scene(preset="cancelling pair").to_json()
    load(json.dumps(json.loads(pair) | {"seed": -1}))
    expect(problem).to_contain_text("That file was not loaded: seed must be")
    expect(tab.get_by_text("The truth has 5 tones")).to_be_visible()
    load(pair)
    expect(tab.get_by_text("The truth has 2 tones")).to_be_visible()


def test_panel_serves_the_scripts_in_apps(launch, visit):
    scripts = sorted(map(str, (Path(__file__).parents[2] / "apps").glob("*.py")))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    options = "--address", "127.0.0.1", "--port", port
    with launch("-m", "panel", "serve", *scripts, *options, stderr=subprocess.STDOUT) as url:
        tab = visit(f"{url}/filters")
        expect(tab.locator(".caption").first).to_contain_text("H is within")
        expect(tab.locator(".lesson math").first).to_be_visible()
        tab.close()
