"""Which entries to read, and how to turn them into amplitudes with standard errors."""

import math
from collections.abc import Callable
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
# An FFT along a longer side needs gigabytes of scratch space, most of all if its length is prime.
_LONGEST_FFT = 2**22


class Design(Protocol):
    """A choice of entries, made without reading any."""

    @property
    def indices(self) -> Array: ...

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        """The DFT at the bins over the grid's size, and its standard errors."""


def _read_in_blocks(read: CountedSignal, size: int, indices: Callable[[int, int], Array]) -> Array:
    """The values at `indices(0, size)`. Blocks keep the reader's own copies and temporaries small."""
    values = read(indices(0, _BLOCK))
    if size > _BLOCK:
        values = np.pad(values.astype(complex), (0, size - _BLOCK))
        for start in range(_BLOCK, size, _BLOCK):
            values[start : start + _BLOCK] = read(indices(start, start + _BLOCK))
    return values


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
        values = _read_in_blocks(read, len(self.indices), lambda start, stop: self.indices[start:stop])
        table = values.reshape(len(self._rows), -1)
        amplitudes = self._inverse @ (self._rows.conj() * (table @ self._columns.conj())).sum(axis=0)
        residual = (self._rows * amplitudes) @ self._columns.T
        residual -= table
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
    """Reads every entry once, and transforms them exactly."""

    def __init__(self, family: GridFamily) -> None:
        self._family = family

    @property
    def indices(self) -> Array:
        return self._family.unravel(0, self._family.size)

    def solve(self, read: CountedSignal) -> tuple[Array, Array]:
        grid = self._family
        values = _read_in_blocks(read, grid.size, grid.unravel).reshape(grid.shape)
        if max(grid.shape) > _LONGEST_FFT:
            return self._by_sums(values), np.zeros(grid.dim)
        spectrum = scipy.fft.fftn(values, norm="forward", overwrite_x=True)
        return spectrum[tuple(grid.bins.reshape(grid.dim, -1).T)], np.zeros(grid.dim)

    def _by_sums(self, values: Array) -> Array:
        """The bins by their definition. Each line along the longest side is folded into a square, whose rows
        and columns share their exponentials as those of `Sumset` do.
        """
        grid, axis = self._family, int(np.argmax(values.shape))
        length, along = grid.shape[axis], np.eye(values.ndim, dtype=int)[axis]
        width = math.isqrt(length)
        n_rows = length // width
        columns = grid.basis(np.outer(np.arange(width), along)).conj()
        rows = grid.basis(np.outer(width * np.arange(n_rows + 1), along)).conj()
        total = np.zeros(grid.dim, dtype=complex)
        for start in np.ndindex(*np.where(along, 1, grid.shape)):
            line = values[*start[:axis], :, *start[axis + 1 :]]
            square, rest = line[: n_rows * width].reshape(n_rows, width), line[n_rows * width :]
            sums = np.vstack([np.ascontiguousarray(square) @ columns, rest @ columns[: len(rest)]])
            total += (sums * rows).sum(axis=0) * grid.basis([start]).conj()[0]
        return total / grid.size
