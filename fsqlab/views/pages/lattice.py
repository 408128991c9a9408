"""The view of the page ``lattice``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Circles, Dots, Handle, Image, Labels, Layer, Line, Name, Rule, Segments
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, TRUTH

_PICTURE = {"t1": "{x} (pictures)", "t2": "{y} (pictures)", "value": "real part"}


def _picture(name: str, title: str, height: int, *more: Layer, saves: dict[str, str] = _PICTURE) -> Chart:
    layers, x, y = [Image("real part", label=""), *more], ("t1", "position across"), ("t2", "position up")
    return Chart(name, title, layers, x=x, y=y, height=height, saves=saves)


def _arrow(number: int, hint: str = "") -> list[Layer]:
    name, sets = f"arrow {number}", f"b{number}"
    return [
        Labels(name, PURPLE, beside=True),
        Handle(name, PURPLE, label=f"Arrow {number}", sets_x=f"{sets}_x", sets_y=f"{sets}_y", hint=hint),
    ]


class LatticeView(PageView):
    """The candidates near rough frequencies, and the signal recovered from them."""

    question = "What if frequencies lie on a lattice?"
    idea = """
        A crystal's pattern is a few <span class="truth">tones</span>: ripples whose frequencies lie on a
        lattice, the points reached by whole steps along <span class="purple">two arrows</span>. You have only
        a <span class="gold">rough guess</span> at each tone. So take every lattice point near a guess as a
        <span class="samples">candidate</span>, and fit them all to noisy samples. Drag the arrows toward
        parallel to see it fail.
    """
    controls = ("radius", "budget", "level", "drift")
    n_main = 2
    exhibits = (
        Chart(
            "lattice",
            "The frequencies that are tried",
            [
                Dots("lattice", NOISE, size=4),
                Circles("rough guesses", GOLD),
                Dots("candidates", SAMPLES, marker="square", size=6),
                Dots("true tones", TRUTH, size=16, hollow=True),
                Segments("arrows", PURPLE, x_end="x_end", y_end="y_end", width=3, label="", scenery=True),
                *_arrow(1),
                *_arrow(2, "Drag me"),
            ],
            x=("f1", "frequency across (cycles per picture)"),
            y=("f2", "frequency up (cycles per picture)"),
            equal=True,
            height=450,
            saves={"f1": "{x}", "f2": "{y}", "radius": "radius (cycles per picture)"},
        ),
        _picture(
            "recovery",
            "The pattern itself",
            465,
            Name("names", text="Recovery", at=0),
            Name("names", text="Truth", at=1),
            saves={"across": _PICTURE["t1"], "up": _PICTURE["t2"], "truth": "truth", "recovery": "recovery"},
        ),
        _picture("noisy", "What the samples are taken from", 380),
        _picture("estimate", "With as many samples as it needs", 380),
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
            x=("radius", "radius r (cycles per picture)"),
            y=("count", "lattice points in the circles"),
            folded=True,
            log_x=True,
            log_y=True,
        ),
        Chart(
            "snapping",
            "Tones that miss the lattice need a finer one",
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
