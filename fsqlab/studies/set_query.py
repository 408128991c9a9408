"""Trials of `set_query`: on arrays, against the FFT, and on grids too large to hold, against closed forms."""

import math
from typing import Any

import numpy as np

from fsqlab.recovery.set_query import SetQuery, set_query
from fsqlab.sampling import calibration
from fsqlab.sampling.families import GridFamily
from fsqlab.signals.phases import unit
from fsqlab.studies.trials import Row
from fsqlab.support import checks
from fsqlab.support.types import Array, Seed

ARRAY_TAILS = ("white", "tones beside the bins", "three spikes", "worst spikes")
TAILS = ("flat", "tones beside the bins", "rare spikes", "none")
_NEIGHBOURS = 3
_SPIKE_BITS = 16


def _bins(k: int, shape: tuple[int, ...], rng: np.random.Generator) -> tuple[Array, Array]:
    """k random bins as (k, d) rows, and a few others that come just after one of them."""
    size = math.prod(shape)
    places = np.sort(rng.choice(size, k, replace=False))
    beside = np.setdiff1d((places + 1) % size, places)[:_NEIGHBOURS]
    return np.column_stack(np.unravel_index(places, shape)), np.column_stack(np.unravel_index(beside, shape))


def _score(query: SetQuery, exact: Array, tail_energy: float) -> Row:
    misses = np.abs(query.values - exact)
    return {
        "ratio": float(misses @ misses / tail_energy),
        "covered": float(np.mean(misses <= 2 * query.errors)),
        "n_samples": query.n_samples,
    }


def array_trial(
    *, seed: int, tail: str, k: int, shape: tuple[int, ...], eps: float = 0.1, **options: Any
) -> Row:
    """‖error‖² / ‖tail‖² for an array with one of `ARRAY_TAILS`, and the share of values within two errors.

    "worst spikes" are as many as can each break the guarantee alone by being read.
    """
    checks.choice("tail", tail, ARRAY_TAILS)
    rng, size = np.random.default_rng(seed), math.prod(shape)
    bins, beside = _bins(k, shape, rng)
    spectrum = np.zeros(shape, dtype=complex)
    if tail == "white":
        spectrum += rng.normal(size=shape) + 1j * rng.normal(size=shape)
    elif tail == "tones beside the bins":
        spectrum[tuple(beside.T)] = 100 * unit(rng.random(len(beside)))
    else:
        worst = int(size * eps / (calibration.SAMPLES_PER_TONE**2 * k))
        count = 3 if tail == "three spikes" else max(1, worst)
        spectrum.flat[rng.choice(size, count, replace=False)] = 1
        spectrum = np.fft.fftn(spectrum)
    spectrum[tuple(bins.T)] += unit(rng.random(k))
    query = set_query(np.fft.ifftn(spectrum), bins, eps=eps, rng=rng, **options)
    exact = spectrum[tuple(bins.T)]
    return _score(query, exact, np.vdot(spectrum, spectrum).real - np.vdot(exact, exact).real)


class KnownSpectrum:
    """A callable on a grid of 2^bits points whose DFT is known in closed form: k tones and one of `TAILS`.

    The flat tail is a chirp, which has the same size in every bin. Spikes strike one point in 65,536.

    Attributes
    ----------
    shape : tuple of int
        The bits are shared among d sides.
    bins, exact : ndarray
        The tones' (k, d) bins, and the DFT there.
    tail_energy : float
        The energy of all other bins. The tail's root mean square in time is `level`.

    Examples
    --------
    >>> x = KnownSpectrum(bits=60, d=3, k=4, tail="none", rng=0)
    >>> bool(np.allclose(set_query(x, x.bins, shape=x.shape).values, x.exact))
    True
    """

    def __init__(self, *, bits: int, d: int, k: int, tail: str, level: float = 1.0, rng: Seed = None) -> None:
        bits, rng = checks.integer("bits", bits, at_least=2, at_most=62), checks.generator(rng)
        self._tail, self._level = checks.choice("tail", tail, TAILS), level
        self._bits = _shared(bits, checks.integer("d", d, at_most=bits))
        self.shape = tuple(2**side for side in self._bits.tolist())
        size, k = 2.0**bits, checks.integer("k", k, at_most=2**bits // 2)
        self.bins, beside = _bins(k, self.shape, rng)
        self._amplitudes = rng.uniform(0.2, 1, k) * unit(rng.random(k))
        self._periods = 2 ** _shared(min(bits, _SPIKE_BITS), d)
        tones, within = self.bins, np.zeros(k, dtype=complex)
        if tail == "flat":
            within = self._chirp(self.bins).conj() * unit(np.array(d / 8)) * np.sqrt(size)
        elif tail == "rare spikes":
            struck = (self.bins % (self.shape // self._periods) == 0).all(axis=1)
            within = struck * size / np.sqrt(self._periods.prod())
        self.exact = size * self._amplitudes + level * within
        self.tail_energy = level**2 * (size**2 - np.vdot(within, within).real) * (tail != "none")
        if tail == "tones beside the bins":
            tones = np.vstack([self.bins, beside])
            self._amplitudes = np.r_[self._amplitudes, np.full(len(beside), level / np.sqrt(len(beside)))]
        self._family = GridFamily(tones, self.shape)

    def _chirp(self, rows: Array) -> Array:
        """exp(iπ Σ t² / n). Squares wrap around in 64 bits, which a side of a power of two allows."""
        squares = rows.astype(np.uint64) ** 2 << (63 - self._bits).astype(np.uint64)
        return unit(squares.sum(axis=1) * 2.0**-64)

    def __call__(self, indices: Array) -> Array:
        rows = indices.reshape(len(indices), -1)
        values = self._family.evaluate(self._amplitudes, rows)
        if self._tail == "flat":
            values += self._level * self._chirp(rows)
        elif self._tail == "rare spikes":
            values += self._level * np.sqrt(self._periods.prod()) * (rows % self._periods == 0).all(axis=1)
        return values

    def trial(self, *, seed: int, eps: float) -> Row:
        """As `array_trial`. With no tail, the ratio is to the energy of the bins themselves."""
        query = set_query(self, self.bins, shape=self.shape, eps=eps, rng=seed)
        return _score(query, self.exact, float(self.tail_energy or np.vdot(self.exact, self.exact).real))


class ChosenBins(KnownSpectrum):
    """A `KnownSpectrum` that gives its DFT at any bins, and not only at its tones."""

    def numbers(self, rows: Array) -> Array:
        """Where (m, d) bins or entries come when the grid is counted through."""
        return np.asarray(np.ravel_multi_index(tuple(rows.reshape(len(rows), -1).T), self.shape))

    def dft(self, rows: Array) -> Array:
        """The DFT at (m, d) bins, over the number of entries."""
        size = float(math.prod(self.shape))
        tones = self.numbers(self._family.bins)
        values = np.equal.outer(self.numbers(rows), tones) @ self._amplitudes
        if self._tail == "flat":
            values += self._level * self._chirp(rows).conj() * unit(np.array(len(self.shape) / 8)) / size**0.5
        elif self._tail == "rare spikes":
            struck = (rows % (self.shape // self._periods) == 0).all(axis=1)
            values += self._level * struck / np.sqrt(self._periods.prod())
        return np.asarray(values)

    def peaks(self) -> tuple[Array, Array]:
        """The number and the amplitude of each bin that holds a tone, the background's included."""
        rows = self._family.bins.reshape(-1, len(self.shape))
        return self.numbers(rows), np.abs(self.dft(rows))

    def energy_outside(self, rows: Array) -> float:
        """The energy of all bins but these, on the scale of `dft`."""
        own, asked = self.numbers(self.bins), self.numbers(rows)
        left, taken = self.dft(self.bins)[~np.isin(own, asked)], self.dft(rows)[~np.isin(asked, own)]
        background = self.tail_energy / float(math.prod(self.shape)) ** 2
        return max(0.0, float(background + np.vdot(left, left).real - np.vdot(taken, taken).real))


def _shared(total: int, parts: int) -> Array:
    return np.asarray(total // parts + (np.arange(parts) < total % parts))
