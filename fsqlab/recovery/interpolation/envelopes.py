"""Groups of nearby clusters, and the two ways to describe one: a polynomial envelope, or pure tones."""

import math
from itertools import pairwise

import numpy as np
from scipy.linalg import hankel

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, thin_svd
from fsqlab.recovery.clusters import evaluate_mixed, legendre_columns
from fsqlab.recovery.interpolation import constants
from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

# Carriers this near to being opposite, in cycles over the duration, are images of each other.
_SAME_CARRIER = 0.3


def groups(fit: ClusterFit) -> list[Array]:
    """The clusters' indices, in chains that overlap or nearly do."""
    if not len(fit.carriers):
        return []
    order = np.argsort(fit.carriers)
    # A polynomial of degree n can follow about n/π cycles to either side of its carrier.
    reach = (fit.terms[order] - 1) / math.pi
    gaps = np.diff(fit.carriers[order]) * fit.samples.duration - reach[:-1] - reach[1:]
    cuts = [0, *(np.flatnonzero(gaps > constants.GROUP_GAP) + 1).tolist(), len(order)]
    return [order[start:stop] for start, stop in pairwise(cuts)]


def mirrored(carriers: Array, terms: Array, *, duration: float, nyquist: float) -> tuple[Array, Array]:
    """The clusters of a real signal: each at f has its image at −f.

    One that reaches across zero, or across a clock's Nyquist frequency, is its own image.
    """
    order = np.argsort(carriers)
    carriers, terms = carriers[order], terms[order]
    if (np.abs(carriers + carriers[::-1]) * duration < _SAME_CARRIER).all() and (terms == terms[::-1]).all():
        return (carriers - carriers[::-1]) / 2, terms
    to_centre = np.minimum(np.abs(carriers), np.abs(np.abs(carriers) - nyquist))
    is_central = to_centre * duration < np.maximum((terms - 1) / math.pi, _SAME_CARRIER)
    above, below = (np.flatnonzero(~is_central & (sign * carriers > 0)) for sign in (1, -1))
    sizes, unmatched = terms.copy(), []
    distances = np.abs(carriers[below, None] + carriers[above]) * duration
    for row, i in enumerate(below):
        if len(above) and distances[row].min() < _SAME_CARRIER * max(1, terms[i] - 1):
            column = distances[row].argmin()
            sizes[above[column]], distances[:, column] = max(terms[above[column]], terms[i]), np.inf
        else:
            unmatched.append(i)
    one_side = np.append(above, unmatched).astype(int)
    return (
        np.concatenate([carriers[is_central], carriers[one_side], -carriers[one_side]]),
        np.concatenate([terms[is_central], sizes[one_side], sizes[one_side]]),
    )


class EnvelopeScan:
    """Fits one cluster of every degree at once. Carriers have modulus 1, so one basis serves them all."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._basis = np.empty((len(samples.times), 0))

    def misfits(self, target: Array, carriers: Array, most: int) -> Array:
        """The (terms, carriers) energy left in weighted values by a cluster of 1 to `most` terms."""
        samples = self._samples
        if self._basis.shape[1] < most:
            columns = legendre_columns(samples.times, samples.duration, most + 8)
            self._basis = np.linalg.qr(columns * samples.root_weights[:, None])[0]
        basis = self._basis[:, :most]
        slow = (phasors(-carriers, samples.times) * target[:, None]).view(float)
        coordinates = basis.T @ slow
        beyond = ((slow - basis @ coordinates) ** 2).sum(axis=0)
        # Summed from the small end: subtracting from the total would lose a misfit of 1e-16 or less.
        left = np.cumsum(np.vstack([beyond, coordinates[:0:-1] ** 2]), axis=0)[::-1]
        return left[:, ::2] + left[:, 1::2]


def pencil_frequencies(fit: ClusterFit, group: Array, least: float) -> Array:
    """The frequencies of the tones that make up a group's fit, down to an energy of `least`, by ESPRIT.

    The fit is evaluated on an even grid; the signal is not read.
    """
    duration, terms = fit.samples.duration, fit.terms[group]
    centre = fit.carriers[group].mean()
    half = 2 * int(terms.sum() + np.ptp(fit.carriers[group]) * duration) + 8
    grid, step = np.linspace(0, duration, 2 * half - 1, retstep=True)
    coefficients = np.concatenate([fit.coefficients[fit.starts[i] :][: fit.terms[i]] for i in group])
    values = evaluate_mixed(fit.carriers[group] - centre, terms, coefficients, grid, duration)
    vectors, sizes, _ = thin_svd(hankel(values[:half], values[half - 1 :]) / half)
    space = vectors[:, sizes**2 > least]
    rotation = np.linalg.lstsq(space[:-1], space[1:])[0]
    return centre + np.angle(np.linalg.eigvals(rotation)) / (2 * np.pi * step)
