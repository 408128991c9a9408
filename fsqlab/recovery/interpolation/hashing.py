"""HashToBins: split a signal into bands of aliased frequency, from a short comb of evenly spaced reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import fft, next_fast_len

from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.signals.phases import unit
from fsqlab.support import checks
from fsqlab.support.types import Array, Signal

#: The largest shift, in steps. Up to here every tap stays inside the stretch of time that is hashed.
MAX_SHIFT = 0.5
#: The bins of the short filter that share one band.
OVERLAP = 4
BIN_FILTERS = ("short", "paper")
#: The window of `draw_hashing`. It is nearly flat, since tones that cancel keep their energy at the ends.
WINDOW = HFilter(sharpness=400.0, extent=0.999, power=4)
# The share of the duration that the paper's G spans there, so that its middle can fall almost anywhere.
PAPER_SPAN = 0.4


@dataclass(frozen=True, eq=False)
class Hashing:
    """One random hash function, with the taps that apply it to the stretch of time [start, stop].

    A tone at f falls in bin round(n_bins · step · (f + offset)) mod n_bins.

    Attributes
    ----------
    step, offset : float
        The paper's σ, the time between taps, and b, a shift of every frequency.
    first : float
        The time of the first tap.
    taps : ndarray
        The filter G at each tap.
    n_bins : int
        The paper's B.
    resolution : float
        How far a tone may lie from the centre of its bin, in cycles per unit of time.
    window : HFilter
        The paper's H, stretched over [start, stop].
    """

    start: float
    stop: float
    step: float
    offset: float
    first: float
    taps: Array
    n_bins: int
    resolution: float
    window: HFilter = WINDOW

    def position(self, freqs: ArrayLike) -> Array:
        """Where frequencies land, in bins: from 0 up to `n_bins`."""
        return (self.step * (checks.finite_array("freqs", freqs) + self.offset)) % 1.0 * self.n_bins

    def bin_of(self, freqs: ArrayLike) -> Array:
        """The bin nearest to each frequency: the paper's hash function h."""
        return np.rint(self.position(freqs)).astype(int) % self.n_bins

    def times(self, shifts: Array) -> Array:
        """The (shifts, taps) times to read. Shifts are in steps, from 0 to `MAX_SHIFT`."""
        times = self.first + self.step * (np.arange(len(self.taps)) + shifts[:, None])
        return np.clip(times, self.start, self.stop)

    @cached_property
    def _modulated_taps(self) -> Array:
        return self.taps * unit(self.step * self.offset * np.arange(len(self.taps)))

    def fold(self, times: Array, values: Array) -> Array:
        """The (shifts, bins) outputs for values read at `times`. A lone tone's bin shows its amplitude."""
        n_taps = len(self.taps)
        window = self.window.tabulated((times - self.start) / (self.stop - self.start) - 0.5)
        weighted = values * window * self._modulated_taps
        if n_taps > self.n_bins:
            weighted = np.pad(weighted, ((0, 0), (0, -n_taps % self.n_bins)))
            weighted = weighted.reshape(len(values), -1, self.n_bins).sum(axis=1)
        return np.asarray(fft(weighted, self.n_bins, axis=1))


def draw_hashing(
    size: float, start: float, stop: float, rng: np.random.Generator, *, bin_filter: str = "short"
) -> Hashing:
    """A random hashing of [start, stop] that tells about `size` bands apart.

    The "short" filter is flat, with one tap for each band and bins that overlap about four to a band, so that
    no tone is lost between two. Its taps span the whole stretch, so tones more than a cycle or two apart over
    it are separated unless they collide by chance. The "paper" filter is `GFilter`, with 32 taps a bin.
    It hears little beyond its middle taps, so it spans a random part of the stretch.
    """
    n_bands = max(2, round(size * rng.uniform(1.0, 1.25)))
    span = stop - start
    if checks.choice("bin_filter", bin_filter, BIN_FILTERS) == "paper":
        taps, n_bins, span = GFilter(n_bands).taps(), n_bands, PAPER_SPAN * span
    else:
        taps, n_bins = np.full(n_bands, 1 / n_bands), next_fast_len(OVERLAP * n_bands)
    step = span / (len(taps) - 1 + MAX_SHIFT + rng.random())
    first = start + rng.random() * (stop - start - step * (len(taps) - 1 + MAX_SHIFT))
    return Hashing(start, stop, step, rng.random() / step, first, taps, n_bins, 0.5 / (n_bins * step))


def hash_to_bins(x: Signal, hashing: Hashing, shifts: ArrayLike = (0.0,)) -> Array:
    """The paper's HashToBins: every bin of (x·H) ∗ G, once for each shift.

    It reads len(taps) points for each shift, and takes one FFT of `n_bins` points.

    Examples
    --------
    >>> hashing = draw_hashing(32, 0.0, 1.0, np.random.default_rng(0))
    >>> bins = hash_to_bins(lambda t: np.exp(2j * np.pi * 123_456.7 * t), hashing)
    >>> bool(np.abs(bins[0]).argmax() == hashing.bin_of(123_456.7))
    True
    """
    shifts = np.atleast_1d(checks.finite_array("shifts", shifts))
    if shifts.ndim > 1 or not ((shifts >= 0) & (shifts <= MAX_SHIFT)).all():
        raise checks.refuse("shifts", shifts.tolist(), f"a list of numbers from 0 to {MAX_SHIFT}")
    times = hashing.times(shifts)
    return hashing.fold(times, np.reshape(x(times.ravel()), times.shape))


def peaks(power: Array) -> Array:
    """The local maxima of a circular array, tallest first."""
    wrapped = np.concatenate([power[-1:], power, power[:1]])
    found = np.flatnonzero((power > wrapped[:-2]) & (power >= wrapped[2:]))
    return found[np.argsort(-power[found])]
