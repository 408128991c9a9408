"""The view of the page ``wbsp``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Boxes, Dots, Line, Rule, Stems
from fsqlab.views.style import BOUND, GOLD, LOOKS, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_TIME = ("time", "time (s)")


class WbspView(PageView):
    """A sketch's times and weights, and the rounds of RandBSS+."""

    question = "Where should samples go, and with what weight?"
    controls = ("scene.preset", "sampler", "n_samples", "progress", "scene.seed")
    n_main = 3
    exhibits = (
        Chart(
            "sketch",
            "Times and weights",
            [
                Band("sampling density", SKY, low=0, high="relative", alpha=0.3),
                Band("this round's density", PURPLE, low=0, high="relative", alpha=0.25),
                Line(
                    "leverage / k", TRUTH, width=1.5, dash="dashed", label="leverage / k, the ideal density"
                ),
                Stems("samples", SAMPLES, width=1.5, label="samples, each as tall as its weight × m"),
                Dots("samples", SAMPLES, label="samples, each as tall as its weight × m"),
                Dots("this round's sample", PURPLE, marker="diamond", size=16),
            ],
            x=_TIME,
            y=("relative", "multiple of uniform"),
            wide=True,
            height=255,
        ),
        Chart(
            "barriers",
            "BSS keeps eigenvalues between barriers",
            [
                Line("upper barrier", BOUND, width=1.5, dash="dashed", label="barriers"),
                Line("lower barrier", BOUND, width=1.5, dash="dashed", label="barriers"),
                Line("eigenvalues", TRUTH, width=1, alpha=0.7, by="which"),
                Stems("between the barriers", PURPLE, base="low", label="this round"),
                Dots("this round", PURPLE),
            ],
            x=("round", "round"),
            y=("value", "eigenvalue of B"),
            height=200,
        ),
        Chart(
            "tree",
            "This round's walk down the tree",
            [
                Boxes("taken", SAMPLES, x_end="time_end", y_end="bottom", label="half taken"),
                Boxes("not taken", NOISE, x_end="time_end", y_end="bottom", alpha=0.35, label="other half"),
                Rule("time chosen", PURPLE),
            ],
            x=_TIME,
            y=("top", "branch and its chance"),
            height=200,
        ),
        Chart(
            "distil",
            "Sketch, then distilled sketch",
            [
                Dots("first sketch", GOLD, size=3, alpha=0.7),
                Stems("kept later", NOISE, width=1, alpha=0.5),
                Stems("kept so far", SAMPLES, width=1.5),
                Dots("kept so far", SAMPLES),
                Stems("kept in this round", PURPLE),
                Dots("kept in this round", PURPLE, marker="diamond", size=14),
            ],
            x=_TIME,
            y=("relative", "weight × size of its sketch"),
            wide=True,
            height=220,
        ),
        Chart(
            "eigenvalues",
            "Every sampler's Gram matrix",
            [
                Rule("perfect"),
                *(
                    Dots(name, colour, marker=marker, size=9, label="")
                    for name, (colour, marker) in LOOKS.items()
                ),
            ],
            x=("eigenvalue", "eigenvalue"),
            y=("row", ""),
        ),
        Table("conditions", "Both conditions, measured", digits=2),
    )
