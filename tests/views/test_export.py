"""`fsqlab export`: two pages in Chromium, and what every page must allow."""

import json
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from fsqlab.cli import main
from fsqlab.models import registry
from fsqlab.models.figures import Figure, series
from fsqlab.models.pages.noise import NoiseModel
from fsqlab.models.registry import PAGES, Page, model_class, page_class
from fsqlab.models.study import Study
from fsqlab.views import layers
from fsqlab.views.charts import Chart
from fsqlab.views.export import site, states, words
from fsqlab.views.export.cards import ExportedCard, Store
from fsqlab.views.parts.basic import lesson
from tests.views import toy_lab
from tests.views.driving import card, drawn, play, press


def export(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)])


@pytest.fixture
def toy(monkeypatch):
    """Adds the page `toy`, which has a player, a table, and a list with a choice that fails."""
    monkeypatch.setitem(PAGES, "toy", "Toy")
    monkeypatch.setitem(registry.CHAPTERS, "Toys", {"toy": "Toy"})
    monkeypatch.setattr(toy_lab, "SLOW_SECONDS", 0)
    for package in ("models", "views"):
        monkeypatch.setitem(sys.modules, f"fsqlab.{package}.pages.toy", toy_lab)


@pytest.mark.browser
def test_the_pages_work_from_a_folder_with_no_request_outside_it(toy, tmp_path, visit, monkeypatch):
    def expected(**settings):
        model = NoiseModel()
        model.update(settings)
        return model.run().figures["split"]

    def assert_shows(figure):
        expect(card(tab, "split").locator(".caption")).to_have_text(words.for_reading(figure.caption))
        recovery = figure.rows("recovery")["lane"].to_numpy()
        assert drawn(tab, "split", "recovery")["y"] == pytest.approx(recovery, abs=1e-6)

    monkeypatch.setattr(states, "_STOPS", 3)
    result = export(tmp_path / "a b", "--page", "toy", "--page", "noise")
    assert result.stdout == f"{tmp_path / 'a b' / 'index.html'}\n"
    assert "noise (1 of 2)" in result.stderr
    tab = visit((tmp_path / "a b" / "index.html").as_uri())
    assert_shows(expected())
    tab.get_by_role("slider", name="Signal over noise").press("Home")
    assert_shows(expected(**{"scene.snr_db": -10}))
    for place, step in enumerate(NoiseModel.steps):
        press(tab, f"Step {place + 1}")
        assert_shows(expected(**step.before))
        press(tab, step.answer)
        assert "drag" not in tab.locator(".lab").inner_text().lower()
        expect(tab.locator(".guide")).not_to_contain_text(step.why)
        press(tab, "Show me")
        expect(tab.locator(".guide")).to_contain_text(f"As you predicted. {step.why}")
        assert_shows(expected(**step.settings))
    press(tab, "Step 1")
    press(tab, NoiseModel.tries[0].label)
    expect(tab.locator(".guide")).not_to_contain_text("Predict")
    assert_shows(expected(**NoiseModel.tries[0].settings))
    expect(tab.locator(".handle")).to_have_count(0)
    expect(tab.locator(".lesson math").first).to_be_hidden()
    press(tab, "The mathematics")
    expect(tab.locator(".lesson math").first).to_be_visible()
    assert drawn(tab, "size", "leak")["xs"].shape == (1, 1, 1, 10)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="SVG").first.click()
    assert download.value.path().read_text().count("<path") > 10
    tab.emulate_media(color_scheme="dark")
    expect(tab.locator(".lab")).to_have_css("background-color", "rgb(21, 24, 29)")

    tab.get_by_role("link", name="Next: Toy").click()
    press(tab, "Step back")
    assert drawn(tab, "main", "read")["x"].tolist() == [1, 2]
    assert play(tab, "main") == 3
    assert drawn(tab, "main", "read")["x"].tolist() == [1, 2, 3]
    tab.get_by_role("slider", name="Mood").press("End")
    expect(tab.get_by_role("alert")).to_have_text("It is broken.")
    expect(card(tab, "main").locator(".plot")).to_be_hidden()
    press(tab, "↶ Back to the opening picture")
    expect(card(tab, "main").locator(".plot")).to_be_visible()


def test_it_replaces_only_its_own_files(toy, tmp_path):
    (tmp_path / "notes.html").write_text("mine")
    for _ in range(2):
        assert export(tmp_path, "--page", "toy").exit_code == 0
    (tmp_path / "index.html").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments, cause in [
        ([tmp_path], "index.html: this file is not fsqlab's own"),
        ([tmp_path / "notes.html"], "is a file"),
        ([tmp_path / "new", "--page", "nowhere"], "page must be"),
        ([""], "DIR is empty"),
    ]:
        result = export(*arguments)
        assert (result.exit_code, cause in result.stderr, "Computing" in result.stderr) == (2, True, False)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert before[tmp_path / "notes.html"] == b"mine"

    assert export(tmp_path, "--page", "toy", "--force").exit_code == 0
    index = tmp_path / "index.html"
    page = index.read_text("utf-8")
    index.write_text(page.replace("<title>Toy", "<title>Week 3"), "utf-8")
    assert export(tmp_path, "--page", "toy").exit_code == 2
    released = "<!-- Written by fsqlab export, which may replace this file. -->"
    index.write_text(re.sub("<!--.*?-->", released, page, count=1), "utf-8")
    assert export(tmp_path, "--page", "toy").exit_code == 0


def test_the_pages_of_an_earlier_export_go_unless_they_were_changed(toy, tmp_path):
    def teachers(*names):
        return [Page(name, name, toy_lab.ToyModel, toy_lab.ToyView) for name in names]

    site.write_site(tmp_path, teachers("toy", "noise", "energy", "mine"))
    (tmp_path / "energy.html").write_text((tmp_path / "energy.html").read_text() + "<!-- my notes -->")
    (tmp_path / "start.html").write_text("my own start")
    site.write_site(tmp_path, teachers("mine"))
    assert {path.stem for path in tmp_path.glob("*.html")} == {"index", "energy", "start"}


def test_text_cannot_end_the_script_that_holds_it():
    text = "</script><!--"
    held = re.search('id="content">(.*?)</script>', site._document("noise", {"text": text}, []))[1]
    assert json.loads(held) == {"text": text}


def test_a_column_is_kept_once_and_rounded_only_where_that_cannot_be_seen():
    store, close = Store(), 1e6 + np.linspace(0, 0.1, 5)
    assert store.add(close, 1e6) == store.add(close.copy(), 2e6) != store.add(close, 0.1)
    assert ["single" in column for column in store.columns] == [True, False]


def test_holoviews_draws_every_kind_of_layer():
    ends = {"x_end": 4, "y_end": 9, "low": 1, "high": 9}
    grid = series("it", x=[1, 2, 3] * 2, y=[5] * 3 + [7] * 3, value=range(6), radius=0.5, text="a", **ends)
    kinds = [kind for kind in vars(layers).values() if isinstance(kind, type) and hasattr(kind, "glyph")]
    marks = [kind("it", sets_x="x") if kind is layers.Handle else kind("it") for kind in kinds]
    chart = Chart("all", "All", [*marks, replace(marks[0], series="never")], **toy_lab.AXES)
    exported = ExportedCard(chart, toy_lab.ToyModel(), [Figure(grid, "")], Store(), main=True)
    exported.show(Figure(grid, ""))
    shown = exported.properties()
    *renderers, _ = shown["template"]["item"]["doc"]["roots"][0]["attributes"]["renderers"]
    glyphs = [
        each["attributes"]["glyph"]["name"].lower().replace("multipolygons", "patch") for each in renderers
    ]
    assert glyphs == [mark.glyph for mark in marks]
    for place, renderer in enumerate(renderers):
        source = dict(renderer["attributes"]["data_source"]["attributes"]["data"]["entries"])
        assert set(source) == set(shown[f"data{place}"])


def test_the_reader_is_not_told_to_do_what_only_the_live_lab_allows():
    assert words.for_reading("The tones: drag one") == "The tones"
    assert (
        words.for_reading("It is 0.5; drag it. Choose one. <b>It</b> is low.")
        == "It is 0.5. <b>It</b> is low."
    )
    assert words.lesson_for_reading("<p>Choose a time. Drag it.</p>") == "<p>Choose a time.</p>"
    assert words.reworded("Drag it. What if it is dragged?") == "Move it. What if it is moved?"


@pytest.mark.parametrize("page", PAGES)
def test_every_page_has_a_slider_and_still_makes_sense_with_nothing_to_drag(page):
    view, model = page_class(page, "views", "View"), model_class(page)()
    name, values = states.slider_of(model, view.controls)
    assert len(values) > 1
    for value in values:
        model.update({name: value})
    idea = words.for_reading(view.idea)
    assert bool(idea) == bool(view.idea)
    assert idea.count("<span") == idea.count("</span>")
    assert not words.LIVE_ONLY.search(words.lesson_for_reading(lesson(view.lesson)))


def test_trials_that_are_cut_short_cover_every_case_alike_and_say_so():
    study = Study(lambda seed, n: {}, [{"n": 1}, {"n": 2}], 5, lambda rows: {"all": Figure(rows, "Rows.")})
    figure = states._trials(study, 0)["all"]
    assert figure.table["n"].tolist() == [1, 2]
    assert figure.caption == "Rows. This copy ran 2 of the 10 trials for these settings."
    assert states._trials(study, 60)["all"].caption == "Rows."
