"""From polynomial envelopes back to pure tones."""

import math
from collections.abc import Sequence

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.sampling.families.legendre import gauss_rule
from fsqlab.signals.phases import phasors
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array

# Evaluating a sum loses about this share of its amplitudes, which grow as the tones move closer.
_ROUNDING = 2e-15
# In cycles over the duration. Wider spacings come first, since they give smaller amplitudes.
_SPACINGS = (0.5, 0.25, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4)


def _comb_for(cluster: Cluster, tolerance: float) -> tuple[Array, Array, float]:
    """Frequencies, amplitudes and error of the smallest comb within `tolerance`, or else of the closest."""
    n, duration, scale = cluster.degree + 1, cluster.duration, cluster.amplitude
    if n == 1 or scale == 0:
        return np.array([cluster.carrier]), cluster.coefficients[:1], 0.0
    best = (np.empty(0), np.empty(0), math.inf)
    for count in (n, n + 2, n + 6, 2 * n + 12, 4 * n + 32):
        nodes, weights = gauss_rule(count + n + 16)
        times, roots = (nodes + 1) * duration / 2, np.sqrt(weights)
        target = cluster.envelope(times) * roots / scale
        for spacing in _SPACINGS if count < 32 else _SPACINGS[:2]:
            freqs = np.unique(cluster.carrier + (np.arange(count) - (count - 1) / 2) * spacing / duration)
            # The offsets of the frequencies as they were rounded, which matters at 1e12 cycles.
            design = phasors(freqs - cluster.carrier, times) * roots[:, None]
            amplitudes = np.linalg.lstsq(design, target, rcond=1e-13)[0]
            misfit = np.linalg.norm(design @ amplitudes - target)
            error = float(scale * np.hypot(misfit, _ROUNDING * np.linalg.norm(amplitudes)))
            if error < best[2]:
                best = (freqs, amplitudes * scale, error)
            if error <= tolerance:
                return best
    return best


@one_blas_thread()
def to_tones(clusters: Sequence[Cluster], *, tolerance: float) -> tuple[Tones, float]:
    """Pure tones whose sum is within `tolerance` of the clusters' in norm, and a bound on that distance.

    The paper turns a polynomial of degree n into n + 1 tones by letting their spacing go to zero. Their
    amplitudes then outgrow double precision, so where that spacing would be too fine, a longer comb at a
    wider spacing is fitted. The bound exceeds `tolerance` only if no comb that was tried could meet it.

    Examples
    --------
    >>> ramp = Cluster(50.0, np.array([0.0, 1.0]), duration=1.0)
    >>> tones, error = to_tones([ramp], tolerance=1e-4)
    >>> len(tones), error < 1e-4
    (2, True)
    """
    tolerance = checks.number("tolerance", tolerance, at_least=0)
    if not clusters:
        return Tones.silence(), 0.0
    share = tolerance / max(1, sum(cluster.degree > 0 for cluster in clusters))
    combs, weights, errors = zip(*(_comb_for(cluster, share) for cluster in clusters), strict=True)
    freqs, place = np.unique(np.concatenate(combs), return_inverse=True)
    amplitudes = np.zeros(len(freqs), dtype=complex)
    np.add.at(amplitudes, place, np.concatenate(weights))
    return Tones(freqs, amplitudes), float(sum(errors))
