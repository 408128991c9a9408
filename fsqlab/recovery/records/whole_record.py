"""Two descriptions of a whole record that taking one peak at a time would never reach.

In both the lines are so crowded that together they pass for noise: damped modes that overlap, and the
harmonics of a waveform that repeats only a few times.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fsqlab.recovery.records import likelihood, pencil
from fsqlab.recovery.records.baseline import Shape
from fsqlab.recovery.records.fitting import fit_exponentials
from fsqlab.recovery.records.lines import Line, total_on
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.repetition import evenly, few_cycles
from fsqlab.recovery.records.trend import least_degree

# The matrix pencil looks at this many samples from the onset, in windows of at most this many.
_PENCIL_SAMPLES, _PENCIL_WINDOW = 1024, 100
# Singular values of noise stay under this many times their median.
_ABOVE_NOISE = 2.5
# Harmonics that are further apart than this many bins are found one by one.
_FEW_CYCLES = 16
# A correlation one cycle on, from which a waveform is worth fitting.
_WORTH_FITTING = 0.5
_FEWEST_HARMONICS, _MOST_HARMONICS = 3, 200


def cost(model: Model, noise: Noise) -> float:
    """The penalised likelihood of a whole description."""
    grid, series = noise.band.periodogram, model.series
    at = np.arange(0, grid.size, grid.size // 20_000 + 1)
    freqs = grid.low + grid.step * at
    count = min(grid.high - grid.low, series.freedom / 2) / len(at)
    total = float(likelihood.Cells(freqs, noise.power[at], count).cost(noise.curve(freqs)))
    for line in model.lines:
        level = float(noise.curve(line.freq))
        gains = np.full(line.degree + 1, line.gain / (line.degree + 1))
        total += likelihood.envelope_penalty(gains, level) if line.degree else likelihood.penalty(line, level)
    # A waveform is as rare as an envelope, and has a frequency.
    if any(line.multiple for line in model.lines):
        total += likelihood.LINE + likelihood.ENVELOPE
    terms = np.abs(model.coefficients) ** 2 * len(series) / 4
    return total + likelihood.trend_penalty(terms, float(noise.curve(3.0)), series.sides)


def is_better(rival: Model, rival_noise: Noise, model: Model, noise: Noise) -> bool:
    """Whether a rival costs less. A waveform that has lost all but a harmonic or two is none."""
    n_harmonics = sum(bool(line.multiple) for line in rival.lines)
    return not 0 < n_harmonics < _FEWEST_HARMONICS and cost(rival, rival_noise) < cost(model, noise)


def _bare(model: Model, steps: tuple[float, ...]) -> Model:
    return Model(model.series, Shape(least_degree(model.series), steps), model.onset, model.work)


def by_pencil(model: Model, noise: Noise) -> Model | None:
    """The record as damped exponentials, by a matrix pencil."""
    series = model.series
    if not series.is_complete or series.groups is not None or noise.band.high > series.nyquist:
        return None
    first = int(np.searchsorted(series.times, model.onset))
    values = evenly(series, series.values, len(series))[first : first + _PENCIL_SAMPLES]
    if len(values) < 12 or len(series) > 8 * _PENCIL_SAMPLES:
        return None
    hankel = sliding_window_view(values - values.mean(), min(len(values) // 2, _PENCIL_WINDOW))
    model.work.add_fit(hankel.shape[1], 4 * hankel.shape[0])
    _, sizes, right = np.linalg.svd(np.linalg.qr(hankel, mode="r"))
    # In a short record the signal may fill over half of the singular values, but then a gap shows its end.
    sizes = np.maximum(sizes, 1e-9 * sizes[0] + 1e-290)
    order = int((sizes > _ABOVE_NOISE * np.median(sizes)).sum())
    gaps = sizes[order:-2] / sizes[order + 1 : -1]
    order += int(gaps.argmax()) + 1 if gaps.max(initial=0.0) > 2 * _ABOVE_NOISE else 0
    if order < 2 * series.sides:
        return None
    poles = pencil.poles(right[:order]) * series.n_steps

    rival = _bare(model, model.shape.steps)
    lines = [
        Line(float(x.imag / (2 * np.pi)), decay=float(max(-x.real, -3)), onset=model.onset) for x in poles
    ]
    lines = [
        x
        for x in lines
        if rival.is_oscillation(x) and (0 < x.freq < series.nyquist - 0.1 or not series.is_real)
    ]
    if not lines or 4 * len(lines) > rival.spare:
        return None
    samples = rival.whole([])
    fit = fit_exponentials(samples, lines, 0.0, steps=1)
    level = max(fit.power / (series.freedom / 2 - 2 * len(lines)), noise.rounding / 10)
    rough_cost = series.freedom / 2 * (1 + np.log(level)) + sum(
        likelihood.penalty(x, level) for x in fit.lines
    )
    if rough_cost > cost(model, noise) + likelihood.LINE * len(lines):
        return None
    for _ in range(3):
        level = max(fit.power / (series.freedom / 2 - 2 * len(fit.lines)), noise.rounding / 10)
        fit = fit_exponentials(samples, lines, 0.01 * level)
        lines = [
            x for x in fit.lines if x.gain > level * likelihood.penalty(x, level) and rival.is_oscillation(x)
        ]
        lines = [x if likelihood.decay_surplus(x, level) > 0 else replace(x, decay=0.0) for x in lines]
    rival.swap([], fit_exponentials(samples, lines, 0.01 * level).lines)
    rival.refit_baseline()
    return rival


def by_repetition(model: Model, noise: Noise) -> Model | None:
    """The record as the harmonics of one waveform, if it repeats a few times."""
    series = model.series
    values = (
        model.residual
        + model.trend(series.times)
        + total_on(series, [x for x in model.lines if x.freq < 500])
    )
    slope = np.cov(series.times, values.real, aweights=series.weights)[0]
    repetition = few_cycles(series, values - series.times * slope[1] / slope[0])
    if repetition is None or repetition.correlation < _WORTH_FITTING or repetition.freq > _FEW_CYCLES:
        return None
    rival, freq = _bare(model, ()), repetition.freq
    top = min(0.5 / series.typical_step - 1, noise.band.periodogram.high)
    most = min(_MOST_HARMONICS, int(top / freq), rival.spare // 2 - 1)
    if most < _FEWEST_HARMONICS:
        return None
    # Harmonics are added in stages, so that the fundamental is always sharp enough for the next.
    count = min(12, most)
    while True:
        samples = rival.zoom([], 0.0, (count + 1) * freq)
        lines = [Line(m * freq, multiple=m) for m in range(1, count + 1)]
        fit = fit_exponentials(samples, lines, 1e-4 * rival.variance, steps=3)
        freq, level = fit.lines[0].freq, fit.power / max(len(samples.times) / 2 - count, 1)
        strong = [x for x in fit.lines if x.gain > level * (likelihood.penalty(x, level) + likelihood.TERM)]
        if len(strong) < _FEWEST_HARMONICS or not 1.5 < freq < top / count:
            return None
        if count == most or strong[-1].multiple < 0.7 * count:
            break
        count = min(4 * count, most)
    rival.swap([], strong)
    rival.refit_baseline()
    return rival
