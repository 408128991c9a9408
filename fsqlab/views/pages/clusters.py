"""The view of the page ``clusters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Bars, Handle, Labels, Line, Name, Rule, Segments, Shade
from fsqlab.views.style import BOUND, GOLD, NOISE, RECOVERY, SAMPLES, SKY, TRUTH

_BUMPS = {
    "noise": (NOISE, "noise"),
    "opposite": (NOISE, "noise"),
    "truth": (TRUTH, "true tones"),
    "measured": (SAMPLES, "measured"),
}


class ClustersView(PageView):
    """Truth, noise and their sum, with each cluster's verdict, and what the lost tones cost."""

    question = "Which tones can be found at all?"
    idea = """
        In a spectrum each <span class="truth">tone</span> is a bump, and close bumps count as one
        <b>cluster</b>. An algorithm sees only what is <span class="samples">measured</span>, so it cannot
        tell a tone from <span class="noise">noise</span>. Noise can <b>drown</b> a cluster under a false
        peak, or <b>erase</b> it by being its opposite. Every other cluster is sure to be found, unless it is
        <b>too faint to matter</b>.
    """
    controls = ("hum_size", "erased_share")
    exhibits = (
        Chart(
            "spectrum",
            "Three ways to lose a tone",
            [
                Shade("findable", SKY, alpha=0.14, label=""),
                Shade("lost", NOISE, alpha=0.07, label=""),
                *(
                    Band(name, colour, high="level", alpha=0.45, label="")
                    for name, (colour, _) in _BUMPS.items()
                ),
                *(Line(name, colour, label=label) for name, (colour, label) in _BUMPS.items()),
                Line(
                    "truth again",
                    TRUTH,
                    width=1.5,
                    dash="dotted",
                    label="true tones, for comparison",
                    scenery=True,
                ),
                Segments(
                    "limit",
                    BOUND,
                    x_end="x_end",
                    width=1.2,
                    dash="dashed",
                    label="too faint below this: it rises with the total noise",
                ),
                Labels("headings", align="left"),
                Labels("failures", RECOVERY),
                Labels("verdicts"),
                Name("cancelling noise", text="\N{EM SPACE}noise in opposite phase", beside=True),
                Handle("tones", TRUTH, label="Tone", sets_y="scene.tones.amplitude"),
                Handle("noise tone", GOLD, label="Noise tone", sets_x="hum_place", hint="Drag the noise"),
                Handle(
                    "cancelling noise",
                    GOLD,
                    label="Cancelling noise",
                    sets_y="erased_share",
                ),
            ],
            x=("place", "frequency (Hz)"),
            y=("level", "amplitude"),
            height=480,
            saves={"frequency": "frequency (Hz)", "amplitude": "amplitude (negative in opposite phase)"},
        ),
        Table("tones", "The tests, in numbers", wide=True),
        Chart(
            "budget",
            "What the lost tones cost",
            [
                Bars("part of the error", RECOVERY, horizontal=True, width=0.7, label=""),
                Rule("all the noise", BOUND),
                Labels("part of the error", beside=True),
            ],
            x=("size", "amplitude (root mean square)"),
            y=("row", ""),
            height=190,
            saves={"part": "part", "size": "{x}"},
        ),
        Chart(
            "cancellation",
            "Noise can be spent only once",
            [
                Bars("measured", RECOVERY, horizontal=True, width=0.6, label=""),
                Bars("bound", NOISE, horizontal=True, width=0.6, label=""),
                Labels("measured", beside=True),
                Labels("bound", beside=True),
            ],
            x=("energy", "energy (amplitude squared)"),
            y=("row", ""),
            height=208,
            saves={"energy": "{x}"},
        ),
        Table("lemmas", "Each step of the proof, measured", wide=True, digits=3, folded=True),
    )
