"""A wide comb of few shifts, which shows how many tones are left and how far they stand above the noise."""

import numpy as np
from scipy.special import gammainccinv

from fsqlab.recovery.cluster_fit import ClusterFit
from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.comb import Comb, Sighting, draw_comb, on_ticks
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, OVERLAP, peaks
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.support.types import Array


def _noise_levels(shifts: int, taps: int) -> Array:
    """The median power of a noise bin, and the heights at which the tallest is doubtful and sure.

    That power has a gamma distribution, whose median a few tones hardly move. Bins overlap, which makes about
    three chances for each tap.
    """
    chances = [0.5, constants.DOUBTFUL_CHANCE / (3 * taps), constants.SURE_CHANCE / (3 * taps)]
    return np.asarray(gammainccinv(shifts, chances))


class Survey:
    """One wide hashing of the whole duration. It is read once, and looked at again after every refit."""

    def __init__(self, reader: Reader, size: int, duration: float, rng: np.random.Generator) -> None:
        self.size, self._reader, self._rng = size, reader, rng
        self.comb = Comb.read(
            reader, "survey", draw_comb(size, 0.0, duration, reader.clock, rng), np.zeros(1)
        )

    def look(self, fit: ClusterFit) -> Sighting | None:
        """What the fit leaves in the bins, if it is heavy and too tall for chance."""
        while True:
            power = (np.abs(self.comb.less(fit).bins()) ** 2).sum(axis=0)
            shifts, taps = self.comb.times.shape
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
                heights = np.sort(heights[likely & (heights > constants.PEAK_RANGE * heights[likely].max())])
                weak = heights[len(heights) // 3] / shifts - 1
                return Sighting(len(heights), float(weak / taps))
            if not self._read_another_shift():
                return None

    def _read_another_shift(self) -> bool:
        comb, reader = self.comb, self._reader
        shift = on_ticks(self._rng.uniform(0, MAX_SHIFT, 1), comb.hashing, reader.clock)
        if (
            len(comb.shifts) == constants.MAX_SURVEY_SHIFTS
            or shift[0] in comb.shifts
            or reader.left < 2 * comb.n_taps
        ):
            return False
        self.comb = comb.joined(Comb.read(reader, "survey", comb.hashing, shift))
        return True

    def _is_fitted(self, fit: ClusterFit) -> Array:
        """Which bins lie under the main lobe of a carrier."""
        hashing = self.comb.hashing
        mask = np.zeros(hashing.n_bins, dtype=bool)
        lobe = np.arange(-OVERLAP, OVERLAP + 1)
        mask[(hashing.bin_of(fit.carriers)[:, None] + lobe) % len(mask)] = True
        return mask
