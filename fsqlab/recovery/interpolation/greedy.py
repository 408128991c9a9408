"""Ranking candidate frequencies by what they explain of a fit's residual."""

import math
from collections.abc import Iterator

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, inner
from fsqlab.signals.phases import in_blocks, phasors, turns
from fsqlab.support.types import Array

# A candidate of which less than this lies outside the fit's span is a tone that is already there.
_NEW_DIRECTION = 1e-9
# A candidate chosen among several takes about this many points' worth of energy from pure noise.
_CHANCE_GAIN = 2.0


def correlations(fit: ClusterFit, freqs: Array) -> Array:
    """The residual's energy along a tone at each frequency."""
    times = fit.samples.times
    weighted = fit.residual.conj() * fit.samples.root_weights
    size = np.abs(weighted).max() or 1.0
    parts = (np.array([weighted.real, weighted.imag]) / size).astype(np.float32)

    def power(block: Array) -> Array:
        # This only ranks candidates, and sin and cos are ten times faster in single precision.
        angles = turns(block, times).astype(np.float32) * np.float32(2 * np.pi)
        cosines, sines = parts @ np.cos(angles), parts @ np.sin(angles)
        return np.asarray((cosines[0] - sines[1]) ** 2 + (cosines[1] + sines[0]) ** 2, dtype=float)

    return size**2 * in_blocks(power, freqs, len(times))


def greedy_choices(fit: ClusterFit, freqs: Array, most: int, floor: float) -> Iterator[tuple[float, float]]:
    """Orthogonal least squares: yield the frequency that explains most, and the energy then left, in turn.

    It ends after `most`, at an energy of `floor`, or when the best explains no more than chance would.
    """
    columns = phasors(freqs, fit.samples.times) * fit.samples.root_weights[:, None]
    if len(fit.carriers):
        columns = fit.orthogonal_part(columns)
    # A Cholesky factor of the candidates' Gram matrix grows by one row with each choice.
    gram, along, rss = inner(columns, columns), inner(columns, fit.residual), fit.rss
    norms, factor = gram.diagonal().real.copy(), np.zeros((most, len(freqs)), dtype=complex)
    for n in range(most):
        gains = (along.real**2 + along.imag**2) / np.where(norms > _NEW_DIRECTION, norms, np.inf)
        best = int(gains.argmax())
        if gains[best] * len(columns) <= _CHANCE_GAIN * rss or rss <= floor:
            return
        root = math.sqrt(norms[best])
        factor[n] = (gram[:, best] - factor[:n, best].conj() @ factor[:n]) / root
        along = along - factor[n] * (along[best] / root)
        norms -= factor[n].real ** 2 + factor[n].imag ** 2
        rss -= gains[best]
        yield freqs[best], rss
