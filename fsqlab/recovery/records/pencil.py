"""The matrix pencil of Hua and Sarkar, which finds all the exponentials in some values at once.

Crowded lines that are taken one at a time pass for noise, or for one envelope. The pencil proposes them
together, and they are then fitted and compared like any other description.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fsqlab.recovery.records.lines import Line
from fsqlab.support.types import Array

# An envelope is tried as up to this many steady tones.
_MOST_TONES = 5
# That is worth a fit if most of its poles change by under this many e-foldings. A sweep's change by more.
_NEARLY_STEADY = 1.0
# An envelope has died away if its second half has under this share of its root sum of squares.
_DIED_AWAY = 0.3
# The singular values of white noise stay under this many times their asymptotic bound.
_ABOVE_NOISE = 1.5
_LONGEST_WINDOW = 48


def poles(right: Array) -> Array:
    """The exponents per step of the exponentials that span a Hankel matrix's right singular vectors."""
    return np.log(np.linalg.eigvals(np.linalg.lstsq(right.T[:-1], right.T[1:])[0]) + 1e-30 + 0j)


def tones_within(envelope: Line) -> list[list[Line]]:
    """A short envelope as 2, 3, ... steady tones, with no more parameters than it has."""
    times, found = np.linspace(0, 1, 48), []
    right = np.linalg.svd(sliding_window_view(envelope.envelope(times), 16), full_matrices=False)[2]
    for count in range(2, min(envelope.n_parameters // 3, _MOST_TONES) + 1):
        exponents = poles(right[:count]) / times[1]
        if np.median(np.abs(exponents.real)) < _NEARLY_STEADY:
            found.append([Line(envelope.freq + x.imag / (2 * np.pi)) for x in exponents.tolist()])
    return found


def modes_within(envelope: Line, variance: float) -> list[Line]:
    """An envelope that dies away as several damped tones. Noise gives its mean this `variance`."""
    times = np.linspace(0, 1, max(envelope.degree, 24))
    values = envelope.envelope(times)
    if np.linalg.norm(values[len(times) // 2 :]) > _DIED_AWAY * np.linalg.norm(values):
        return []
    hankel = sliding_window_view(values, min(len(times) // 3, _LONGEST_WINDOW))
    _, sizes, right = np.linalg.svd(hankel, full_matrices=False)
    count = int((sizes > _ABOVE_NOISE * np.sqrt(variance * len(times)) * np.sqrt(hankel.shape).sum()).sum())
    if not 1 < count <= len(sizes) // 2 + 1:
        return []
    exponents = poles(right[:count]) / times[1]
    return [Line(envelope.freq + x.imag / (2 * np.pi), decay=-x.real) for x in exponents.tolist()]
