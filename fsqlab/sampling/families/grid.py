"""Characters on a grid: the columns of the inverse DFT."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families.base import Family
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks, costs
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.types import Array

MAX_SIDE = 2**63 - 1
MAX_AXES = 64
# DFT values are the grid's size times an amplitude, and must stay finite.
MAX_SIZE = 1e200


def _integers(name: str, value: ArrayLike) -> Array:
    try:
        array = np.asarray(value)
    except ValueError:
        raise checks.refuse(name, value, "a rectangular array of integers") from None
    if array.size and (array.dtype.kind not in "iu" or (array.dtype.kind == "u" and array.max() > MAX_SIDE)):
        raise checks.refuse(name, value, "integers of less than 2⁶³")
    return array.astype(np.int64, copy=False)


class GridFamily(Family):
    """The span of exp(2πi Σ f·t / n) over the integer points of a grid, for chosen bins f.

    Characters are already orthonormal, and the leverage is k everywhere. Phases are reduced in integers, so
    they are right to rounding for any side up to 2⁶³ − 1.

    Parameters
    ----------
    bins : array_like of int, shape (k,) or (k, d)
        Distinct DFT bins. Negative ones count from the end.
    shape : int or sequence of int
        The sides of the grid. Points have shape (m,) if there is one side, and otherwise (m, d).

    Examples
    --------
    >>> GridFamily([1, -1], 4).basis([1]).imag.tolist()
    [[1.0, -1.0]]
    """

    def __init__(self, bins: ArrayLike, shape: int | Sequence[int]) -> None:
        sides = shape if np.iterable(shape) else [shape]
        self.shape = tuple(checks.integer("shape", side, at_most=MAX_SIDE) for side in sides)
        d = checks.integer("len(shape)", len(self.shape), at_most=MAX_AXES)
        self.size = math.prod(self.shape)
        checks.number("the number of grid points", self.size, at_most=MAX_SIZE)
        self.point_shape = (d,) if d > 1 else ()
        self.sides = np.array(self.shape)
        given = np.atleast_1d(_integers("bins", bins))
        rows = given[:, None] if given.ndim == 1 and d == 1 else given
        if rows.shape[1:] != (d,) or not len(rows):
            wanted = "(k,)" if d == 1 else f"(k, {d})"
            raise ValueError(f"bins must be non-empty, of shape {wanted}; got shape {given.shape}")
        self.dim = checks.integer("the number of bins", len(rows), at_most=MAX_TONES)
        outside = ((rows < -self.sides) | (rows >= self.sides)).any(axis=1)
        if outside.any():
            raise ValueError(
                f"bins must lie from -n to n - 1 for shape {self.shape}; got {given[outside][0].tolist()}"
            )
        rows = rows % self.sides
        self.bins = rows.reshape(-1, *self.point_shape)
        listed = list(map(tuple, rows.tolist()))
        if len(set(listed)) < self.dim:
            repeated = self.bins[listed.index(max(listed, key=listed.count))].tolist()
            raise ValueError(f"bins must be distinct modulo the shape; got {repeated} repeated")
        # f / n in units of 2⁻⁶⁴, as a whole part and a fraction. Products with the whole part wrap around in
        # 64-bit integers exactly as phases wrap around the circle.
        scaled, moduli = rows.T.astype(object) << 64, self.sides.astype(object)[:, None]
        self._whole = (scaled // moduli).astype(np.uint64)
        self._fraction = (scaled % moduli / moduli).astype(float)
        self.column_seconds = costs.ENTRY * (self.dim * (2 + d / 8) + 2 * d)

    def _numbers(self, times: ArrayLike) -> Array:
        return _integers("times", times)

    def _columns(self, points: Array) -> Array:
        rows = points.reshape(-1, len(self.shape)) % self.sides
        whole = (rows.astype(np.uint64) @ self._whole).view(np.int64)
        return unit((whole + rows @ self._fraction) * 2.0**-64)

    def uniform(self, n_points: int, rng: np.random.Generator) -> Array:
        return rng.integers(self.sides if self.point_shape else self.size, size=(n_points, *self.point_shape))

    def unravel(self, start: int, stop: int) -> Array:
        """The points from one place to another in row-major order."""
        places = np.arange(start, min(stop, self.size))
        return np.column_stack(np.unravel_index(places, self.shape)) if self.point_shape else places

    def probes(self) -> Array:
        return np.zeros((1, *self.point_shape), dtype=np.int64)

    def tones(self, coordinates: Array) -> tuple[Tones, float]:
        freqs = self.bins / self.sides
        # A frequency in cycles per index is rounded, and a far index multiplies the error.
        drift = np.pi * np.finfo(float).eps * self.bins.reshape(self.dim, -1).sum(axis=1, dtype=float)
        return Tones(freqs, coordinates), float(np.minimum(drift, 2) @ np.abs(coordinates))
