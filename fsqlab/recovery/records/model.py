"""A description of a record as it stands: its lines, its baseline, and the residual that they leave."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from fsqlab.recovery.records.baseline import Baseline, Shape
from fsqlab.recovery.records.constants import SLOWEST
from fsqlab.recovery.records.fitting import Envelopes, Samples, fit_exponentials
from fsqlab.recovery.records.lines import Line, total, total_on
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.work import Work
from fsqlab.recovery.records.zoom import Decimator
from fsqlab.support.types import Array

# A zoom has this many blocks for each bin of its width, so that its triangles hardly blur that width.
_BLOCKS_PER_BIN = 4
# A record this short is not worth decimating.
_SHORT = 300
# All exponentials are fitted at once while samples × lines is at most this. Gaps tie distant lines together,
# so with gaps that is worth more work.
_JOINT, _JOINT_WITH_GAPS = 12_000, 60_000
#: Lines within this many bins of each other affect each other's fit.
NEAR = 4.0
_MOST_TOGETHER = 16
# A fit stops when a step would raise the log-likelihood by less than this: a tenth of a standard error.
CONVERGED = 0.005
#: A polynomial of degree d mimics tones of up to d/π cycles. A line needs some room above that.
CYCLES_PER_DEGREE = 1.2 / np.pi


class Model:
    """The lines and the baseline of a series.

    Attributes
    ----------
    residual : ndarray
        The values less the lines and the baseline, not weighted.
    coefficients, offsets : ndarray
        The baseline: the coefficients of `Shape.rows`, and each group's offset.
    onset : float
        The time at which the record suddenly becomes loud, where exponentials may start; or 0.
    """

    def __init__(self, series: Series, shape: Shape, onset: float, work: Work) -> None:
        self.work = work
        self.lines: list[Line] = []
        self.reset(series, shape, onset)

    def reset(self, series: Series, shape: Shape, onset: float) -> None:
        """Go on with other weights, another shape of baseline, or another onset."""
        self.series, self.onset = series, onset
        self.lines = [replace(x, onset=onset) if x.onset else x for x in self.lines]
        self._root_weights = np.sqrt(series.weights / series.sides)
        self.baseline = Baseline(shape, series.times, self._root_weights, series.groups)
        self._decimate = Decimator(series, (onset, *shape.steps), self.work)
        self.work.add_pass(len(series), 20 * (2 + shape.degree))
        self.offsets = np.zeros(1)
        self.coefficients = np.zeros(len(shape.steps) + shape.degree)
        self.residual = series.values - total_on(series, self.lines)
        self.refit_baseline()

    def copy(self) -> "Model":
        twin = copy(self)
        twin.lines = list(self.lines)
        return twin

    @property
    def shape(self) -> Shape:
        return self.baseline.shape

    @property
    def variance(self) -> float:
        """The residual's weighted mean square."""
        return float(np.vdot(self.residual, self.residual * self.series.weights).real) / len(self.series)

    @property
    def n_parameters(self) -> int:
        return sum(x.n_parameters for x in self.lines) + self.baseline.size * 2 // self.series.sides

    @property
    def spare(self) -> int:
        """How many more real parameters the record can bear, keeping a quarter of it to measure the noise."""
        return self.series.freedom - max(1, self.series.freedom // 4) - self.n_parameters

    def refit_baseline(self) -> None:
        """Fit the baseline again, with the lines held."""
        series = self.series
        coefficients, offsets = self.baseline.solve(self.residual * self._root_weights)
        self.coefficients, self.offsets = self.coefficients + coefficients, self.offsets + offsets
        offsets = offsets if series.groups is None else offsets[series.groups]
        self.residual = self.residual - (coefficients @ self.shape.rows(series.times) + offsets)
        self.work.add_pass(len(series), 10 + 5 * self.shape.degree)

    def trend(self, times: Array) -> Array:
        """The baseline without its offsets."""
        return self.coefficients @ self.shape.rows(times)

    def coarse(self, n_blocks: int) -> tuple[Array, Array, Array]:
        """Times, weights and the residual, in about this many blocks if the record is much longer."""
        if len(self.series) < 2 * n_blocks:
            return self.series.times, self.series.weights, self.residual
        return self._decimate(self.residual, 0.0, n_blocks)

    @property
    def slowest(self) -> float:
        """The fewest cycles that a line can complete beside the trend."""
        return SLOWEST + (self.shape.degree > 2) * CYCLES_PER_DEGREE * self.shape.degree

    def is_oscillation(self, line: Line) -> bool:
        """Whether a line is fast enough to be told from the trend, and rings before it has died away."""
        if not self.series.is_real and line.decay > 2 + self.shape.degree**2:
            return True  # a complex decay at frequency 0 is a line like any other
        return abs(line.freq) * (1 - line.onset) >= self.slowest and abs(line.freq) > max(
            line.reach, abs(line.decay) / 3
        )

    def swap(self, old: Sequence[Line], new: Sequence[Line]) -> None:
        """Put new lines in the place of old ones."""
        changes = [*old, *(replace(x, coefficients=-x.coefficients) for x in new)]
        if (
            len(old) == len(new) == 1
            and old[0].degree
            and (old[0].freq, old[0].degree) == (new[0].freq, new[0].degree)
        ):
            changes = [replace(old[0], coefficients=old[0].coefficients - new[0].coefficients)]
        self.lines = [x for x in self.lines if x not in old] + list(new)
        if changes:
            series = self.series
            self.residual = self.residual + total_on(series, changes)
            envelopes = sum(bool(x.degree) for x in changes)
            each = (
                25 * (len(changes) + envelopes)
                if series.grid is None
                else 0.15 * len(changes) + 5 * envelopes
            )
            self.work.add_pass(
                len(series), 3 + each, calls=2 + sum(3 + x.degree // 8 for x in changes if x.degree)
            )

    def whole(self, lines: Sequence[Line]) -> Samples:
        """The problem of fitting these lines afresh, on every sample."""
        values = (self.residual + total_on(self.series, lines)) * self._root_weights
        return Samples(
            self.series.times, self.baseline.remove(values), self._root_weights, self.baseline, 0.0, self.work
        )

    def zoom(self, lines: Sequence[Line], low: float, high: float) -> Samples:
        """The problem of fitting these lines afresh, between `low` and `high`.

        The residual is decimated, and the lines are added back at the blocks' mean times. Decimation thus
        blurs only what is not yet fitted, and that shrinks each time.
        """
        series, shift = self.series, (low + high) / 2
        width = high - low
        # Near its mirror image a cosine is kept real, and near 0 the baseline must be free to move.
        if series.mirror_distance(shift) < width + self.shape.degree:
            mirror = (
                round(shift / series.nyquist) * series.nyquist if series.n_steps and series.is_real else 0.0
            )
            shift, width, stays = mirror, width + 2 * abs(shift - mirror), True
        else:
            stays = False
        n_blocks = _BLOCKS_PER_BIN * width + 16 + 4 * self.shape.degree * stays
        if len(series) < max(_SHORT, 2 * n_blocks):
            return self.whole(lines)
        times, weights, values = self._decimate(self.residual, shift, n_blocks)
        is_real = series.is_real and stays
        root_weights = np.sqrt(weights / (series.sides if stays else series.sides**2))
        values = values.real if is_real else values * series.sides + 0j
        values = (values + total([x.shifted(-shift) for x in lines], times, is_real=is_real)) * root_weights
        baseline = Baseline(self.shape, times, root_weights) if not shift else None
        return Samples(
            times, baseline.remove(values) if baseline else values, root_weights, baseline, shift, self.work
        )

    @property
    def is_joint(self) -> bool:
        """Whether all the exponentials are fitted at once."""
        size = len(self.series) * sum(not x.degree for x in self.lines)
        return size <= (_JOINT if self.series.is_complete else _JOINT_WITH_GAPS)

    def refit(self, lines: Sequence[Line], noise: float, *, jointly: bool = False) -> float:
        """Fit some exponentials, or one envelope, with the rest held. Returns the power that was gained."""
        low, high = extent(lines)
        samples = self.whole(lines) if jointly else self.zoom(lines, low - NEAR, high + NEAR)
        before = samples.less(lines).target
        if lines[0].degree:
            fit = Envelopes(samples, lines[0].freq, lines[0].degree, noise).fit(lines[0].degree)
            (new,) = fit.lines
            fit.lines[0] = replace(
                lines[0],
                coefficients=new.coefficients,
                power=new.power,
                gain=new.gain,
                covariance=new.covariance,
            )
        else:
            fit = fit_exponentials(samples, lines, CONVERGED * noise)
        gain = float(np.vdot(before, before).real) - fit.power
        if gain > CONVERGED * noise:
            self.swap(lines, fit.lines)
        else:  # not worth a pass over the record
            kept = [
                replace(x, power=y.power, gain=y.gain, covariance=y.covariance)
                for x, y in zip(lines, fit.lines, strict=True)
            ]
            self.lines = [x for x in self.lines if x not in lines] + kept
        return gain

    def clusters(self) -> list[list[Line]]:
        """The sets of lines that are fitted together, strongest first."""
        exponentials = [x for x in self.lines if not x.degree]
        sets = [[x] for x in self.lines if x.degree]
        if self.is_joint:
            sets.append(exponentials)
        else:
            sets.append([x for x in exponentials if x.multiple])
            sets += neighbours([x for x in exponentials if not x.multiple])
        return sorted(filter(None, sets), key=lambda lines: -max(x.gain for x in lines))


def neighbours(lines: Sequence[Line]) -> list[list[Line]]:
    """The lines in rising runs, in which each is near the one before."""
    runs: list[list[Line]] = []
    end = -np.inf
    for line in sorted(lines, key=lambda x: x.freq):
        if line.freq - line.half_width > end or len(runs[-1]) == _MOST_TOGETHER:
            runs.append([])
        runs[-1].append(line)
        end = line.freq + line.half_width + NEAR
    return runs


def extent(lines: Sequence[Line]) -> tuple[float, float]:
    """The lowest and highest frequency that the lines cover."""
    return min(x.freq - x.half_width for x in lines), max(x.freq + x.half_width for x in lines)
