"""The lab's colours and files. Each meaning keeps one colour, from Okabe and Ito's colour-blind-safe set."""

from functools import cache
from importlib.resources import files

TRUTH = "#0072B2"
NOISE = "#8C8C8C"
SAMPLES = "#009E73"
RECOVERY = "#D55E00"
#: Bounds, thresholds and predictions, which are also dashed.
BOUND = "#222222"
#: For series that are none of the above, such as one for each sampler.
PURPLE, GOLD, SKY = "#B0589A", "#E69F00", "#56B4E9"

THEME = {
    "palette": {"primary": {"main": TRUTH}},
    # A gliding handle would keep the browser busy just when the figure should be painted.
    "transitions": {"duration": {"shortest": 0, "shorter": 0, "short": 0}},
    "typography": {
        "fontSize": 13,
        "button": {"textTransform": "none"},
    },
}


@cache
def asset(path: str) -> str:
    """The text of a file that ships with the views."""
    return files("fsqlab.views").joinpath(path).read_text(encoding="utf-8")
