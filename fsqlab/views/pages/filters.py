"""The view of the page ``filters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Band, Boxes, Dots, Handle, Labels, Line, Name, Rule, Segments, Shade, Stems
from fsqlab.views.style import GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH


class FiltersView(PageView):
    """Tones falling into bins, the two filters that keep them there, and the locator."""

    question = "How is one tone picked out from the others?"
    idea = """
        Slow <span class="samples">samples</span> make fast <span class="truth">tones</span> alias, so a short
        FFT drops every tone, however high, into one of a few bins. The step between the samples decides
        which, and a tone that lands alone is easy to measure. A <span class="purple">fade (H)</span> at the
        signal's ends and a <span class="purple">filter (G)</span> on each bin keep tones from spilling into
        other bins.
    """
    controls = ("step", "n_bins", "sharpness", "scene.snr_db")
    n_main = 3
    exhibits = (
        Chart(
            "bins",
            "Tones falling into bins",
            [
                Stems("samples", SAMPLES, base="base", width=1, label=""),
                Dots("samples", SAMPLES, size=4, label=""),
                Stems("step", GOLD, base="base", label=""),
                Boxes("bins", NOISE, alpha=0.16, label=""),
                Boxes("followed bin", GOLD, alpha=0.35, label=""),
                Boxes("bin output", SAMPLES, label=""),
                Segments("tone alone", TRUTH, x_end="x_end", y_end="y_end", label=""),
                Dots("tone alone", TRUTH, size=10, label=""),
                Segments(
                    "tone in a collision", RECOVERY, x_end="x_end", y_end="y_end", dash="dashed", label=""
                ),
                Dots("tone in a collision", RECOVERY, marker="x", size=11, label=""),
                Line("one tone", TRUTH, label=""),
                Line("mixture", RECOVERY, width=1.5, label=""),
                Labels("names"),
                Labels("headings", align="left"),
                Handle("step", GOLD, label="Step", sets_x="late sample", hint="Drag the step"),
            ],
            x=("time", "time (s), for rows 1 and 3"),
            y=("row", ""),
            height=480,
        ),
        Chart(
            "h-frequency",
            "Spectrum of the fade, H",
            [
                Line("abrupt ends", NOISE, width=1.5, dash="dashed", label=""),
                Name("abrupt ends", NOISE, text="no fade", at=0.88),
                Line("H", PURPLE, label=""),
                Name("H", PURPLE, text="a faded tone"),
            ],
            x=("frequency", "distance from the tone (Hz)"),
            y=("gain", "level (dB)"),
            height=200,
        ),
        Chart(
            "g-frequency",
            "Spectrum of the filter, G",
            [
                Shade("own bin", GOLD, alpha=0.2, label=""),
                Line("plain FFT", NOISE, width=1.5, dash="dashed", label=""),
                Name("plain FFT", NOISE, text="no filter", at=0.8),
                Line("G", PURPLE, label=""),
                Name("G", PURPLE, text="filtered", at=0.5),
            ],
            x=("frequency", "distance from the bin's centre (bins)"),
            y=("gain", "gain (dB)"),
            height=200,
        ),
        Chart(
            "locator",
            "Which frequency is in the bin?",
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
            wide=True,
            player=Player("delay", seconds=0.6),
        ),
        Chart(
            "collisions",
            "Which steps are unlucky?",
            [
                Band("colliding", RECOVERY, low=0.0, high="tones", alpha=0.8, label=""),
                Handle("step", GOLD, label="Step", sets_x="milliseconds", line=True),
            ],
            x=("step", "step between samples (ms)"),
            y=("tones", "tones that collide"),
            height=200,
            wide=True,
        ),
        Chart(
            "h-time",
            "The fade H, in time",
            [Shade("duration", SKY, label="the signal's duration"), Line("H", PURPLE, label="")],
            x=("time", "time (s)"),
            y=("gain", "gain"),
            height=220,
        ),
        Chart(
            "g-time",
            "The filter G, in time",
            [Line("G", PURPLE, label="")],
            x=("time", "samples from the middle"),
            y=("tap", "weight, over a plain FFT's"),
            height=238,
        ),
        Table("checks", "Every promise, checked", digits=2, wide=True, folded=True),
        Table("constants", "What the paper's constants would demand", digits=3, wide=True, folded=True),
    )
