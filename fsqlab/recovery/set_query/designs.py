"""Which entries to read, and how to turn them into amplitudes with standard errors."""

import math
from typing import Protocol

import numpy as np
import scipy.fft
import scipy.linalg

from fsqlab.sampling.families import GridFamily
from fsqlab.sampling.sketches import Sampler
from fsqlab.signals.access import CountedSignal
from fsqlab.support.types import Array

_MAX_INFLATION = 2.0
_BLOCK = 2**20


class Design(Protocol):
    """A choice of entries, made without reading any."""

    @property
    def indices(self) -> Array: ...

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        """The DFT at the bins over the grid's size, and its standard errors."""


def _safe_inverse(gram: Array) -> Array | None:
    """The inverse, or None for the very rare draw that would double the noise in some bin."""
    spectrum, axes = np.linalg.eigh(gram)
    if spectrum[0] <= 0:
        return None
    inverse = (axes / spectrum) @ axes.conj().T
    return inverse if inverse.real.max() <= _MAX_INFLATION else None


class Sumset:
    """Reads every sum a + b of about √m uniform points a and √m uniform points b.

    These m points are uniform and pairwise independent, which is all that the error bound uses. A character
    at a + b is the product of its values at a and b, so 2√m · k exponentials do the work of m · k, and the
    Gram matrix is the entrywise product of two that cost √m · k² each.
    """

    def __init__(self, family: GridFamily, budget: int, rng: np.random.Generator) -> None:
        n_rows = math.isqrt(budget)
        n_columns = budget // n_rows
        inverse = None
        while inverse is None:
            points = family.uniform(n_rows + n_columns, rng)
            rows, columns = np.split(family.basis(points), [n_rows])
            inverse = _safe_inverse(
                (rows.conj().T @ rows) * (columns.conj().T @ columns) / (n_rows * n_columns)
            )
        self._rows, self._columns, self._inverse = rows, columns, inverse / (n_rows * n_columns)
        # Subtracting the side first keeps the sum within 64 bits.
        sums = (points[:n_rows] - family.sides)[:, None] + points[n_rows:]
        sums += (sums < 0) * family.sides
        self.indices = sums.reshape(-1, *family.point_shape)

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        table = read(self.indices).reshape(len(self._rows), -1)
        amplitudes = self._inverse @ (self._rows.conj() * (table @ self._columns.conj())).sum(axis=0)
        residual = (self._rows * amplitudes) @ self._columns.T - table
        # BLAS scales as it sums, so that very large or small values neither overflow nor vanish.
        spread = scipy.linalg.norm(residual.ravel(), check_finite=False) / math.sqrt(
            table.size - len(amplitudes)
        )
        return amplitudes, spread * np.sqrt(self._inverse.diagonal().real)


class Sketched:
    """Reads the points of any sketch of the grid, and fits them by the common regression."""

    def __init__(self, sampler: Sampler, budget: int, rng: np.random.Generator) -> None:
        sampler.afford(budget)
        inverse = None
        while inverse is None:
            self._sketch = sampler.draw(budget, rng)
            inverse = _safe_inverse(self._sketch.gram)
        self.indices, weights = self._sketch.times, self._sketch.weights
        self._spreads = np.sqrt(
            inverse.diagonal().real * (weights @ weights) * budget / (budget - len(inverse))
        )

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        fit = self._sketch.fit(read(self.indices))
        return fit.coordinates, fit.residual * self._spreads


class Everything:
    """Reads every entry once, and takes the FFT."""

    def __init__(self, family: GridFamily) -> None:
        self._family = family

    @property
    def indices(self) -> Array:
        return self._family.unravel(0, self._family.size)

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        grid = self._family
        blocks = [read(grid.unravel(start, start + _BLOCK)) for start in range(0, grid.size, _BLOCK)]
        spectrum = scipy.fft.fftn(
            np.concatenate(blocks).reshape(grid.shape), norm="forward", overwrite_x=True
        )
        return spectrum[tuple(grid.bins.reshape(grid.dim, -1).T)], np.zeros(grid.dim)
