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
from tests.views.driving import check_dashboard, drag, drawn, press

pytestmark = pytest.mark.browser


def main_figure(state):
    return state.model().run().figures["split"]


def test_a_control_moves_the_plot_and_the_link_shares_it_without_touching_other_visitors(lab_url, visit):
    mine, other = visit(f"{lab_url}/?page=noise"), visit(f"{lab_url}/?page=noise")
    state = LabState("noise")
    before = main_figure(state).caption
    expect(mine.locator(".caption").first).to_have_text(before)
    history = mine.evaluate("history.length")

    mine.get_by_role("combobox", name="Noise").select_option("chirp")
    mine.get_by_role("slider", name="Signal over noise").press("Home")
    state.scene.param.update(noise="chirp", snr_db=-10)
    expected = main_figure(state).rows("recovery")["lane"].tolist()
    assert drawn(mine, "split", "recovery")["y"] == pytest.approx(expected)
    expect(mine.locator(".caption").first).to_have_text(main_figure(state).caption)
    expect(other.locator(".caption").first).to_have_text(before)

    mine.wait_for_url(lambda url: LabState.from_link(url).scene.snr_db == -10)
    assert mine.evaluate("history.length") == history
    other.goto(mine.url)
    expect(other.locator(".caption").first).to_have_text(main_figure(state).caption)
    other.close()

    with mine.expect_download() as download:
        mine.get_by_role("button", name="CSV").first.click()
    table = pd.read_csv(download.value.path())
    values = main_figure(state).rows("recovery")["value"].tolist()
    assert table.query("series == 'recovery'")["real part"].tolist() == pytest.approx(values)

    mine.evaluate("void (Audio.prototype.play = async function () { window.heard = this })")
    mine.get_by_role("button", name="♪ recovery").click()
    mine.wait_for_function("window.heard?.duration === 1.5")

    press(mine, "The mathematics")
    mine.locator('.lesson a[href="?page=wbsp"]').click()
    expect(mine).to_have_title("Sampling · fsqlab")
    expect(mine.get_by_role("heading", level=1)).to_be_focused()
    # The visitor's signal has come along, and step 1 would be false of it.
    expect(mine.locator(".guide")).to_contain_text("Set up step 1")
    expect(mine.locator(".guide")).not_to_contain_text("Predict")
    mine.wait_for_url(lambda url: "page=wbsp" in url and LabState.from_link(url).scene.snr_db == -10)
    mine.evaluate("history.back()")
    expect(mine).to_have_title("Noise · fsqlab")
    assert drawn(mine, "split", "recovery")["y"] == pytest.approx(expected)
    # The other page's plots are let go. They and this page's come and go in their own time.
    mine.wait_for_function(
        "lab => Bokeh.documents.length === 1 + lab.querySelectorAll('.bk-Figure').length",
        arg=mine.locator(".lab").element_handle(),
    )
    press(mine, "Back to this page's signal")
    expect(mine.locator(".caption").first).to_have_text(before)


def test_a_bad_link_is_refused_and_the_scene_can_be_typed_dragged_saved_and_loaded(lab_url, visit):
    tab = visit(f"{lab_url}/?page=noise&v=<b>1</b>")
    problem, rows = tab.locator(".note.problem:visible"), tab.locator(".tones tbody tr")
    expect(problem).to_contain_text("This link was not used")
    expect(tab.locator(".caption").first).to_have_text(main_figure(LabState("noise")).caption)

    tab.get_by_role("combobox", name="Signal").select_option("well separated")
    press(tab, "Edit the signal")
    amplitude = tab.get_by_role("spinbutton", name="Amplitude of tone 1")
    amplitude.fill("-3")
    amplitude.press("Tab")
    expect(tab.get_by_text("That edit was undone: a tone's amplitude is a number")).to_be_visible()
    expect(amplitude).to_have_value("0.5")
    amplitude.fill("0.9")
    amplitude.press("Tab")
    expect(problem).to_have_count(0)
    press(tab, "Add a tone")
    drag(tab, "scene", "Tone 3", x=8, y=0.4)

    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save scene").click()
    saved = Scene.from_json(Path(download.value.path()).read_text())
    assert (len(saved.tones), saved.tones[0][1]) == (5, 0.9)
    assert saved.tones[2][:2] == pytest.approx((8, 0.4), rel=0.03)
    press(tab, "↶ Undo")
    expect(tab.get_by_role("spinbutton", name="Frequency (Hz) of tone 3")).to_have_value("3")

    def load(text):
        file = {"name": "scene.json", "mimeType": "application/json", "buffer": text.encode()}
        tab.get_by_label("Load scene").set_input_files(file)

    pair = Scene(preset="cancelling pair").to_json()
    load(json.dumps(json.loads(pair) | {"seed": -1}))
    expect(problem).to_contain_text("That file was not loaded: seed must be")
    load("")
    expect(problem).to_contain_text("That file was not loaded: it is empty")
    expect(rows).to_have_count(5)
    load(pair)
    expect(rows).to_have_count(2)


def test_panel_serves_the_scripts_in_apps(launch, visit):
    scripts = sorted(map(str, (Path(__file__).parents[2] / "apps").glob("*.py")))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    options = "--address", "127.0.0.1", "--port", port
    with launch("-m", "panel", "serve", *scripts, *options, stderr=subprocess.STDOUT) as url:
        tab = visit(f"{url}/noise")
        expect(tab.locator(".caption").first).to_have_text(main_figure(LabState("noise")).caption)
        press(tab, "The mathematics")
        expect(tab.locator(".lesson math").first).to_be_visible()
        tab.close()
        check_dashboard(tab := visit(f"{url}/dashboard"))
        tab.close()
