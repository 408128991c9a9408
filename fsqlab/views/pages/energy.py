"""The view of the page ``energy``."""

from fsqlab.models.parts.power import POWER_AXIS
from fsqlab.models.parts.samplers import PERCENTILES
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Dots, Handle, Labels, Level, Line, Stems
from fsqlab.views.style import BOUND, LOOKS, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_HEIGHT = ("height", "power ÷ average")
_SHARE = "share; 0.01 stands for any less"
_SAMPLES = ("samples", "number of samples")


class EnergyView(PageView):
    """The tallest spike under its bounds, and the samples that each schedule needs."""

    question = "Can a signal hide between the samples?"
    idea = """
        Close tones can cancel almost everywhere and put their energy in one thin
        <span class="truth">spike</span>. It is tallest at an end of the record, where they must cancel on one
        side only. Samples that miss that energy cannot tell the signal from silence, so no method can recover
        it. <b>Even</b> and <span class="purple">random</span> samples often miss it;
        <span class="samples">tailored</span> ones crowd at the ends.
    """
    controls = ("place", "stretch")
    n_main = 3
    exhibits = (
        Chart(
            "leverage",
            "One spike, and three ways to sample it",
            [
                Line("ceiling", SKY, dash="dashed", label="ceiling: the tallest a spike can be at each time"),
                Band("spike", TRUTH, low=0, high="level", alpha=0.25, label="the signal"),
                Line("spike", TRUTH, width=2.5, label="the signal"),
                Dots("spike, at scattered times", TRUTH, size=3, alpha=0.6, label="the signal"),
                Dots("even", BOUND, marker="triangle", size=9, label=""),
                Dots("random", PURPLE, marker="square", size=8, label=""),
                Dots("tailored", SAMPLES, size=9, alpha=0.75, label=""),
                Labels("readings", align="left"),
                Handle("its peak", TRUTH, label="Spike", sets_x="place", hint="Drag the spike"),
            ],
            x=("time", "time (s)"),
            y=("level", POWER_AXIS),
            height=425,
            saves={
                "time": "{x}",
                "power": "power ÷ average",
                "weight": "weight",
                "measured": "estimated ÷ true energy",
            },
        ),
        Chart(
            "tones",
            "Its tones",
            [
                Stems("tones", TRUTH, label=""),
                Handle("highest tone", TRUTH, label="Highest tone", sets_x="highest tone", hint="Drag apart"),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("size", ""),
            height=115,
            saves={"frequency": "{x}"},
        ),
        Chart(
            "distortion",
            "The cost in samples",
            [
                Level("allowed", NOISE, label="goal"),
                Line("even", BOUND),
                Line("random", PURPLE),
                Dots("random", PURPLE, marker="square"),
                Line("tailored", SAMPLES),
                Dots("tailored", SAMPLES),
            ],
            x=_SAMPLES,
            y=("distortion", "worst error in energy"),
            log_x=True,
            log_y=True,
            height=250,
            saves={"samples": "{x}", "distortion": f"worst error in energy ({_SHARE})"},
        ),
        Chart(
            "bound",
            "No tones can spike past this limit",
            [
                Line("bound", BOUND, width=1.5, label="limit for any frequencies"),
                Line("ceiling", SKY, dash="dashed", label="ceiling for these"),
            ],
            x=("time", "time (s)"),
            y=_HEIGHT,
            wide=True,
        ),
        Chart(
            "grid",
            "On an FFT's grid, the ceiling is flat",
            [
                Stems("tallest signal", TRUTH, label="spike"),
                Line("leverage", SKY, dash="dashed", label="ceiling"),
            ],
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
            saves={"samples": "{x}", "distortion": f"median distortion ({_SHARE})", **PERCENTILES},
        ),
        Table("counts", "Samples needed for distortion ε", wide=True, folded=True, digits=3),
    )
