"""The matrix pencil: the few tones in rows of evenly spaced values, however they crowd.

Every window of a row is a combination of the same vectors (1, z, z², …), one for each node
z = exp(2πi f · step). The windows' covariance has one large eigenvalue for each node and the noise's power
for the rest, and the large eigenvectors moved by one tap differ by a matrix whose eigenvalues are the nodes.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fsqlab.recovery.cluster_fit import inner
from fsqlab.signals.phases import unit
from fsqlab.support.significance import f_threshold
from fsqlab.support.types import Array

# The chance that white noise is counted as a node.
_FALSE_ALARM = 1e-3
# Eigenvalues under this share of the largest are rounding error.
_ROUNDING = 1e-14


class Pencil:
    """The pencil of (rows, taps) values. With `is_real` the nodes come in conjugate pairs, and are found so.

    Attributes
    ----------
    powers : ndarray
        The eigenvalues, largest first: about `width` times the power of a tone, plus that of the noise.
    count : int
        How many of them stand clear of the smaller ones.
    """

    def __init__(self, rows: Array, *, is_real: bool) -> None:
        n_rows, n_taps = rows.shape
        # A wider window resolves more nodes, but leaves fewer windows to average.
        self.width = width = min(n_taps, max(2, round(n_taps * min(2 / 3, n_rows / (n_rows + 2)))))
        windows = sliding_window_view(rows.real if is_real else rows, width, axis=1).reshape(-1, width)
        # A pure tone read backwards and conjugated is the same tone, which doubles the windows. Their
        # covariance is then real in the basis (I + iJ)/√2, where J reverses, and real work is 4 times less.
        if is_real:
            both = np.vstack([windows, windows[:, ::-1]])
        else:
            real, imag = windows.real, windows.imag
            both = np.vstack([real + imag[:, ::-1], imag - real[:, ::-1]])
        powers, vectors = np.linalg.eigh(both.T @ both / len(both))
        if not is_real:
            vectors = (vectors + 1j * vectors[::-1]) / np.sqrt(2)
        self.powers = np.maximum(powers[::-1], _ROUNDING * powers[-1] + np.finfo(float).tiny)
        self._vectors = vectors[:, ::-1]
        n_smaller = np.arange(width - 1, 0, -1)
        floors = np.cumsum(self.powers[:0:-1])[::-1] / n_smaller
        freedom = 2 * n_rows * n_taps / width / (2 if is_real else 1)
        clear = self.powers[:-1] > floors * f_threshold(_FALSE_ALARM / width, freedom, freedom * n_smaller)
        self.count = int(np.flatnonzero(clear).max(initial=-1)) + 1

    def nodes(self, count: int) -> Array:
        """The angles, in turns, of the `count` strongest nodes or as many as the width allows."""
        space = self._vectors[:, : min(count, self.width - 1)]
        if not space.size:
            return np.empty(0)
        return np.angle(np.linalg.eigvals(_solve(space[:-1], space[1:]))) / (2 * np.pi)


def amplitudes(rows: Array, nodes: Array) -> Array:
    """The (rows, nodes) amplitude of each node in each row, by least squares."""
    return _solve(unit(np.arange(rows.shape[1])[:, None] * nodes), rows.T).T


def _solve(columns: Array, targets: Array) -> Array:
    """Least squares, with a ridge just large enough for columns that coincide."""
    gram = inner(columns, columns)
    ridge = 1e-12 * gram.diagonal().real.max(initial=0.0) + np.finfo(float).tiny
    return np.asarray(np.linalg.solve(gram + ridge * np.eye(len(gram)), inner(columns, targets)))
