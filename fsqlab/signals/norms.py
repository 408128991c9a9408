"""The norm ‖x‖, the root mean square of a signal over [0, T] or a box."""

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.support import checks, costs
from fsqlab.support.types import Array, Seed, Signal

N_POINTS = 20_000
# Any fixed seed would do; this one is far from those that people give to algorithms.
_MEASURING_SEED = 0x6E6F726D


def edge_dense_points(n_points: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Sorted points of [0, 1], one in each of `n_points` cells, and the cells' widths as weights.

    The cells are widest in the middle (4/3 of the mean) and shrink towards the ends like Chebyshev nodes,
    which is where polynomials and close tones can hide their energy. The weighted sum of any function is an
    unbiased estimate of its mean, and random places within the cells keep high frequencies from aliasing.
    """
    s = np.linspace(-1.0, 1.0, n_points + 1)
    edges = (1 + s * (4 - np.abs(s) ** 3) / 3) / 2
    widths = np.diff(edges)
    return edges[:-1] + widths * rng.random(n_points), widths


def measuring_points(
    duration: ArrayLike = 1.0, *, n_points: int = N_POINTS, rng: Seed = _MEASURING_SEED
) -> tuple[Array, Array]:
    """Times and weights that estimate a mean over [0, duration]; d durations give (m, d) times in a box."""
    sides = checks.finite_array("duration", duration)
    if sides.ndim > 1 or sides.size == 0 or (sides <= 0).any():
        raise checks.refuse("duration", duration, "a positive number, or one for each dimension")
    n_points = checks.integer("n_points", n_points, at_most=min(10**7, costs.MAX_COORDINATES // sides.size))
    rng = checks.generator(rng)
    if sides.ndim == 0:
        points, weights = edge_dense_points(n_points, rng)
        return points * sides, weights
    strata = np.column_stack([rng.permutation(n_points) for _ in sides])
    return (strata + rng.random(strata.shape)) / n_points * sides, np.full(n_points, 1 / n_points)


def weighted_norm(values: Array, weights: Array) -> float:
    """The root of Σ w |x|², without overflow or underflow."""
    size = np.abs(values)
    peak = size.max(initial=0.0)
    return float(peak * np.sqrt(weights @ (size / peak) ** 2)) if peak else 0.0


def norm(
    x: Signal, duration: ArrayLike = 1.0, *, n_points: int = N_POINTS, rng: Seed = _MEASURING_SEED
) -> float:
    """Estimate ‖x‖ on points that no algorithm has read, to about 1/√n_points at any frequency.

    Examples
    --------
    >>> round(norm(lambda t: t, 3.0) ** 2, 4)
    3.0
    """
    times, weights = measuring_points(duration, n_points=n_points, rng=rng)
    return weighted_norm(np.asarray(x(times)), weights)


def distance(
    x: Signal, y: Signal, duration: ArrayLike = 1.0, *, n_points: int = N_POINTS, rng: Seed = _MEASURING_SEED
) -> float:
    """Estimate ‖x − y‖, as `norm` does."""
    return norm(lambda t: x(t) - y(t), duration, n_points=n_points, rng=rng)
