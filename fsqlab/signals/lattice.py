"""Lattices of frequencies: the points in a ball, the shortest vector, and bounds on their number."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.support import checks, costs
from fsqlab.support.types import Array

MAX_RANK = 24
MAX_POINTS = 1_000_000
# Beyond this many steps from the origin, doubles no longer tell neighbouring lattice points apart.
_MAX_STEPS = 2.0**48
_DEPENDENT = 1e-10
_SLACK = 1e-9
_LOVASZ = 0.99


def _reduce(basis: Array) -> Array:
    """The integer matrix that turns the rows into a short, nearly orthogonal basis (LLL reduction)."""
    change, j = np.eye(len(basis)), 1
    while j < len(basis):
        r = np.linalg.qr((change[: j + 1] @ basis).T).R
        for i in reversed(range(j)):
            steps = np.rint(r[i, j] / r[i, i])
            r[:, j] -= steps * r[:, i]
            change[j] -= steps * change[i]
        if r[j, j] ** 2 + r[j - 1, j] ** 2 >= _LOVASZ * r[j - 1, j - 1] ** 2:
            j += 1
        else:
            change[[j - 1, j]] = change[[j, j - 1]]
            j = max(j - 1, 1)
    return change


class Lattice:
    """All integer combinations of m independent vectors in d dimensions, for any m ≤ d.

    Parameters
    ----------
    basis : float or array_like of shape (m, d)
        One vector in each row. A number is the spacing of a lattice on the line, whose points are numbers.

    Examples
    --------
    >>> Lattice(0.5).points_near([3.1], 0.7).tolist()
    [2.5, 3.0, 3.5]
    >>> skewed = Lattice([[1.0, 0.0], [7.0, 1.0]])
    >>> len(skewed.points_near([[0.0, 0.0]], 1.0)), skewed.shortest_length
    (5, 1.0)
    """

    def __init__(self, basis: ArrayLike) -> None:
        given = checks.finite_array("lattice", basis)
        if given.ndim not in (0, 2) or not given.size:
            raise checks.refuse("lattice", basis, "a spacing, or basis vectors as rows of shape (m, d)")
        self.basis = np.array(given, ndmin=2)
        self.rank = checks.integer("the rank of the lattice", len(self.basis), at_most=MAX_RANK)
        self._stretches = np.linalg.svd(self.basis, compute_uv=False)
        longest = self._stretches[0]
        if len(self._stretches) < self.rank or self._stretches[-1] <= _DEPENDENT * longest:
            raise checks.refuse("lattice", basis, "linearly independent vectors, or a spacing other than 0")
        checks.number("the size of the lattice's basis", longest, at_least=1e-100, at_most=1e100)
        self._most_points = min(MAX_POINTS, costs.MAX_COORDINATES // self.basis.shape[1])
        self._reduced = _reduce(self.basis) @ self.basis
        self._axes, self._triangle = np.linalg.qr(self._reduced.T)

    def __repr__(self) -> str:
        return f"Lattice(rank={self.rank}, d={self.basis.shape[1]})"

    def _rows(self, points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        """Points as (n, d) rows, and the shape of one point as it was given."""
        given, d = np.atleast_1d(checks.finite_array("freqs", points)), self.basis.shape[1]
        if not len(given) or (given.shape[1:] != (d,) and (d > 1 or given.ndim > 1)):
            raise ValueError(f"freqs must have shape (k, {d}) to match the lattice; got shape {given.shape}")
        checks.number("|freqs|", np.abs(given).max(), at_most=_MAX_STEPS * self.shortest_length)
        return given.reshape(-1, d), given.shape[1:]

    def _too_wide(self, radius: float) -> ValueError:
        return checks.refuse("radius", radius, f"small enough to search at most {self._most_points:,} points")

    def _rounded(self, centre: Array) -> Array:
        """The coordinates of a lattice point near the centre, found one plane at a time."""
        target, found = centre @ self._axes, np.zeros(self.rank)
        for i in reversed(range(self.rank)):
            found[i] = np.rint((target[i] - self._triangle[i] @ found) / self._triangle[i, i])
        return found

    def _allowance(self, n_centres: int) -> costs.Allowance:
        what = f"a search of this lattice around {n_centres:,} frequencies"
        allowance = costs.Allowance(
            costs.MAX_SETUP_SECONDS, what, "use fewer, a lower rank or a smaller radius"
        )
        allowance.spend(n_centres * (1 + self.rank / 2) * costs.STEP)
        return allowance

    def _ball(self, centre: Array, radius: float, allowance: costs.Allowance) -> Array:
        """The coordinates of every lattice point in a closed ball, fixed one at a time from the last."""
        start = self._rounded(centre)
        offset = centre - start @ self._reduced
        gaps = (offset @ self._axes)[None]
        reach = radius * (1 + _SLACK) + 4 * np.finfo(float).eps * np.abs(centre).max()
        room = np.array([reach * reach - np.sum((offset - self._axes @ gaps[0]) ** 2)])
        found = start[None].copy()
        for i in reversed(range(self.rank)):
            step = self._triangle[i, i]
            middle, half = gaps[:, i] / step, np.sqrt(room.clip(min=0)) / abs(step)
            lowest = np.ceil(middle - half)
            counts = np.floor(middle + half) - lowest + 1
            if not counts.sum() <= self._most_points:
                raise self._too_wide(radius)
            allowance.spend(counts.sum() * costs.ENTRY * (5 + 1.5 * self.rank))
            parents = np.repeat(np.arange(len(counts)), counts.astype(int))
            moves = (lowest - np.cumsum(counts) + counts)[parents] + np.arange(len(parents))
            found, gaps = found[parents], gaps[parents] - np.outer(moves, self._triangle[:, i])
            found[:, i] += moves
            room = room[parents] - gaps[:, i] ** 2
        return found[room >= -((_SLACK * self._triangle[0, 0]) ** 2)]

    def points_near(self, freqs: ArrayLike, radius: float) -> Array:
        """Each lattice point within `radius` of any of the (k,) or (k, d) frequencies, once, in order."""
        centres, point = self._rows(freqs)
        radius, balls, count = checks.number("radius", radius, at_least=0, at_most=1e150), [], 0
        allowance = self._allowance(len(centres))
        for centre in centres:
            balls.append(self._ball(centre, radius, allowance))
            count += len(balls[-1])
            if count > self._most_points:
                raise self._too_wide(radius)
        points = np.unique(np.vstack(balls) + 0.0, axis=0) @ self._reduced + 0.0
        return points[np.lexsort(points.T[::-1])].reshape(-1, *point)

    def nearest(self, freqs: ArrayLike) -> Array:
        """The lattice point closest to each frequency."""
        centres, point = self._rows(freqs)
        closest, allowance = np.empty_like(centres), self._allowance(len(centres))
        for i, centre in enumerate(centres):
            # Whatever lies outside the lattice's own space adds the same to every distance.
            guess = self._rounded(centre) @ self._reduced
            offset = self._axes @ ((centre - guess) @ self._axes)
            rivals = self._ball(offset, float(np.linalg.norm(offset)), allowance) @ self._reduced
            # The guess itself is one, though the norm of a tiny offset underflows and the ball misses it.
            rivals = np.vstack([rivals, np.zeros_like(guess)])
            closest[i] = guess + rivals[np.linalg.norm(rivals - offset, axis=1).argmin()]
        return closest.reshape(-1, *point) + 0.0

    @cached_property
    def shortest_vector(self) -> Array:
        """A shortest vector other than zero, found exactly. The cost is exponential in the rank."""
        radius = np.linalg.norm(self._reduced, axis=1).min()
        found = self._ball(np.zeros(self.basis.shape[1]), radius, self._allowance(1))
        vectors = found[found.any(axis=1)] @ self._reduced
        return np.asarray(vectors[np.linalg.norm(vectors, axis=1).argmin()])

    @property
    def shortest_length(self) -> float:
        """λ₁. A ball of radius below half of it holds at most one lattice point."""
        return float(np.linalg.norm(self.shortest_vector))

    @property
    def gram_schmidt_bound(self) -> float:
        """A lower bound on λ₁ that needs no search: the shortest Gram-Schmidt vector of the basis given."""
        return float(np.abs(np.linalg.qr(self.basis.T).R.diagonal()).min())

    @property
    def covolume(self) -> float:
        """The volume of one cell, √det(B Bᵀ)."""
        return float(self._stretches.prod())

    def spectral_bound(self, radius: float) -> float:
        """At most (1 + 2 · radius / σ_min)ᵐ points lie in any ball: the better bound for a small one."""
        radius = checks.number("radius", radius, at_least=0)
        return float((1 + 2 * radius / self._stretches[-1]) ** self.rank)

    def volume_bound(self, radius: float) -> float:
        """The cells that fit in a ball grown by one cell's diameter: the better bound for a large ball."""
        m = self.rank
        grown = checks.number("radius", radius, at_least=0) + math.sqrt(m) * self._stretches[0]
        return float((grown / self._stretches).prod() * math.pi ** (m / 2) / math.gamma(m / 2 + 1))


def as_lattice(lattice: ArrayLike | Lattice) -> Lattice:
    """A lattice as it is, or the one with this spacing or basis."""
    return lattice if isinstance(lattice, Lattice) else Lattice(lattice)
