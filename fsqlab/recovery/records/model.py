"""Lines and a trend, fitted to a whole record.

While the matrix is small, everything is one cluster fit. Past that, each group of neighbouring lines is
fitted in a `Zoom`, against what the others leave, so that time and memory stay linear in the samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, energy, refine
from fsqlab.recovery.clusters import Cluster, legendre_columns, sum_clusters
from fsqlab.recovery.records.constants import FAITHFUL, JOINT_ENTRIES, LONG, NEIGHBOURHOOD
from fsqlab.recovery.records.envelopes import envelope_at
from fsqlab.recovery.records.series import Series
from fsqlab.signals.phases import turns, unit
from fsqlab.support.types import Array

#: The two ends of a stretch of frequencies.
Span = tuple[float, float]

_MOST_SWEEPS = 8


def reach(line: Cluster) -> float:
    """How far in frequency a line's envelope extends on each side of its carrier."""
    return line.degree / (np.pi * line.duration)


def neighbourhoods(lines: Sequence[Cluster]) -> list[list[Cluster]]:
    """The lines in order of frequency, grouped with those that are too close to judge apart."""
    groups: list[list[Cluster]] = []
    end = -np.inf
    for line in sorted(lines, key=lambda line: line.carrier - reach(line)):
        if line.carrier - reach(line) > end:
            groups.append([])
        groups[-1].append(line)
        end = max(end, line.carrier + reach(line) + NEIGHBOURHOOD / line.duration)
    return groups


def extent(lines: Sequence[Cluster]) -> Span:
    """The lowest and highest frequency that the lines reach."""
    return min(x.carrier - reach(x) for x in lines), max(x.carrier + reach(x) for x in lines)


def fit_lines(samples: Samples, lines: Sequence[Cluster], noise: float, shift: float = 0.0) -> ClusterFit:
    """The cluster fit at the lines' carriers, less `shift`, and with their numbers of terms.

    `noise` is the variance that noise gives one coefficient. An envelope's coefficients are expected to be no
    larger than its line, which settles those that the times do not show.
    """
    carriers = np.array([line.carrier - shift for line in lines])
    terms = np.array([line.degree + 1 for line in lines], dtype=int)
    if terms.max(initial=1) == 1:
        return ClusterFit(samples, carriers, terms)
    sizes = np.array([line.amplitude**2 + 1e-300 for line in lines])
    return ClusterFit(samples, carriers, terms, (terms > 1) * np.minimum(noise, 1e-3 * sizes) / sizes)


def _pooled(series: Series, n_blocks: int, weighted: list[Array]) -> list[Array]:
    """The weight of each block of time, and its mean of each weighted array.

    Blocks are overlapping triangles, which let far less of a distant strong tone through than boxes do. They
    shrink towards the ends, where a polynomial moves fastest.
    """
    nodes = series.duration * np.sin(np.linspace(0, np.pi / 2, n_blocks)) ** 2
    starts = np.searchsorted(series.times, nodes[:-1])
    counts = np.diff(starts, append=len(series))
    rising = (series.times - np.repeat(nodes[:-1], counts)) / np.repeat(np.diff(nodes), counts)
    used = np.flatnonzero(counts)
    sums = []
    for array in (series.weights, *weighted):
        upper = np.add.reduceat(array * rising, starts[used])
        sums.append(total := np.zeros(n_blocks, dtype=array.dtype))
        total[used] = np.add.reduceat(array, starts[used]) - upper
        total[used + 1] += upper
    kept = sums[0] > 1e-9
    return [sums[0][kept], *(total[kept] / sums[0][kept] for total in sums[1:])]


@dataclass(frozen=True, eq=False)
class Zoom:
    """A few lines and the residual around them, as a small problem whose frequency 0 is `shift`."""

    samples: Samples
    shift: float
    noise: float

    def fit(self, lines: Sequence[Cluster]) -> ClusterFit:
        return fit_lines(self.samples, lines, self.noise, self.shift)

    def lines(self, fit: ClusterFit) -> list[Cluster]:
        return [replace(line, carrier=line.carrier + self.shift) for line in fit.clusters()]


class Model:
    """The current lines and trend of a record. `settle` changes them.

    Attributes
    ----------
    joint : ClusterFit
        The fit of the trend and of the lines that are not zoomed.
    parts : list of (ClusterFit, list of Cluster)
        Every fit, `joint` first, with its lines.
    residual : ndarray
        The values less the model, not weighted.
    noise : float
        The variance that the residual, were it white, would give one coefficient.
    """

    def __init__(self, series: Series, degree: int) -> None:
        self.series = series
        self.degree = degree
        self._root_weights = np.sqrt(series.weights)
        self._zoomed: list[Cluster] = []
        self._final: set[Cluster] = set()
        self._rest = self.residual = series.values
        self.noise = 0.0
        self.parts: list[tuple[ClusterFit, list[Cluster]]] = []
        self.settle([])

    @property
    def lines(self) -> list[Cluster]:
        return [line for _, lines in self.parts for line in lines]

    @property
    def rss(self) -> float:
        return energy(self.residual * self._root_weights)

    @property
    def spent(self) -> int:
        """The number of real parameters."""
        return sum(2 * line.degree + 3 for line in self.lines) + (self.degree + 1) * 2 // self.series.sides

    @property
    def trend(self) -> Array:
        """The trend's coefficients, in Legendre polynomials of norm 1."""
        return self.joint.solution[-self.degree - 1 :]

    @property
    def trend_values(self) -> Array:
        """The trend at the record's times."""
        return np.asarray(self.joint.samples.baseline) @ self.trend

    def evaluate(self, lines: Sequence[Cluster]) -> Array:
        """The sum of lines at the record's times."""
        times = self.series.times
        total = np.zeros(len(times), dtype=self.series.values.dtype)
        for line in lines:
            if line.coefficients.any():
                values = unit(turns(np.array([line.carrier]), times)[:, 0])
                values *= envelope_at(line, times) if line.degree else line.coefficients[0]
                total += values.real if self.series.is_real else values
        return total

    def samples(self, values: Array, degree: int) -> Samples:
        """Values at the record's times, to be fitted with a trend of this degree."""
        times, duration = self.series.times, self.series.duration
        return Samples(
            times, values, self._root_weights, duration, legendre_columns(times, duration, degree + 1)
        )

    def room(self, freq: float) -> float:
        """How many bins lie between a cosine and the nearest frequency at which it meets its mirror image."""
        series = self.series
        folded = abs(freq - round(2 * freq) / 2) if series.on_grid and series.is_real else abs(freq)
        return folded * series.duration

    def zoom(self, lines: Sequence[Cluster], low: float, high: float, *, exact: bool = False) -> Zoom:
        """The problem of fitting `low` to `high` afresh, where `lines` now lie.

        The residual is shifted down to frequency 0 and averaged in blocks of time, and the lines are added
        back at the blocks' centres. Averaging therefore blurs only what is not yet fitted. `exact` keeps the
        samples themselves where they are few, or where the band is near its mirror image.
        """
        series, duration = self.series, self.series.duration
        n_blocks = 24 + int(7 * (high - low) * duration)
        cramped = min(self.room(low), self.room(high)) < 4 and len(series) < 50_000
        if exact and (cramped or len(series) < max(600, 2 * n_blocks)):
            return Zoom(self.samples(self.residual + self.evaluate(lines), self.degree), 0.0, self.noise)
        shift = (low + high) / 2
        turned = unit(turns(np.array([-shift]), series.times)[:, 0])
        turned *= self.residual * series.weights
        weights, times, values = _pooled(series, n_blocks, [series.weights * series.times, turned])
        values *= series.sides
        values += sum_clusters([replace(line, carrier=line.carrier - shift) for line in lines], times)
        return Zoom(Samples(times, values, np.sqrt(weights / series.sides), duration), shift, self.noise)

    def settle(self, lines: Sequence[Cluster], degree: int | None = None, *, nats: float = 0.05) -> None:
        """Fit these lines and a trend, moving the pure tones until a step would gain less than `nats`."""
        self.degree = self.degree if degree is None else degree
        joint, groups = self._divide(lines)
        zoomed = [line for group in groups for line in group]
        leaving = [line for line in self._zoomed if line not in zoomed]
        entering = [line for line in zoomed if line not in self._zoomed]
        if leaving or entering:
            self._rest = self._rest + self.evaluate(leaving) - self.evaluate(entering)
        tolerance = 2 * nats / self.series.freedom
        for _ in range(_MOST_SWEEPS):
            fit = fit_lines(self.samples(self._rest, self.degree), joint, self.noise)
            self.joint = refine(
                fit, tolerance=tolerance, floor=1e-28 * len(self.series), movable=self.free(fit)
            )
            joint = self.joint.clusters()
            self.residual = self.joint.residual / self._root_weights
            # A long envelope is slow to fit, and the rest of the model hardly moves it.
            settled = {
                x[0]: (fit, x) for fit, x in self.parts[1:] if x[0].degree > LONG and x[0] in self._final
            }
            self.parts = [(self.joint, joint)]
            moved = False
            for group in groups:
                if len(group) == 1 and group[0] in settled:
                    self.parts.append(settled[group[0]])
                else:
                    moved |= self._settle_group(group)
            groups = [group for _, group in self.parts[1:]]
            if not moved:
                break
        self._zoomed = [line for group in groups for line in group]
        self.noise = self.rss / len(self.series) ** 2

    def free(self, fit: ClusterFit, shift: float = 0.0) -> Array:
        """Which carriers may move. An envelope does the moving for its own, and Nyquist holds its tone."""
        return (fit.terms == 1) & np.array([self.room(carrier + shift) > 0 for carrier in fit.carriers], bool)

    def _divide(self, lines: Sequence[Cluster]) -> tuple[list[Cluster], list[list[Cluster]]]:
        """The lines to fit jointly, and the groups to fit apart."""
        n = len(self.series)
        if 2 * n * sum(line.degree + 1 for line in lines) <= JOINT_ENTRIES:
            return list(lines), []
        joint, groups = [], []
        for group in neighbourhoods(lines):
            if min(self.room(line.carrier) for line in group) < 2:
                joint += group
            else:
                groups.append(group)
        return joint, sorted(groups, key=lambda group: -max(line.amplitude for line in group))

    def _settle_group(self, group: list[Cluster]) -> bool:
        low, high = extent(group)
        zoom = self.zoom(group, low, high)
        shifted = [replace(line, carrier=line.carrier - zoom.shift) for line in group]
        samples = zoom.samples
        before = energy((samples.values - sum_clusters(shifted, samples.times)) * samples.root_weights)
        start = zoom.fit(group)
        # What is left in a zoom is the noise near its lines: about one nat for each block.
        tolerance = 0.02 * start.terms.sum() / len(samples.times)
        fit = refine(start, tolerance=0.1 * tolerance, movable=start.terms == 1)
        slack = FAITHFUL * energy(samples.target) if start.terms.max() > LONG else 1e-26 * len(self.series)
        if before - fit.rss <= tolerance * fit.rss + slack:
            self.parts.append((start, group))
            self._final.update(group)
            return False
        lines = zoom.lines(fit)
        change = self.evaluate(group) - self.evaluate(lines)
        self._rest, self.residual = self._rest + change, self.residual + change
        self.parts.append((fit, lines))
        return True

    def gains(self) -> Array:
        """How much the residual's energy would rise without each line, the other frequencies held."""
        gains = []
        for fit, _ in self.parts:
            width = 2 if fit.samples.is_real else 1
            for start, terms in zip(fit.starts, fit.terms, strict=True):
                rows = slice(width * start, width * (start + terms))
                gains.append(energy(np.linalg.lstsq(fit.whitener[rows], fit.solution[rows], rcond=1e-9)[0]))
        return np.array(gains)
