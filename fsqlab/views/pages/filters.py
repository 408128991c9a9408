"""The view of the page ``filters``."""

from typing import Any

from fsqlab.models.figures import readable
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Band, Boxes, Circles, Dots, Handle, Labels, Line, Rule, Segments, Shade
from fsqlab.views.parts.controls import Slider
from fsqlab.views.style import GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH


class _RateSlider(Slider):
    """Sets the samples in the record, and shows them in hertz, as the figure does."""

    def properties(self) -> dict[str, Any]:
        hertz = self.value / self.parameter.owner.scene.duration
        return super().properties() | {"text": f"{readable(hertz)} Hz"}


class FiltersView(PageView):
    """Tones falling into bins, the phase that tells their aliases apart, and the two filters."""

    question = "How is one tone picked out from the others?"
    idea = """
        Sample slowly on purpose, and fast <span class="truth">tones</span> alias into the bins of a short
        FFT, with luck one to a bin. To learn a bin's true frequency, sample again after a short delay: the
        faster the tone, the further its <span class="recovery">phase has turned</span>.
        As in any FFT, windows keep a tone from leaking into other bins; here there are two,
        <span class="gold">G</span> and <span class="purple">H</span>.
    """
    controls = ("rate", "n_bins", "scene.snr_db")
    n_main = 3
    exhibits = (
        Chart(
            "bins",
            "1. Aliasing sorts the tones into bins",
            [
                Boxes("shelves", NOISE, alpha=0.22, label=""),
                Boxes("followed bin", GOLD, alpha=0.25, label=""),
                Boxes("bin output", SAMPLES, label=""),
                Dots("candidates", GOLD, size=20, hollow=True, label=""),
                Segments("falls", TRUTH, y_end="y_end", label=""),
                Dots("tone alone", TRUTH, size=12, label=""),
                Dots("tone in a collision", RECOVERY, marker="x", size=16, label=""),
                Labels("names", align="left"),
                Handle("rate", SKY, label="Sampling rate", sets_x="rate", hint="Drag the sampling rate"),
            ],
            x=("frequency", "frequency after aliasing (Hz)"),
            y=("row", "true frequency"),
            height=480,
            saves={"hertz": "true frequency (Hz)", "alias": "{x}", "amplitude": "amplitude"},
        ),
        Chart(
            "dials",
            "2. Phase picks the alias",
            [
                Circles("dials", NOISE, radius=1, alpha=0.05, label=""),
                Circles(
                    "predicted", GOLD, radius=1, turn="turn", alpha=0.4, label="predicted for each alias"
                ),
                Segments("measured", RECOVERY, x_end="x_end", y_end="y_end", width=4, label="measured"),
                Labels("names", heading=True),
            ],
            x=("x", "turn of phase"),
            y=("y", ""),
            equal=True,
            height=185,
            saves={"hertz": "alias (Hz)", "turn": "{x} (turns)"},
        ),
        Chart(
            "spectra",
            "3. The windows' spectra",
            [
                Band("G", GOLD, low="floor", high="gain", alpha=0.45, label="G"),
                Band("plain FFT", GOLD, low="floor", high="gain", alpha=0.45, label="a bin, no G"),
                Line("H", PURPLE, label="H"),
                Line("no H", NOISE, width=1.5, dash="dashed", label="abrupt ends, no H"),
            ],
            x=("frequency", "distance from the gold bin's centre (Hz)"),
            y=("gain", "level (dB)"),
            height=170,
            saves={"frequency": "{x}", "gain": "{y}"},
        ),
        Chart(
            "windows",
            "Why two windows?",
            [
                Shade("record", SKY, label="the record", scenery=True),
                Line("G", GOLD, label="G, which shapes a bin"),
                Line("H", PURPLE, dash="dashed", label="H, which fades the ends"),
            ],
            x=("time", "time (s)"),
            y=("weight", "weight of a sample"),
        ),
        Chart(
            "leak",
            "What one bin then passes",
            [
                Line("without H", GOLD, width=1.5, label="G alone, cut off"),
                Line("with H", PURPLE, width=2.5, label="G × H"),
            ],
            x=("bins", "a tone's distance from the bin's centre (bins)"),
            y=("gain", "gain (dB)"),
        ),
        Chart(
            "locator",
            "More delays search a wider band",
            [
                Segments(
                    "range", SKY, x_end="x_end", width=9, label="frequencies within one turn at this delay"
                ),
                Rule("true tone", TRUTH),
                Dots("estimate", RECOVERY, size=9),
                Labels("readings", RECOVERY, beside=True),
            ],
            x=("place", "distance from the true frequency (logarithmic to either side)"),
            y=("row", "delay"),
            height=340,
            saves={
                "delay": "delay (s)",
                "hertz": "frequency (Hz)",
                "miss": "distance from the true frequency (Hz)",
                "reach": "range to either side (Hz)",
            },
            wide=True,
            player=Player("delay", seconds=0.6),
        ),
        Chart(
            "output",
            "What the gold bin holds, after H and G",
            [Line("one tone", TRUTH, label=""), Line("mixture", RECOVERY, width=1.5, label="")],
            x=("time", "time (s)"),
            y=("value", "real part"),
            height=190,
            wide=True,
        ),
        Chart(
            "collisions",
            "Which rates are unlucky?",
            [
                Band("colliding", RECOVERY, low=0.0, high="tones", alpha=0.8, label=""),
                Handle("rate", SKY, label="Sampling rate", sets_x="rate", line=True),
            ],
            x=("rate", "sampling rate (Hz)"),
            y=("tones", "tones that collide"),
            height=200,
            wide=True,
        ),
        Chart(
            "h-frequency",
            "Why H: a tone's skirts",
            [
                Line("abrupt ends", NOISE, width=1.5, dash="dashed", label="no window"),
                Line("H", PURPLE, label="with H"),
            ],
            x=("frequency", "distance from the tone (Hz)"),
            y=("gain", "level (dB)"),
            height=220,
            folded=True,
        ),
        Chart(
            "g-frequency",
            "Why G: a bin's walls",
            [Line("plain FFT", NOISE, width=1.5, dash="dashed"), Line("G", GOLD, label="with G")],
            x=("frequency", "distance from the bin's centre (bins)"),
            y=("gain", "gain (dB)"),
            height=220,
            folded=True,
        ),
        Chart(
            "h-time",
            "The window H, in time",
            [Line("H", PURPLE, label="")],
            x=("time", "time (s)"),
            y=("gain", "gain"),
            height=220,
            folded=True,
        ),
        Chart(
            "g-time",
            "The filter G, in time",
            [Line("G", GOLD, label="")],
            x=("time", "samples from the middle"),
            y=("tap", "weight, over a plain FFT's"),
            height=220,
            folded=True,
        ),
        Table("checks", "Every promise, checked", digits=2, wide=True, folded=True),
        Table("constants", "What the paper's constants would demand", digits=3, wide=True, folded=True),
    )

    def control(self, name: str) -> Any:
        return _RateSlider(self.model.parameter(name), 1) if name == "rate" else super().control(name)
