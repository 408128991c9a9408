"""The view of the page ``set-query``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Dots, Labels, Line, Segments, Stems
from fsqlab.views.style import BOUND, NOISE, RECOVERY, SAMPLES, TRUTH

_SIZE = ("n", "size of the array, n")
_TIME = ("milliseconds", "time (ms)")


class SetQueryView(PageView):
    """Estimates beside exact values, and what they cost."""

    question = "Can 16 bins of a huge DFT be had without the FFT?"
    controls = ("bits", "k", "eps", "tail", "tail_db")
    n_main = 3
    exhibits = (
        Chart(
            "values",
            "Estimates beside exact values",
            [
                Stems("exact", TRUTH, width=1, alpha=0.5),
                Segments("± 2 standard errors", RECOVERY, y_end="high", width=7, alpha=0.3),
                Dots("exact", TRUTH),
                Dots("estimate", RECOVERY, size=13, hollow=True),
            ],
            x=("bin", "the bins asked for, in order"),
            y=("size", "|DFT value| / n"),
            wide=True,
            height=225,
        ),
        Chart(
            "accuracy",
            "Error against ε",
            [
                Dots("trials", RECOVERY, size=5, alpha=0.35),
                Line("mean", RECOVERY),
                Line("promise", BOUND, width=1.5, dash="dashed", label="the promise, ε"),
            ],
            x=("eps", "accuracy ε"),
            y=("ratio", "error / tail energy"),
            log_x=True,
            log_y=True,
            height=210,
        ),
        Chart(
            "samples",
            "Reads as n grows",
            [
                Line("FFT", NOISE, dash="dashed"),
                Line("set query", SAMPLES),
                Dots("this page", SAMPLES, size=10),
            ],
            x=_SIZE,
            y=("samples", "entries read"),
            log_x=True,
            log_y=True,
            height=210,
        ),
        Chart(
            "time",
            "Time as n grows",
            [
                Line("FFT", NOISE),
                Dots("FFT", NOISE, marker="square"),
                Line("set query", SAMPLES),
                Dots("set query", SAMPLES),
            ],
            x=_SIZE,
            y=_TIME,
            log_x=True,
            log_y=True,
        ),
        Chart(
            "dimension",
            "Time and reads as d grows",
            [
                Line("by dimension", SAMPLES, label="set query"),
                Dots("by dimension", SAMPLES, label="set query"),
                Labels("by dimension"),
            ],
            x=("d", "dimensions d"),
            y=_TIME,
        ),
    )
