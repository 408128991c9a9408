"""One look at a model's residual: its periodogram, its noise, and what a line must gain against that."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records.background import Background, Blocks, Level
from fsqlab.recovery.records.constants import FALSE_ALARM, WORTH_OF_TERM
from fsqlab.recovery.records.model import Model, reach
from fsqlab.support.types import Array


def carriers(lines: Sequence[Cluster]) -> Array:
    return np.array([line.carrier for line in lines])


class Survey:
    """The residual of `model` as it stands now.

    Attributes
    ----------
    nats : float
        What the tallest peak of noise in the whole band reaches with the chance `FALSE_ALARM`.
    floor : float
        The power under which a peak may be nothing but rounding.
    """

    def __init__(self, model: Model, blocks: Blocks) -> None:
        self.model, self.band, self._blocks = model, blocks.band, blocks
        series, band = model.series, blocks.band
        self.lines = model.lines
        self.variance = model.rss / len(series)
        self.noise = self.background(model.residual)
        # A continuous scan has about 3.3 chances of a high peak in each bin.
        self.nats = float(np.log(3.3 * max((band.high - band.low) * series.duration, 4) / FALSE_ALARM))
        # Rounding that no noise has dithered is periodic, and would show as many faint tones.
        undithered = self.variance < 0.15 * series.value_step**2 * 2 / series.sides
        jitter = 4 * np.pi * series.time_step * sum(abs(x.carrier) * x.amplitude for x in self.lines)
        faintest = max(0.4 * series.value_step * undithered, jitter, 1e-10)
        self.floor = len(series) * (faintest / series.sides) ** 2

    def background(self, residual: Array) -> Background:
        """The noise under the periodogram of `residual`, away from the lines and the trend."""
        model, one = self.model, 1 / self.model.series.duration
        notches = [(0.0, (0.4 + 0.4 * model.degree) * one)]
        notches += [(line.carrier, reach(line) + 0.9 * one) for line in self.lines]
        power = self._blocks.band.periodogram(residual)
        return Background(self._blocks, power, np.array(notches), model.spent, self.variance)

    def hurdle(self, freqs: Array, half_widths: Array | float = 0.0) -> Array:
        """The power that a tone needs at each frequency."""
        return np.maximum(self.noise.level(freqs, half_widths).hurdle(self.nats), self.floor)

    def skirts(self, freqs: Array) -> Array:
        """The power that nearby envelopes, cut off where they are, may have left at each frequency."""
        left = np.zeros(len(freqs))
        for line in self.lines:
            if line.degree >= 8:
                tail = np.median(np.abs(line.coefficients[line.degree // 2 :])) / line.amplitude
                away = np.abs(freqs - line.carrier) / reach(line)
                near = (away > 1) & (away < 4)
                left[near] = np.maximum(left[near], self.power_of(line) * (tail / away[near]) ** 2)
        return left

    def broad_hurdle(self, freqs: Array) -> Array:
        """The same, without the humps that only a close look shows."""
        return np.maximum(self.noise.broad_level(freqs).hurdle(self.nats), self.floor)

    def nat(self, low: float, high: float) -> float:
        """The energy of one nat between two frequencies, raised for the doubt in the noise level."""
        hurdle = self.hurdle(np.array([(low + high) / 2]), (high - low) / 2)
        return self.model.series.sides * float(hurdle[0]) / self.nats

    def power_of(self, line: Cluster) -> float:
        """The height that a line would have in the periodogram, were it pure."""
        return len(self.model.series) * (line.amplitude / self.model.series.sides) ** 2

    def nats_at_lines(self) -> Array:
        """The energy of one nat at each line."""
        return self.model.series.sides * np.maximum(self.levels().power, self.floor / self.nats)

    def levels(self, noise: Background | None = None) -> Level:
        """The noise at each line, for its error bars."""
        reaches = np.array([reach(line) for line in self.lines])
        return (noise or self.noise).level(carriers(self.lines), reaches, wary=False)

    @cached_property
    def margins(self) -> Array:
        """What each line gains, over what it must. Those of at least 1 are significant."""
        if not self.lines:
            return np.empty(0)
        hurdles = self.hurdle(carriers(self.lines), np.array([reach(line) for line in self.lines]))
        hurdles = np.maximum(hurdles, 2 * self.nats * self.skirts(carriers(self.lines)))
        hurdles *= 1 + WORTH_OF_TERM * np.array([line.degree for line in self.lines]) / self.nats
        return self.model.gains() / self.model.series.sides / hurdles
