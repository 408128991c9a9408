"""The view of the page ``filters``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Boxes, Dots, Level, Line, Shade
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH

_PASSED = Shade("promised near 1", SKY, alpha=0.2)
_STOPPED = Shade("near 0", NOISE, alpha=0.2)
_ZERO = Shade("promised 0", NOISE, alpha=0.2)
_H, _G = Line("H", PURPLE, width=2.5), Line("G", GOLD, width=2.5)
_HEIGHT = 205


class FiltersView(PageView):
    """H and G in time and frequency, then the bins and the locator."""

    question = "How is one tone isolated?"
    controls = ("sharpness", "power", "n_bins", "transition", "scene.preset")
    n_main = 4
    exhibits = (
        Chart(
            "h-time",
            "The window H, in time",
            [_PASSED, _STOPPED, _H],
            x=("time", "time (durations)"),
            y=("gain", "gain"),
            height=_HEIGHT,
        ),
        Chart(
            "h-frequency",
            "H in frequency",
            [_ZERO, _H],
            x=("frequency", "frequency (cycles over the duration)"),
            y=("gain", "gain (dB)"),
            height=_HEIGHT,
        ),
        Chart(
            "g-time",
            "The bin filter G, in time",
            [_ZERO, _G],
            x=("time", "time (taps)"),
            y=("tap", "tap × B"),
            height=_HEIGHT,
        ),
        Chart(
            "g-frequency",
            "G in frequency",
            [_PASSED, _STOPPED, Level("δ/k"), _G],
            x=("frequency", "frequency (bins from the centre)"),
            y=("gain", "gain (dB)"),
            height=_HEIGHT,
        ),
        Chart(
            "bins",
            "Tones hashed to bins",
            [
                Boxes("bin output", SAMPLES, y_end=0.0, alpha=0.55),
                Dots("tone alone", TRUTH, size=11),
                Dots("tone in a collision", TRUTH, marker="x", size=13),
            ],
            x=("bin", "bin"),
            y=("amplitude", "amplitude"),
        ),
        Chart(
            "locator",
            "The locator, shift by shift",
            [
                Line("still in doubt", BOUND, dash="dashed", width=1.5, label="half a turn of phase, 1/(2β)"),
                Line("error of the estimate", RECOVERY),
                Dots("error of the estimate", RECOVERY),
            ],
            x=("shift", "shift number"),
            y=("hertz", "frequency (Hz)"),
            log_y=True,
        ),
        Table("checks", "Every promise, checked", digits=2, wide=True),
        Table("constants", "What the paper's constants would demand", digits=3, wide=True),
    )
