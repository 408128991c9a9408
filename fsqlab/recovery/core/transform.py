"""Fourier sums of values at any points, on an even grid of frequencies."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

# Up to this many products, the sums are one matrix.
_DIRECT = 40_000


class Transform:
    """The sums Σ v exp(−2πi⟨f, x⟩) over (m, d) points, for frequencies from `low` to at least `high`.

    `step` is the widest spacing that will do. If the points are whole multiples of `tick`, the sums are an
    FFT. Otherwise they are a non-uniform FFT, with errors of about `tolerance` times the values' norm.

    Attributes
    ----------
    low, step : ndarray, shape (d,)
    shape : tuple of int
        The frequencies are ``low + step * index``, for every index into an array of this shape.
    """

    def __init__(
        self,
        points: Array,
        low: Array,
        high: Array,
        step: Array,
        *,
        tick: Array | None = None,
        tolerance: float = 1e-5,
    ) -> None:
        if tick is not None:
            lengths = [2 * fft.next_fast_len(math.ceil(0.5 / x - 1e-9), real=True) for x in step * tick]
            step = 1 / (tick * lengths)
        first = np.floor(low / step + 1e-9)
        self.low, self.step = first * step, step
        self.shape = tuple(2 * (int(x) // 2 + 1) for x in np.ceil(high / step - 1e-9) - first)
        self.size = math.prod(self.shape)
        self._sums: Callable[[Array], Array]
        if tick is not None:
            self._sums = _by_fft(
                np.rint(points / tick).astype(np.intp), lengths, first.astype(int), self.shape
            )
        elif len(points) * self.size <= _DIRECT:
            matrix = phasors(-self.freqs(np.arange(self.size)), points)
            self._sums = lambda values: (values @ matrix).reshape(self.shape)
        else:
            shift = phasors(-(self.low + step * self.shape / 2)[None], points)[:, 0]
            sums = _non_uniform(2 * np.pi * ((points * step + 0.5) % 1 - 0.5), self.shape, tolerance)
            self._sums = lambda values: sums(values * shift)

    def __call__(self, values: Array) -> Array:
        """The sums of (m,) values."""
        return self._sums(values)

    def freqs(self, flat: Array) -> Array:
        """The (n, d) frequencies at some indices into the flattened sums."""
        return self.low + self.step * np.column_stack(np.unravel_index(flat, self.shape))


def _by_fft(
    places: Array, lengths: list[int], first: Array, shape: tuple[int, ...]
) -> Callable[[Array], Array]:
    flat, size = np.ravel_multi_index(tuple(places.T), lengths, mode="wrap"), math.prod(lengths)

    def sums(values: Array) -> Array:
        grid = np.bincount(flat, values.real, size)
        if values.dtype.kind == "c":
            grid = grid + 1j * np.bincount(flat, values.imag, size)
        result = fft.fftn(grid.reshape(lengths), overwrite_x=True)
        for axis, (start, count) in enumerate(zip(first, shape, strict=True)):
            result = result.take(np.arange(start, start + count), axis=axis, mode="wrap")
        return result

    return sums


def _non_uniform(angles: Array, shape: tuple[int, ...], tolerance: float) -> Callable[[Array], Array]:
    """The function from c to Σ c exp(−i⟨k, angles⟩), for −n/2 ≤ k < n/2 along each axis of length n."""
    try:
        import finufft  # it has no build for some machines
    except ImportError:
        return lambda terms: _by_gridding(angles, terms, shape, tolerance)
    fineness = 1.25 if tolerance >= 1e-8 else 2.0
    plan = finufft.Plan(1, shape, eps=tolerance, isign=-1, nthreads=1, upsampfac=fineness)
    plan.setpts(*(np.ascontiguousarray(x) for x in angles.T))
    return plan.execute


def _by_gridding(angles: Array, terms: Array, shape: tuple[int, ...], tolerance: float) -> Array:
    """Spread each term over a grid as a Gaussian, take the FFT, and divide by the Gaussian's transform."""
    half_width = math.ceil(-1.1 * math.log10(tolerance))
    variance, lengths = half_width / (1.5 * np.pi), np.array([fft.next_fast_len(2 * n) for n in shape])
    places = angles * (lengths / (2 * np.pi))
    cells = np.floor(places).astype(np.intp)
    grid = np.zeros(lengths, dtype=complex)
    for offset in itertools.product(range(1 - half_width, half_width + 1), repeat=len(shape)):
        shares = np.exp(-((cells + offset - places) ** 2).sum(axis=1) / (2 * variance))
        np.add.at(grid, tuple(((cells + offset) % lengths).T), terms * shares)
    sums = fft.fftn(grid, overwrite_x=True)
    for axis, (n, length) in enumerate(zip(shape, lengths, strict=True)):
        wanted = np.arange(-n // 2, n // 2)
        gaussian = np.exp(-2 * variance * (np.pi * wanted / length) ** 2) * np.sqrt(2 * np.pi * variance)
        sums = np.moveaxis(np.moveaxis(sums, axis, -1)[..., wanted] / gaussian, -1, axis)
    return sums
