"""The view of the page ``interpolation``."""

from html import escape
from typing import Any

from fsqlab.models.base import Outcome
from fsqlab.models.pages.interpolation import SHAPED, InterpolationModel, Scored
from fsqlab.models.parts.challenge import SCENE
from fsqlab.models.parts.levels import LEVELS, levels_passed
from fsqlab.models.parts.ratios import FOOT
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Bars, Boxes, Dots, Handle, Labels, Level, Line, Rule, Stems
from fsqlab.views.parts.basic import Box, Html
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, TRUTH

_RATIO = ("ratio", "error ÷ noise")
_FLOORED = "(0.001 stands for any less)"
_SAVED = {"ratio": f"error ÷ noise {_FLOORED}"}
_TRIAL = Dots("one trial", RECOVERY, size=6, alpha=0.5, label="one run")
_MEDIAN = Dots("median", BOUND, marker="diamond", size=10)
_SWEPT = (
    Level("3 + √2", label="the promise"),
    Level("1", NOISE, dash="dotted", label="the noise"),
    _TRIAL,
    Line("median", BOUND, width=1),
    _MEDIAN,
)


class InterpolationView(PageView):
    """Both methods' errors beside the paper's bound, one recovery, and what the error depends on."""

    model: InterpolationModel

    question = "How much can noise hurt the recovery?"
    idea = """
        Interpolation rebuilds a whole <span class="truth">signal</span> from a few noisy samples. The paper
        behind this lab promises an error of at most about 4.41 times the <span class="noise">noise</span>,
        even for the worst noise. <span class="purple">The paper's method</span> needs more samples, but it is
        the one with a proof behind it. Our <span class="recovery">default search</span> has none: it just
        subtracts each tone it finds. In random noise, both do far better than promised.
    """
    controls = ("scene.snr_db", "scene.noise")
    n_main = 3
    exhibits = (
        Chart(
            "trials",
            "The errors of many recoveries, one dot each",
            [
                Boxes("ruled out", NOISE, alpha=0.13, label="", scenery=True),
                Stems("promise", BOUND, base=FOOT, width=2.5, label=""),
                Labels("promise"),
                Labels("warning", beside=True),
                Stems("noise", NOISE, base=FOOT, dash="dashed", label=""),
                Labels("noise"),
                Bars("signal", TRUTH, base="left", width=0.1, horizontal=True, alpha=0.5, label=""),
                Labels("signal's name", TRUTH, align="left"),
                Dots("one trial", RECOVERY, size=9, alpha=0.65, label=""),
                Dots("the paper's method", PURPLE, marker="square", size=9, alpha=0.75, label=""),
                Labels("heading", align="left"),
                Handle(
                    "signal's knob",
                    TRUTH,
                    label="Signal's size",
                    sets_x="scene.snr_db",
                    hint="Drag",
                    scenery=True,
                ),
            ],
            x=("ratio", "size ÷ the noise's size (a smaller error is further left)"),
            y=("row", ""),
            log_x=True,
            height=450,
            saves={"ratio": f"size ÷ the noise's size {_FLOORED}", "seed": "seed", "samples": "samples read"},
        ),
        Chart(
            "residual",
            "One run: the error",
            [
                Line("noise", NOISE, width=2, alpha=0.6),
                Line("error", RECOVERY, width=2),
                Handle("middle", GOLD, label="Place of your noise", sets_x="place", line=True),
            ],
            x=("time", "time (s)"),
            y=("size", "magnitude"),
            height=200,
        ),
        Chart(
            "recovery",
            "One run: the signal",
            [
                Line("with noise", NOISE, width=1, alpha=0.5),
                Line("truth", TRUTH, width=5, alpha=0.35),
                Line("recovery", RECOVERY, width=1.5),
            ],
            x=("time", "time (s)"),
            y=("value", "signal"),
            height=200,
        ),
        Chart(
            "kind",
            "Which kind of noise hurts the default search?",
            [
                Rule("3 + √2", label="the promise"),
                Rule("1", NOISE, dash="dotted", label="the noise"),
                _TRIAL,
                _MEDIAN,
            ],
            x=_RATIO,
            y=("place", ""),
            saves={"setting": "kind of noise", **_SAVED},
            log_x=True,
            wide=True,
        ),
        Chart(
            "level",
            "Does the noise's level matter?",
            _SWEPT,
            x=("place", "signal over noise (dB)"),
            y=_RATIO,
            log_y=True,
            saves={"place": "{x}", **_SAVED},
        ),
        Chart(
            "samples",
            "Do more samples help?",
            _SWEPT,
            x=("place", "samples read"),
            y=_RATIO,
            log_x=True,
            log_y=True,
            saves={"setting": "share of the noise let in", "place": "{x}", **_SAVED},
        ),
        Table("constants", "What the proof's constants would demand", digits=3, folded=True, wide=True),
    )

    def control(self, name: str) -> Any:
        """Any opponent but the scene's noise takes that list's place, and brings its own settings."""
        plain = super().control
        if name != "scene.noise":
            return plain(name)
        choice = plain("source")
        shown = {source: [choice, *map(plain, names[:2])] for source, (_, names) in SHAPED.items()}
        shown[SCENE] = [plain(name)]
        return Box(lambda: shown.get(self.model.settings()["source"], [choice]))

    def extras(self) -> list[Any]:
        return [Html(self._scoreboard)]

    def draw(self, outcome: Outcome) -> None:
        if isinstance(outcome, Scored) and outcome.score is not None:
            self.model.best = max(self.model.best, float(outcome.score))
        super().draw(outcome)

    def _scoreboard(self) -> str:
        passed, outcome = levels_passed(self.model.best), self.outcome
        stars = "★" * passed + "☆" * (len(LEVELS) - passed)
        best = f"Your best: <b>{self.model.best:.2f}</b>"
        if not isinstance(outcome, Scored) or outcome.score is None:
            lines = [
                escape(outcome.rule) if isinstance(outcome, Scored) else "",
                best * bool(self.model.best),
            ]
        elif passed < len(LEVELS):
            level = LEVELS[passed]
            goal = f"Level {passed + 1}: reach {level.goal:.3g}. {level.hint}"
            lines = [f"Error ÷ noise: <b>{outcome.score:.2f}</b> · {best}", goal]
        else:
            lines = [f"Error ÷ noise: <b>{outcome.score:.2f}</b> · {best}", "You broke the promise."]
        title = f'<b>Challenge</b> <span role="img" aria-label="{passed} levels passed">{stars}</span>'
        return f'<p class="note" role="status">{"<br>".join(filter(None, [title, *lines]))}</p>'
