"""Exponentials times polynomials on an interval."""

from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from fsqlab.sampling.families.base import ContinuousFamily
from fsqlab.sampling.families.grouping import settle
from fsqlab.sampling.families.legendre import (
    check_reach,
    gauss_rule,
    orthonormal_waves,
    series_seconds,
    series_values,
    wave_series,
)
from fsqlab.signals.phases import phasors, unit
from fsqlab.support import checks, costs
from fsqlab.support.types import Array

MAX_DIM = 4096


@dataclass(frozen=True, eq=False)
class _Group:
    """A carrier times the orthonormal Legendre series in the columns of `series`."""

    members: tuple[int, ...]
    carrier: float
    series: Array

    @property
    def size(self) -> int:
        return self.series.shape[1]

    @property
    def n_nodes(self) -> int:
        """Enough Gauss nodes for its product with any shorter series, rounded up for groups to share."""
        needed = 2 * len(self.series) - 1
        step = max(8, 2 ** (needed.bit_length() - 2))
        return 1 if needed == 1 else -(-needed // step) * step


def _filon_seconds(groups: list[_Group], n_nodes: Array, count: int) -> float:
    """The estimated time of the Gram matrix's rows for the groups that take `count` nodes."""
    shorter = [group for group, n in zip(groups, n_nodes, strict=True) if n <= count]
    own, width = [group.size for group in shorter if group.n_nodes == count], sum(g.size for g in shorter)
    envelopes = sum(series_seconds(*group.series.shape) for group in shorter)
    # A Bessel function takes time in proportion to its order.
    waves = len(shorter) * costs.ENTRY * (10 + count / 5) + series_seconds(count, len(shorter))
    products = width * (costs.ENTRY * len(own) + costs.PRODUCT * sum(own))
    return count * (3 * costs.ENTRY * count + envelopes + len(own) * waves + products)


class MixedFamily(ContinuousFamily):
    """The span of exp(2πi · carriers[j] · t) · tⁿ for n < terms[j], on [0, duration].

    With one term each it is the family of k-sparse signals with known frequencies. Carriers may be
    arbitrarily close, and the cost does not depend on their size: O(dim³) to build, and O(dim²) a point.

    Parameters
    ----------
    carriers : array_like, shape (k,)
        Frequencies. One that is repeated counts once, with its terms added.
    terms : int or array_like of shape (k,)
        The number of polynomial coefficients on each carrier.
    duration : float
        The end of the range.

    Examples
    --------
    >>> family = MixedFamily([0.0, 1e9], [3, 1], 1.0)
    >>> family.dim, family.leverage([0.0]).round(6).tolist()
    (4, [10.0])
    """

    point_shape = ()

    def __init__(self, carriers: ArrayLike, terms: ArrayLike = 1, duration: float = 1.0) -> None:
        self.carriers = np.array(checks.finite_array("carriers", carriers), ndmin=1)
        if self.carriers.ndim != 1 or not len(self.carriers):
            raise ValueError(f"carriers must be non-empty, of shape (k,); got shape {self.carriers.shape}")
        counts = np.asarray(terms)
        if counts.dtype.kind not in "iu" or counts.shape not in ((), self.carriers.shape) or counts.min() < 1:
            raise checks.refuse("terms", terms, "a positive integer, or one for each carrier")
        self.terms = np.full(len(self.carriers), counts)
        self.dim = checks.integer("sum(terms)", sum(self.terms.tolist()), at_most=MAX_DIM)
        self.duration = np.array(checks.number("duration", duration, above=0))
        distances = np.abs(self.carriers[:, None] - self.carriers) * self.duration
        allowance = self._allowance()
        make, gram = partial(self._group, allowance), partial(self._gram, allowance)
        self._groups, self._whitener = settle(
            distances, make, gram, largest_crowd=MAX_DIM, allowance=allowance
        )
        self.build_seconds = allowance.spent
        envelopes = sum(series_seconds(*group.series.shape) for group in self._groups if group.size > 1)
        self.column_seconds = envelopes + costs.ENTRY * (2 * len(self._groups) + self.dim + 5)
        self._centres = np.array([group.carrier for group in self._groups])
        self._sizes = np.array([group.size for group in self._groups])
        self._starts = np.cumsum(self._sizes) - self._sizes

    def _rates(self, members: tuple[int, ...], carrier: float) -> Array:
        """The members' offsets from a carrier, in radians over half the duration."""
        return np.pi * (self.carriers[list(members)] - carrier) * self.duration

    def _group(self, allowance: costs.Allowance, members: tuple[int, ...]) -> _Group:
        if len(members) == 1:
            return _Group(members, self.carriers[members[0]], np.eye(self.terms[members[0]], dtype=complex))
        carriers, terms = self.carriers[list(members)], self.terms[list(members)]
        centre = (carriers.min() + carriers.max()) / 2
        rates = np.repeat(self._rates(members, centre), terms)
        return _Group(members, centre, orthonormal_waves(rates, allowance))

    def _gram(self, allowance: costs.Allowance, groups: list[_Group]) -> Array:
        if len(groups) == 1:
            return np.eye(self.dim)
        centres = np.array([group.carrier for group in groups])
        cycles = (centres - centres[:, None]) * self.duration
        turned = unit(cycles / 2 % 1)
        if len(groups) == self.dim:
            return np.asarray(turned * np.sinc(cycles))
        sizes = np.array([group.size for group in groups])
        starts, owners = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(groups)), sizes)
        n_nodes = np.array([group.n_nodes for group in groups])
        allowance.spend(sum(_filon_seconds(groups, n_nodes, count) for count in set(n_nodes.tolist())))
        gram = np.empty((self.dim, self.dim), dtype=complex)
        for count, batch in groupby(np.argsort(n_nodes), key=lambda g: int(n_nodes[g])):
            # Filon's rule: a wave replaced by its Legendre series, cut at the degree of the two groups'
            # product, has the same integral against that product, and Gauss nodes give it exactly.
            nodes, weights = gauss_rule(count)
            shorter = np.flatnonzero(n_nodes <= count)
            columns = np.flatnonzero(n_nodes[owners] <= count)
            values = {g: series_values(nodes, groups[g].series) for g in shorter}
            others = np.hstack(list(values.values())) * weights[:, None]
            for g in batch:
                waves = series_values(
                    nodes, wave_series(np.pi * cycles[g, shorter], count) * turned[g, shorter]
                )
                block = values[g].conj().T @ (others * np.repeat(waves, sizes[shorter], axis=1))
                rows = slice(starts[g], starts[g] + sizes[g])
                gram[rows, columns], gram[columns, rows] = block, block.conj().T
                gram[rows, rows] = np.eye(sizes[g])
        return gram

    def _columns(self, points: Array) -> Array:
        columns = phasors(self._centres, points)
        if len(self._groups) < self.dim:
            columns = np.repeat(columns, self._sizes, axis=1)
            u = 2 * (points / self.duration) - 1
            check_reach(u, max(len(group.series) - group.size for group in self._groups))
            for group, start in zip(self._groups, self._starts, strict=True):
                if group.size > 1:
                    columns[:, start : start + group.size] *= series_values(u, group.series)
        return columns

    def _tone_coordinates(self) -> Array:
        in_groups = np.zeros((self.dim, len(self.carriers)), dtype=complex)
        for group, start in zip(self._groups, self._starts, strict=True):
            rates = self._rates(group.members, group.carrier)
            waves = wave_series(rates, len(group.series)) * np.exp(1j * rates)
            in_groups[start : start + group.size, group.members] = group.series.conj().T @ waves
        return np.asarray(solve_triangular(self._whitener, in_groups))

    def probes(self) -> Array:
        # Leverage varies no faster than a polynomial of degree 2 · dim, which Chebyshev points resolve.
        return np.sin(np.linspace(0, np.pi / 2, 8 * self.dim + 129)) ** 2 * self.duration
