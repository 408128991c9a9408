"""The periodogram on a fine grid of frequencies, and the spectral window of the times."""

import numpy as np
from scipy import fft

from fsqlab.recovery.records import nufft
from fsqlab.recovery.records.series import Series
from fsqlab.signals.phases import phasors, turns, unit
from fsqlab.support.types import Array

# Peaks of the window that are lower, or beyond this many, are not followed up.
_LOWEST_ECHO = 0.3
_MOST_ECHOES = 24


class Periodogram:
    """|Σ w r exp(−2πi f t)|² / Σ w from `low` to `high`, which for white noise has the variance as its mean.

    Within the Nyquist band of a grid it is one FFT, and otherwise one non-uniform FFT.
    """

    def __init__(self, series: Series, low: float, high: float) -> None:
        self._series = series
        # Three points to a bin place a peak well. A wide band makes do with two.
        fineness = 3 if high - low < 30_000 else 2
        self._plain = (low, high) == (0.0 if series.is_real else -series.nyquist, series.nyquist)
        if self._plain:
            self._length = 2 * fft.next_fast_len(int(fineness * (series.n_steps + 1) / 2) + 1, real=True)
            self.low, self.step = low, series.n_steps / self._length
            self.size = self._length // 2 + 1 if series.is_real else self._length
        else:
            self.low, self.step = low, 1 / fineness
            self.size = 2 * (int((high - low) / self.step) // 2 + 1)
            self._sums = nufft.planned(2 * np.pi * self.step * series.times, self.size)
            self._shift = self._wave(-(low + self.step * (self.size // 2)))
        self.high = self.low + self.step * (self.size - 1)

    def _wave(self, freq: float) -> Array:
        return unit(turns(np.array([freq]), self._series.times)[:, 0])

    def __call__(self, weighted: Array, start: float | None = None) -> Array:
        """The power of values times weights. A non-uniform FFT can begin at another `start` than `low`."""
        if self._plain:
            padded = self._series.scattered(weighted, self._length)
            if self._series.is_real:
                sums = fft.rfft(padded, overwrite_x=True)
            else:
                sums = fft.fftshift(fft.fft(padded, overwrite_x=True))
        else:
            shift = self._shift if start in (None, self.low) else self._shift * self._wave(self.low - start)
            sums = self._sums(weighted * shift)
        power = np.square(sums.real)
        power += np.square(sums.imag)
        power /= len(weighted)
        return power

    def index(self, freqs: Array | float) -> Array:
        """The nearest grid point, which may lie outside the grid."""
        return np.rint((np.asarray(freqs) - self.low) / self.step).astype(np.intp)

    def window(self) -> Array:
        """The power that a constant shows at 0, `step`, 2 `step`, ..., as a share of its own."""
        series = self._series
        if self._plain:
            power = self(series.weights)
            return (power if series.is_real else power[self.size // 2 :: -1]) / len(series)
        # A cosine meets the mirror image of another at the sum of their frequencies.
        power, width = self(series.weights, 0.0) / len(series), self.size * self.step
        # The times can repeat a tone out there only if they already do nearer in, or are about that regular.
        if series.is_real and (power[self.size // 2 :].max() > 0.2 or 2 * width * series.typical_step > 0.7):
            return np.concatenate([power, self(series.weights, width) / len(series)])
        return power


def maxima(power: Array, above: float) -> tuple[Array, Array]:
    """The fractional indices and heights of the local maxima, by a parabola through each one's logarithm."""
    at = np.flatnonzero(power > above)
    left, top, right = power[np.maximum(at - 1, 0)], power[at], power[np.minimum(at + 1, len(power) - 1)]
    keep = (top >= left) & (top >= right)
    at, top = at[keep], top[keep]
    left, right = (np.log(np.maximum(side[keep] / top, 0.1)) for side in (left, right))
    inside = (at > 0) & (at < len(power) - 1)
    move = inside * 0.5 * (left - right) / np.minimum(left + right, -1e-12)
    return at + move, top * np.exp(0.25 * (right - left) * move)


class SpectralWindow:
    """How the times smear one frequency over others.

    Attributes
    ----------
    echoes, heights : ndarray
        The offsets at which a tone shows again, tallest first, and the share of its amplitude that shows.
    spread : float
        How many bins' worth of its height a tone shows within ten bins of itself: 1 without gaps.
    """

    def __init__(self, series: Series, periodogram: Periodogram) -> None:
        self.echoes = self.heights = np.empty(0)
        self._tail, self.spread = None, 1.0
        self.period = series.n_steps
        if series.is_complete and not series.is_weighted:
            return
        power = periodogram.window()
        # Half of the window lies below 0, and its first point is counted once.
        near = power[: int(10 / periodogram.step)]
        self.spread = max(1.0, float(2 * near.sum() - near[0]) * periodogram.step)
        at, tops = maxima(power, _LOWEST_ECHO**2)
        # Every few scattered times line up somewhere by chance, and that is no echo.
        real = (at > 1) & (tops > min(0.9, 12 / len(series)))
        at, tops = at[real], np.sqrt(np.minimum(tops[real], 1))
        order = np.argsort(-tops.round(2), kind="stable")[:_MOST_ECHOES]
        self.echoes, self.heights = at[order] * periodogram.step, tops[order]
        if len(series) > 1000:  # a coarse grid's parabola is too rough to tell nearly even times from even
            some = np.linspace(0, 1, 1000) ** 1.01 * (len(series) - 1)
            exact = np.abs(phasors(self.echoes, series.times[some.astype(int)]).mean(axis=0))
            self.heights = np.where(self.heights > 0.9, exact, self.heights)
        edges = np.unique(np.geomspace(1, len(power) - 1, 200).astype(int))
        tallest = np.maximum.accumulate(np.maximum.reduceat(power, edges)[::-1])[::-1]
        self._tail = edges * periodogram.step, np.sqrt(tallest)

    def leakage(self, offsets: Array) -> Array:
        """A bound on the share of a tone's amplitude that shows at these offsets from it, or further."""
        offsets = np.abs(offsets - self.period * np.rint(offsets / self.period) if self.period else offsets)
        if self._tail is None:
            return 1 / np.maximum(1, self.period * np.sin(np.pi * offsets / self.period))
        edges, tallest = self._tail
        return np.maximum(
            tallest[np.maximum(np.searchsorted(edges, offsets) - 1, 0)],
            1 / np.maximum(1, np.pi * offsets),
        )
