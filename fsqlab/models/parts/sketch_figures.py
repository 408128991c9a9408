"""The figures of the page ``wbsp`` that show the library's samplers at work."""

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, marks, plural, series, tidy
from fsqlab.models.parts.power import percent
from fsqlab.sampling import calibration
from fsqlab.sampling.balance import measure_balance
from fsqlab.sampling.bss import Trace
from fsqlab.sampling.sketches import Distillation, Sketch

_TALLEST_DENSITY_SHOWN = 5.0
_MOST_POOL_SHOWN = 1000


def times_and_weights(drawn: Sketch, j: int) -> Figure:
    """A sketch over the density that drew it; for BSS, that of round j."""
    family, shares = drawn.family, drawn.weights * drawn.n_samples
    times = family.probes()
    if isinstance(run := drawn.source, Distillation):
        pool, trace = run.pool, run.trace
        density = tidy(
            marks("this round's density", time=pool.times, relative=trace.tilt(j)),
            marks(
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
        marks("leverage / k", time=times, relative=family.leverage(times) / family.dim),
        marks("samples", time=drawn.times, relative=shares, weight=drawn.weights),
    )
    least, greatest = drawn.eigenvalues[[0, -1]].clip(min=0)
    caption = (
        f"These {drawn.n_samples} samples measure the energy of every signal of these "
        f"{plural(family.dim, 'tone')} to between {least:.2f} and {greatest:.2f} of the truth: a distortion "
        f"of {drawn.distortion:.2g}. The weights add up to {drawn.weights.sum():.2f}."
    )
    top = max(shares.max(), min(table["relative"].max(), _TALLEST_DENSITY_SHOWN), 1.5)
    return Figure(table, caption, y_range=(0, 1.08 * top))


def one_at_a_time(run: Distillation, j: int) -> Figure:
    """The samples of RandBSS+ up to round j, and the chances from which the last was drawn."""
    pool, trace = run.pool, run.trace
    times, shares = pool.times[trace.indices], trace.weights * len(trace.rounds) * pool.weights.sum()
    shown = slice(None, None, -(-pool.n_samples // _MOST_POOL_SHOWN))
    table = tidy(
        marks("chance", time=pool.times[shown], relative=trace.tilt(j)[shown]),
        marks("chosen before", time=times[:j], relative=shares[:j]),
        marks("chosen now", time=times[j], relative=shares[j]),
    )
    caption = (
        f"Sample {j + 1} of {len(times)} is drawn at {times[j]:.2g} s, from {pool.n_samples:,} candidate "
        "times. The likelier a time, the less its sample weighs. This is a second algorithm, after Batson, "
        "Spielman and Srivastava (BSS)."
    )
    duration = float(pool.family.probes()[-1])
    top = max(1.1 * shares.max(), _TALLEST_DENSITY_SHOWN)
    return Figure(table, caption, x_range=(-0.02 * duration, 1.02 * duration), y_range=(0, top))


def barriers(trace: Trace, j: int) -> Figure:
    """The eigenvalues between the barriers, up to the start of round j."""
    rounds, step = trace.to_frame(), trace.rounds[j]
    so_far, spectra = rounds[: j + 1], np.array([each.eigenvalues for each in trace.rounds[: j + 1]])
    which, when = np.indices(spectra.T.shape).reshape(2, -1)
    # In units of the middle of the last barriers, a signal that is measured perfectly ends at 100%.
    scale = 100 / trace.mid
    table = tidy(
        marks("upper barrier", round=so_far.index, value=so_far["upper_barrier"] * scale),
        marks("lower barrier", round=so_far.index, value=so_far["lower_barrier"] * scale),
        marks("eigenvalues", round=when, value=spectra.T.ravel() * scale, which=which),
        marks("this round", round=j, value=step.eigenvalues * scale),
    )
    least, most = step.eigenvalues[[0, -1]] / trace.mid
    caption = (
        f"The {plural(j, 'sample')} chosen before measure {percent(least)} to {percent(most)} of a signal's "
        "energy. The next is drawn where the signals nearest a barrier are tall, which keeps all between the "
        "two as they rise."
    )
    shown = 1.1 * scale * rounds["lower_barrier"].min(), 1.1 * scale * rounds["upper_barrier"].max()
    return Figure(table, caption, x_range=(-0.02 * len(rounds), len(rounds)), y_range=shown)


def tree(run: Distillation, j: int) -> Figure:
    """The coin flips that found the sample of round j."""
    step, times = run.trace.rounds[j], run.pool.times
    edges = np.r_[0, (times[1:] + times[:-1]) / 2, run.pool.family.probes()[-1]]
    parts, ticks = [], {}
    for depth, branch in enumerate(step.branches):
        halves = [(branch.start, branch.middle), (branch.middle, branch.stop)]
        chance = branch.left_probability if branch.went_left else 1 - branch.left_probability
        starts, stops = edges[np.array(halves[:: 1 if branch.went_left else -1]).T]
        heights = {"top": 0.4 - depth, "bottom": -0.4 - depth}
        names = np.array(["taken", "not taken"])
        parts.append(
            marks(names, time=starts, time_end=stops, flip=depth + 1, chance=[chance, 1 - chance], **heights)
        )
        ticks[-float(depth)] = f"{'left' if branch.went_left else 'right'} {chance:.0%}"
    table = tidy(*parts, marks("time chosen", time=times[step.index]))
    caption = (
        f"In round {j + 1}, the potential is Φ = {step.potential:.3g} and α = {run.trace.alphas[j]:.2g}. "
        f"{plural(len(step.branches), 'coin flip')} and one leaf of {run.pool.family.dim} pick "
        f"{times[step.index]:.3g} s out of {len(times):,} candidate times."
    )
    return Figure(table, caption, y_ticks=ticks, y_range=(0.4 - len(ticks), 0.6))


def eigenvalues(sketches: dict[str, Sketch]) -> Figure:
    """The eigenvalues of each sketch's Gram matrix."""
    parts = (
        marks(name, eigenvalue=s.eigenvalues, row=-row) for row, (name, s) in enumerate(sketches.items())
    )
    best = min(sketches, key=lambda name: round(sketches[name].distortion, 9))
    return Figure(
        tidy(*parts, marks("perfect", eigenvalue=1.0)),
        f"At equal size, the closer the eigenvalues are to 1 the better. In this draw the best is “{best}”.",
        y_ticks={-row: name for row, name in enumerate(sketches)},
    )


def conditions(sketches: dict[str, Sketch], run: Distillation) -> Figure:
    """Both conditions of a well-balanced procedure, measured for each sampler."""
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
    distilled = sketches["distilled by BSS"]
    if (eps := min(distilled.distortion, 1)) >= 0.01:
        paper = calibration.paper_distilled_size(distilled.family.dim, eps)
        caption += f" For the same distortion, the paper's constants would keep {paper:,} samples."
    return Figure(pd.DataFrame(rows, columns=columns), caption)
