"""Merge close frequencies into groups until the groups are far from linearly dependent.

Each group gets an orthonormal basis of its own by a method that is stable however close its members are.
What then remains is a well-conditioned Gram matrix between groups, which Cholesky's method can whiten.
"""

from collections.abc import Callable
from functools import cache
from typing import Protocol, TypeVar

import numpy as np
from scipy.linalg.lapack import zpotrf, ztrtri
from scipy.sparse.csgraph import connected_components

from fsqlab.support import costs
from fsqlab.support.types import Array

# A function must keep 1 / this share of its energy outside the span of all the others. The whitened basis is
# then orthonormal to about this many rounding errors.
_MAX_INFLATION = 1e7
_RIDGE = 1e-11
_FIRST_GAP = 0.01
_GAP_GROWTH = 2.0


class Group(Protocol):
    @property
    def size(self) -> int: ...


G = TypeVar("G", bound=Group)


def _inverse_factor(gram: Array, allowance: costs.Allowance) -> Array:
    """W with Wᴴ · gram · W = I. For a singular matrix, the rows of the dependent functions are huge."""
    seconds = costs.PRODUCT * len(gram) ** 3 / 5 + 4 * costs.ENTRY * gram.size
    allowance.spend(2 * seconds)
    factor, failed = zpotrf(gram)
    ridge = _RIDGE
    while failed:
        allowance.spend(seconds)
        factor, failed = zpotrf(gram + ridge * np.eye(len(gram)))
        ridge *= 4
    return np.asarray(ztrtri(factor)[0])


def settle(
    distances: Array,
    make: Callable[[tuple[int, ...]], G],
    gram: Callable[[list[G]], Array],
    *,
    largest_crowd: int,
    allowance: costs.Allowance,
) -> tuple[list[G], Array]:
    """The groups, and the matrix that turns their bases, side by side, into one orthonormal basis.

    `distances` holds the cycles between each two frequencies, `make` builds the group of the given
    frequencies, and `gram` gives the Gram matrix of some groups' bases. A chain of more than
    `largest_crowd` nearly dependent frequencies, each within a cycle of the next, is refused at once.
    """
    make = cache(make)
    labels = np.arange(len(distances))
    members: list[tuple[int, ...]] = [(j,) for j in range(len(distances))]
    gap = _FIRST_GAP
    while True:
        groups = [make(group) for group in members]
        whitener = _inverse_factor(gram(groups), allowance)
        inflated = ~((np.abs(whitener) ** 2).sum(axis=1) < _MAX_INFLATION)
        if not inflated.any():
            return groups, whitener
        owners = np.repeat(np.arange(len(groups)), [group.size for group in groups])
        crowded = np.isin(labels, owners[inflated])
        chains = connected_components(distances[np.ix_(crowded, crowded)] < 1, directed=False)[1]
        if (crowd := np.bincount(chains).max()) > largest_crowd:
            raise ValueError(
                f"freqs must be fewer or further apart: {crowd:,} are nearly dependent, and the limit for "
                f"one crowd is {largest_crowd:,}"
            )
        together = labels[:, None] == labels
        mergeable = crowded[:, None] & ~together
        gap = _GAP_GROWTH * max(gap, distances[mergeable].min())
        count, labels = connected_components(together | (mergeable & (distances <= gap)), directed=False)
        members = [tuple(np.flatnonzero(labels == label).tolist()) for label in range(count)]
