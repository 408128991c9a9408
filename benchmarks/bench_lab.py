"""How quickly the lab answers in Chromium: alone, beside a running study, and with a class."""

import shutil
import time

import numpy as np
import param
from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.harness import Report, median_seconds, verdict
from benchmarks.lab_browser import (
    PATIENCE_MS,
    bare_server,
    drawn_ms,
    frames_a_second,
    lab_server,
    new_tab,
    open_tab,
    opening_ms,
    plain_server,
    repaint_ms,
    start_stopwatch,
)
from fsqlab.models.base import PageModel
from fsqlab.models.registry import PAGES, model_class, page_class
from fsqlab.models.state import LabState
from fsqlab.views.charts import Chart
from fsqlab.views.parts.controls import control

MAX_RATIO = 2.0
MAX_OPENING_RATIO = 1.5
TURN_MS = 1000
MIN_FRAMES = 10
AIM_MS = 300
BESIDE_STUDY_MS = 500
CLASS_SIZE = 30
# Lets the rest of a page finish drawing, so that one measurement does not slow the next.
_REST_MS = 300


def _first_figures(model: PageModel) -> dict:
    outcome = model.run()
    if outcome.study is None:
        return outcome.figures
    outcome.study.step()
    return outcome.figures | outcome.study.figures()


def _subject(page: str) -> tuple[str, str, list[int]] | None:
    """A page's first chart, the first slider in sight that changes it, and the points in each chart."""
    view = page_class(page, "views", "View")
    charts = [exhibit.name for exhibit in view.exhibits if isinstance(exhibit, Chart)]
    figures = _first_figures(model_class(page)())
    for name in view.controls:
        model = model_class(page)()
        if name not in model.param and not name.startswith("scene."):
            continue
        parameter = model.parameter(name)
        if isinstance(parameter, param.Number) and "Slider" in type(control(parameter)).__name__:
            slider = control(parameter)
            scale = slider.properties()
            slider.receive(min(scale["value"] + scale["step"], scale["max"]))
            if not _first_figures(model)[charts[0]].table.equals(figures[charts[0]].table):
                return charts[0], parameter.label, [len(figures[chart].table) for chart in charts]
    return None


def _main(page: str) -> str:
    return page_class(page, "views", "View").exhibits[0].name


def _turning_ms(browser: Browser, lab_url: str) -> dict[str, float]:
    """One visitor goes through the menu, so each page is built as they come to it."""
    first, *others = PAGES
    mains = {page: _main(page) for page in PAGES}  # this imports the views, which must not be timed
    times = {}
    with open_tab(browser, f"{lab_url}?page={first}", _main(first)) as tab:
        for page in [*others, first]:
            link = tab.get_by_role("link", name=PAGES[page], exact=True).first
            start = link.evaluate("link => (link.click(), performance.now())")
            # Two pages may give their main figures one name.
            tab.wait_for_function("title => document.title.startsWith(title)", arg=PAGES[page], polling=20)
            times[page] = drawn_ms(tab, mains[page]) - start
    return times


def _openings(report: Report, browser: Browser, lab_url: str) -> None:
    turning, opening, frames, plain = _turning_ms(browser, lab_url), {}, {}, []
    with plain_server() as (plain_url, _):
        opening_ms(browser, plain_url, "0")
        for page in PAGES:
            url, main = f"{lab_url}?page={page}", _main(page)
            times = [] if report.quick else [opening_ms(browser, url, main)]
            if not (report.quick and plain):
                plain.append(opening_ms(browser, plain_url, "0"))
            with new_tab(browser, url) as tab:
                opening[page] = np.mean([*times, drawn_ms(tab, main)])
                start_stopwatch(tab, main)
                knobs = tab.locator(f'.card[data-name="{main}"] .handle:visible')
                tab.wait_for_timeout(_REST_MS)
                seconds = 0.5 if report.quick else 2
                frames[page] = frames_a_second(tab, knobs.first, seconds) if knobs.count() else np.nan
    plain_ms = np.median(plain)
    rows = [
        {
            "page": page,
            "opening (ms)": opening[page],
            "ratio to plain Panel": opening[page] / plain_ms,
            f"at most {MAX_OPENING_RATIO:g}×": verdict(opening[page] <= MAX_OPENING_RATIO * plain_ms),
            "turning to it (ms)": turning[page],
            f"under {TURN_MS} ms": verdict(turning[page] < TURN_MS),
            "frames a second in a drag": frames[page],
            f"at least {MIN_FRAMES}": "no handle"
            if np.isnan(frames[page])
            else verdict(frames[page] >= MIN_FRAMES),
        }
        for page in PAGES
    ]
    report.text(f"""
        ## Opening, turning and dragging

        Opening is the time from asking for a page, with an empty cache, until its main figure has data and
        every plot begun is drawn; the mean of two. The peer is a plain Panel page with three plots and 27
        classic widgets, opened between each two: a median of {plain_ms:,.0f} ms. Turning is the same from a
        click in the menu, on a server that has not yet shown the page (but for the first, which is returned
        to). Frames are paintings of the main figure with new data, while its first knob is dragged.
    """)
    report.table(rows)


def _repaints(report: Report, browser: Browser, lab_url: str) -> None:
    turns = 1 if report.quick else 11
    rows, without = [], []
    with bare_server() as (bare_url, _):
        for page in PAGES:
            if not (subject := _subject(page)):
                without.append(f"`{page}`")
                continue
            chart, label, points = subject
            computing_ms = (
                1000 * median_seconds(lambda page=page: model_class(page)().run(preview=True), repeats=1)[0]
            )
            ours = open_tab(browser, f"{lab_url}?page={page}", chart)
            bare = open_tab(browser, f"{bare_url}?points={','.join(map(str, points))}", "0")
            sliders = (
                ours.locator(".side").get_by_role("slider", name=label).first,
                bare.get_by_role("slider"),
            )
            times = np.empty((2, turns + 1))
            for turn in range(turns + 1):
                times[0, turn] = repaint_ms(ours, sliders[0], turn)
                ours.wait_for_timeout(_REST_MS)
            ours.close()
            # A study runs on until its next drawing, and would slow the peer and flatter the lab.
            bare.wait_for_timeout(700)
            for turn in range(turns + 1):
                times[1, turn] = repaint_ms(bare, sliders[1], turn)
                bare.wait_for_timeout(_REST_MS / 2)
            bare.close()
            lab_ms, bare_ms = np.median(times[:, 1:], axis=1)
            rows.append(
                {
                    "page": page,
                    "slider": label,
                    "points": sum(points),
                    "lab (ms)": lab_ms,
                    "of which computing (ms)": computing_ms,
                    "bare Bokeh (ms)": bare_ms,
                    "ratio": lab_ms / bare_ms,
                    f"at most {MAX_RATIO:g}×": verdict(lab_ms <= MAX_RATIO * bare_ms),
                    f"under {AIM_MS} ms": verdict(lab_ms < AIM_MS),
                }
            )
    report.text(f"""
        ## From a control to the repaint

        The time from a key press on a slider to the end of the next painting of the page's first chart
        with new data; the median of {turns}. The peer is a bare Bokeh server page with as many plots and
        points. It computes nothing, while the lab's time includes the page's mathematics, timed apart here
        from a cold start, and the drawing of captions, a legend and more layers.
    """)
    report.table(rows)
    if without:
        report.text(f"No slider in sight changes the first chart of {', '.join(without)}.")


def _beside_a_study(report: Report, browser: Browser, lab_url: str) -> None:
    heavy = LabState("interpolation")
    model = heavy.model()
    model.update(
        {"scene.preset": "tight cluster", "scene.snr_db": 80, "trials": model.param.trials.bounds[1]}
    )
    tab = open_tab(browser, f"{lab_url}?page=noise", "split")
    slider = tab.get_by_role("slider", name="Signal over noise")

    def measure() -> dict[str, float]:
        times = []
        for turn in range(2 if report.quick else 10):
            times.append(repaint_ms(tab, slider, turn))
            tab.wait_for_timeout(_REST_MS)
        return {"median (ms)": np.median(times), "slowest (ms)": max(times)}

    rows = [{"the other visitor": "none", **measure()}]
    other = open_tab(browser, lab_url + heavy.link(), "trials")
    expect(other.locator("progress:visible").first).to_be_attached(timeout=PATIENCE_MS)
    rows.append({"the other visitor": "runs the heaviest study", **measure()})
    expect(other.locator("progress:visible").first).to_be_attached()
    other.close()
    tab.close()
    report.text("""
        ## Beside another visitor's study

        The same measurement on the page `noise`, while someone else runs the most trials that `interpolation`
        allows, on a tight cluster at 80 dB. Both browsers share the server's processor.
    """)
    report.table(rows)
    report.text(f"Median within {BESIDE_STUDY_MS} ms: {verdict(rows[1]['median (ms)'] <= BESIDE_STUDY_MS)}.")


def _a_class(report: Report, browser: Browser) -> None:
    size = 3 if report.quick else CLASS_SIZE
    with lab_server() as (url, server):
        tabs = [open_tab(browser, f"{url}?page=noise", "split")]
        first, start = server.memory_info().rss, time.perf_counter()
        tabs += [open_tab(browser, f"{url}?page=noise", "split") for _ in range(size - 1)]
        opening = (time.perf_counter() - start) / (size - 1)
        times = [repaint_ms(tab, tab.get_by_role("slider", name="Signal over noise"), 0) for tab in tabs]
        each = (server.memory_info().rss - first) / (size - 1)
        for tab in tabs:
            tab.close()
    report.text(f"""
        ## A class

        {size} tabs stay open on the page `noise`, and then each moves a slider. Memory is the growth of
        the server's resident set. A visitor keeps each page that they have opened.
    """)
    report.table(
        [
            {
                "tabs that answered": len(times),
                "median (ms)": np.median(times),
                "slowest (ms)": max(times),
                "opening a tab (s)": opening,
                "server with one visitor (MB)": first / 1e6,
                "each further visitor (MB)": each / 1e6,
            }
        ]
    )


def measure(report: Report) -> None:
    report.text("# The lab in Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with lab_server() as (url, _):
            _openings(report, browser, url)
            _repaints(report, browser, url)
            _beside_a_study(report, browser, url)
        _a_class(report, browser)
