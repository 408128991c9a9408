"""Fourier sums at uneven times: by finufft where it is installed, and otherwise by Gaussian gridding."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from fsqlab.support.types import Array

# The Gaussian is cut off this many cells to each side, on a grid twice as fine as needed: five digits.
_HALF_WIDTH = 6


def planned(angles: Array, size: int) -> Callable[[Array], Array]:
    """The function from c to Σ c exp(−ik · angles) for −size/2 ≤ k < size/2, where `size` is even."""
    try:
        import finufft  # it has no build for some machines
    except ImportError:
        return lambda terms: _by_gridding(angles, terms, size)
    plan = finufft.Plan(1, (size,), eps=1e-5, isign=-1, nthreads=1, upsampfac=1.25)
    plan.setpts(angles)
    return plan.execute


def _by_gridding(angles: Array, terms: Array, size: int) -> Array:
    """Spread each term over a grid as a Gaussian, take the FFT, and divide by the Gaussian's transform."""
    length = fft.next_fast_len(2 * size)
    places = angles * (length / (2 * np.pi))
    cells = np.floor(places).astype(np.intp)
    variance = _HALF_WIDTH / (1.5 * np.pi)
    grid = np.zeros(length, dtype=complex)
    for offset in range(1 - _HALF_WIDTH, _HALF_WIDTH + 1):
        shares = np.exp(-((cells + offset - places) ** 2) / (2 * variance))
        np.add.at(grid, (cells + offset) % length, terms * shares)
    sums = fft.fft(grid, overwrite_x=True)
    gaussian = np.exp(-2 * variance * (np.pi * np.arange(-size // 2, size // 2) / length) ** 2)
    return np.concatenate([sums[-size // 2 :], sums[: size // 2]]) / (
        gaussian * np.sqrt(2 * np.pi * variance)
    )
