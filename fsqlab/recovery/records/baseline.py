"""What lies under the lines: a polynomial trend, an offset for each group, and steps."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fsqlab.support.types import Array


@dataclass(frozen=True)
class Shape:
    """The form of a baseline. It is level until `start`, and a polynomial of this degree from there on."""

    degree: int
    steps: tuple[float, ...] = ()
    start: float = 0.0

    def rows(self, times: Array) -> Array:
        """The steps and then the powers of time from the first, as rows."""
        x = 2 * np.maximum(times - self.start, 0) / (1 - self.start) - 1
        powers = legendre.legvander(x, self.degree).T[1:]
        return np.vstack([times >= np.array(self.steps)[:, None], powers]) if self.steps else powers


class Baseline:
    """Least squares for a baseline of one shape, on values that were multiplied by `root_weights`.

    Offsets are weighted means, so any number of groups costs the same.
    """

    def __init__(self, shape: Shape, times: Array, root_weights: Array, groups: Array | None = None) -> None:
        self.shape, self._root_weights, self._groups = shape, root_weights, groups
        weights = root_weights**2
        self._totals = np.maximum(weights.sum() if groups is None else np.bincount(groups, weights), 1e-300)
        rows = shape.rows(times)
        rows *= root_weights
        self._row_means = self._means(rows)
        rows -= self._spread(self._row_means)
        sizes, axes = np.linalg.eigh(rows @ rows.T)
        # A direction that the times hardly show, such as a step between two groups, is left out.
        shown = sizes > 1e-11 * weights.sum()
        self._whitener = axes[:, shown] / np.sqrt(sizes[shown])
        self._basis = self._whitener.T @ rows
        self.size = len(self._basis) + np.size(self._totals)

    def _means(self, rows: Array) -> Array:
        if self._groups is None:
            return (rows @ self._root_weights)[..., None] / self._totals
        sums = np.zeros((*rows.shape[:-1], len(self._totals)), dtype=rows.dtype)
        for into, row in zip(np.atleast_2d(sums), np.atleast_2d(rows), strict=True):
            np.add.at(into, self._groups, row * self._root_weights)
        return sums / self._totals

    def _spread(self, means: Array) -> Array:
        return (means if self._groups is None else means[..., self._groups]) * self._root_weights

    def _along(self, rows: Array) -> Array:
        if np.iscomplexobj(rows):  # numpy would make a complex copy of the basis
            return rows.real @ self._basis.T + 1j * (rows.imag @ self._basis.T)
        return rows @ self._basis.T

    def remove(self, rows: Array) -> Array:
        """Each row less its best baseline."""
        rows = rows - self._spread(self._means(rows))
        along = self._along(rows)
        rows -= along.real @ self._basis
        if np.iscomplexobj(rows):
            rows.imag -= along.imag @ self._basis
        return rows

    def solve(self, values: Array) -> tuple[Array, Array]:
        """The best baseline: the coefficients of `Shape.rows`, and each group's offset."""
        means = self._means(values)
        coefficients = self._whitener @ self._along(values - self._spread(means))
        return coefficients, means - coefficients @ self._row_means
