"""What every family offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import get_blas_funcs

from fsqlab.signals.phases import in_blocks
from fsqlab.signals.tones import Tones
from fsqlab.support import checks, costs
from fsqlab.support.types import Array

_BLOCK_ENTRIES = 2**20
# Tones that cancel by more than this are lost to rounding when they are added up.
_CANCELLATION = 1e-13


def distortion_of(eigenvalues: Array) -> float:
    """How far the eigenvalues of a Gram matrix stray from 1."""
    return float(np.abs(eigenvalues - 1).max())


class Family(ABC):
    """A linear space of functions on a domain that carries the uniform distribution.

    Attributes
    ----------
    dim : int
        The dimension of the space.
    point_shape : tuple
        The shape of one point of the domain: ``()`` or ``(d,)``.
    """

    dim: int
    point_shape: tuple[int, ...]
    #: The estimated time that building the family took, and that `_columns` takes for each point.
    build_seconds = 0.0
    column_seconds: float
    #: The matrix that makes `_columns` orthonormal, unless they are so already.
    _whitener: Array | None = None

    @property
    def is_exponential(self) -> bool:
        """Whether every member is a sum of pure tones."""
        return True

    @abstractmethod
    def _columns(self, points: Array) -> Array:
        """A well-conditioned basis at checked points."""

    def _basis(self, points: Array) -> Array:
        columns = self._columns(points)
        return columns if self._whitener is None else np.asarray(columns @ self._whitener)

    @property
    def basis_seconds(self) -> float:
        """The estimated time of `basis` or `leverage` for each point."""
        whitening = 0 if self._whitener is None else costs.PRODUCT * self.dim**2
        return self.column_seconds + whitening + costs.ENTRY * self.dim

    @property
    def gram_seconds(self) -> float:
        """The estimated time of `gram` for each point."""
        return self.basis_seconds + costs.PRODUCT * self.dim**2 / 2

    @abstractmethod
    def uniform(self, n_points: int, rng: np.random.Generator) -> Array:
        """Independent uniform points of the domain."""

    @abstractmethod
    def probes(self) -> Array:
        """Points that resolve the leverage function, its peaks included."""

    @abstractmethod
    def tones(self, coordinates: Array) -> tuple[Tones, float]:
        """The member with these coordinates as plain tones, and the norm of what that conversion loses."""

    def evaluate(self, coordinates: Array, points: Array) -> Array:
        """The member with these coordinates in `basis`, at checked points."""
        shares = coordinates if self._whitener is None else self._whitener @ coordinates
        return in_blocks(lambda block: self._columns(block) @ shares, points, self.dim)

    def project(self, points: Array, weights: Array, values: Array) -> Array:
        """The weighted inner product of values at checked points with each function of `basis`."""
        target = (values * weights).conj()
        total = sum(target[rows] @ self._columns(points[rows]) for rows in self._blocks(len(points)))
        return np.conj(total if self._whitener is None else total @ self._whitener)

    def _blocks(self, n_points: int) -> Iterator[slice]:
        step = max(self.dim, _BLOCK_ENTRIES // self.dim)
        return (slice(start, start + step) for start in range(0, n_points, step))

    def _numbers(self, times: ArrayLike) -> Array:
        return checks.finite_array("times", times)

    def points(self, times: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        """Times of any shape as a checked list of points, and the shape that their values should have."""
        array, point = self._numbers(times), self.point_shape
        if point == (1,) and array.ndim < 2:
            array = array[..., None]
        if point and array.shape[-1:] != point:
            raise ValueError(f"times must have shape (m, {point[0]}); got shape {array.shape}")
        return array.reshape(-1, *point), array.shape[: array.ndim - len(point)]

    def weighted_points(self, times: ArrayLike, weights: ArrayLike) -> tuple[Array, Array]:
        """A checked list of points, with a weight for each."""
        points, shares = self.points(times)[0], checks.finite_array("weights", weights)
        if shares.shape != (len(points),) or (shares < 0).any():
            raise checks.refuse("weights", weights, f"{len(points):,} non-negative numbers, one per time")
        return points, shares

    def basis(self, times: ArrayLike) -> Array:
        """The (m, dim) values of an orthonormal basis at m points of the domain."""
        return self._basis(self.points(times)[0])

    def leverage(self, times: ArrayLike) -> Array:
        """The largest |x(t)|² / ‖x‖² over the family, at each time. Its mean over the domain is `dim`."""
        points, shape = self.points(times)
        values = in_blocks(lambda block: (np.abs(self._basis(block)) ** 2).sum(axis=1), points, self.dim)
        return values.reshape(shape)[()]

    def weighted_blocks(self, points: Array, weights: Array) -> Iterator[tuple[slice, Array]]:
        """The rows √w · basis(t), a block at a time, so that a long sketch is never held whole."""
        for rows in self._blocks(len(points)):
            yield rows, self._basis(points[rows]) * np.sqrt(weights[rows])[:, None]

    def gram(self, times: ArrayLike, weights: ArrayLike) -> Array:
        """The Gram matrix of the basis under weighted points: the identity, if they keep every norm."""
        upper = np.zeros((self.dim, self.dim), dtype=complex)
        for _, block in self.weighted_blocks(*self.weighted_points(times, weights)):
            upper += get_blas_funcs("herk", (block,))(1.0, block.T)
        return upper.conj() + np.triu(upper, 1).T

    def distortion(self, times: ArrayLike, weights: ArrayLike) -> float:
        """The largest relative error of Σ w |x(t)|² as an estimate of ‖x‖², over the whole family."""
        return distortion_of(np.linalg.eigvalsh(self.gram(times, weights)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(dim={self.dim})"


class ContinuousFamily(Family):
    """A family on [0, duration] or on a box; `duration` has the shape of a point."""

    duration: Array
    carriers: Array
    _whitener: Array

    def _allowance(self) -> costs.Allowance:
        what = f"a basis for these {self.dim:,} functions"
        return costs.Allowance(costs.MAX_SETUP_SECONDS, what, "they must be fewer or further apart")

    @abstractmethod
    def _tone_coordinates(self) -> Array:
        """Each carrier's pure tone in `basis`, as columns."""

    @property
    def is_exponential(self) -> bool:
        return self.dim == len(self.carriers)

    def uniform(self, n_points: int, rng: np.random.Generator) -> Array:
        return rng.random((n_points, *self.point_shape)) * self.duration

    def tones(self, coordinates: Array) -> tuple[Tones, float]:
        if not self.is_exponential:
            raise ValueError("a family with polynomial envelopes has no plain tones; evaluate its members")
        columns = self._tone_coordinates()
        amplitudes = np.linalg.lstsq(columns, coordinates, rcond=_CANCELLATION)[0]
        missed = np.hypot.reduce(np.abs(columns @ amplitudes - coordinates))
        rounding = np.finfo(float).eps * np.abs(amplitudes).sum()
        return Tones(self.carriers, amplitudes), float(missed + rounding)

    def evaluate(self, coordinates: Array, points: Array) -> Array:
        outside = ((points < 0) | (points > self.duration)).any(axis=tuple(range(1, points.ndim)))
        if not (self.is_exponential and outside.any()):
            return super().evaluate(coordinates, points)
        # Close tones are held as polynomials, which say nothing beyond the domain.
        values = np.empty(len(points), dtype=complex)
        values[~outside] = super().evaluate(coordinates, points[~outside])
        values[outside] = self.tones(coordinates)[0](points[outside])
        return values
