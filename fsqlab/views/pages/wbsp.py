"""The view of the page ``wbsp``."""

from fsqlab.models.parts.hiding import METER
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Band, Bars, Boxes, Dots, Handle, Labels, Level, Line, Rule, Stems
from fsqlab.views.style import BOUND, GOLD, LOOKS, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_TIME = ("time", "time (s)")
_PLAYERS = {"you": GOLD, "algorithm": SAMPLES}
_LANES = {"Your": GOLD, "The algorithm's": SAMPLES}


class WbspView(PageView):
    """The visitor's times and weights against the library's, and the rounds of RandBSS+."""

    question = "Where should samples go, and with what weight?"
    idea = """
        You know a signal's frequencies but not their amplitudes, and must choose when to sample. You are
        scored on your <span class="truth">worst signal</span>: the mix that hides best from your samples.
        Close tones can cancel everywhere but at the record's ends, so <span class="samples">the
        algorithm</span> draws random times that crowd there, and gives them less weight.
        Drag <span class="gold">your ringed knobs</span> to beat it.
    """
    controls = ("crowding", "n_own", "equal_weights", "scene.preset")
    exhibits = (
        Chart(
            "hiding",
            "Two choices of times and weights, each against its own worst signal",
            [
                Band("hidden signal", TRUTH, low="row", high="level", by="who", alpha=0.22, label=""),
                Line("hidden signal", TRUTH, by="who", width=2.5, label=""),
                Dots(
                    "hidden signal, at scattered times",
                    TRUTH,
                    size=3,
                    alpha=0.6,
                    label="too fast for a curve",
                ),
                Boxes("full score", NOISE, alpha=0.2, label="", scenery=True),
                *(Boxes(f"{who} bars", colour, label="", scenery=True) for who, colour in _LANES.items()),
                *(Dots(f"{who} samples", colour, size=11, label="") for who, colour in _LANES.items()),
                Level("divider", NOISE, dash="solid", width=1, label=""),
                Labels("headings", align="left", heading=True, until=METER - 0.02),
                Labels("pass mark"),
                Labels("note", align="left"),
                Labels("note to the left", align="right"),
                Handle("knobs", GOLD, label="Sample", sets_x="places", scenery=True),
            ],
            x=_TIME,
            y=("level", ""),
            height=490,
            saves={
                "who": "whose",
                "time": "{x}",
                "size": "magnitude",
                "weight": "weight",
                "seen": "share of the energy seen",
            },
        ),
        Chart(
            "ceiling",
            "Where the tones can peak",
            [Band("ceiling", SKY, low=0, high="power", alpha=0.7, label="")],
            x=_TIME,
            y=("power", "power ÷ average"),
            height=200,
        ),
        Chart(
            "score",
            "The least and the most seen",
            [
                *(
                    Bars(name, colour, base="least", width=0.4, horizontal=True, label="")
                    for name, colour in _PLAYERS.items()
                ),
                Rule("perfect", label=""),
            ],
            x=("most", "energy seen (% of the truth)"),
            y=("row", ""),
            height=200,
            saves={"least": "least {x}", "most": "most {x}"},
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
            saves={"which": "signal, from the least measured", "round": "{x}", "value": "{y}"},
            height=280,
        ),
        Chart(
            "sketch",
            "The times and weights of the chosen sampler",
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
            saves={"time": "{x}", "relative": "{y}", "weight": "weight"},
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
            saves={"flip": "coin flip", "time": "from {x}", "time_end": "to {x}", "chance": "chance"},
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
            saves={"eigenvalue": "{x}"},
            folded=True,
        ),
        Table("conditions", "Both conditions, measured", digits=2, folded=True),
    )
