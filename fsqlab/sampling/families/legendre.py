"""Close tones on [-1, 1] as Legendre series, where their span can be found without cancellation."""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import zgtsv
from scipy.special import legendre_p_all, roots_legendre, spherical_jn

from fsqlab.signals.phases import in_blocks
from fsqlab.support import costs
from fsqlab.support.types import Array

MAX_DEGREE = 6000
_NEGLIGIBLE = 1e-15
_ASYMMETRY = 1e-8
# Rounding in a series may grow by this factor outside [-1, 1], which leaves about six digits.
_MAX_GROWTH = 1e9
_GOLDEN = (5**0.5 - 1) / 2
POWERS_OF_I = np.array([1, 1j, -1, -1j])


def polynomials(u: Array, count: int) -> Array:
    """The first Legendre polynomials, each of mean square 1 on [-1, 1], as (m, count) columns."""
    return np.asarray(legendre_p_all(count - 1, u)[0].T * np.sqrt(2 * np.arange(count) + 1))


def series_values(u: Array, series: Array) -> Array:
    """The values at `u` of the complex Legendre series in the columns of `series`."""
    pairs = np.ascontiguousarray(series).view(float)
    return in_blocks(lambda block: polynomials(block, len(series)) @ pairs, u, len(series)).view(complex)


def series_seconds(length: int, n_columns: int) -> float:
    """The estimated time of `series_values` for each point."""
    return length * (costs.ENTRY + costs.PRODUCT * n_columns / 2)


def check_reach(u: Array, spare_degree: int) -> None:
    """Refuse places so far outside [-1, 1] that a series with this many small last terms loses its digits."""
    if spare_degree * np.arccosh(np.abs(u).max(initial=1.0)) > np.log(_MAX_GROWTH):
        place = (u.flat[np.abs(u).argmax()] + 1) / 2
        raise ValueError(
            f"times must lie between 0 and duration for tones this close; got one at {place:.4g} × duration"
        )


def wave_series(rates: Array, count: int) -> Array:
    """The first Legendre coefficients of exp(i · rate · u), a column for each rate."""
    n = np.arange(count)[:, None]
    return np.asarray(POWERS_OF_I[n % 4] * np.sqrt(2 * n + 1) * spherical_jn(n, rates))


@lru_cache(maxsize=64)
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes, and weights that sum to 1."""
    nodes, weights = roots_legendre(count)
    return nodes, weights / 2


def _arnoldi(rates: Array, length: int) -> Array:
    """Rational Arnoldi: if q lies in the span so far, any y with y' − i · rate · y = q lies in the next.

    Solving that equation takes the place of a divided difference, and never subtracts two close tones.
    """
    # Integration from -1 is tridiagonal: `steps` below the diagonal, their negatives above, 1 in the corner.
    steps = 1 / np.sqrt(4.0 * np.arange(1, length) ** 2 - 1)
    found = np.zeros((len(rates), length), dtype=complex)
    sources = np.zeros((length, 2), dtype=complex)
    sources[0, 0] = 1
    for j, rate in enumerate(rates):
        diagonal = np.ones(length, dtype=complex)
        diagonal[0] -= 1j * rate
        wave, solution = zgtsv(-1j * rate * steps, diagonal, 1j * rate * steps, sources)[3].T
        if j == 0:
            new = wave
        else:
            solution = solution - wave * np.vdot(wave, solution)
            both = np.stack([wave, solution / np.linalg.norm(solution)])
            both -= (both.conj() @ found[:j].T).conj() @ found[:j]
            # Both point the same new way. The one that kept more of its norm has less rounding in it.
            new = both[np.linalg.norm(both, axis=1).argmax()]
            new -= (found[:j] @ new.conj()).conj() @ found[:j]
        found[j] = last = new / np.linalg.norm(new)
        sources[0, 1] = last[0]
        sources[1:, 1] = steps * last[:-1]
        sources[:-1, 1] -= steps * last[1:]
    used = np.flatnonzero(np.abs(found).max(axis=0) > _NEGLIGIBLE)[-1] + 1
    return np.ascontiguousarray(found[:, :used].T)


def orthonormal_waves(rates: Array, allowance: costs.Allowance) -> Array:
    """Legendre series of an orthonormal basis for the span of exp(i · rate · u).

    A rate that is given n times also brings its products with u, ..., uⁿ⁻¹.
    """
    widest = np.abs(rates).max()
    length = len(rates) + int(widest + 10 * np.cbrt(widest)) + 12
    crowd = (
        f"freqs must be fewer or further apart: {len(rates):,} crowd within {2 * widest / np.pi:,.3g} cycles"
    )
    if length > MAX_DEGREE:
        raise ValueError(f"{crowd}, which needs degree {length:,}, past the limit of {MAX_DEGREE:,}")
    rates = np.sort(rates)
    scattered = np.argsort(np.argsort(np.arange(len(rates)) * _GOLDEN % 1))
    # Rounding can grow along a chain of hundreds of tones, by an amount that depends on their order. The true
    # span holds conj(q(-u)) with every q, and rounding does not, so that symmetry measures the damage.
    for order in (rates[np.argsort(np.abs(rates))], rates, rates[::-1], rates[scattered]):
        # Products of a matrix and a vector wait on memory, and take about 15 times as long for each entry.
        allowance.spend(
            len(rates) * (2 * costs.STEP + length * (20 * costs.ENTRY + 15 * costs.PRODUCT * len(rates)))
        )
        series = _arnoldi(order, length)
        mirrored = series.conj() * (-1.0) ** np.arange(len(series))[:, None]
        if np.abs(mirrored - series @ (series.conj().T @ mirrored)).max() < _ASYMMETRY:
            return series
    raise ValueError(f"{crowd}, and no accurate basis was found for them")
