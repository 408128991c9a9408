"""The degree of the trend, and whether the slowest lines are only part of it."""

from dataclasses import dataclass, replace

import numpy as np

from fsqlab.recovery.records import likelihood
from fsqlab.recovery.records.baseline import Baseline, Shape
from fsqlab.recovery.records.constants import MAX_TREND_DEGREE, SLOWEST
from fsqlab.recovery.records.fitting import Samples, fit_exponentials
from fsqlab.recovery.records.lines import Line, total
from fsqlab.recovery.records.model import CYCLES_PER_DEGREE, Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.series import Series
from fsqlab.signals.phases import unit

# A longer record is averaged down to about this many blocks, which is far finer than any trend.
_BLOCKS = 200
# The trend's columns may hold this many numbers.
_MOST_ENTRIES = 12_000_000
# The noise is taken from this many cycles up, since a trend and red noise are one thing below that.
_NOISE_FROM = 6.0
# A residual with no slow peak of this many times the noise has no bend in it.
_QUIET = 4.0
# This many terms past the highest degree show how large the terms of noise are.
_FURTHER = 6
# Lines this few bins apart can together follow any curve.
_PACKED = 1.7
# So many slow tones are tried in the place of a wavy trend.
_MOST_ADDED = 3


def least_degree(series: Series) -> int:
    """A straight line is always fitted, unless the record is too short to spare it."""
    return int(len(series) >= 12)


def highest_degree_beside(freq: float) -> int:
    return max(2, int((abs(freq) - SLOWEST) / CYCLES_PER_DEGREE))


def _is_a_bend(lines: list[Line]) -> bool:
    """Whether lines are only a Fourier series for a curve: three or more, packed up from frequency 0."""
    freqs = np.sort([abs(x.freq) for x in lines])[:3]
    return len(freqs) == 3 and bool(np.diff(freqs, prepend=0).max() < _PACKED)


@dataclass(frozen=True, eq=False)
class _Option:
    cost: float
    shape: Shape
    lines: list[Line]


class _SlowPart:
    """The residual with the trend and the slow lines put back."""

    def __init__(self, model: Model, slow: list[Line], most: int, noise: float) -> None:
        self._model, self._most, self._noise = model, most, noise
        series = model.series
        self._times, weights, residual = model.coarse(_BLOCKS)
        self._root_weights = np.sqrt(weights / series.sides)
        self._values = residual + model.trend(self._times) + total(slow, self._times, is_real=series.is_real)
        self._groups = series.groups if len(self._times) == len(series) else None

    def samples(self, shape: Shape) -> Samples:
        baseline = Baseline(shape, self._times, self._root_weights, self._groups)
        target = baseline.remove(self._values * self._root_weights)
        return Samples(self._times, target, self._root_weights, baseline, 0.0, self._model.work)

    def best(self, lines: list[Line], least: Shape) -> _Option:
        """These lines, each free in size and phase, beside the best degree of trend from `least` up."""
        samples, series = self.samples(least), self._model.series
        most = min([self._most, *(highest_degree_beside(x.freq) for x in lines)])
        waves = np.array([x(self._times) for x in lines]).reshape(-1, len(self._times))
        waves = np.vstack([waves.real, waves.imag]) if series.is_real else waves
        powers = replace(least, degree=self._most + _FURTHER, steps=()).rows(self._times)[least.degree :]
        assert samples.baseline is not None
        basis, _ = np.linalg.qr(samples.baseline.remove(np.vstack([waves, powers]) * self._root_weights).T)
        parts = basis.conj().T @ samples.target
        gains = np.abs(parts[len(waves) :]) ** 2
        self._model.work.add_fit(*basis.T.shape)

        def cost(extra: int) -> float:
            # Terms that are no larger than those after them are red noise, not a trend.
            left = gains[extra:].sum()
            noise = max(self._noise, left * series.sides / len(gains[extra:]))
            total = len(gains) / series.sides * np.log(noise) + left / noise
            total += sum(likelihood.penalty(x, noise) * (1 + x.degree / 2) for x in lines)
            return float(total + likelihood.trend_penalty(gains[:extra], noise, series.sides))

        least_cost, extra = min((cost(extra), extra) for extra in range(most - least.degree + 1))
        least_cost += np.linalg.norm(samples.target - basis @ parts) ** 2 / self._noise
        least_cost += likelihood.LINE * (len(least.steps) + bool(least.start))
        return _Option(float(least_cost), replace(least, degree=least.degree + extra), lines)

    def with_tones(self, lines: list[Line], least: Shape, fastest: float) -> list[_Option]:
        """The options that add slow tones, one at a time."""
        samples, options = self.samples(least), []
        freqs = np.arange(0.8, fastest, 0.3)
        freqs = freqs if samples.is_real else np.concatenate([freqs, -freqs])
        waves = unit(-np.outer(freqs, self._times)) * self._root_weights
        fit = fit_exponentials(samples, lines, 0.1 * self._noise)
        for _ in range(_MOST_ADDED):
            new = Line(float(freqs[np.abs(waves @ fit.residual).argmax()]))
            fit = fit_exponentials(samples, [*fit.lines, new], 0.1 * self._noise)
            if min(abs(x.freq) for x in fit.lines) < SLOWEST or _is_a_bend(fit.lines):
                break
            options.append(self.best(fit.lines, least))
        return options


def choose_trend(model: Model, noise: Noise, *, may_add: bool = True) -> bool:
    """Give the model its best trend, and say whether that changed it. Slow tones may replace a wavy one."""
    series, now = model.series, model.shape
    most = min(
        MAX_TREND_DEGREE, len(series) // 12, _MOST_ENTRIES // len(series) + 1, now.degree + model.spare // 4
    )
    most = min([most, *(highest_degree_beside(x.freq) for x in model.lines if x.multiple)])
    if most <= least_degree(series):
        return False
    slow = [x for x in model.lines if abs(x.freq) < SLOWEST + CYCLES_PER_DEGREE * most and not x.multiple]
    slow.sort(key=lambda x: abs(x.freq))
    level = float(noise.curve(max(_NOISE_FROM, now.degree / 2)))
    is_level = noise.is_white and noise.tallest_between(-_NOISE_FROM, _NOISE_FROM) < _QUIET * level
    if is_level and not slow and now.degree == least_degree(series) and not now.start:
        return False
    part = _SlowPart(model, slow, most, level)

    # A transient can move the baseline too, which then jumps at the onset and bends from there.
    steps = tuple(x for x in now.steps if x != now.start)
    shapes = [Shape(least_degree(series), steps)]
    if model.onset:
        apart = tuple(x for x in steps if abs(x - model.onset) > 0.01)
        shapes.append(Shape(1, (*apart, model.onset), model.onset))
    choices = [slow[first:] for first in range(len(slow) + 1) if not _is_a_bend(slow[first:])]
    options = [part.best(lines, shape) for shape in shapes for lines in choices]
    best = min(options, key=lambda option: option.cost)
    if best.shape == now and len(best.lines) == len(slow):
        return False
    if may_add and best.shape.degree > 3 and model.spare > 3 * _MOST_ADDED:
        tones = [x for x in slow if not x.degree]
        added = part.with_tones(tones, shapes[0], 1.5 + CYCLES_PER_DEGREE * best.shape.degree)
        best = min([best, *added], key=lambda option: option.cost)
    model.lines = [x for x in model.lines if x not in slow] + best.lines
    model.reset(series, best.shape, model.onset)
    return True
