"""The view of the page ``moon``."""

from fsqlab.models.pages.moon import KNOWN
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Dots, Labels, Line, Stems
from fsqlab.views.parts.replay import STRIP, cost_chart
from fsqlab.views.style import GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH, Marker

_LOOKS: dict[str, tuple[str, Marker]] = dict(
    zip(KNOWN, [(RECOVERY, "circle"), (GOLD, "square"), (SKY, "triangle"), (PURPLE, "diamond")], strict=True)
)


class MoonView(PageView):
    """The Moon's distance, the looks taken, and the periods found beside the known ones."""

    question = "Can 500 looks in a century find the Moon's months?"
    idea = """
        The <span class="truth">Moon's distance</span>, computed here from astronomers' formulas, rises and
        falls in several overlapping cycles, or “months”. Our search may <span class="samples">look</span> at
        it at any times in a century. It knows that there are about four cycles, but not how long they are.
        Most orbits get no look at all, yet the <span class="recovery">recovery</span> follows them, and finds
        the known periods.
    """
    controls = ("budget", "seed")
    n_main = 3
    exhibits = (
        Chart(
            "distance",
            "Two years out of the hundred",
            [
                Line("truth", TRUTH, width=7, alpha=0.3, label="the Moon's distance"),
                Line("recovery", RECOVERY),
                Dots("looks", SAMPLES, size=10),
                *STRIP,
            ],
            x=("time", "days"),
            y=("distance", "distance from the Earth (1,000 km)"),
            height=440,
            saves={"at": "time (days from the start of 2000)", "km": "distance from the Earth (km)"},
            player=Player("frame", seconds=0.3),
        ),
        Table("months", "The periods found", digits=6),
        cost_chart("looks"),
        Chart(
            "cycles",
            "Every cycle in the recovery",
            [
                Stems("other", NOISE, base=1e-3, label=""),
                Dots("other", NOISE, marker="square", label=""),
                Stems("main", RECOVERY, base=1e-3, label=""),
                Dots("main", RECOVERY, size=9, label=""),
                Labels("to the left", align="right"),
                Labels("to the right", beside=True),
            ],
            x=("period", "period (days)"),
            y=("size", "amplitude (km)"),
            log_x=True,
            log_y=True,
        ),
        Chart(
            "budget",
            "How many looks it takes",
            [
                layer
                for name, (colour, marker) in _LOOKS.items()
                for layer in (Line(name, colour, width=1.5), Dots(name, colour, marker=marker))
            ],
            x=("budget", "budget of looks"),
            y=("found", "runs that find it (%)"),
        ),
    )
