"""How the pages ``start`` and ``moon`` draw what `fsqlab.models.parts.replay` gives them."""

from fsqlab.views.charts import Chart
from fsqlab.views.layers import Bars, Boxes, Handle, Labels, Line, Segments
from fsqlab.views.style import GOLD, NOISE, PURPLE, SAMPLES

#: The whole duration above a close-up, with a tick for every read.
STRIP = (
    Boxes("whole", NOISE, alpha=0.1, label=""),
    Boxes("in view", GOLD, alpha=0.45, label=""),
    Segments("every read", SAMPLES, y_end="y_end", width=1, label=""),
    Line("funnel", GOLD, width=1.5, label=""),
    Labels("heading", align="left"),
    Handle("close-up", GOLD, label="Close-up", sets_x="close_up", hint="Drag the close-up"),
)


def cost_chart(noun: str) -> Chart:
    """The reads beside the Nyquist count, with a knob for the budget."""
    return Chart(
        "samples",
        "The cost",
        [
            Bars("Nyquist", PURPLE, base=1, width=0.4, horizontal=True, label=""),
            Bars("read", SAMPLES, base=1, width=0.4, horizontal=True, label=""),
            Labels("counts", align="left"),
            Handle("budget", GOLD, label="Budget", sets_x="budget", hint="Drag the budget"),
        ],
        x=("samples", f"number of {noun}"),
        y=("row", ""),
        log_x=True,
        height=155,
        saves={"samples": f"number of {noun}"},
    )
