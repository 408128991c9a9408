"""How close is the recovery?"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.parts import challenge, ratios
from fsqlab.models.parts.challenge import Challenge
from fsqlab.models.scene import MAX_SCENE_TONES
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.models.timeline import Timeline
from fsqlab.recovery.filters import paper_constants
from fsqlab.recovery.interpolation import Interpolation
from fsqlab.recovery.interpolation.hashing import WINDOW
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Signal

SCENE, WORST, GOLDEN = "the scene's noise", "the worst family found", "the 1.618 example"
#: The noise that a visitor can shape: each one's tactic in `Attack`, and the settings that shape it.
SHAPED = {
    "your burst": ("burst", ("width", "place", "offset")),
    "your chirp": ("chirp", ("offset",)),
    "your decoy tones": ("decoys", ("count", "offset")),
    "your cancelling tones": ("cancellation", ("count",)),
    "your silent gap": ("gap", ("width", "place")),
}


class InterpolationModel(PageModel):
    """The error of `interpolate` over the size of the noise, across trials.

    Examples
    --------
    >>> InterpolationModel(source="the 1.618 example").run().figures["trials"].caption[:32]
    'In 1 trial the error is 1.6 ‖g‖ '
    """

    source: Any = param.Selector(objects=[SCENE, *SHAPED, WORST, GOLDEN], label="The opponent")
    k = param.Integer(8, bounds=(1, MAX_SCENE_TONES), label="Tones allowed, k", doc="An upper bound.")
    eps = param.Number(0.1, bounds=(0.02, 0.12), step=0.01, label="Accuracy ε", doc="Smaller reads more.")
    shrink = param.Number(
        0.0, bounds=(0, 0.5), step=0.05, label="Shorter range, c", doc="The share left out."
    )
    trials = param.Integer(60, bounds=(10, 500), step=10, label="Trials")
    width = LogNumber(0.02, bounds=(1e-3, 1), label="How long it lasts", doc="A share of the duration.")
    place = param.Number(0.5, bounds=(0, 1), step=0.05, label="Where it lies", doc="From start to end.")
    offset = LogNumber(1.0, bounds=(0.1, 1e4), label="Cycles from a true tone", doc="Or a chirp's sweep.")
    count = param.Integer(1, bounds=(1, 32), label="How many tones")

    tries = (
        Try(
            "Challenge: shape the noise",
            "Push the ratio as high as you can. Change the opponent and its shape; you may know the tones, "
            "but not the times that will be read. Reaching 1 is easy. How far past it can you get?",
            {"source": "your burst", "scene.snr_db": 5},
        ),
        Try(
            "Noise that erases a tone",
            "The noise is minus the weakest tone. No method can see that tone, so the error is all of the "
            "noise: no guarantee can be below 1.",
            {"source": "your cancelling tones", "scene.snr_db": 9},
        ),
        Try(
            "The 1.618 example",
            "The noise shrinks the one true tone to 0.618 and adds a decoy of 0.619. A search for exactly "
            "one tone takes the decoy, which fits better, and errs by 1.618 ‖g‖.",
            {"source": GOLDEN},
        ),
        Try(
            "The worst family found",
            "An automatic search over signals and noise found no family on which this recovery does worse. "
            "It brings its own tones and noise level, so the scene's do not count.",
            {"source": WORST},
        ),
    )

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
        summarise = partial(ratios.figures, shrink=case.options.get("shrink", 0.0))
        cases = ratios.cases(self.trials, seed)
        return Outcome(
            figures={
                "trials": summarise(pd.DataFrame([cases[0] | score]), only_trials=True)["trials"],
                "recovery": _recovery(case, truth, noise, y),
                "residual": _residual(case, truth, noise, y, score),
                "constants": _constants(y, case.options["k"], self.eps),
            },
            code=case.code(seed),
            numbers={"n_samples": y.n_samples, "error": score["error"]},
            sounds={"truth": truth, "with noise": Sum(truth, noise), "recovery": y},
            duration=case.scored_duration,
            study=Study(partial(ratios.trial, case, self.scene.snr_db), cases, 1, summarise),
        )


def _recovery(case: Challenge, truth: Tones, noise: Signal, y: Any) -> Figure:
    line = Timeline.up_to(np.abs(truth.freqs).max(), case.scored_duration, n_points=500)
    t = line.times
    curves = {"with noise": truth(t) + noise(t), "truth": truth(t), "recovery": y(t)}
    table = tidy(*(series(name, time=line.place(), value=values.real) for name, values in curves.items()))
    caption = f"The first trial reads {y.n_samples:,} samples."
    if not line.whole:
        caption += " This is a close-up."
    if isinstance(y, Interpolation) and not y.converged:
        caption += " It did not converge: k tones leave structure unexplained."
    return Figure(table, caption, x_label=f"time ({case.time_unit})" if line.whole else line.label)


def _residual(case: Challenge, truth: Tones, noise: Signal, y: Any, score: dict[str, float]) -> Figure:
    t = np.linspace(0, case.scored_duration, 500)
    table = tidy(
        series("noise |g|", time=t, size=np.abs(noise(t))),
        series("error |y − x*|", time=t, size=np.abs(y(t) - truth(t))),
    )
    caption = f"Its error has norm {readable(score['error'])}, and the noise {readable(score['noise_norm'])}."
    top = table["size"].max() or 1.0
    return Figure(table, caption, x_label=f"time ({case.time_unit})", y_range=(-0.05 * top, 1.1 * top))


def _constants(y: Any, k: int, eps: float) -> Figure:
    if not isinstance(y, Interpolation):
        return Figure.absent(f"The search uses no filter. It tried {plural(y.n_subsets, 'frequency set')}.")
    paper = paper_constants(k, eps=eps, delta=challenge.DELTA)
    bands = max((len(each.hashing.taps) for each in y.rounds), default=0)
    rows = [
        ("bandwidth of H, in cycles over T", WINDOW.bandwidth, paper["bandwidth"]),
        ("bins", bands, paper["bins"]),
        ("degree of a cluster's polynomial", max((c.degree for c in y.clusters), default=0), paper["degree"]),
        ("samples, at least one for each term", y.n_samples, k * math.ceil(paper["degree"])),
    ]
    table = pd.DataFrame(rows, columns=["constant", "used in the first trial", "the paper demands"])
    caption = "With hidden constants taken as 1. They cannot be run, so the bound is only measured."
    return Figure(table.astype(dict.fromkeys(table.columns[1:], float)), caption)
