"""The view of the page ``noise``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Band, Bars, Dots, Level, Line, Rule
from fsqlab.views.style import BOUND, NOISE, PURPLE, RECOVERY, SKY

_LEAK = ("leak", "leak / ‖g⊥‖²")
_BUDGET = {"g∥, all of it": PURPLE, "leaked from g⊥": SKY, "error ‖y − x*‖²": RECOVERY}


class NoiseView(PageView):
    """The two parts of the noise, and how much of each reaches the fit."""

    question = "Which part of the noise hurts?"
    controls = ("scene.preset", "scene.noise", "inside", "n_samples", "eps")
    n_main = 3
    exhibits = (
        Chart(
            "split",
            "The noise and its two parts",
            [
                Line("g", NOISE, width=1.2, label="noise g"),
                Line("g∥", PURPLE, width=2.5, label="g∥, inside the family: looks like signal"),
                Line("g⊥", SKY, width=1.2, label="g⊥, orthogonal to it"),
            ],
            x=("time", "time (s)"),
            y=("lane", "real part, on one scale"),
            wide=True,
            height=265,
        ),
        Chart(
            "leak",
            "What the sketch lets through of g⊥",
            [
                Bars("each vector", SKY),
                Line("running total", BOUND, width=1),
                Dots("running total", BOUND, size=6),
                Level("ε"),
            ],
            x=("vector", "basis vector"),
            y=_LEAK,
            height=170,
        ),
        Chart(
            "budget",
            "The error budget",
            [
                *(
                    Bars(name, colour, width=0.7, horizontal=True, label="")
                    for name, colour in _BUDGET.items()
                ),
                Rule("(1 + ε)‖g‖²", label="the promise, (1 + ε)‖g‖²"),
            ],
            x=("energy", "energy / ‖g‖²"),
            y=("row", ""),
            height=170,
        ),
        Chart(
            "size",
            "More samples, less leak",
            [
                Band("leak", SKY),
                Line("leak", SKY),
                Dots("leak", SKY),
                Line(
                    "k / m", BOUND, width=1.5, dash="dotted", label="k / m, the mean for independent samples"
                ),
                Level("ε"),
            ],
            x=("samples", "number of samples m"),
            y=_LEAK,
            log_x=True,
            log_y=True,
            wide=True,
        ),
    )
