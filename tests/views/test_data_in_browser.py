"""Real uploads in Chromium. The `visit` fixture fails a test on a console error or an outside request."""

import io
import json

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner
from playwright.sync_api import expect

from fsqlab.cli import main
from fsqlab.models.parts.upload import MAX_UPLOAD_BYTES
from tests.views.driving import KEEP_SOCKETS, card, drag, drawn, plot_of, settle

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"
TABLE = f"t,a,{MARKUP},b\n" + "".join(
    f"{t},{np.cos(t):.4f},{np.cos(2 * t):.4f},{np.cos(3 * t):.4f}\n" for t in range(200)
)
FILES_STORED = """() => new Promise(done => {
    indexedDB.open("fsqlab upload").onsuccess = ({ target }) => {
        const counting = target.result.transaction("files").objectStore("files").count()
        counting.onsuccess = () => done(counting.result)
    }
})"""


def test_uploads_good_and_bad(lab_url, visit, tmp_path):
    tab = visit(f"{lab_url}/?page=data")
    chooser, problem = tab.get_by_label("Choose or drop a file"), tab.locator(".note.problem:visible")
    tones = tab.get_by_role("group", name="The tones, with")
    expect(tones).to_contain_text("1.932")

    def send(name, content):
        expect(chooser).to_be_enabled()
        chooser.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_UPLOAD_BYTES + 1)
    chooser.set_input_files(tmp_path / "huge.csv")
    expect(problem).to_contain_text("huge.csv: the file is too large")
    expect(tones).to_be_hidden()
    send("none.csv", b"")
    expect(problem).to_contain_text("empty")

    send(f"{MARKUP}.csv", TABLE.encode())
    expect(problem).to_contain_text(f"{MARKUP}.csv: the values could be in any of the columns")
    expect(tab.get_by_role("combobox", name="Record")).to_have_value("your file")
    tab.get_by_role("combobox", name="Value column").select_option(f"3: {MARKUP}")
    expect(tones).to_contain_text("0.3183")
    expect(tab.locator("img")).to_have_count(0)

    # Several pieces long, with the tone in the last channel.
    sound = np.zeros((40_000, 16))
    sound[:, -1] = np.cos(2 * np.pi * 440 * np.arange(40_000) / 8000)
    soundfile.write(file := io.BytesIO(), sound, 8000, "DOUBLE", format="WAV")
    send("a.wav", file.getvalue())
    expect(tones).to_contain_text("frequency (Hz)")
    expect(tab.get_by_role("combobox", name="Value column")).to_have_value("automatic")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Tones as JSON").click()
    assert json.loads(download.value.path().read_text())["tones"][0]["frequency"] == pytest.approx(440)

    # A zoom is drawn from all the rows, and a knob selects those that are fitted.
    plot = plot_of(tab, "record")
    card(tab, "record").get_by_role("button", name="Zoom in").click()
    box = plot.bounding_box()
    tab.mouse.move(box["x"] + 500, box["y"] + 60)
    tab.mouse.down()
    tab.mouse.move(box["x"] + 540, box["y"] + 250, steps=3)
    tab.mouse.up()
    expect(tab.get_by_role("button", name="Fit what is in view")).to_be_enabled()
    np.testing.assert_allclose(np.diff(drawn(tab, "record", "record")["x"]), 1 / 8000)
    card(tab, "record").get_by_role("button", name="Show the whole").click()
    settle(tab)
    drag(tab, "record", "End 1", x=2.5)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Fit and residual as CSV").click()
    assert len(download.value.path().read_text().splitlines()) == pytest.approx(20_000, abs=200)

    tab.get_by_role("combobox", name="Record").select_option("tide gauge")
    expect(tones).to_contain_text("1.932")
    expect(tab.get_by_text("a.wav")).to_have_count(0)


def test_a_file_and_its_settings_outlive_the_connection(lab_url, visit):
    tab = visit(f"{lab_url}/?page=data", script=KEEP_SOCKETS)
    tones, column = (
        tab.get_by_role("group", name="The tones, with"),
        tab.get_by_role("combobox", name="Value column"),
    )
    expect(tones).to_contain_text("1.932")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}
    tab.get_by_label("Choose or drop a file").set_input_files(file)
    column.select_option("4: b")
    expect(tones).to_contain_text("0.4774")
    with tab.expect_event("load"):
        tab.evaluate("sockets[0].close()")
    expect(tones).to_contain_text("0.4774")
    expect(column).to_have_value("4: b")

    # The browser has not held on to it.
    assert tab.evaluate(FILES_STORED) == 0
    tab.reload()
    expect(tab.locator(".note.problem:visible")).to_contain_text("A link does not carry a file")


def test_the_plot_file_draws_offline(chromium, tmp_path):
    (tmp_path / "a.csv").write_text(TABLE.replace(MARKUP, f"</script>{MARKUP}"))
    CliRunner().invoke(
        main, ["tones", str(tmp_path / "a.csv"), "--value", "3", "--plot", str(tmp_path / "a.html")]
    )
    tab, faults = chromium.new_page(offline=True), []
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.goto((tmp_path / "a.html").as_uri())
    expect(tab.locator(".bk-Figure")).to_have_count(6)
    expect(tab.get_by_role("group", name="The tones")).to_contain_text("0.3183")
    assert not faults
    tab.close()
