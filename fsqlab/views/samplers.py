"""One colour and one marker for each sampler, on every page."""

from fsqlab.views.layers import Marker
from fsqlab.views.style import GOLD, PURPLE, SAMPLES, SKY

LOOKS: dict[str, tuple[str, Marker]] = {
    "uniform": (PURPLE, "square"),
    "paper's density": (GOLD, "diamond"),
    "leverage, independent": (SKY, "cross"),
    "leverage, stratified": (SAMPLES, "circle"),
    "distilled by BSS": ("#6B4423", "x"),
}
