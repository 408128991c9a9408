"""The level of the noise under a residual's periodogram, and how well that level is known.

The periodogram is averaged in blocks, narrow near 0 where red noise is steep. A few Gaussian processes, from
flat to rough, are fitted to the blocks' logarithms and averaged by their evidence. White noise thus gets one
precise level, and coloured noise a curve with an honest uncertainty. Humps too narrow for the blocks are
caught by looking at the bins on either side of a frequency.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import digamma

from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.constants import FALSE_ALARM
from fsqlab.recovery.records.lines import Line, Lorentzian
from fsqlab.recovery.records.model import Model
from fsqlab.support.significance import f_threshold
from fsqlab.support.types import Array

_POINTS_PER_BLOCK = 192
# Power above this many times a block's level belongs to a line. Noise has this mean below it.
_CLIP = 5.0
_CLIPPED_MEAN = 1 - _CLIP / np.expm1(_CLIP)
# Each process's prior chance, its spread of power-law slopes, and the size and length of its wiggles.
_PROCESSES = np.array(
    [(0.6, 0, 0, 1), (0.1, 1, 0, 1), (0.1, 1, 0.7, 3), (0.1, 1, 3, 4), (0.06, 1, 1.5, 1), (0.04, 1, 4, 0.5)]
)
# The bins looked at on each side of a line, and how many independent values they are worth.
_FLANK = np.arange(1.5, 15, 0.67)
_FLANK_COUNT = 10.0
# One flank is believed at this many times the curve, which white noise reaches about once in 200.
_RAISED = 2.8
#: However sure it is, a hump is only the colour of the noise unless it is this many times its surroundings.
PROMINENT = 5.0
# The strongest line may be the first or the second harmonic. A line within so many bins of another is that.
_RATIOS, _ON_A_HARMONIC = np.array([0.5, 1.5, 2, 3, 4, 5, 6]), 0.3


@dataclass(frozen=True, eq=False)
class Level:
    """The mean power of the noise at some frequencies, as if measured from `count` independent bins."""

    power: Array
    count: Array

    def threshold(self, chance: Array | float, n_terms: Array | float = 1) -> Array:
        """The power that so many complex terms take from noise alone with this chance: an F-test."""
        return self.power * n_terms * f_threshold(chance, 2 * n_terms, 2 * self.count)


def _row_medians(rows: Array) -> tuple[Array, Array]:
    """The median of each row's finite entries (0 if it has none), and their number. The rest are infinite."""
    ordered, count = np.sort(rows, axis=-1), np.isfinite(rows).sum(axis=-1)
    middle = np.take_along_axis(ordered, np.stack([(count - 1) // 2, count // 2], axis=-1), axis=-1)
    return np.where(count > 0, middle.mean(axis=-1), 0.0), count


def _warp(freqs: Array) -> Array:
    """An axis that is logarithmic on both sides of 0."""
    return np.arcsinh(freqs / 0.7)


@lru_cache(maxsize=4)
def _blocks(low: float, high: float) -> tuple[Array, Array, Array, Array]:
    """The blocks' widths, the frequencies sampled in each, their warped centres, and the covariances."""
    widest = max(12.0, (high - low) / 24)
    steps = [0.0]
    while steps[-1] < widest / 0.45:
        steps.append(steps[-1] + max(2.0, 0.45 * steps[-1]))
    even = np.linspace(low, high, max(2, round((high - low) / widest) + 1))
    inner = np.concatenate([np.negative(steps[:0:-1]), steps, even[np.abs(even) > steps[-1] + widest / 2]])
    edges = np.concatenate([[low], np.sort(inner[(inner > low + 1.5) & (inner < high - 1.5)]), [high]])
    widths = np.diff(edges)
    n_points = min(_POINTS_PER_BLOCK, int(2 * widths.max()) + 2)
    points = edges[:-1, None] + widths[:, None] * (np.arange(n_points) + 0.5) / n_points
    # The ends are nodes too, without data, so that a slope is carried on to them.
    nodes = np.concatenate([[low], (edges[:-1] + edges[1:]) / 2, [high]])
    slope = np.log(np.hypot(nodes, 0.7))
    slope -= slope.mean()
    place = _warp(nodes) + 3 * nodes / (high - low)
    _, spread, size, length = _PROCESSES.T[:, :, None, None]
    apart = np.sqrt(3) * np.abs(place[:, None] - place) / length
    kernels = 100 + spread**2 * np.outer(slope, slope) + size**2 * (1 + apart) * np.exp(-apart)
    return widths, points, _warp(nodes), kernels


def _regress(kernels: Array, known: Array, logs: Array, variances: Array) -> tuple[Array, Array, float]:
    """The posterior mean and variance at every node, and the chance that the noise is white."""
    centre, across = logs.mean(), kernels[:, known]
    covariance = across[:, :, known] + np.diag(variances)
    inverse = np.linalg.inv(covariance)
    pull = inverse @ (logs - centre)
    evidence = np.log(_PROCESSES[:, 0]) - (pull @ (logs - centre) + np.linalg.slogdet(covariance)[1]) / 2
    chance = np.exp(evidence - evidence.max())
    chance /= chance.sum()
    curves = (pull[:, None] @ across)[:, 0]
    spreads = np.diagonal(kernels, axis1=1, axis2=2) - (across * (inverse @ across)).sum(axis=1)
    mean = chance @ curves
    return centre + mean, chance @ (spreads + (curves - mean) ** 2), float(chance[0])


def _rounding_power(model: Model, variance: float) -> float:
    """The power under which a peak may be nothing but the rounding of values or times."""
    series = model.series
    # Rounding that no noise has dithered is periodic, and would show as many faint tones.
    is_undithered = variance < 0.15 * series.value_step**2 * 2 / series.sides
    jitter = 4 * np.pi * series.time_step * sum(abs(x.freq * x.coefficients[0]) for x in model.lines)
    faintest = max(0.4 * series.value_step * is_undithered, jitter, series.precision)
    return len(series) * (faintest / series.sides) ** 2


class Noise:
    """The periodogram of a model's residual, or of that times `taper`, and the noise under it.

    Attributes
    ----------
    power : ndarray
        The periodogram.
    chance : float
        The false-alarm probability of one peak, which allows for the width of the band.
    rounding : float
        The power that rounding alone can give a peak. Nothing under it is believed, whatever the noise.
    """

    def __init__(self, model: Model, band: Band, taper: Array | float = 1.0) -> None:
        series, grid = model.series, band.periodogram
        self.band, self._grid = band, grid
        self.power = grid(model.residual * (series.weights * taper))
        model.work.add_pass(grid.size + len(series) + 20_000, 35 if series.n_steps else 80)
        self.variance = model.variance
        self.chance = FALSE_ALARM / band.trials
        self.rounding = _rounding_power(model, self.variance)
        self._least_level = self.rounding / -np.log(self.chance)
        self._skirted = [x for x in model.lines if x.skirt]

        # Where a line or the trend was fitted, the noise went with it.
        notches = [(0.0, 0.4 + 0.4 * model.shape.degree)]
        notches += [(x.freq, 0.5 if x.multiple else x.reach + 0.9) for x in model.lines]
        self._unfitted = np.ones(grid.size, dtype=bool)
        for first, last in grid.index(np.array([(at - by, at + by) for at, by in notches])).tolist():
            self._unfitted[max(first, 0) : max(last + 1, 0)] = False

        widths, freqs, self._axis, kernels = _blocks(grid.low, grid.high)
        points = np.clip(grid.index(freqs), 0, grid.size - 1)
        share = self._unfitted[points].mean(axis=1)
        left = max(series.freedom - model.n_parameters, 0.5)
        # On uneven times a fit takes a little noise from every frequency, not only from its notches.
        self._correction = max(1.0, series.freedom / left * (share @ widths) / widths.sum())
        self._most_count = left / 2

        rows = np.where(self._unfitted[points], self.power[points], np.inf)
        medians, n_points = _row_medians(rows)
        quiet = rows <= _CLIP * 1.15 / np.log(2) * medians[:, None]
        means = np.where(quiet, rows, 0).sum(axis=1) / np.maximum(quiet.sum(axis=1), 1) / _CLIPPED_MEAN
        counts = np.minimum(share * widths + 0.3, n_points) * 0.9
        known = np.flatnonzero((counts > 0.9) & (means > 0))
        if len(known) < 4 or left < 16:
            flat = np.log(max(self.variance * series.freedom / left, 1e-250))
            self._log = self._low_log = np.full(len(self._axis), flat)
            self._log_variance, self.is_white = np.zeros(len(self._axis)), True
            return
        counts = counts[known]
        logs = np.log(means[known] * self._correction) + np.log(counts) - digamma(counts)
        # Blocks of a record with few samples share them, so that none is known better than the whole.
        variances = 1 / counts + 0.5 / counts**2 + 0.5 / len(series)
        self._log, self._log_variance, white = _regress(kernels, known + 1, logs, variances)
        self.is_white = white > 0.5
        # A running median keeps a falling curve, and drops the blocks that an unfitted line has raised.
        runs = np.clip(np.arange(len(logs))[:, None] + np.arange(-2, 3), 0, len(logs) - 1)
        running = np.interp(self._axis, self._axis[known + 1], np.sort(logs[runs], axis=1)[:, 2])
        self._low_log = self._log if self.is_white else np.minimum(self._log, running + 0.3)

    def _between_nodes(self, values: Array, freqs: Array | float) -> Array:
        return np.interp(_warp(np.asarray(freqs)), self._axis, values)

    def curve(self, freqs: Array | float) -> Array:
        """The smooth level."""
        return np.maximum(np.exp(self._between_nodes(self._log, freqs)), self._least_level)

    def floor(self, freqs: Array | float) -> Array:
        """The smooth level without its humps, which may be lines that are not yet fitted."""
        return np.maximum(np.exp(self._between_nodes(self._low_log, freqs)), self._least_level)

    @property
    def lowest(self) -> float:
        return max(float(np.exp(self._low_log.min())), self._least_level)

    def tallest_between(self, low: float, high: float) -> float:
        first, last = np.maximum(self._grid.index(np.array([low, high])), 0)
        return float(self.power[first : last + 1].max()) if first < min(last, self._grid.size) else np.inf

    def floor_between(self, low: float, high: float) -> float:
        """The level that would be left between two frequencies, were everything there described."""
        floor = float(self.floor(np.array([low, high])).min())
        first, last = np.clip(
            self._grid.index(np.array([2 * low - high, 2 * high - low])), 0, self._grid.size
        )
        power = self.power[first:last][self._unfitted[first:last]]
        if len(power) < 40:
            return floor
        # Noise is under 0.29 of its level a quarter of the time. Only a clear shortfall is believed.
        quartile = np.partition(power, len(power) // 4)[len(power) // 4] * self._correction / 0.29
        return max(quartile, self._least_level) if quartile < 0.4 * floor else floor

    def _flanks(self, freqs: Array, reach: Array) -> Array:
        """The level just below and just above each frequency ± `reach`; the other side's if one has none."""
        offsets = (reach[:, None] + _FLANK * np.maximum(1, reach[:, None] / _FLANK[-1]))[:, None]
        at = self._grid.index(freqs[:, None, None] + offsets * np.array([[-1], [1]]))
        inside = np.clip(at, 0, len(self.power) - 1)
        medians, count = _row_medians(
            np.where((at == inside) & self._unfitted[inside], self.power[inside], np.inf)
        )
        flanks = np.where(count >= 6, medians * self._correction / np.log(2), 0.0)
        return np.where(flanks > 0, flanks, flanks[:, ::-1])

    def leaked(self, freqs: Array) -> Array:
        """What envelopes have left beyond their reach, and the slow noise that the times repeat elsewhere."""
        leaked, window = np.zeros(len(freqs)), self.band.window
        for line in self._skirted:
            away = np.abs(freqs - line.freq) / (line.reach + 1)
            leaked += (away > 0.5) * line.skirt / np.maximum(away, 1) ** 2
        if self.is_white or not len(window.echoes):
            return leaked
        offsets = np.abs(np.abs(freqs)[:, None] - window.echoes)
        echoes = window.heights**2 * self.curve(offsets) * (offsets < np.abs(freqs)[:, None] / 2)
        return np.maximum(leaked, echoes.max(axis=1))

    def smooth_level(self, freqs: Array) -> Level:
        """The curve, with its uncertainty."""
        count = 1 / np.maximum(self._between_nodes(self._log_variance, freqs), 1 / self._most_count)
        return Level(self.curve(freqs), count)

    def level(self, freqs: Array, reach: Array | None = None, *, cautious: bool = True) -> Level:
        """The noise at lines that have taken it up within `reach` of their frequencies.

        A `cautious` level, for deciding what is a tone, believes the louder flank. Error bars take both.
        """
        smooth = self.smooth_level(freqs)
        flanks = self._flanks(freqs, np.zeros(len(freqs)) if reach is None else reach)
        both, louder = np.sqrt(flanks[:, 0]) * np.sqrt(flanks[:, 1]), flanks.max(axis=1)
        near = np.where(
            cautious & (louder > _RAISED * smooth.power), louder, both * (both > 2 * smooth.power)
        )
        # Where the curve is in more doubt than the flanks would be, and there is room for both, they decide.
        by_flanks = (
            (smooth.count < _FLANK_COUNT)
            & (both > 0)
            & (np.abs(freqs) > _FLANK[-1])
            & (self._most_count > _FLANK_COUNT)
        )
        near = np.maximum(np.where(by_flanks, np.maximum(near, both), near), self.leaked(freqs))
        count = np.where(near > smooth.power, np.minimum(smooth.count, _FLANK_COUNT), smooth.count)
        return Level(np.maximum(smooth.power, near), np.where(by_flanks, _FLANK_COUNT, count))

    def level_at(self, lines: Sequence[Line], *, cautious: bool) -> Level:
        """The noise under each line."""
        freqs, reach, humps, widths = (
            np.array([(x.freq, x.reach, x.hump_level, x.half_width) for x in lines]).reshape(-1, 4).T
        )
        level = self.level(freqs, reach, cautious=cautious)
        # Under a slow line there are few bins to show whether the noise turns red.
        count = np.minimum(level.count, 1 + 1.5 * np.hypot(freqs, widths))
        count = np.where(humps > level.power, np.minimum(count, _FLANK_COUNT), count)
        # Between the harmonics of a waveform that repeats there are bins enough.
        count = np.where([bool(x.multiple) for x in lines], np.maximum(level.count, 2 * _FLANK_COUNT), count)
        return Level(np.maximum(level.power, humps), count)

    def thresholds(self, lines: Sequence[Line]) -> Array:
        """The power that each line needs to be significant."""
        n_terms = np.array([1 + x.degree + bool(x.decay) / 2 for x in lines])
        freqs = np.array([x.freq for x in lines])
        chances = np.full(len(lines), self.chance)
        if len(lines) > 1:  # there are few places to search among the harmonics of the strongest line
            pitch = max(lines, key=lambda x: x.power).freq
            is_harmonic = np.abs(freqs[:, None] - pitch * _RATIOS).min(axis=1) < _ON_A_HARMONIC
            chances[is_harmonic] = max(self.chance, FALSE_ALARM / len(_RATIOS))
        chances[[bool(x.multiple) for x in lines]] = FALSE_ALARM
        thresholds = self.level_at(lines, cautious=True).threshold(chances, n_terms)
        for i, line in enumerate(lines):
            if line.spectrum:
                thresholds[i] = self._broad_threshold(line.spectrum, line.reach, chances[i])
        return np.maximum(thresholds, self.rounding)

    def _broad_threshold(self, spectrum: Lorentzian, reach: float, chance: float) -> float:
        """A broad line's wings are no evidence against it, so its core is held against what is past them."""
        centre, n_bins = spectrum.centre, 2 * spectrum.width + 1
        away = max(reach, min(3 * spectrum.width, 0.5 * abs(centre)))
        flanks = self._flanks(np.array([centre]), np.array([away]))
        level = max(flanks.max(), self.curve(centre + np.array([-1.3, 1.3]) * away).max())
        count = min(max(away, _FLANK_COUNT), 1 + 0.75 * abs(centre), self._most_count)
        needed = float(Level(np.array(level), np.array(count)).threshold(chance * n_bins, n_bins))
        # About three quarters of a Lorentzian lies within its width of the centre.
        return max(needed, PROMINENT * n_bins * level) / 0.75
