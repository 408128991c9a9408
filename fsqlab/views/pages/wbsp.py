"""The view of the page ``wbsp``."""

from fsqlab.models.parts.power import POWER_AXIS
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Band, Bars, Boxes, Dots, Handle, Labels, Layer, Line, Rule, Stems
from fsqlab.views.style import BOUND, GOLD, LOOKS, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_TIME = ("time", "time (s)")
_PLAYERS = {"you": GOLD, "algorithm": SAMPLES}


def _lane(who: str, colour: str) -> list[Layer]:
    return [
        Band(f"{who} hidden signal", TRUTH, low="row", high="level", alpha=0.22, label=""),
        Line(f"{who} hidden signal", TRUTH, width=2.5, label=""),
        Line(f"{who} overcounted signal", TRUTH, width=1.5, dash="dashed", label=""),
        Dots(f"{who} samples", colour, size="pixels", label=""),
    ]


class WbspView(PageView):
    """The visitor's times and weights against the library's, and the rounds of RandBSS+."""

    question = "Where should samples go, and with what weight?"
    idea = """
        A signal that looks like silence at the samples cannot be recovered. An opponent picks
        <span class="truth">the mix of tones that best hides</span> from <span class="gold">your
        samples</span>: drag the gold knobs to leave it nowhere to hide. Can you beat
        <span class="samples">the algorithm</span>, which crowds its samples where spikes can be tall, and
        gives the crowded ones less weight?
    """
    controls = ("crowding", "n_own", "equal_weights", "scene.preset")
    n_main = 3
    exhibits = (
        Chart(
            "hiding",
            "Times, weights, and the signal that hides",
            [
                *_lane("Your", GOLD),
                *_lane("The algorithm's", SAMPLES),
                Dots(
                    "hidden signal, at scattered times",
                    TRUTH,
                    size=3,
                    alpha=0.6,
                    label="too fast for a curve",
                ),
                Labels("readings"),
                Handle("knobs", GOLD, label="Sample", sets_x="places"),
            ],
            x=_TIME,
            y=("level", POWER_AXIS),
            height=445,
        ),
        Chart(
            "score",
            "The score: shorter wins",
            [
                *(
                    Bars(name, colour, width=0.24, horizontal=True, label="")
                    for name, colour in _PLAYERS.items()
                ),
                Stems("perfect", BOUND, base="top", label=""),
                Labels("summary", align="left"),
            ],
            x=("error", "worst error in energy, of any mix (%)"),
            y=("row", ""),
            height=195,
        ),
        Chart(
            "ceiling",
            "How tall a spike can be",
            [Band("ceiling", SKY, low=0, high="level", label=""), Line("ceiling", SKY, width=3, label="")],
            x=_TIME,
            y=("level", "power ÷ average"),
            height=180,
        ),
        Chart(
            "rounds",
            "Play: one sample at a time",
            [
                Band("chance", PURPLE, low=0, high="relative", alpha=0.25, label="chance to be drawn"),
                Stems("chosen before", SAMPLES, width=1.5, label="samples' weights"),
                Dots("chosen before", SAMPLES, label="samples' weights"),
                Stems("chosen now", PURPLE, label="newest"),
                Dots("chosen now", PURPLE, marker="diamond", size=16, label="newest"),
            ],
            x=_TIME,
            y=("relative", "chance or weight (1 = all alike)"),
            height=280,
            player=Player("last_round", seconds=0.3),
        ),
        Chart(
            "barriers",
            "No signal touches a barrier",
            [
                Line("upper barrier", BOUND, width=1.5, dash="dashed", label="barriers"),
                Line("lower barrier", BOUND, width=1.5, dash="dashed", label="barriers"),
                Line("eigenvalues", TRUTH, width=1.5, by="which", label="signals, least to most measured"),
                Dots("this round", PURPLE, label=""),
            ],
            x=("round", "samples so far"),
            y=("value", "energy measured (% of the truth)"),
            height=280,
        ),
        Chart(
            "sketch",
            "The times and weights of the sampler chosen under More settings",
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
            folded=True,
        ),
        Chart(
            "tree",
            "One round's walk down the tree",
            [
                Boxes("taken", SAMPLES, x_end="time_end", y_end="bottom", label="half taken"),
                Boxes("not taken", NOISE, x_end="time_end", y_end="bottom", alpha=0.35, label="other half"),
                Rule("time chosen", PURPLE),
            ],
            x=_TIME,
            y=("top", "branch and its chance"),
            height=200,
            wide=True,
            folded=True,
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
            folded=True,
        ),
        Table("conditions", "Both conditions, measured", digits=2, folded=True),
    )
