"""The view of the page ``lattice``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Circles, Dots, Image, Labels, Line, Rule, Segments
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, TRUTH


def _picture(name: str, title: str, height: int) -> Chart:
    return Chart(name, title, [Image("real part")], x=("t1", "t₁ / T"), y=("t2", "t₂ / T"), height=height)


class LatticeView(PageView):
    """The candidates near rough frequencies, and the signal recovered from them."""

    question = "What if frequencies lie on a lattice?"
    controls = ("b1_x", "b1_y", "b2_x", "b2_y", "radius")
    n_main = 2
    exhibits = (
        Chart(
            "lattice",
            "Balls and their candidates",
            [
                Dots("lattice", NOISE, size=3),
                Circles("rough frequency", GOLD, label="rough frequency and its ball"),
                Dots("rough frequency", GOLD, marker="x", size=9, label="rough frequency and its ball"),
                Segments("basis", PURPLE, x_end="origin", y_end="origin"),
                Labels("basis", PURPLE),
                Dots("candidates", SAMPLES, marker="square", size=6),
                Dots("true tones", TRUTH, size=10),
                Dots("fitted above 0.5", RECOVERY, size=17, hollow=True),
            ],
            x=("f1", "frequency f₁ (cycles per T)"),
            y=("f2", "frequency f₂ (cycles per T)"),
            equal=True,
            height=450,
        ),
        _picture("recovery", "The recovered signal", 450),
        _picture("truth", "The true signal", 380),
        _picture("noisy", "What can be read", 380),
        Chart(
            "count",
            "The count beside both bounds",
            [
                Line("candidates", SAMPLES, width=3),
                Line("spectral bound", BOUND, width=1.5, dash="dashed"),
                Line("volume bound", BOUND, width=1.5, dash="dotted"),
                Rule("r", GOLD, dash="solid"),
                Rule("λ₁ / 2", PURPLE, dash="dashdot"),
            ],
            x=("radius", "radius r (cycles per T)"),
            y=("count", "lattice points in the balls"),
            log_x=True,
            log_y=True,
        ),
        Chart(
            "snapping",
            "Snapping tones that miss the lattice",
            [
                Line("error", RECOVERY),
                Dots("error", RECOVERY),
                Line("bound", BOUND, width=1.5, dash="dashed"),
            ],
            x=("finer", "lattice made finer by"),
            y=("error", "error (root mean square)"),
            log_x=True,
            log_y=True,
        ),
    )
