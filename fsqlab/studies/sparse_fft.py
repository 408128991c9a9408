"""Trials of `sparse_fft`, scored against numpy's FFT."""

import warnings

import numpy as np

from fsqlab.recovery.sparse_fft import SparseFFT, sparse_fft
from fsqlab.signals.phases import unit
from fsqlab.studies.trials import Row
from fsqlab.support import checks
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.types import Array, Seed

SPECTRA = (
    "on bins",
    "between bins",
    "adjacent bins",
    "comb",
    "impulse train",
    "40 dB spread",
    "real cosines",
)

# A trial's row says whether it converged. `catch_warnings` is not safe on an executor's threads.
warnings.filterwarnings("ignore", category=ConvergenceWarning, module=__name__)


def sparse_array(kind: str, n: int, k: int, *, snr_db: float = 20.0, rng: Seed = None) -> Array:
    """n values of k tones of one of `SPECTRA`, in white noise.

    A comb's bins are n/k apart, rounded down, and so are those of an impulse train, which are all in phase.
    """
    checks.choice("kind", kind, SPECTRA)
    rng = checks.generator(rng)
    bins, amplitudes = rng.choice(n, k, replace=False), unit(rng.random(k))
    if kind == "adjacent bins":
        bins = (bins[0] + np.arange(k)) % n
    elif kind in ("comb", "impulse train"):
        bins = (bins[0] + n // k * np.arange(k)) % n
        amplitudes = amplitudes if kind == "comb" else np.ones(k)
    elif kind == "40 dB spread":
        amplitudes *= np.logspace(0, -2, k)
    if kind in ("between bins", "real cosines"):
        # Each tone is an outer product of its values at coarse and at fine steps.
        freqs, side = (
            (bins + rng.random(k))[: k if kind == "between bins" else -(-k // 2)] / n,
            int(n**0.5) + 1,
        )
        steps = np.arange(side)[:, None] * freqs
        x = ((unit(side * steps) * amplitudes[: len(freqs)]) @ unit(steps).T).ravel()[:n]
    else:
        spectrum = np.zeros(n, dtype=complex)
        spectrum[bins] = amplitudes
        x = np.fft.ifft(spectrum, norm="forward")
    is_real = kind == "real cosines"
    x = x.real if is_real else x
    noise = rng.standard_normal(n) if is_real else rng.standard_normal(2 * n).view(complex) / np.sqrt(2)
    return np.asarray(x + noise * np.linalg.norm(x) / np.sqrt(n) * 10 ** (-snr_db / 20))


def excess_error(found: SparseFFT, spectrum: Array) -> float:
    """The distance from the answer to the spectrum, over that from the true largest bins: 1 at best."""
    power, k = np.abs(spectrum) ** 2, len(found.bins)
    best = np.partition(power, -k)[:-k].sum()
    error = np.delete(power, found.bins).sum() + (np.abs(found.values - spectrum[found.bins]) ** 2).sum()
    return float(np.sqrt(error / best))


def sparse_fft_trial(
    *, seed: int, kind: str, n: int, k: int = 16, snr_db: float = 20.0, eps: float = 0.1
) -> Row:
    """Draw an array, find its largest bins, and score them."""
    for_array, for_algorithm = np.random.default_rng(seed).spawn(2)
    x = sparse_array(kind, n, k, snr_db=snr_db, rng=for_array)
    found = sparse_fft(x, k, eps=eps, rng=for_algorithm)
    excess = excess_error(found, np.fft.fft(x))
    return {
        "excess": excess,
        "within": excess <= 1 + eps,
        "n_samples": found.n_samples,
        "converged": found.converged,
    }
