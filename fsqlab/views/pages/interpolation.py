"""The view of the page ``interpolation``."""

from typing import Any

from fsqlab.models.pages.interpolation import SCENE, SHAPED
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Dots, Labels, Level, Line, Rule, Shade
from fsqlab.views.parts.basic import Box
from fsqlab.views.style import BOUND, NOISE, PURPLE, RECOVERY, TRUTH

_RATIO = ("ratio", "error / ‖g‖")
_TRIAL = Dots("one trial", RECOVERY, size=6, alpha=0.5)
_MEDIAN = Dots("median", BOUND, marker="diamond", size=10)
_SWEPT = (Level("3 + √2"), Level("1", NOISE, dash="dotted"), _TRIAL, Line("median", BOUND, width=1), _MEDIAN)
#: The two settings that matter most to each opponent.
_BESIDE = {SCENE: ("scene.noise", "eps")} | {source: names[:2] for source, (_, names) in SHAPED.items()}


class InterpolationView(PageView):
    """The ratio across trials beside the paper's bounds, one recovery, and what the ratio depends on."""

    question = "How close is the recovery?"
    controls = ("scene.snr_db", "scene.preset", "source")
    n_main = 3
    exhibits = (
        Chart(
            "trials",
            "Error over the size of the noise, across trials",
            [
                Shade("ruled out", NOISE, label=""),
                Rule("1", NOISE, dash="dotted", width=2, label="1: the best promise possible"),
                Rule("√2 + c", PURPLE, dash="dashdot", label="√2 + c: on a shorter range"),
                Rule("3 + √2", BOUND, width=2.5, dash="solid", label="3 + √2: the guarantee"),
                Rule("9", NOISE, label="9: the simpler proof"),
                Dots("one trial", RECOVERY, size=8, alpha=0.65),
                Rule("95% of trials", RECOVERY, dash="solid", width=1, label="95th percentile"),
                Labels("names", beside=True),
            ],
            x=("ratio", "error ‖y − x*‖ over noise ‖g‖"),
            y=("trial", "trial"),
            log_x=True,
            wide=True,
            height=285,
        ),
        Chart(
            "recovery",
            "One recovery",
            [
                Line("with noise", NOISE, width=1, alpha=0.5),
                Line("truth", TRUTH, width=3),
                Line("recovery", RECOVERY, dash="dashed"),
            ],
            x=("time", "time (s)"),
            y=("value", "real part"),
            height=175,
        ),
        Chart(
            "residual",
            "Its residual",
            [Line("noise |g|", NOISE, width=3, alpha=0.5), Line("error |y − x*|", RECOVERY, width=1.5)],
            x=("time", "time (s)"),
            y=("size", "magnitude"),
            height=175,
        ),
        Chart(
            "level",
            "Against the noise level",
            _SWEPT,
            x=("place", "signal over noise (dB)"),
            y=_RATIO,
            log_y=True,
        ),
        Chart(
            "samples",
            "Against the sample count",
            _SWEPT,
            x=("place", "samples read"),
            y=_RATIO,
            log_x=True,
            log_y=True,
        ),
        Chart(
            "kind",
            "Against the kind of noise",
            [Rule("3 + √2"), Rule("1", NOISE, dash="dotted"), _TRIAL, _MEDIAN],
            x=_RATIO,
            y=("place", ""),
            log_x=True,
        ),
        Table("constants", "What the paper's constants would demand", digits=3),
    )

    def control(self, name: str) -> Any:
        """The choice of opponent brings its own settings into sight."""
        plain = super().control
        if name != "source":
            return plain(name)
        beside = {source: [plain(each) for each in names] for source, names in _BESIDE.items()}
        choice, otherwise = plain(name), [plain("eps")]
        return Box(lambda: [choice, *beside.get(self.model.settings()["source"], otherwise)])
