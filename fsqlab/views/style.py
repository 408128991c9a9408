"""The lab's colours and files. Each meaning keeps one colour, from Okabe and Ito's colour-blind-safe set."""

import json
from functools import cache
from importlib.resources import files
from typing import Literal

TRUTH = "#0072B2"
NOISE = "#8C8C8C"
SAMPLES = "#009E73"
RECOVERY = "#D55E00"
#: Bounds, thresholds and predictions, which are also dashed.
BOUND = "#222222"
#: For series that are none of the above, such as one for each sampler.
PURPLE, GOLD, SKY = "#B0589A", "#E69F00", "#56B4E9"
_BROWN = "#6B4423"

#: What is drawn instead on a dark page, for the colours that would be too faint there.
ON_DARK = {TRUTH: "#3D9BE9", RECOVERY: "#F5803E", BOUND: "#E6E6E6", PURPLE: "#D98BC4", _BROWN: "#C49A6C"}

Marker = Literal["circle", "square", "triangle", "diamond", "x", "cross"]
#: One colour and one marker for each sampler, on every page.
LOOKS: dict[str, tuple[str, Marker]] = {
    "uniform": (PURPLE, "square"),
    "paper's density": (GOLD, "diamond"),
    "leverage, independent": (SKY, "cross"),
    "leverage, stratified": (SAMPLES, "circle"),
    "distilled by BSS": (_BROWN, "x"),
}


@cache
def asset(path: str) -> str:
    """The text of a file that ships with the views."""
    return files("fsqlab.views").joinpath(path).read_text(encoding="utf-8")


def script(last: str) -> str:
    """The scripts that draw a page, with its styles, and then the one called `last`, which drives them."""
    css = asset("assets/text.css") + asset("assets/lab.css")
    names = "dom", "controls", "upload", "guide", "handles", "chart", "slide", "card", "tab", "stage", last
    constants = f"const CSS = {json.dumps(css)}, ON_DARK = {json.dumps(ON_DARK)};"
    return "\n".join([constants, *(asset(f"assets/{name}.js") for name in names)])
