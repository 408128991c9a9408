"""Which entries to read, and how to turn them into amplitudes with standard errors."""

import math
from typing import Protocol

import numpy as np
import scipy.fft
import scipy.linalg

from fsqlab.sampling.families import GridFamily
from fsqlab.sampling.sketches import Sketch
from fsqlab.signals.access import CountedSignal
from fsqlab.support.types import Array

# A draw is repeated if it would magnify the noise in some bin by more than this, which is very rare.
_MAX_INFLATION = 2.0
_BLOCK = 2**20


class Design(Protocol):
    """A choice of entries, made without reading any."""

    @property
    def indices(self) -> Array: ...

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        """The DFT at the bins over the grid's size, and its standard errors."""


class Sumset:
    """Reads every sum a + b of about √m uniform points a and √m uniform points b.

    These m points are uniform and pairwise independent, which is all that the error bound uses. A character
    at a + b is the product of its values at a and b, so 2√m · k exponentials do the work of m · k, and the
    Gram matrix is the entrywise product of two that cost √m · k² each.
    """

    def __init__(self, family: GridFamily, budget: int, rng: np.random.Generator) -> None:
        n_rows = math.isqrt(budget)
        n_columns = budget // n_rows
        while True:
            points = family.uniform(n_rows + n_columns, rng)
            waves = family.basis(points)
            self._rows, self._columns = waves[:n_rows], waves[n_rows:]
            gram = (self._rows.conj().T @ self._rows) * (self._columns.conj().T @ self._columns)
            spectrum, axes = np.linalg.eigh(gram)
            if spectrum[0] > 0:
                self._inverse = (axes / spectrum) @ axes.conj().T
                if self._inverse.real.max() * n_rows * n_columns <= _MAX_INFLATION:
                    break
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

    def __init__(self, sketch: Sketch) -> None:
        self._sketch, self.indices = sketch, sketch.times
        m, k = sketch.n_samples, sketch.family.dim
        inflation = np.linalg.inv(sketch.gram).diagonal().real
        self._spreads = np.sqrt(inflation * (sketch.weights @ sketch.weights) * m / (m - k))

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
