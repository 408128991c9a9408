"""The one measure by which descriptions are compared: a penalised likelihood.

The *cost* of a description is minus the logarithm of its probability given the data, up to a constant.

- The data term is Whittle's: Σ log S + P/S over the bins, for a periodogram P of noise with the spectrum S.
- Each fitted number costs the logarithm of its prior range over its standard error, as in Laplace's
  approximation. For a line whose power is R times the noise's, each standard error is about 1/√R of its
  natural scale. So a complex coefficient costs log(1 + R), and a frequency or a decay rate half of that.
- Each choice that the search was free to make costs the logarithm of its prior odds, below.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.records.lines import Line, Lorentzian
from fsqlab.support.types import Array

#: One more line: about 30 places in a neighbourhood, times about 5 scales of amplitude.
LINE = np.log(150)
#: One tone in about 25 is taken to decay, which keeps noise from damping more than one in 500.
DECAY = np.log(25)
#: As many are taken to hide a companion, which keeps noise from suggesting one more than once in 300.
BLEND = DECAY
#: An envelope is rarer still, so that it wins only where a few tones do not fit as well.
ENVELOPE = np.log(100)
#: A hump of noise has a place and a scale as a line does, and one of about 10 widths.
HUMP = LINE + np.log(10)
#: Whether a line starts with the record or at its onset; whether a harmonic is present.
EITHER = np.log(2)
#: Each term of a series takes about this much from noise alone.
TERM = 1.0
#: Each further degree of a trend is taken to be about 5 times rarer.
DEGREE = np.log(5)
#: A description that costs less than this much more than the best fits about as well: odds of 150 to 1.
ABOUT_AS_WELL = 5.0

# The grid on which a hump is sought has these steps in its centre, and in the logarithm of its width.
_STEPS = np.linspace(-1, 1, 5)


@dataclass(frozen=True, eq=False)
class Cells:
    """A periodogram in cells, each of which is worth `count` independent bins."""

    freqs: Array
    power: Array
    count: float

    def cost(self, spectrum: Array | float) -> Array:
        """The data term, for each spectrum along the last axis."""
        return self.count * (np.log(spectrum) + self.power / spectrum).sum(axis=-1)

    def flat_level(self, floor: float, n_parameters: int) -> float:
        """The likeliest constant level of at least `floor`, after a fit has taken some of the noise."""
        left = max(self.count * len(self.power) - n_parameters / 2, 1.0)
        return max(floor, self.count * float(self.power.sum()) / left)


def penalty(line: Line, noise: float, *, may_start_late: bool = False) -> float:
    """The cost of one exponential in noise of this level."""
    sharpness = float(np.log1p(line.power / noise))
    if line.multiple:
        return EITHER + TERM + sharpness
    cost = LINE + 1.5 * sharpness + EITHER * may_start_late
    return cost + DECAY + sharpness / 2 if line.decay else cost


def decay_gain(line: Line, noise: float) -> float:
    """The log-likelihood that a line's decay gains, by Wald's approximation."""
    return float(line.decay**2 / (2 * noise * line.covariance[3, 3] + 1e-290))


def decay_surplus(line: Line, noise: float) -> float:
    """What a line's decay gains, less what it costs."""
    return float(decay_gain(line, noise) - DECAY - np.log1p(line.gain / noise) / 2)


def series_penalties(gains: Array, noise: float) -> Array:
    """The cost of the first 1, 2, ... complex terms of a series, each of which takes the power `gains`.

    A term's prior range is that of the largest from it on, since the terms of a smooth curve shrink.
    """
    ranges = np.maximum.accumulate(gains[::-1])[::-1]
    return np.cumsum(TERM + np.log1p(ranges / noise))


def envelope_penalty(gains: Array, noise: float) -> float:
    """The cost of a carrier, and of an envelope whose terms take these powers."""
    return float(LINE + ENVELOPE + np.log1p(gains.sum() / noise) / 2 + series_penalties(gains, noise)[-1])


def trend_penalty(gains: Array, noise: float, sides: int) -> float:
    """The cost of further degrees of a trend, whose terms are real if a line has two sides."""
    return float(np.sum(DEGREE + np.log1p(gains / noise) / sides))


def _best_on_grid(cells: Cells, floor: float, centres: Array, widths: Array) -> tuple[Lorentzian, float]:
    shapes = 1 / (1 + np.square(2 * (cells.freqs - centres[:, None, None]) / widths[:, None]))
    excess, least = cells.power - floor, 1e-3 * floor
    heights = np.maximum((shapes @ excess) / np.einsum("ijk,ijk->ij", shapes, shapes), least)
    for _ in range(3):  # Fisher scoring
        weights = shapes / np.square(floor + heights[..., None] * shapes)
        heights = np.maximum((weights @ excess) / np.einsum("ijk,ijk->ij", weights, shapes), least)
    costs = cells.cost(floor + heights[..., None] * shapes)
    i, j = np.unravel_index(costs.argmin(), costs.shape)
    return Lorentzian(float(centres[i]), float(widths[j]), float(heights[i, j])), float(costs[i, j])


def fit_hump(
    cells: Cells, floor: float, centres: Sequence[float], zooms: int = 1
) -> tuple[Lorentzian, float]:
    """The likeliest Lorentzian over a flat floor, and its data term, by a grid that zooms in."""
    # Only ratios matter, and their squares must not overflow.
    cells = Cells(cells.freqs, cells.power / floor, cells.count)
    low, high = cells.freqs[[0, -1]]
    narrowest = max(0.7, (high - low) / len(cells.freqs))
    shares = np.cumsum(np.log1p(cells.power) ** 2 + 1e-12)
    quantiles = np.interp([0.15, 0.35, 0.5, 0.65, 0.85], shares / shares[-1], cells.freqs)
    widths = narrowest * max((high - low) / narrowest, 2) ** ((_STEPS + 1) / 2)
    hump, cost = _best_on_grid(cells, 1.0, np.concatenate([centres, quantiles]), widths)
    ratio, stride = widths[1] / widths[0], hump.width / 2 + 0.5
    for _ in range(zooms):
        widths = np.maximum(hump.width * ratio ** (_STEPS * 0.7), narrowest)
        hump, cost = _best_on_grid(cells, 1.0, hump.centre + stride * _STEPS, widths)
        ratio, stride = np.sqrt(ratio), stride / 2.5
    cost += cells.count * len(cells.freqs) * np.log(floor)
    return Lorentzian(hump.centre, hump.width, hump.height * floor), cost
