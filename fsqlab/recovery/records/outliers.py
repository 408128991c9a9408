"""Gross outliers: brief spikes that stand far above their surroundings, and do not recur."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import ndtri

from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.repetition import chance_of_rhythm
from fsqlab.recovery.records.series import Series, quantile
from fsqlab.support.types import Array

_FEWEST_SAMPLES = 20
# A spike lasts at most this many samples, so that a running median of twice as many passes over it.
_LONGEST = 5
# Its surroundings are this many steps to each side.
_SURROUNDINGS = 16
# The scatter is measured by this quantile of the steps between samples, which outliers hardly move.
_QUANTILE = 0.75
# More than this share of the samples is no accident.
_MOST = 0.1
# Among spikes that recur, an outlier is this many times their usual height.
_FAR_TALLER = 3.0
# The chance with which noise is taken for an outlier, and accidents are taken to recur.
_BY_CHANCE = 0.003


def _less_running_median(values: Array) -> Array:
    if np.iscomplexobj(values):
        return _less_running_median(values.real) + 1j * _less_running_median(values.imag)
    return values - median_filter(values, 2 * _LONGEST + 1, mode="mirror")


def _keeps_phase(series: Series, band: Band, rows: Array) -> bool:
    """Whether events gather at one phase of some period, as eclipses do that are seen now and then."""
    if len(rows) < 6:
        return False
    marks = np.zeros(len(series))
    marks[rows] = 1
    grid = band.periodogram
    power = grid((marks - marks.mean()).astype(series.values.dtype))
    power[max(int(grid.index(-2)), 0) : max(int(grid.index(2)), 0)] = 0
    freqs = grid.low + grid.step * (power.argmax() + np.linspace(-1, 1, 21))
    # The sampling alone can gather events, so that much is not counted.
    resultant = np.abs(np.exp(2j * np.pi * np.outer(freqs, series.times[rows])).mean(axis=1)).max()
    resultant = min(resultant, 1.2 * np.sqrt(power.max() * len(series)) / len(rows))
    # Rayleigh's test, and its limit for phases that are very close together.
    evidence = max(len(rows) * resultant**2, -(len(rows) - 1) / 2 * np.log(1.0001 - resultant**2))
    return bool(evidence > np.log(band.trials / _BY_CHANCE))


def find_outliers(series: Series, band: Band, values: Array, margin: float) -> tuple[Array, bool]:
    """A mask of the outliers in some values, and whether there are spikes that recur, which are signal.

    An outlier is `margin` times what Gaussian noise reaches in so many samples once in 300 records.
    """
    n, mask = len(series), np.zeros(len(series), dtype=bool)
    if n < _FEWEST_SAMPLES:
        return mask, False
    spikes = _less_running_median(values) * np.sqrt(series.weights)
    steps = np.abs(np.diff(values)) / np.sqrt(1 / series.weights[1:] + 1 / series.weights[:-1])
    steps /= ndtri((1 + _QUANTILE) / 2)
    scatter = max(quantile(steps, _QUANTILE), series.value_step / 2, 1e-9)
    score = margin * -ndtri(_BY_CHANCE / (2 * n)) * (1 + 1 / np.sqrt(n))
    heights = np.abs(spikes)
    rows = np.flatnonzero(heights > score * scatter)
    if not len(rows):
        return mask, False

    # A run of tall samples is one event, at its tallest.
    runs = np.cumsum(np.diff(rows, prepend=-n) > 2) - 1
    order = np.lexsort((-heights[rows], runs))
    events = rows[order[np.flatnonzero(np.diff(runs, prepend=-1))]]
    recur = False
    for side in (events[spikes[events].real > 0], events[spikes[events].real < 0]):
        # Ripples beside the spikes would hide their rhythm.
        usual = quantile(heights[side], 0.75) if len(side) else 0.0
        tall = side[heights[side] > usual / 2]
        if chance_of_rhythm(series.times[tall], series.typical_step) < _BY_CHANCE or _keeps_phase(
            series, band, tall
        ):
            rows, recur = rows[heights[rows] > _FAR_TALLER * usual], True
    if len(rows) > _MOST * n:
        return mask, True

    # The loud side of an onset, or any loud stretch, sets its own scale.
    sides = rows[:, None, None] + np.array(
        [np.arange(-_SURROUNDINGS - 1, -1), np.arange(1, _SURROUNDINGS + 1)]
    )
    local = np.median(steps[np.abs(n - 2 - np.abs(n - 2 - np.abs(sides)))], axis=2).max(axis=1, initial=0.0)
    # The top of a smooth peak also stands above a running median, but is not reached and left in one jump.
    jumps = steps[
        np.clip(rows[:, None, None] + np.array([np.arange(-_LONGEST, 0), np.arange(_LONGEST)]), 0, n - 2)
    ]
    needed = score * np.maximum(1.3 * local, scatter)
    is_abrupt = jumps.max(axis=2).min(axis=1) > needed / 1.5
    # A fit rings at a sharp edge, where the record itself has no spike.
    around = series.values[np.clip(rows[:, None] + np.arange(-_LONGEST, _LONGEST + 1), 0, n - 1)]
    middle = np.median(around.real, axis=1) + 1j * np.median(around.imag, axis=1)
    is_in_record = np.abs(series.values[rows] - middle) * np.sqrt(series.weights[rows]) > heights[rows] / 3
    is_in_record |= (rows == 0) | (rows == n - 1)
    mask[rows[(heights[rows] > needed) & is_abrupt & is_in_record]] = True
    # Rows that all share one time are no record, so the few at other times cannot be spared.
    if not np.ptp(series.times[~mask]):
        mask[:] = False
    return mask, recur
