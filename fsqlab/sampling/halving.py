"""Keep one point of each neighbouring pair, so that the half kept stands in for the whole."""

import numpy as np

from fsqlab.sampling.families import Family
from fsqlab.support.types import Array

_PAIRS_AT_ONCE = 64


def halve(family: Family, points: Array, weights: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Half of an even number of points, with doubled weights.

    Each pair is split so as to shrink the difference between the two halves' Gram matrices so far. A coin
    picks the half, so every point is kept with probability 1/2 and weighted sums stay unbiased. This matters
    most for a comb of tones, on which random times lose a factor of log k.
    """
    difference = np.zeros((family.dim, family.dim), dtype=complex)
    signs = np.empty(len(points) // 2)
    vectors = family.basis(points) * np.sqrt(weights)[:, None]
    for start in range(0, len(signs), _PAIRS_AT_ONCE):
        rows = vectors[2 * start : 2 * (start + _PAIRS_AT_ONCE)]
        # Inner products of each pair's difference of outer products with the total, and with each other's.
        pulls = np.einsum("ij,ij->i", rows.conj() @ difference, rows).real
        pulls = pulls[::2] - pulls[1::2]
        overlaps = np.abs(rows.conj() @ rows.T) ** 2
        overlaps = overlaps[::2] - overlaps[1::2]
        chosen = signs[start : start + _PAIRS_AT_ONCE]
        for pair, overlap in enumerate(overlaps[:, ::2] - overlaps[:, 1::2]):
            chosen[pair] = sign = -1.0 if pulls[pair] > 0 else 1.0
            pulls += sign * overlap
        difference += (rows.T * np.outer(chosen, [1, -1]).ravel()) @ rows.conj()
    kept = 2 * np.arange(len(signs)) + (signs == rng.choice([-1, 1]))
    return points[kept], 2 * weights[kept]
