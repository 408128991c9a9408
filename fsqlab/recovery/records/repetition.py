"""How well a record repeats itself. That is evidence of a period even over two cycles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import gammaincc

from fsqlab.recovery.records.series import Series
from fsqlab.support.types import Array

# A record must overlap itself by about half. The excess lets a peak at exactly two cycles be seen as one.
_LONGEST_SHIFT = 0.55
# The period is the first shift that correlates this nearly as well as the best, which may be its multiple.
_NEARLY = 0.8
_COARSE = 2048


@dataclass(frozen=True)
class Repetition:
    """The cycles in a record, and its correlation with itself one cycle on."""

    freq: float
    correlation: float
    #: The mean square change over one cycle, over twice the variance. Unlike `correlation`, it sees a drift.
    mismatch: float


def evenly(series: Series, values: Array, most: int) -> Array:
    """Values on at most `most` even times from 0 to 1: block means, with gaps bridged by straight lines."""
    size = min(most, round(1 / series.typical_step) + 1)
    if size == len(series) and series.is_complete and not series.is_weighted:
        return values
    slots = np.rint(series.times * (size - 1)).astype(np.intp)
    weights, sums = np.bincount(slots, series.weights), np.zeros(size, dtype=values.dtype)
    np.add.at(sums, slots, values * series.weights)
    used = np.flatnonzero(weights)
    return np.interp(np.arange(size), used, sums[used] / weights[used])


def chance_of_rhythm(times: Array, resolution: float) -> float:
    """The chance that accidents come at intervals as alike as these events'.

    For successive intervals a and b between accidents, |a − b| / (a + b) is uniform on [0, 1].
    """
    intervals = np.diff(times)
    changes = (np.abs(np.diff(intervals)) + resolution / 2) / (intervals[1:] + intervals[:-1] + resolution)
    return float(gammaincc(len(changes), -np.log(changes).sum())) if len(changes) else 1.0


def few_cycles(series: Series, values: Array) -> Repetition | None:
    """The best period of a record's values, if it is slow enough to show on a coarse grid."""
    return find_repetition(evenly(series, values, _COARSE)) if series.traces_a_curve else None


def find_repetition(values: Array) -> Repetition | None:
    """The best period of evenly spaced real values."""
    x, n = values - values.mean(), len(values)
    shifts = np.arange(int(_LONGEST_SHIFT * n))
    length, overlap = fft.next_fast_len(2 * n, real=True), n - shifts
    products = fft.irfft(np.abs(fft.rfft(x, length)) ** 2, length)[shifts]
    sums, squares = np.append(0, np.cumsum(x)), np.append(0, np.cumsum(x * x))
    early, late = sums[overlap], sums[-1] - sums[shifts]
    early_squares, late_squares = squares[overlap], squares[-1] - squares[shifts]
    spreads = (early_squares - early**2 / overlap) * (late_squares - late**2 / overlap)
    # Two stretches that are both nearly flat say nothing.
    correlations = (products - early * late / overlap) / np.sqrt(
        np.maximum(spreads, (0.1 * squares[-1]) ** 2) + 1e-290
    )

    # Any smooth record is like itself at a small shift. A period shows as a peak after a dip.
    inner = correlations[1:-1]
    is_peak = (
        (inner >= correlations[:-2]) & (inner > correlations[2:]) & (np.minimum.accumulate(inner) < inner / 3)
    )
    tops = 1 + np.flatnonzero(is_peak & (inner > 0))
    if not len(tops):
        return None
    first = tops[correlations[tops] >= _NEARLY * correlations[tops].max()][0]
    near = tops[(tops >= first) & (tops < 1.3 * first)]
    at = near[correlations[near].argmax()]
    left, top, right = correlations[at - 1 : at + 2]
    mismatch = (early_squares[at] + late_squares[at] - 2 * products[at]) / overlap[at] / (2 * squares[-1] / n)
    return Repetition(
        float((n - 1) / (at + (left - right) / (2 * (left - 2 * top + right)))), float(top), float(mismatch)
    )
