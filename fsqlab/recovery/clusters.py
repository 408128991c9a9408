"""The paper's cluster: a carrier times a slow polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from fsqlab.signals.phases import in_blocks, phasors
from fsqlab.support import checks
from fsqlab.support.results import Result
from fsqlab.support.types import Array


def legendre_columns(times: Array, duration: float, n_terms: int) -> Array:
    """The first Legendre polynomials on [0, duration], each of norm 1, as (m, n_terms) columns."""
    return legendre.legvander(2 * (times / duration) - 1, n_terms - 1) * np.sqrt(2 * np.arange(n_terms) + 1)


def term_orders(terms: Array) -> Array:
    """The polynomial order of each column, for clusters with the given numbers of terms."""
    return np.arange(terms.sum()) - np.repeat(np.cumsum(terms) - terms, terms)


def mixed_columns(carriers: Array, terms: Array, times: Array, duration: float) -> Array:
    """Each carrier times its Legendre polynomials, as (m, Σ terms) columns."""
    columns = phasors(carriers, times)
    if terms.max(initial=1) == 1:
        return columns
    columns = np.repeat(columns, terms, axis=1)
    columns *= legendre_columns(times, duration, int(terms.max()))[:, term_orders(terms)]
    return columns


def evaluate_mixed(
    carriers: Array, terms: Array, coefficients: Array, times: Array, duration: float
) -> Array:
    """`mixed_columns` times the coefficients, at times of any shape and in bounded memory."""

    def evaluate(block: Array) -> Array:
        return mixed_columns(carriers, terms, block, duration) @ coefficients

    return in_blocks(evaluate, times.ravel(), len(coefficients)).reshape(times.shape)


@dataclass(frozen=True, eq=False, repr=False)
class Cluster(Result):
    """exp(2πi · carrier · t) times a polynomial envelope on [0, duration].

    With one coefficient it is a pure tone. With more it stands for tones too close to tell apart, or for
    one that drifts or decays.

    Attributes
    ----------
    carrier : float
        The centre frequency.
    coefficients : ndarray
        The envelope in Legendre polynomials of norm 1.
    duration : float
        The end of the range on which the envelope was fitted. A polynomial says nothing beyond it.
    """

    carrier: float
    coefficients: Array
    duration: float

    @property
    def degree(self) -> int:
        """The degree of the envelope."""
        return len(self.coefficients) - 1

    @property
    def amplitude(self) -> float:
        """The cluster's norm, which for a pure tone is its amplitude."""
        return float(np.hypot.reduce(np.abs(self.coefficients)))

    def envelope(self, t: ArrayLike) -> Array:
        """The complex amplitude at each time."""
        series = self.coefficients * np.sqrt(2 * np.arange(self.degree + 1) + 1)
        return np.asarray(legendre.legval(2 * (checks.finite_array("t", t) / self.duration) - 1, series))

    def __call__(self, t: ArrayLike) -> Array:
        return sum_clusters([self], t)

    def _summary(self) -> dict[str, object]:
        return {"carrier": f"{self.carrier:.12g}", "amplitude": self.amplitude, "degree": self.degree}


def sum_clusters(clusters: Sequence[Cluster], t: ArrayLike) -> Array:
    """The sum of clusters that share one duration, at times of any shape."""
    times = checks.finite_array("t", t)
    if not clusters:
        return np.zeros(times.shape, dtype=complex)[()]
    carriers = np.array([cluster.carrier for cluster in clusters])
    terms = np.array([cluster.degree + 1 for cluster in clusters])
    coefficients = np.concatenate([cluster.coefficients for cluster in clusters])
    return evaluate_mixed(carriers, terms, coefficients, times, clusters[0].duration)[()]
