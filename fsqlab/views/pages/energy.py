"""The view of the page ``energy``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Dots, Level, Line, Stems
from fsqlab.views.style import BOUND, LOOKS, SAMPLES, TRUTH

_HEIGHT = ("height", "power / mean")


class EnergyView(PageView):
    """Leverage and its bounds, and the samples that each sampler needs."""

    question = "How tall can a sparse signal spike, and what does that cost?"
    controls = ("scene.preset", "spacing", "place", "eps")
    n_main = 2
    exhibits = (
        Chart(
            "leverage",
            "How tall",
            [
                Line("leverage", SAMPLES, width=3),
                Line("tallest signal", TRUTH, width=1.5),
                Dots("tallest signal, sampled", TRUTH, size=2, alpha=0.5),
                Dots("its peak", TRUTH, size=10),
                Line("2k / (1 − |u|)", BOUND, width=1.5, dash="dotted", label="bound 2k / (1 − |u|)"),
                Level("k²", label="bound k²"),
            ],
            x=("time", "time (s)"),
            y=_HEIGHT,
            log_y=True,
            wide=True,
            height=175,
        ),
        Chart(
            "distortion",
            "What it costs",
            [
                *(Band(name, colour, alpha=0.14, label="") for name, (colour, _) in LOOKS.items()),
                *(Line(name, colour) for name, (colour, _) in LOOKS.items()),
                *(Dots(name, colour, marker=marker, size=8) for name, (colour, marker) in LOOKS.items()),
                Level("ε"),
                *(
                    Dots(
                        f"predicted: {name}",
                        colour,
                        marker="triangle",
                        size=16 - 2 * i,
                        hollow=True,
                        label="" if i else "predicted count",
                    )
                    for i, (name, (colour, _)) in enumerate(list(LOOKS.items())[:3])
                ),
            ],
            x=("samples", "number of samples"),
            y=("distortion", "distortion"),
            log_x=True,
            log_y=True,
            wide=True,
            height=290,
        ),
        Table("counts", "Samples needed for distortion ε", wide=True, digits=3),
        Chart(
            "grid",
            "On a grid the bound is k",
            [Stems("tallest signal", TRUTH), Line("leverage", SAMPLES, width=3)],
            x=("index", "index"),
            y=_HEIGHT,
        ),
        Chart(
            "dimension",
            "In a box it grows with the dimension",
            [
                Line("corner spike", TRUTH),
                Dots("corner spike", TRUTH),
                Line("bound k²ᵈ", BOUND, width=1.5, dash="dotted"),
                Level("k, as on a grid"),
            ],
            x=("d", "dimension d"),
            y=_HEIGHT,
            log_y=True,
        ),
    )
