"""How close is the recovery?"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, decibels, marks, plural, readable, tidy
from fsqlab.models.parts import challenge, ratios
from fsqlab.models.parts.challenge import GOLDEN, SCENE, WORST, Challenge
from fsqlab.models.parts.search_settings import noise_let_in, tones_to_expect
from fsqlab.models.paths.interpolation import STEPS, TRIES
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.models.timeline import Timeline
from fsqlab.recovery.filters import paper_constants
from fsqlab.recovery.interpolation import Interpolation
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Signal

#: The noise that a visitor can shape: each one's tactic in `Attack`, and the settings that shape it.
SHAPED = {
    "your burst": ("burst", ("width", "place", "offset")),
    "your chirp": ("chirp", ("offset",)),
    "your decoy tones": ("decoys", ("count", "offset")),
    "your cancelling tones": ("cancellation", ("count",)),
    "your silent gap": ("gap", ("width", "place")),
}
#: Each opponent's label, and its value in a link. Links fix the value `WORST`, though worse noise is known.
_OPPONENTS = {
    "a decoy over a weak tone" if name == WORST else name: name for name in (SCENE, *SHAPED, WORST, GOLDEN)
}


@dataclass(frozen=True, eq=False, repr=False)
class Scored(Outcome):
    """An outcome with the challenge's `score`, or else the `rule` that keeps it from counting."""

    score: float | None = None
    rule: str = ""


class InterpolationModel(PageModel):
    """The error of both methods of `interpolate` over the size of the noise, across trials.

    Examples
    --------
    >>> InterpolationModel(source="the 1.618 example").run().figures["trials"].caption[:40]
    'The typical error is 1.6 times the noise'
    """

    source: Any = param.Selector(objects=_OPPONENTS, label="Opponent")
    k = tones_to_expect("The paper's method takes up to 16.")
    eps = noise_let_in()
    shrink = param.Number(
        0.0, bounds=(0, 0.5), step=0.05, label="Share of the time left out, c", doc="The end is not scored."
    )
    trials = param.Integer(
        60, bounds=(10, 500), step=10, label="Runs", doc="The paper's method gets a third."
    )
    width = LogNumber(0.02, bounds=(1e-3, 1), label="How long it lasts", doc="A share of the duration.")
    place = param.Number(0.5, bounds=(0, 1), step=0.05, label="Where it lies", doc="From start to end.")
    offset = LogNumber(1.0, bounds=(0.1, 1e4), label="Cycles from a true tone", doc="Or a chirp's sweep.")
    count = param.Integer(1, bounds=(1, 32), label="How many tones")
    best = param.Number(
        0.0, bounds=(0, None), precedence=-1, doc="The visitor's best score in the challenge."
    )

    earned = ("best",)
    default_scene = {"snr_db": 20.0}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    def drag(self, name: str, value: float, index: int = 0) -> None:
        if name == "scene.snr_db":
            value = float(decibels(value))
        elif name == "place":
            value = (value - self.width / 2) / max(1 - self.width, 1e-9)
        super().drag(name, value, index)

    def _challenge(self) -> Challenge:
        options = {"k": self.k, "eps": self.eps} | ({"shrink": self.shrink} if self.shrink else {})
        if self.source == GOLDEN:
            return challenge.golden(options)
        if self.source == WORST:
            return challenge.worst_family(self.scene, options)
        if self.source == SCENE:
            return challenge.of_scene(self.scene, options)
        tactic, names = SHAPED[self.source]
        shape = {"tactic": tactic} | {name: getattr(self, name) for name in names}
        return challenge.shaped(self.scene, shape, options)

    def compute(self) -> Outcome:
        case, seed = replace(self._challenge(), wrap=self.interruptible), self.scene.seed
        truth, noise = case.draw(seed)
        y, score = case.face(truth, noise, seed)
        layout = ratios.Layout(
            shrink=case.options.get("shrink", 0.0),
            has_paper=self.source != GOLDEN,
            sets_level=self.source not in (GOLDEN, WORST, "your silent gap"),
            too_few=case.options["k"] < len(truth),
        )
        cases = ratios.cases(self.trials, seed, with_paper=layout.has_paper)
        rule = ""
        if self.source not in SHAPED:
            rule = "Can you design noise that hurts more? Press “Start the challenge”."
        elif layout.too_few:
            rule = f"No score: the search must expect all {len(truth)} tones."
        return Scored(
            figures={
                "trials": ratios.beside_the_bound(pd.DataFrame([cases[0] | score]), layout),
                "residual": _residual(case, truth, noise, y, score, self._middle()),
                "recovery": _recovery(case, truth, noise, y),
                "constants": _constants(y, case.options["k"], self.eps),
            },
            code=case.code(seed),
            numbers={"n_samples": y.n_samples, "error": score["error"]},
            sounds={"truth": truth, "with noise": Sum(truth, noise), "recovery": y},
            duration=case.scored_duration,
            study=Study(
                partial(ratios.trial, case, self.scene.snr_db),
                cases,
                1,
                partial(ratios.figures, layout=layout),
            ),
            score=None if rule else score["ratio"],
            rule=rule,
        )

    def _middle(self) -> list[float]:
        """The middle of the visitor's burst or gap, if there is one."""
        is_placed = self.source in SHAPED and "place" in SHAPED[self.source][1]
        return [self.place * (1 - self.width) + self.width / 2] if is_placed else []


def _recovery(case: Challenge, truth: Tones, noise: Signal, y: Any) -> Figure:
    line = Timeline.up_to(np.abs(truth.freqs).max(), case.scored_duration, n_points=500)
    t = line.times
    curves = {"with noise": truth(t) + noise(t), "truth": truth(t), "recovery": y(t)}
    table = tidy(*(marks(name, time=line.place(), value=values.real) for name, values in curves.items()))
    caption = f"The first run, from {y.n_samples:,} samples."
    if not line.whole:
        caption += " A close-up."
    if isinstance(y, Interpolation) and not y.converged:
        caption += " The search warns that this is not a few tones in plain noise."
    return Figure(table, caption, x_label=f"time ({case.time_unit})" if line.whole else line.label)


def _residual(
    case: Challenge, truth: Tones, noise: Signal, y: Any, score: dict[str, float], middle: list[float]
) -> Figure:
    t = np.linspace(0, case.scored_duration, 500)
    table = tidy(
        marks("noise", time=t, size=np.abs(noise(t))),
        marks("error", time=t, size=np.abs(y(t) - truth(t))),
        marks("middle", time=middle),
    )
    level, error = (readable(score[name], 2) for name in ("noise_norm", "error"))
    caption = f"Noise of size {level} left an error of {error}."
    top = table["size"].max() or 1.0
    return Figure(
        table,
        caption,
        x_label=f"time ({case.time_unit})",
        x_range=(0, case.duration),
        y_range=(-0.05 * top, 1.1 * top),
    )


def _constants(y: Any, k: int, eps: float) -> Figure:
    if not isinstance(y, Interpolation):
        return Figure.absent(f"The search uses no filter. It tried {plural(y.n_subsets, 'frequency set')}.")
    paper = paper_constants(k, eps=eps, delta=challenge.DELTA)
    taps = max((len(each.hashing.taps) for each in y.rounds), default=0)
    rows = [
        ("evenly spaced samples in a row, at least one for each bin", taps, paper["bins"]),
        ("degree of a cluster's polynomial", max((c.degree for c in y.clusters), default=0), paper["degree"]),
        ("samples, at least one for each term", y.n_samples, k * math.ceil(paper["degree"])),
    ]
    table = pd.DataFrame(rows, columns=["constant", "the default search, first run", "the proof demands"])
    caption = "With hidden constants taken as 1. They cannot be run, so the bound is only measured."
    return Figure(table.astype(dict.fromkeys(table.columns[1:], float)), caption)
