"""The view of the page ``clusters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Band, Bars, Handle, Labels, Line, Rule, Segments, Shade
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH

_ROWS = {"truth": TRUTH, "noise": NOISE, "measured": SAMPLES}


class ClustersView(PageView):
    """Truth, noise and their sum, with each cluster's three tests, and what the lost tones cost."""

    question = "Which tones can be found at all?"
    idea = """
        In the spectrum of a short record each <span class="truth">tone</span> is a bump, and bumps that
        overlap form one <b>cluster</b>. A cluster is sure to be found if it passes three tests: it is
        <b>heavy</b> (not tiny beside the total <span class="noise">noise</span>), the noise on it does not
        drown it, and the noise does not erase it. One that fails is never much larger than the noise, so
        losing it costs little.
    """
    controls = ("hum_place", "hum_size", "erased_share")
    exhibits = (
        Chart(
            "spectrum",
            "Three tests for each cluster",
            [
                Shade("findable", SKY, alpha=0.18, label=""),
                Shade("lost", NOISE, alpha=0.1, label=""),
                *(Band(name, colour, high="level", alpha=0.35, label="") for name, colour in _ROWS.items()),
                *(Line(name, colour, label="") for name, colour in _ROWS.items()),
                Segments("size", PURPLE, x_end="x_end", width=2.5, label="total in the cluster's band"),
                Segments("limit", BOUND, x_end="x_end", width=1.2, dash="dashed", label="the test's limit"),
                Labels("headings", align="left"),
                Labels("failures", RECOVERY),
                Labels("verdicts"),
                Handle("tones", TRUTH, label="Tone", sets_y="scene.tones.amplitude", hint="Drag a tone"),
                Handle("noise tone", GOLD, label="Noise tone", sets_x="hum_place", hint="Drag the noise"),
            ],
            x=("place", "frequency (Hz)"),
            y=("level", "amplitude"),
            height=480,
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
        ),
        Table("lemmas", "Each step of the proof, measured", wide=True, digits=3, folded=True),
    )
