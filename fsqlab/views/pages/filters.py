"""The view of the page ``filters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Band, Boxes, Dots, Handle, Labels, Line, Name, Rule, Segments, Shade
from fsqlab.views.style import GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH


class FiltersView(PageView):
    """Tones falling into bins, the two filters that keep them there, and the locator."""

    question = "How is one tone picked out from the others?"
    idea = """
        Sample slowly on purpose, and fast <span class="truth">tones</span> alias onto a short stretch of
        frequencies. Cut that stretch into bins, and with luck each tone has a bin to itself, where it can be
        tracked down alone. Two tools keep it there: a <span class="purple">fade (H)</span> at the record's
        ends keeps each tone narrow, and a <span class="samples">filter (G)</span> gives each bin sharp walls.
    """
    controls = ("step", "n_bins", "sharpness", "scene.snr_db")
    n_main = 3
    exhibits = (
        Chart(
            "bins",
            "Tones falling into bins",
            [
                Segments("strips", NOISE, x_end="x_end", width=5, alpha=0.45, label=""),
                Boxes("bins", NOISE, alpha=0.16, label=""),
                Boxes("followed bin", GOLD, alpha=0.35, label=""),
                Boxes("bin output", SAMPLES, label=""),
                Segments("tone alone", TRUTH, x_end="x_end", y_end="y_end", label=""),
                Dots("tone alone", TRUTH, size=10, label=""),
                Segments(
                    "tone in a collision", RECOVERY, x_end="x_end", y_end="y_end", dash="dashed", label=""
                ),
                Dots("tone in a collision", RECOVERY, marker="x", size=11, label=""),
                Labels("names"),
                Labels("headings", align="left"),
                Handle("step", GOLD, label="Sampling rate", sets_x="rate", hint="Drag the sampling rate"),
            ],
            x=("frequency", "frequency after aliasing (Hz)"),
            y=("row", ""),
            height=480,
        ),
        Chart(
            "h-frequency",
            "H: a narrow tone",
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
            "G: a bin's sharp walls",
            [
                Shade("own bin", GOLD, alpha=0.2, label=""),
                Line("plain FFT", NOISE, width=1.5, dash="dashed", label=""),
                Name("plain FFT", NOISE, text="plain FFT", at=0.8),
                Line("G", SAMPLES, label=""),
                Name("G", SAMPLES, text="with G", at=0.5),
            ],
            x=("frequency", "distance from the bin's centre (bins)"),
            y=("gain", "gain (dB)"),
            height=200,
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
            "Which rates are unlucky?",
            [
                Band("colliding", RECOVERY, low=0.0, high="tones", alpha=0.8, label=""),
                Handle("step", GOLD, label="Sampling rate", sets_x="rate", line=True),
            ],
            x=("rate", "sampling rate (Hz)"),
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
            [Line("G", SAMPLES, label="")],
            x=("time", "samples from the middle"),
            y=("tap", "weight, over a plain FFT's"),
            height=238,
        ),
        Table("checks", "Every promise, checked", digits=2, wide=True, folded=True),
        Table("constants", "What the paper's constants would demand", digits=3, wide=True, folded=True),
    )
