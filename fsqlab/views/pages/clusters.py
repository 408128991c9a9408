"""The view of the page ``clusters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Bars, Dots, Labels, Level, Line, Rule, Segments, Shade
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH

_GRADE_COLOURS = {"high-SNR": SKY, "recoverable": GOLD, "heavy": PURPLE, "light": NOISE}


class ClustersView(PageView):
    """The filtered spectrum with its graded clusters, and what the lost tones cost."""

    question = "Which tones can be found at all?"
    controls = ("scene.preset", "scene.noise", "scene.snr_db", "heavy", "sharpness")
    n_main = 3
    exhibits = (
        Chart(
            "spectrum",
            "Heavy clusters in the filtered spectrum",
            [
                *(Shade(grade, colour, alpha=0.16, label="") for grade, colour in _GRADE_COLOURS.items()),
                Line("truth", TRUTH, by="cluster", width=6, alpha=0.4, label="truth, per cycle"),
                Line("observed", SAMPLES, by="cluster", width=1.5, label="observed, per cycle"),
                Segments("cluster's energy", TRUTH, x_end="x_end", width=1.5, label="cluster's total"),
                Dots("energy observed", SAMPLES, marker="diamond", size=14, label="total observed"),
                Level("heavy threshold"),
                Level("recoverable threshold", dash="dotted"),
                Labels("grade"),
            ],
            x=("place", "frequency (Hz)"),
            y=("level", "energy under H (dB)"),
            wide=True,
            height=290,
        ),
        Chart(
            "cancellation",
            "The cancellation inequality",
            [
                Bars("measured", RECOVERY, horizontal=True, width=0.6, label="hidden tones + noise left"),
                Bars("bound", NOISE, horizontal=True, width=0.6, label="what the noise allows"),
                Labels("measured", beside=True),
                Labels("bound", beside=True),
            ],
            x=("energy", "energy"),
            y=("row", ""),
            height=150,
        ),
        Chart(
            "budget",
            "Where the error comes from",
            [
                Bars("part of the error", RECOVERY, horizontal=True, width=0.7),
                Rule("‖g‖", BOUND),
                Labels("part of the error", beside=True),
            ],
            x=("size", "norm"),
            y=("row", ""),
            height=150,
        ),
        Table("tones", "Each tone's grade", wide=True, digits=6),
        Table("lemmas", "Each step of the proof, measured", wide=True, digits=3),
    )
