"""The largest bins of a DFT, wherever they are: the search of `interpolate`, then a set query."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.fft

from fsqlab.recovery.cluster_fit import energy
from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.interpolation.constants import MAX_EPS
from fsqlab.recovery.interpolation.opening import open_signal
from fsqlab.recovery.interpolation.problem import Problem, least_eps
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.result import Draft, Recovery
from fsqlab.recovery.interpolation.search import Search
from fsqlab.recovery.set_query import set_query
from fsqlab.sampling.calibration import SAMPLES_PER_TONE
from fsqlab.sampling.families.legendre import wave_series
from fsqlab.signals.entries import gather, is_function, open_array
from fsqlab.signals.phases import unit
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.results import ConvergenceWarning, Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed

if TYPE_CHECKING:
    import pandas as pd

# An entry that is sampled costs many times one that is transformed, so from this share on the FFT is taken.
_EXACT_SHARE = 1 / 8
# The search reads about this many entries for each tone, and this many in any case.
_READS_PER_TONE, _READS_ANYWAY = 60, 500
_LONGEST_EXACT = 2**25
# An array is not sparse if its k largest bins hold less than this share of its energy.
_SPARSE_SHARE = 0.2
# The tones that a search passes over hold up to 3ε of the noise's energy, and the guarantee allows 2ε.
_SEARCH_EPS = 0.65


@dataclass(frozen=True, eq=False, repr=False)
class SparseFFT(Result):
    """The largest bins of a DFT, largest first.

    Attributes
    ----------
    bins : ndarray, shape (k,)
        Their numbers, from 0 to n − 1, as in `numpy.fft.fft`.
    values : ndarray, shape (k,)
        The DFT there.
    errors : ndarray, shape (k,)
        The standard error of each complex value. A value no larger than its error may stand for any bin.
    n_samples : int
        The number of distinct entries read.
    converged : bool
        False if the array is not sparse, so that larger bins may have been missed.
    exact : bool
        Whether the whole array was read and transformed, because sampling would have saved little.
    """

    bins: Array
    values: Array
    errors: Array
    n_samples: int
    converged: bool
    exact: bool

    def to_frame(self) -> "pd.DataFrame":
        """One row for each bin."""
        return frame({"bin": self.bins, "value": self.values, "error": self.errors})

    def _summary(self) -> dict[str, object]:
        return {
            "k": len(self.bins),
            "n_samples": self.n_samples,
            "converged": self.converged,
            "exact": self.exact,
        }


@one_blas_thread()
def sparse_fft(x: Any, k: int, *, eps: float = 0.1, rng: Seed = None) -> SparseFFT:
    """Find the k largest bins of an array's DFT, from a number of entries that hardly grows with its length.

    Parameters
    ----------
    x : array, memmap, Zarr array or h5py dataset
        One-dimensional, real or complex. Only the entries that are sampled are read.
    k : int
        The number of bins, at most 512. A cosine has two, and more if it falls between bins.
    eps : float
        The accuracy, above 0 and at most 1. The entries read grow as k/ε.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    SparseFFT
        With `bins`, `values`, `errors`, `n_samples`, `converged` and `exact`.

    Warns
    -----
    ConvergenceWarning
        If the array is not sparse; `converged` is then false.

    Notes
    -----
    Taken as a spectrum that is zero elsewhere, the answer differs from the DFT by at most 1 + ε times what
    the true k largest bins do. That is measured, in nine trials of ten or more at 10 dB or better, and not
    proved: see docs/benchmarks/sparse_fft.md. A spike that is not read cannot be noticed.

    Examples
    --------
    >>> n = 2**20
    >>> s = sparse_fft(np.cos(2 * np.pi * 123_456 / n * np.arange(n)), 2, rng=0)
    >>> sorted(s.bins.tolist()), np.abs(s.values).round().tolist(), s.n_samples < 500
    ([123456, 925120], [524288.0, 524288.0], True)
    """
    if is_function(x):
        raise checks.refuse("x", x, "an array. For a callable, use interpolate with step=")
    array, shape = open_array(x)
    if len(shape) != 1:
        raise ValueError(
            f"x must have one dimension; got shape {shape}. set_query takes more, if the bins are known"
        )
    (n,) = shape
    k = checks.integer("k", k, at_most=min(n, MAX_TONES))
    eps, rng = checks.number("eps", eps, above=0, at_most=1), checks.generator(rng)
    reads = _READS_ANYWAY + k * (_READS_PER_TONE + SAMPLES_PER_TONE / eps)
    if reads >= _EXACT_SHARE * n and n <= _LONGEST_EXACT:
        return _exact(array, n, k)
    if eps * _SEARCH_EPS < least_eps(k):
        raise checks.refuse(
            "eps", eps, f"at least {least_eps(k) / _SEARCH_EPS:.3g} for k={k} on so long an array"
        )

    signal, bandlimit, duration, clock = open_signal(array, None, None, 1.0)
    reader = Reader(signal, clock=clock)
    problem = Problem(k, bandlimit, duration, min(eps * _SEARCH_EPS, MAX_EPS), 1e-6, only_locate=True)
    found = Search(reader, problem, rng).run()
    bins = _largest_bins(Draft.of(found.fit).clusters(1.0, clock), n, k)
    query = set_query(
        lambda entries: reader.read("sketch", entries.astype(float)), bins, shape=n, eps=eps, rng=rng
    )
    doubt = _doubt(found, np.abs(query.values / n) ** 2, np.abs(query.errors / n) ** 2, reader)
    if doubt:
        warnings.warn(
            f"sparse_fft {doubt}. Raise k, or take the whole FFT.", ConvergenceWarning, stacklevel=3
        )
    order = _largest(query.values, k)
    values, errors = query.values[order] * reader.scale, query.errors[order] * reader.scale
    return SparseFFT(bins[order], values, errors, signal.n_samples, doubt is None, False)


def _largest(values: Array, k: int) -> Array:
    """Where the k largest values stand, largest first."""
    sizes = -np.abs(values)
    places = np.sort(np.argpartition(sizes, k - 1)[:k])
    return places[np.argsort(sizes[places], kind="stable")]


def _exact(array: Any, n: int, k: int) -> SparseFFT:
    spectrum = scipy.fft.fft(gather(array, np.arange(n)))
    bins = _largest(spectrum, k)
    return SparseFFT(bins, spectrum[bins], np.zeros(k), n, True, True)


def _largest_bins(clusters: Sequence[Cluster], n: int, k: int) -> Array:
    """The k largest bins of the clusters' own DFT, which is known in closed form."""
    centres = np.array([cluster.carrier * n for cluster in clusters])
    degrees = np.array([cluster.degree for cluster in clusters], dtype=int)
    # A tone between bins falls off as one over the distance, so its share of the k bins is that of its
    # amplitude.
    sizes = np.array([cluster.amplitude for cluster in clusters])
    reaches = np.ceil(k * sizes / (sizes.sum() or 1.0)).astype(int) + degrees + 1
    near = [round(f) + np.arange(-reach, reach + 1) for f, reach in zip(centres, reaches, strict=True)]
    bins = np.unique(np.concatenate([np.arange(k), *near]) % n)
    cycles = (centres[:, None] - bins + n / 2) % n - n / 2
    shapes = np.array([cluster.coefficients[0] for cluster in clusters], dtype=complex)[:, None] * np.sinc(
        cycles
    )
    for i in np.flatnonzero(degrees).tolist():
        shapes[i] = clusters[i].coefficients @ wave_series(np.pi * cycles[i], degrees[i] + 1)
    spectrum = (shapes * unit(cycles / 2)).sum(axis=0)
    return bins[_largest(spectrum, k)]


def _doubt(found: Recovery, powers: Array, variances: Array, reader: Reader) -> str | None:
    """Why larger bins may have been missed, if they may. Powers are in the reader's scale."""
    if reader.is_silent:
        return "read nothing but zeros, so x is zero or a few spikes, which fill every bin"
    reads = reader.everything(math.inf)
    share = max(0.0, (powers - variances).sum()) / energy(reads.target)
    if share < _SPARSE_SHARE:
        return f"found no sparse spectrum: its k={len(powers)} bins hold {share:.0%} of the energy"
    # What the search left is harmless if it has no peak, or if all of it would not make a bin of the answer.
    if found.trouble and not found.is_spectrum_clear and found.fit.rss > powers.min():
        left = found.fit.rss / energy(found.fit.samples.target)
        return f"left {left:.2g} of the energy unexplained, and it is not noise"
    return None
