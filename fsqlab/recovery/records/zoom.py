"""A neighbourhood of frequencies as a small problem: shifted to frequency 0, and decimated."""

from itertools import pairwise

import numpy as np

from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.work import Work
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array


class Decimator:
    """Weighted means over blocks of time.

    Blocks are overlapping triangles, which let far less of a distant strong tone through than boxes do. None
    straddles a break, such as a step or an onset.
    """

    def __init__(self, series: Series, breaks: tuple[float, ...], work: Work) -> None:
        self._series, self._work = series, work
        self._breaks = breaks
        self._blocks: dict[tuple[int, bool], tuple[Array, Array, Array]] = {}

    def __call__(self, values: Array, shift: float, n_blocks: float) -> tuple[Array, Array, Array]:
        """Each block's mean time, weight, and mean of the values times exp(−2πi · shift · t)."""
        series = self._series
        # Only a few numbers of blocks are used, so that their times and weights can be kept.
        count = int(2 ** (np.ceil(2 * np.log2(n_blocks)) / 2))
        key = count, series.grid is not None and len(series.grid) > count
        if key not in self._blocks:
            weights = self._sums(series.weights, 0.0, *key)
            used = np.flatnonzero(weights > 1e-9)
            times = self._sums(series.weights * series.times, 0.0, *key)[used] / weights[used]
            self._blocks[key] = used, np.clip(times, 0, 1), weights[used]
        used, times, weights = self._blocks[key]
        sums = self._sums(values * series.weights if series.is_weighted else values, shift, *key)
        return times, weights, sums[used] / weights

    def _sums(self, terms: Array, shift: float, count: int, on_grid: bool) -> Array:
        series, times = self._series, self._series.times
        self._work.add_pass(len(terms), 1.5 if series.is_complete else 6 if on_grid else 25)
        if on_grid and series.grid is not None and not series.is_complete:
            times, terms = series.grid, series.scattered(terms, len(series.grid))
        parts = []
        for first, last in pairwise(sorted({0, *np.searchsorted(times, self._breaks).tolist(), len(times)})):
            stretch = times[first:last], terms[first:last]
            falling, rising = (
                _on_grid(*stretch, shift, len(times) // count)
                if on_grid
                else _anywhere(*stretch, shift, count)
            )
            parts.append(np.append(falling, 0) + np.append(0, rising))
        return np.concatenate(parts)


def _on_grid(times: Array, terms: Array, shift: float, length: int) -> tuple[Array, Array]:
    """The sums under the two halves of the triangles. Every block has the same taps: one matrix product."""
    length = min(length, len(times))
    rising = (np.arange(length) + 0.5) / length
    taps = np.column_stack([1 - rising, rising])
    if shift:
        taps = taps * unit(-shift * (times[:length] - times[0]))[:, None]
    is_mixed = np.iscomplexobj(taps) and not np.iscomplexobj(terms)
    matrix = taps.view(float) if is_mixed else taps
    whole = len(terms) // length * length
    sums = terms[:whole].reshape(-1, length) @ matrix
    if whole < len(terms):
        sums = np.vstack([sums, terms[whole:] @ matrix[: len(terms) - whole]])
    if shift:
        sums = (sums.view(complex) if is_mixed else sums) * unit(-shift * times[::length])[:, None]
    return sums[:, 0], sums[:, 1]


def _anywhere(times: Array, terms: Array, shift: float, n_blocks: int) -> tuple[Array, Array]:
    places = (times - times[0]) * n_blocks
    starts = np.searchsorted(places, np.arange(int(places[-1]) + 1))
    used = np.flatnonzero(np.diff(starts, append=len(times)))
    if shift:
        terms = unit(-shift * times) * terms
    places -= np.floor(places)
    whole, rising = np.zeros((2, len(starts)), dtype=terms.dtype)
    whole[used], rising[used] = (
        np.add.reduceat(terms, starts[used]),
        np.add.reduceat(terms * places, starts[used]),
    )
    return whole - rising, rising
