"""Looking for structure in the residual, to decide whether another round is needed and how large."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainccinv

from fsqlab.recovery.cluster_fit import ClusterFit
from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, OVERLAP, draw_hashing, peaks
from fsqlab.recovery.interpolation.reader import Reader, peel
from fsqlab.support.types import Array


@dataclass(frozen=True)
class Sighting:
    """`count` tones stand out in the residual.

    A weak one has `snr` times the power of the noise in a read; the strongest has `share` of the residual.
    """

    count: int
    snr: float
    share: float


def _noise_levels(shifts: int, taps: int) -> Array:
    """The median power of a noise bin, and the heights at which the tallest is doubtful and sure.

    That power has a gamma distribution, whose median a few tones hardly move. Bins overlap, which makes about
    three chances for each tap.
    """
    chances = [0.5, constants.DOUBTFUL_CHANCE / (3 * taps), constants.SURE_CHANCE / (3 * taps)]
    return np.asarray(gammainccinv(shifts, chances))


class Survey:
    """One wide hashing of the whole duration. It is read once, and looked at again after every refit."""

    def __init__(self, reader: Reader, size: float, duration: float, rng: np.random.Generator) -> None:
        self.size, self._reader, self._rng = size, reader, rng
        self._hashing = draw_hashing(size, 0.0, duration, rng)
        self._times = self._hashing.times(np.zeros(1))
        self._values = reader.read("survey", self._times)

    def look(self, fit: ClusterFit) -> Sighting | None:
        """What the fit leaves in the bins, if it is heavy and too tall for chance."""
        while True:
            outputs = self._hashing.fold(self._times, peel(fit, self._times, self._values))
            power = (np.abs(outputs) ** 2).sum(axis=0)
            shifts, taps = self._times.shape
            median, doubtful, sure = _noise_levels(shifts, taps)
            middle = len(power) // 2
            noise = np.partition(power, middle)[middle] / median + np.finfo(float).eps * power.mean()
            bins = peaks(power)
            shares = power[bins] / (taps * power.mean() + np.finfo(float).tiny)
            # The error of a fitted amplitude is a tone too, but not one that another round could find.
            heights = power[bins] / noise / (1 + self._is_fitted(fit)[bins] * 2 * taps / len(fit.residual))
            likely = (heights > doubtful) & (shares > constants.HEAVY_TAPS / self.size)
            if not likely.any():
                return None
            if heights[likely].max() > sure * (constants.ONE_SHIFT_MARGIN if shifts == 1 else 1):
                heights = heights[(heights > doubtful) & (heights > constants.PEAK_RANGE * heights.max())]
                weak = heights[3 * len(heights) // 4] / shifts - 1
                return Sighting(len(heights), float(weak / taps), float(shares[likely].max()))
            if shifts == constants.MAX_SURVEY_SHIFTS:
                return None
            times = self._hashing.times(self._rng.uniform(0, MAX_SHIFT, 1))
            self._times = np.vstack([self._times, times])
            self._values = np.vstack([self._values, self._reader.read("survey", times)])

    def _is_fitted(self, fit: ClusterFit) -> Array:
        """Which bins lie under the main lobe of a carrier."""
        mask = np.zeros(self._hashing.n_bins, dtype=bool)
        lobe = np.arange(-OVERLAP, OVERLAP + 1)
        mask[(self._hashing.bin_of(fit.carriers)[:, None] + lobe) % len(mask)] = True
        return mask


def crowded_ends(fit: ClusterFit, k: int) -> list[tuple[float, float]]:
    """The stretches at either end that hold much more than their share of the residual's energy.

    k tones can pack their energy into about 1/k² of the duration at an end, where evenly spaced taps would
    miss it.
    """
    duration = fit.samples.duration
    shares = np.abs(fit.residual) ** 2 / fit.rss
    widths = 0.25 ** np.arange(1, max(1, math.ceil(math.log2(k))) + 2)
    stretches = []
    for at_start in (True, False):
        distance = fit.samples.times / duration if at_start else 1 - fit.samples.times / duration
        excess = (distance < widths[:, None]) @ shares - 1.5 * widths
        if excess.max() > constants.END_SHARE:
            width = duration * widths[excess > 0.6 * excess.max()].min()
            stretches.append((0.0, width) if at_start else (duration - width, duration))
    return stretches
