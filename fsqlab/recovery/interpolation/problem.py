"""What a recovery is asked for, and the sizes that follow from it."""

import math
from dataclasses import dataclass

from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.work import most_reads

_MIN_EPS = 1e-4


def least_eps(k: int) -> float:
    """The smallest ε at which two surveys and the last regression for k tones fit in memory."""
    return max(_MIN_EPS, (2 * constants.SURVEY_PER_TONE + constants.POINTS_PER_TONE) * k / most_reads(k))


@dataclass(frozen=True)
class Problem:
    """The arguments of `interpolate`, checked.

    With `only_locate` the caller wants the frequencies soon, and will fit the amplitudes itself.
    """

    k: int
    bandlimit: float
    duration: float
    eps: float
    delta: float
    shrink: float = 0.0
    bin_filter: str = "short"
    only_locate: bool = False

    @property
    def is_hasty(self) -> bool:
        """Whether to spend reads to save refits, because reads cost little or each refit costs much."""
        return self.only_locate or self.k > constants.HASTY_TONES

    @property
    def goal(self) -> float:
        """The share of the signal's energy at which a recovery without noise stops."""
        return (constants.GOAL_SHARE * self.delta) ** 2

    @property
    def capacity(self) -> int:
        """The most terms that a fit may have. An envelope needs several for each tone that it stands for."""
        return min(6 * self.k + 32, 2 * self.k + 256)

    @property
    def survey_size(self) -> int:
        """The taps of a survey that shows every heavy tone."""
        return round(constants.SURVEY_BASE + constants.SURVEY_PER_TONE * self.k / self.eps)

    def sketch_size(self, n_terms: int) -> int:
        """The points on which to judge a fit of so many terms."""
        return constants.SKETCH_BASE + constants.SKETCH_PER_TERM * max(self.k, n_terms)

    def regression_size(self, n_carriers: int, n_terms: int) -> int:
        """The points at which a fit keeps less than ε of the energy of white noise."""
        extra = constants.POINTS_PER_EXTRA_TERM * (n_terms - n_carriers)
        return constants.SKETCH_BASE + math.ceil((constants.POINTS_PER_TONE * n_carriers + extra) / self.eps)
