"""A comb: evenly spaced taps read at several shifts, in which tones alias to places of their own."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import fft, next_fast_len

from fsqlab.recovery.cluster_fit import ClusterFit
from fsqlab.recovery.interpolation.clock import Clock, hashing_step
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, OVERLAP, Hashing, peaks
from fsqlab.recovery.interpolation.location import Located, draw_shifts, locate, unalias
from fsqlab.recovery.interpolation.pencil import Pencil, amplitudes
from fsqlab.recovery.interpolation.reader import Reader, peel
from fsqlab.support.types import Array

# A comb spans at least this share of its stretch, so that a burst is heard wherever it sounds. The rest is
# left to chance, so that tones which collide under one step part under the next.
_LEAST_SPAN = 0.88
# The pencil's time grows as the cube of the taps. With more than this many for each tone, and more than
# `_SHORT` in all, tones seldom share a peak of the FFT, which then finds them as well.
_CROWDED_TAPS = 6
_SHORT = 64


def draw_comb(
    n_taps: int, start: float, stop: float, clock: Clock | None, rng: np.random.Generator
) -> Hashing:
    """A hashing of [start, stop] by about `n_taps` equal taps, at a random step."""
    step = (stop - start) * rng.uniform(_LEAST_SPAN, 1.0) / (n_taps - 1 + MAX_SHIFT)
    if clock is None:
        first = start + rng.random() * (stop - start - step * (n_taps - 1 + MAX_SHIFT))
    else:
        low, high = clock.ticks(np.array([start, stop])).tolist()
        ticks = hashing_step(int(step / clock.tick))
        most = (high - low - ticks // 2) // ticks + 1
        n_taps = most if ticks == 1 else min(most, max(n_taps, math.ceil(_LEAST_SPAN * most)))
        slack = high - low - ticks // 2 - ticks * (n_taps - 1)
        step, first = ticks * clock.tick, (low + int(rng.integers(slack + 1))) * clock.tick
    n_bins = next_fast_len(OVERLAP * n_taps)
    return Hashing(start, stop, step, 0.0, first, np.full(n_taps, 1 / n_taps), n_bins, 0.5 / (n_bins * step))


def on_ticks(shifts: Array, hashing: Hashing, clock: Clock | None) -> Array:
    """The shifts, in steps, rounded to distinct whole ticks if there is a clock."""
    if clock is None:
        return shifts
    per_step = round(hashing.step / clock.tick)
    return np.unique(np.minimum(np.rint(shifts * per_step), per_step // 2)) / per_step


def locating_shifts(
    hashing: Hashing, bandlimit: float, ratio: float, clock: Clock | None, rng: np.random.Generator
) -> Array:
    """The shifts of `draw_shifts`. On a clock none is under a tick, which no tone in the band wraps."""
    shifts = draw_shifts(hashing, bandlimit, ratio, rng)
    if clock is not None:
        shifts[1:] = np.maximum(shifts[1:], clock.tick / hashing.step)
    return on_ticks(shifts, hashing, clock)


@dataclass(frozen=True)
class Sighting:
    """About `count` tones stand out in the residual. A weak one has `snr` times the power of all the rest."""

    count: int
    snr: float


@dataclass(frozen=True, eq=False)
class Comb:
    """A hashing with its (shifts, taps) reads."""

    hashing: Hashing
    shifts: Array
    times: Array
    values: Array

    @classmethod
    def read(cls, reader: Reader, stage: str, hashing: Hashing, shifts: Array) -> "Comb":
        times = hashing.times(shifts)
        if reader.clock:
            times = reader.clock.snap(times)
        return cls(hashing, shifts, times, reader.read(stage, times))

    def joined(self, other: "Comb") -> "Comb":
        """This comb with the shifts of another reading of the same hashing."""
        shifts = np.concatenate([self.shifts, other.shifts])
        return Comb(
            self.hashing, shifts, np.vstack([self.times, other.times]), np.vstack([self.values, other.values])
        )

    def less(self, fit: ClusterFit) -> "Comb":
        """What the fit leaves of these reads."""
        return replace(self, values=peel(fit, self.times, self.values))

    @property
    def n_taps(self) -> int:
        return len(self.hashing.taps)

    @property
    def is_flat(self) -> bool:
        """Whether the taps are all equal, and not the paper's G."""
        return bool(self.hashing.taps[0] == self.hashing.taps[self.n_taps // 2])

    def bins(self) -> Array:
        """The (shifts, bins) outputs of HashToBins."""
        if not self.is_flat:
            return self.hashing.fold(self.times, self.values)
        return np.asarray(fft(self.values, self.hashing.n_bins, axis=1)) / self.n_taps

    def suits_pencil(self, expected: int) -> bool:
        """Whether so many tones would crowd this comb's FFT, or the pencil costs little anyway."""
        return self.is_flat and self.n_taps <= max(_SHORT, _CROWDED_TAPS * expected)

    def locate(self, expected: int, bandlimit: float, pencil: Pencil | None) -> Located:
        """Candidates for about `expected` tones: at the pencil's nodes, or without one at the FFT's peaks."""
        if pencil is None:
            bins = self.bins()
            tallest = peaks((np.abs(bins) ** 2).mean(axis=0))[: 3 * expected // 2 + 2]
            return locate(self.hashing, self.shifts, bins, tallest, bandlimit)
        nodes = pencil.nodes(max(pencil.count, expected))
        found = unalias(self.hashing, self.shifts, amplitudes(self.values, nodes), nodes, bandlimit)
        return Located(self.hashing.bin_of(nodes / self.hashing.step), *found)
