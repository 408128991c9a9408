"""The lab's colours and files. Each meaning keeps one colour, from Okabe and Ito's colour-blind-safe set."""

import json
import re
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

_IMPORT = re.compile(r'^import (?:.+ from )?"\./(\w+)\.js"$', re.M)


@cache
def asset(path: str) -> str:
    """The text of a file that ships with the views."""
    return files("fsqlab.views").joinpath(path).read_text(encoding="utf-8")


def module(name: str) -> str:
    """One module of assets/, without its imports and exports."""
    return re.sub(r"^export ", "", _IMPORT.sub("", asset(f"assets/{name}.js")), flags=re.M)


def script(main: str) -> str:
    """The module `main` after all that it imports, as one script, with the styles and the dark colours."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        for imported in _IMPORT.findall(asset(f"assets/{name}.js")):
            add(imported)
        joined.setdefault(name, module(name))

    add(main)
    styles = asset("assets/text.css") + asset("assets/lab.css")
    return "\n".join(
        [f"const STYLES = {json.dumps(styles)}, ON_DARK = {json.dumps(ON_DARK)};", *joined.values()]
    )
