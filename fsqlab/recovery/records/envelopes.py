"""What a line's envelope says: its mean frequency, and whether it decays, wanders or beats."""

import numpy as np
from numpy.polynomial import legendre

from fsqlab.recovery.cluster_fit import energy, inner
from fsqlab.recovery.clusters import Cluster, legendre_columns
from fsqlab.recovery.records.constants import LONG
from fsqlab.support.types import Array


def envelope_at(line: Cluster, times: Array) -> Array:
    """`line.envelope(times)` within the record, by a spline where there are many times and many terms."""
    n_knots = 64 * line.degree
    if line.degree < 12 or times.size < 3 * n_knots:
        return line.envelope(times)
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    knots = line.duration * np.sin(np.linspace(0, np.pi / 2, n_knots)) ** 2
    return np.asarray(CubicSpline(knots, line.envelope(knots))(times))


def mean_frequency(line: Cluster, times: Array, weights: Array) -> tuple[float, Array]:
    """The instantaneous frequency averaged by power over `times`, and its gradient g.

    A change d in the coefficients moves it by Re(gᴴd).
    """
    if line.degree > LONG:  # between the outermost samples a long polynomial is far steeper than the tone
        weights = weights * (np.abs(times / line.duration - 0.5) < 0.49)
    norms = np.sqrt(2 * np.arange(line.degree + 1) + 1)
    columns = legendre_columns(times, line.duration, line.degree + 1)
    derivative = legendre.legder(np.diag(norms)) / norms[:-1, None] / (np.pi * line.duration)
    values = columns @ line.coefficients
    rates = columns[:, :-1] @ (derivative @ line.coefficients)
    power = weights @ np.abs(values) ** 2 + np.finfo(float).tiny
    offset = float(np.vdot(weights * values, rates).imag / power)
    gradient = columns.T @ (weights * (-1j * rates - 2 * offset * values))
    gradient += 1j * derivative.T @ (columns[:, :-1].T @ (weights * values))
    return line.carrier + offset, gradient / power


def decay_and_drift(places: Array, envelope: Array, weights: Array) -> tuple[float, float]:
    """Fit an envelope on [0, 1] by a tone that decays and drifts at steady rates.

    Returns the weighted energy that is left, and the number of e-foldings of the decay.
    """
    u = places - 0.5
    powers = np.column_stack([np.ones_like(u), u, u * u])
    # The real parameters: the size and its rate of decay, then the phase, frequency and drift.
    basis = np.hstack([powers[:, :2], 1j * powers])
    root = np.sqrt(weights)
    size = np.abs(envelope) + np.finfo(float).tiny
    shape, miss = envelope, envelope * (np.log(size) + 1j * np.unwrap(np.angle(envelope)))
    parameters, least = np.zeros(5), energy(root * envelope)
    for _ in range(3):
        slopes = basis * (root * shape)[:, None]
        parameters += np.linalg.lstsq(inner(slopes, slopes).real, inner(slopes, root * miss).real)[0]
        exponent = basis @ parameters
        if exponent.real.max() > 50:
            break
        shape = np.exp(exponent)
        miss = envelope - shape
        least = min(least, energy(root * miss))
    return least, float(-parameters[1])


def is_steady(places: Array, envelope: Array, weights: Array) -> bool:
    """Whether an envelope moves in phase far more than in size. Separate tones beat, and move both alike."""
    share, size = weights / weights.sum(), np.abs(envelope)
    phase = np.unwrap(np.angle(envelope))
    straight = np.polyval(np.polyfit(places, phase, 1, w=np.sqrt(share) * size + 1e-150), places)
    moving = share @ size**2 - abs(share @ (envelope * np.exp(-1j * straight))) ** 2
    return bool(share @ (size - share @ size) ** 2 < 0.1 * min(moving, 0.4 * share @ size**2))


def is_beating(line: Cluster, places: Array, envelope: Array, weights: Array) -> bool:
    """Whether nearly all the movement of an envelope is one further tone, more than a bin from the first."""
    offsets, _ = Pencil(line).components(2)
    if np.ptp(offsets) < 1.2:
        return False
    root = np.sqrt(weights)
    waves = np.exp(2j * np.pi * np.outer(places, offsets)) * root[:, None]
    sizes = np.linalg.lstsq(waves, envelope * root)[0]
    return bool(energy(envelope * root - waves @ sizes) < 0.15 * weights.sum() * np.abs(sizes).min() ** 2)


class Pencil:
    """An envelope as a sum of decaying tones, by the matrix pencil method.

    Attributes
    ----------
    sizes : ndarray
        The rough amplitude of every tone that could be drawn from it, largest first.
    """

    def __init__(self, line: Cluster) -> None:
        self._n = 2 * line.degree + 12
        values = line.envelope((np.arange(self._n) + 0.5) * line.duration / self._n)
        hankel = np.lib.stride_tricks.sliding_window_view(values, self._n // 2)
        self._left, sizes, _ = np.linalg.svd(hankel, full_matrices=False)
        self.sizes = sizes / np.sqrt(hankel.size)

    def components(self, count: int) -> tuple[Array, Array]:
        """The best `count` tones, rising: their bins from the carrier, and their e-foldings of decay."""
        roots = np.linalg.eigvals(np.linalg.lstsq(self._left[:-1, :count], self._left[1:, :count])[0])
        roots = roots[np.argsort(np.angle(roots))]
        return np.angle(roots) * self._n / (2 * np.pi), -np.log(np.abs(roots) + 1e-30) * self._n
