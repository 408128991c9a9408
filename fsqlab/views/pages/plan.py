"""The view of the page ``plan``."""

from html import escape
from typing import Any

from fsqlab.models.pages.plan import Planned
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, RoundedTable, Table
from fsqlab.views.layers import Bars, Dots, Handle, Labels, Layer, Level, Line, Marker, Segments, Shade
from fsqlab.views.parts.basic import Html, box, download
from fsqlab.views.style import GOLD, NOISE, PURPLE, SAMPLES, SKY, TRUTH

_LOOKS: dict[str, tuple[str, Marker]] = {
    "random times": (NOISE, "triangle"),
    "even spacing": (PURPLE, "square"),
    "plan": (SAMPLES, "circle"),
}
_BARS = {"yours": GOLD} | {name: colour for name, (colour, _) in _LOOKS.items()}
_TIME = ("time", "time (in your unit)")


def _dots(size: str | float) -> list[Dots]:
    return [
        Dots(name, colour, marker=marker, size=size, alpha=0.85) for name, (colour, marker) in _LOOKS.items()
    ]


def _readings(name: str, colour: str) -> list[Layer]:
    return [
        Segments(name, colour, y_end="rail", width=1, alpha=0.4, label=""),
        Segments(name, colour, y_end="other", width=4, label=""),
        Dots(name, colour, size=8, label=""),
        Dots(name, colour, y="other", size=8, label=""),
    ]


class PlanView(PageView):
    """Two waves that even times confuse, and a schedule that does not."""

    question = "When should I measure?"
    idea = """
        You know which frequencies to expect, and can afford only a few measurements. At evenly spaced times,
        <span class="truth">two different waves</span> can give the very same values.
        <span class="samples">The plan</span> spends the same number of measurements on times that tell them
        apart. Drag <span class="gold">your times</span> to compete, or type your own frequencies and download
        the schedule.
    """
    controls = ("scatter", "n_samples", "freqs", "duration", "allowed")
    n_main = 2
    exhibits = (
        Chart(
            "waves",
            "The same two waves, measured at two sets of times",
            [
                Shade("allowed", SKY, alpha=0.2, label="times the plan may use"),
                Line("the other", SKY, width=1.5, dash="dashed", by="lane", label=""),
                Line("one wave", TRUTH, width=2.5, by="lane", label=""),
                *_readings("yours", GOLD),
                *_readings("plan", SAMPLES),
                Dots("plan", SAMPLES, y="rail", marker="triangle", size=10, label=""),
                Labels("verdicts", align="left"),
                Handle("yours", GOLD, y="rail", label="Time", sets_x="moves"),
            ],
            x=_TIME,
            y=("level", "value of the wave"),
            height=450,
            saves={"time": "{x}", "x_end": "until {x}", "one": "solid wave", "another": "dashed wave"},
        ),
        Chart(
            "score",
            "The worst error",
            [
                *(Bars(name, colour, width=0.6, horizontal=True, label="") for name, colour in _BARS.items()),
                *(Labels(name, beside=True) for name in _BARS),
            ],
            x=("error", "worst error in power (%)"),
            y=("row", ""),
            height=300,
            saves={"error": "{x}"},
        ),
        Table("schedule", "The schedule", digits=7),
        RoundedTable("fit", "The fit of the measurements"),
        Chart(
            "times",
            "Three ways to spend the budget",
            [Shade("allowed", SKY, alpha=0.2), *_dots("size")],
            x=_TIME,
            y=("row", ""),
            wide=True,
            height=165,
            saves={"time": "{x}", "x_end": "until {x}", "weight": "weight"},
        ),
        Chart(
            "rehearsal",
            "A rehearsal with known tones",
            [Level("size of the tones", TRUTH, label="the tones"), *_dots(9)],
            x=("place", "frequency (cycles per unit of time)"),
            y=("error", "error in amplitude"),
            log_y=True,
            saves={"frequency": "{x}", "error": "{y}"},
            height=240,
        ),
        Chart(
            "budget",
            "Other budgets",
            [
                Level("a signal can go unseen", label="a mix may go unseen"),
                *(Line(name, colour, width=1.5) for name, (colour, _) in _LOOKS.items()),
                *_dots(5),
            ],
            x=("samples", "measurements"),
            y=("distortion", "worst error in power"),
            saves={"samples": "{x}", "distortion": "{y} (share)"},
            height=240,
        ),
    )

    def extras(self) -> list[Any]:
        def schedule() -> str:
            return self.outcome.figures["schedule"].to_csv() if self.outcome.figures else ""

        def understood() -> str:
            outcome = self.outcome
            return (
                f'<p class="small">{escape(outcome.understood)}</p>' if isinstance(outcome, Planned) else ""
            )

        return [
            Html(understood),
            box(
                download("Schedule as CSV", "schedule.csv", schedule, enabled=lambda: self.is_current),
                kind="buttons",
            ),
        ]
