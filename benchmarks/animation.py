"""Record docs/lab.gif, the README's animation of the first page: ``python -m benchmarks.animation``."""

import io
import shutil

from PIL import Image
from playwright.sync_api import sync_playwright

from benchmarks.harness import ROOT
from benchmarks.lab_browser import lab_server
from fsqlab.models.state import LabState

BUDGETS = (12, 20, 30, 45, 60, 80, 110, 160)
# The page without its menu and its side column.
CLIP = {"x": 10, "y": 54, "width": 1024, "height": 680}


def main() -> None:
    frames, state = [], LabState("start")
    with lab_server() as (url, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1366, "height": 768}, color_scheme="light")
        for budget in BUDGETS:
            state.model().param.update(budget=budget)
            tab.goto(url + state.link())
            tab.wait_for_selector('.lab[data-settled="true"]')
            tab.wait_for_timeout(1000)
            frames.append(Image.open(io.BytesIO(tab.screenshot(clip=CLIP))).convert("RGB"))
    palette = frames[-1].quantize(128, method=Image.Quantize.MAXCOVERAGE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    milliseconds = [900] * len(others) + [3000]
    first.save(ROOT / "docs" / "lab.gif", save_all=True, append_images=others, duration=milliseconds, loop=0)


if __name__ == "__main__":
    main()
