"""The view of the page ``energy``."""

from fsqlab.models.parts.power import POWER_AXIS
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Dots, Handle, Labels, Level, Line, Stems
from fsqlab.views.style import BOUND, GOLD, LOOKS, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_HEIGHT = ("height", "power ÷ average")
_SAMPLES = ("samples", "number of samples")


class EnergyView(PageView):
    """The tallest spike under its bounds, and the samples that each schedule needs."""

    question = "How tall can a few tones spike, and what does that cost?"
    idea = """
        A few samples measure a signal's energy only if it cannot hide between them. Tones close in frequency
        can cancel almost everywhere and leave one <span class="truth">spike</span>, tallest and thinnest
        <span class="gold">at an end</span> of the record. <b>Even</b> samples miss that one, and
        <span class="purple">random</span> ones miss or overcount it; <span class="samples">placed</span>
        samples crowd the ends, and each counts for less there.
    """
    controls = ("place", "stretch", "spacing", "scene.preset")
    n_main = 3
    exhibits = (
        Chart(
            "leverage",
            "The tallest spikes that these tones can make",
            [
                Level("average", NOISE, width=1, dash="dotted", label=""),
                Line("bound", BOUND, width=1.5, dash="dashed", label="limit for any tones"),
                Line("ceiling", SKY, width=3, label="ceiling for these"),
                Band("end spike", GOLD, low=0, high="level", alpha=0.35),
                Line("end spike", GOLD, width=2),
                Dots("end spike, at scattered times", GOLD, size=3, alpha=0.6, label="end spike"),
                Band("spike", TRUTH, low=0, high="level", alpha=0.25, label="your spike"),
                Line("spike", TRUTH, width=2.5, label="your spike"),
                Dots("spike, at scattered times", TRUTH, size=3, alpha=0.6, label="your spike"),
                Dots("even", BOUND, marker="triangle", size=9, label=""),
                Dots("random", PURPLE, marker="square", size=8, label=""),
                Dots("placed", SAMPLES, size=9, label=""),
                Labels("readings", align="left"),
                Handle("its peak", TRUTH, label="Spike", sets_x="place", hint="Drag your spike"),
            ],
            x=("time", "time (s)"),
            y=("level", POWER_AXIS),
            height=470,
        ),
        Chart(
            "tones",
            "The tones",
            [
                Stems("tones", TRUTH, label=""),
                Handle("highest tone", TRUTH, label="Highest tone", sets_x="highest tone", hint="Drag apart"),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("size", ""),
            height=115,
        ),
        Chart(
            "distortion",
            "The cost in samples",
            [
                Band("random", PURPLE, alpha=0.15, label=""),
                Band("placed", SAMPLES, alpha=0.15, label=""),
                Level("allowed", NOISE, label=""),
                Line("even", BOUND),
                Line("random", PURPLE),
                Dots("random", PURPLE, marker="square"),
                Line("placed", SAMPLES),
                Dots("placed", SAMPLES),
            ],
            x=_SAMPLES,
            y=("distortion", "energy error, worst signal"),
            log_x=True,
            log_y=True,
            height=285,
        ),
        Chart(
            "grid",
            "On an FFT's grid, the ceiling is flat",
            [Stems("tallest signal", TRUTH, label="spike"), Line("leverage", SKY, width=3, label="ceiling")],
            x=("index", "sample number"),
            y=_HEIGHT,
        ),
        Chart(
            "dimension",
            "In 2D and up, corners are worse",
            [
                Line("corner spike", TRUTH),
                Dots("corner spike", TRUTH),
                Line("bound k²ᵈ", BOUND, width=1.5, dash="dashed", label="limit for any frequencies"),
                Level("k, as on a grid", SKY, dash="solid", label="ceiling on an FFT's grid"),
            ],
            x=("d", "number of dimensions"),
            y=_HEIGHT,
            log_y=True,
        ),
        Chart(
            "samplers",
            "The distortion of every sampler",
            [
                *(Band(name, colour, alpha=0.14, label="") for name, (colour, _) in LOOKS.items()),
                *(Line(name, colour) for name, (colour, _) in LOOKS.items()),
                *(Dots(name, colour, marker=marker, size=8) for name, (colour, marker) in LOOKS.items()),
                Level("allowed", label="ε"),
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
            x=_SAMPLES,
            y=("distortion", "distortion"),
            log_x=True,
            log_y=True,
            wide=True,
            folded=True,
            height=320,
        ),
        Table("counts", "Samples needed for distortion ε", wide=True, folded=True, digits=3),
    )
