"""Where should samples go, and with what weight?"""

from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, series, tidy
from fsqlab.models.parts.samplers import DEFAULT_SAMPLER, NOT_THE_FAMILY, SAMPLERS
from fsqlab.sampling import calibration
from fsqlab.sampling.balance import measure_balance
from fsqlab.sampling.bss import Trace
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.sketches import Distillation, Sketch, sketch

_TALLEST_DENSITY_SHOWN = 5.0
_MOST_POOL_SHOWN = 1000


class WbspModel(PageModel):
    """One sketch of the scene's tones from each sampler, and one run of RandBSS+, round by round.

    Examples
    --------
    >>> WbspModel(sampler="leverage, stratified").run().numbers["distortion"] < 0.5
    True
    """

    sampler: Any = param.Selector(
        default="paper's density", objects=list(SAMPLERS), label="Sampler", doc="How the times are drawn."
    )
    n_samples = param.Integer(40, bounds=(4, 200), label="Samples, m", doc="The size of the sketch.")
    progress = param.Number(
        60.0, bounds=(0, 100), step=0.5, label="BSS round (% of the run)", doc="Scrub through the rounds."
    )

    tries = (
        Try(
            "A cluster pulls samples to the ends",
            "Samples crowd the ends, where close tones can spike. Each gets a small weight there, so the "
            "ends count for no more than their length.",
            {"scene.preset": "tight cluster", "sampler": DEFAULT_SAMPLER},
        ),
        Try(
            "The same cluster, sampled uniformly",
            "Equal weights, and few samples near the ends: the distortion is many times larger.",
            {"scene.preset": "tight cluster", "sampler": "uniform"},
        ),
        Try(
            "Watch BSS steer",
            "Move the round. Each one favours the times that the eigenvalues nearest a barrier care about, "
            "and no eigenvalue ever touches a barrier.",
            {
                "scene.preset": "tight cluster",
                "sampler": "distilled by BSS",
                "n_samples": 100,
                "progress": 30.0,
            },
        ),
    )

    def compute(self) -> Outcome:
        k = len(self.scene.truth())
        if self.n_samples < k:
            raise ValueError(f"{self.n_samples} samples cannot measure {k} tones. Use at least {k}.")
        ignoring = (*NOT_THE_FAMILY, "progress", "sampler")
        sketches = self.remember("sketches", self._sketches, ignoring=ignoring)
        chosen, distilled = sketches[self.sampler], sketches["distilled by BSS"]
        run = distilled.source
        assert isinstance(run, Distillation)
        j = round(self.progress / 100 * (self.n_samples - 1))
        steady = self.remember(
            "steady",
            lambda: {
                "eigenvalues": _eigenvalues(sketches),
                "conditions": _conditions(sketches, run),
            },
            ignoring=ignoring,
        )
        code = self.scene.code("from fsqlab.sampling.balance import measure_balance", noise=False) + (
            f"\ns = fq.sketch(truth.freqs, duration=T, n_samples={self.n_samples}, "
            f'method="{SAMPLERS[self.sampler]}", rng={self.scene.seed})\n'
            "distortion, balance = s.distortion, measure_balance(s)\n"
            f'distilled = fq.sketch(s.family, n_samples=s.n_samples, method="bss", rng={self.scene.seed})\n'
            f"potential = distilled.source.trace.rounds[{j}].potential\n"
        )
        moving = {
            "sketch": _times_and_weights(chosen, j),
            "barriers": _barriers(run.trace, j),
            "tree": _tree(run, j),
            "distil": _distil(distilled, run, j),
        }
        numbers = {"distortion": chosen.distortion, "potential": run.trace.rounds[j].potential}
        return Outcome(figures=steady | moving, code=code, numbers=numbers)

    def _sketches(self) -> dict[str, Sketch]:
        family = exponentials(self.scene.truth().freqs, duration=self.scene.duration)
        return {
            name: sketch(family, n_samples=self.n_samples, method=method, rng=self.scene.seed)
            for name, method in SAMPLERS.items()
        }


def _times_and_weights(drawn: Sketch, j: int) -> Figure:
    family, shares = drawn.family, drawn.weights * drawn.n_samples
    times = family.probes()
    if isinstance(run := drawn.source, Distillation):
        pool, trace = run.pool, run.trace
        density = tidy(
            series("this round's density", time=pool.times, relative=trace.tilt(j)),
            series(
                "this round's sample",
                time=pool.times[trace.indices[j]],
                relative=trace.weights[j] * drawn.n_samples,
            ),
        )
    else:
        assert run is not None
        density = series("sampling density", time=times, relative=run(times))
    table = tidy(
        density,
        series("leverage / k", time=times, relative=family.leverage(times) / family.dim),
        series("samples", time=drawn.times, relative=shares, weight=drawn.weights),
    )
    least, greatest = drawn.eigenvalues[[0, -1]].clip(min=0)
    caption = (
        f"These {drawn.n_samples} samples measure the energy of every signal of these "
        f"{plural(family.dim, 'tone')} to between {least:.2f} and {greatest:.2f} of the truth: a distortion "
        f"of {drawn.distortion:.2g}. The weights add up to {drawn.weights.sum():.2f}."
    )
    top = max(shares.max(), min(table["relative"].max(), _TALLEST_DENSITY_SHOWN), 1.5)
    return Figure(table, caption, y_range=(0, 1.08 * top))


def _barriers(trace: Trace, j: int) -> Figure:
    rounds, step = trace.to_frame(), trace.rounds[j]
    numbers, spectra = rounds.index + 1, np.array([each.eigenvalues for each in trace.rounds])
    which, when = np.indices(spectra.T.shape).reshape(2, -1)
    table = tidy(
        series("upper barrier", round=numbers, value=rounds["upper_barrier"]),
        series("lower barrier", round=numbers, value=rounds["lower_barrier"]),
        series("eigenvalues", round=when + 1, value=spectra.T.ravel(), which=which),
        series("this round", round=j + 1, value=step.eigenvalues),
        series("between the barriers", round=j + 1, value=step.upper_barrier, low=step.lower_barrier),
    )
    caption = (
        f"Round {j + 1} of {len(rounds)}: the potential is Φ = {step.potential:.3g}, so α = "
        f"{trace.alphas[j]:.2g}. The step is γ = {trace.gamma:.2g}."
    )
    return Figure(table, caption)


def _tree(run: Distillation, j: int) -> Figure:
    step, times = run.trace.rounds[j], run.pool.times
    edges = np.r_[0, (times[1:] + times[:-1]) / 2, run.pool.family.probes()[-1]]
    parts, ticks = [], {}
    for depth, branch in enumerate(step.branches):
        halves = [(branch.start, branch.middle), (branch.middle, branch.stop)]
        for name, (start, stop) in zip(
            ("taken", "not taken"), halves[:: 1 if branch.went_left else -1], strict=True
        ):
            parts.append(
                series(name, time=edges[start], time_end=edges[stop], top=0.4 - depth, bottom=-0.4 - depth)
            )
        chance = branch.left_probability if branch.went_left else 1 - branch.left_probability
        ticks[-float(depth)] = f"{'left' if branch.went_left else 'right'} {chance:.0%}"
    table = tidy(*parts, series("time chosen", time=times[step.index]))
    caption = (
        f"{plural(len(step.branches), 'coin flip').capitalize()} and one leaf of {run.pool.family.dim} pick "
        f"{times[step.index]:.3g} s out of {len(times):,} candidate times."
    )
    return Figure(table, caption, y_ticks=ticks, y_range=(0.4 - len(ticks), 0.6))


def _distil(distilled: Sketch, run: Distillation, j: int) -> Figure:
    pool, trace, m = run.pool, run.trace, distilled.n_samples
    shown = slice(None, None, -(-pool.n_samples // _MOST_POOL_SHOWN))
    times, shares = pool.times[trace.indices], trace.weights * m * pool.weights.sum()
    table = tidy(
        series("first sketch", time=pool.times[shown], relative=pool.weights[shown] * pool.n_samples),
        series("kept so far", time=times[:j], relative=shares[:j]),
        series("kept in this round", time=times[j], relative=shares[j]),
        series("kept later", time=times[j + 1 :], relative=shares[j + 1 :]),
    )
    eps = min(distilled.distortion, 1)
    caption = (
        f"A sketch of {pool.n_samples:,} times (distortion {pool.distortion:.2g}) is distilled to {m} "
        f"(distortion {distilled.distortion:.2g})."
    )
    if eps >= 0.01:
        paper = calibration.paper_distilled_size(pool.family.dim, eps)
        caption += f" For that accuracy the paper's constants would keep {paper:,}."
    return Figure(table, caption, y_range=(0, 1.1 * table["relative"].max()))


def _eigenvalues(sketches: dict[str, Sketch]) -> Figure:
    parts = (
        series(name, eigenvalue=s.eigenvalues, row=-row) for row, (name, s) in enumerate(sketches.items())
    )
    best = min(sketches, key=lambda name: round(sketches[name].distortion, 9))
    return Figure(
        tidy(*parts, series("perfect", eigenvalue=1.0)),
        f"At equal size, the closer the eigenvalues are to 1 the better. In this draw the best is “{best}”.",
        y_ticks={-row: name for row, name in enumerate(sketches)},
    )


def _conditions(sketches: dict[str, Sketch], run: Distillation) -> Figure:
    runs: dict[str, Sketch | Trace] = {name: s for name, s in sketches.items() if s.method != "bss"}
    runs |= {"BSS: the first sketch": run.pool, "BSS: the rounds alone": run.trace}
    runs["BSS: both composed"] = sketches["distilled by BSS"]
    columns = ["sampler", "distortion", "Σ α", "max α K", "least ε"]
    measured = {name: measure_balance(each) for name, each in runs.items()}
    rows = [(name, b.distortion, b.alpha_sum, b.influence, b.eps) for name, b in measured.items()]
    caption = (
        "The last column is the least ε with distortion ≤ 10√ε, Σ α ≤ 5/4 and α K ≤ ε/2. The two stages of "
        f"BSS have ε = {rows[-3][-1]:.2g} and {rows[-2][-1]:.2g}, and composed they have {rows[-1][-1]:.2g}."
    )
    return Figure(pd.DataFrame(rows, columns=columns), caption)
