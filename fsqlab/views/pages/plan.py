"""The view of the page ``plan``."""

from typing import Any

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, RoundedTable, Table
from fsqlab.views.layers import Dots, Level, Line, Marker, Shade
from fsqlab.views.parts.basic import box, download
from fsqlab.views.style import GOLD, PURPLE, SAMPLES, SKY, TRUTH

_LOOKS: dict[str, tuple[str, Marker]] = {
    "random times": (GOLD, "triangle"),
    "even spacing": (PURPLE, "square"),
    "plan": (SAMPLES, "circle"),
}


def _dots(size: str | float) -> list[Dots]:
    return [
        Dots(name, colour, marker=marker, size=size, alpha=0.85) for name, (colour, marker) in _LOOKS.items()
    ]


class PlanView(PageView):
    """A schedule, beside even and random spacing."""

    question = "When should I measure?"
    controls = ("freqs", "duration", "n_samples", "allowed", "real")
    n_main = 3
    exhibits = (
        Chart(
            "times",
            "Three ways to spend the budget",
            [Shade("allowed", SKY, alpha=0.2), *_dots("size")],
            x=("time", "time"),
            y=("row", ""),
            wide=True,
            height=165,
        ),
        Chart(
            "rehearsal",
            "A rehearsal with known tones",
            [Level("size of the tones", TRUTH, label="the tones"), *_dots(9)],
            x=("place", "frequency"),
            y=("error", "error"),
            log_y=True,
            height=205,
        ),
        Chart(
            "budget",
            "Other budgets",
            [
                Level("a signal can go unseen", label="blind spot"),
                *(Line(name, colour, width=1.5) for name, (colour, _) in _LOOKS.items()),
                *_dots(5),
            ],
            x=("samples", "measurements"),
            y=("distortion", "distortion"),
            height=205,
        ),
        Table("schedule", "The schedule", digits=7),
        RoundedTable("fit", "The fit of the measurements"),
    )

    def extras(self) -> list[Any]:
        def schedule() -> str:
            return self.outcome.figures["schedule"].to_csv() if self.outcome.figures else ""

        return [
            box(
                download("Schedule as CSV", "schedule.csv", schedule, enabled=lambda: self.is_current),
                kind="buttons",
            )
        ]
