"""Distributions to draw sample points from, each with the weights that undo its bias."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from fsqlab.sampling.families import BoxFamily, Family, GridFamily, MixedFamily
from fsqlab.support import costs
from fsqlab.support.types import Array

_MAX_BATCH_BITS = 16
# Rejection sampling needs a ceiling on leverage, and probes may fall a little short of the true peak.
_HEADROOM = 1.5
_TESTED_AT_ONCE = 2048


class Density(ABC):
    """A distribution D′ on a family's domain."""

    def __init__(self, family: Family) -> None:
        self.family = family
        #: The estimated time of `draw` for each point.
        self.point_seconds = costs.ENTRY * (20 + sum(family.point_shape))

    @abstractmethod
    def __call__(self, points: Array) -> Array:
        """The density at each point, as a multiple of the uniform one."""

    @abstractmethod
    def _points(self, n_points: int, rng: np.random.Generator) -> Array: ...

    def draw(self, n_points: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points, and weights with which Σ w f(t) is an unbiased estimate of the mean of any f."""
        points = self._points(n_points, rng)
        if points.ndim == 1:
            points = np.sort(points)
        return points, 1 / (n_points * self(points))

    @cached_property
    def condition_number(self) -> float:
        """K, the peak of leverage over density, which sets the samples needed. It is at least `dim`."""
        probes = self.family.probes()
        return float((self.family.leverage(probes) / self(probes)).max())

    def coefficients(self, n_points: int) -> tuple[Array, Array]:
        """Each draw's coefficient α, and the condition number K of the distribution it came from."""
        return np.full(n_points, 1 / n_points), np.full(n_points, self.condition_number)


class Uniform(Density):
    """Every point alike."""

    def __call__(self, points: Array) -> Array:
        return np.ones(len(points))

    def _points(self, n_points: int, rng: np.random.Generator) -> Array:
        return self.family.uniform(n_points, rng)


class Weighted(Density):
    """The paper's density for any k tones on an interval: min(k, 1 / (1 − |u|)) / (1 + ln k) on [-1, 1]."""

    family: MixedFamily

    def __call__(self, points: Array) -> Array:
        k, to_end = self.family.dim, 1 - np.abs(2 * (points / self.family.duration) - 1)
        return np.asarray(1 / (np.maximum(to_end, 1 / k) * (1 + np.log(k))))

    def _points(self, n_points: int, rng: np.random.Generator) -> Array:
        k = self.family.dim
        mass = rng.random(n_points) * (1 + np.log(k))
        to_end = np.where(mass < 1, mass, np.exp(mass - 1)) / (2 * k)
        return np.where(rng.random(n_points) < 0.5, to_end, 1 - to_end) * self.family.duration


class IntervalLeverage(Density):
    """The leverage of a family on an interval, held constant over each of many small cells.

    Stratified, it puts one point in each of n parts of equal mass. The place within each part is random on
    its own, since a comb with one random offset would alias high frequencies.
    """

    family: MixedFamily

    def __init__(self, family: MixedFamily, *, stratified: bool) -> None:
        super().__init__(family)
        self._stratified = stratified
        self._edges = family.probes()
        widths = np.diff(self._edges / family.duration)
        heights = family.leverage(self._edges[:-1] + np.diff(self._edges) / 2)
        self._heights = heights / (heights @ widths)
        self._mass = np.concatenate([[0], np.cumsum(self._heights * widths)])

    def __call__(self, points: Array) -> Array:
        return np.asarray(self._heights[np.searchsorted(self._edges[1:-1], points)])

    def _points(self, n_points: int, rng: np.random.Generator) -> Array:
        mass = rng.random(n_points)
        if self._stratified:
            mass = (np.arange(n_points) + mass) / n_points
        return np.interp(mass, self._mass, self._edges)


class BoxLeverage(Density):
    """The leverage of a family on a box, by rejection. Stratified, it proposes scrambled Sobol points."""

    family: BoxFamily

    def __init__(self, family: BoxFamily, *, stratified: bool) -> None:
        super().__init__(family)
        self._stratified = stratified
        probes = family.probes()
        heights = self(probes)
        # Close tones pile leverage into the corners. Proposals that crowd the faces then waste far fewer.
        peaks = {share: (heights / self._proposal(probes, share)).max() for share in (0.0, 0.75)}
        self._share = min(peaks, key=lambda share: peaks[share])
        self._ceiling = _HEADROOM * peaks[self._share]
        proposal_seconds = family.basis_seconds + 8 * costs.ENTRY * (family.point_shape[0] + 2)
        self.point_seconds += self._ceiling * proposal_seconds + family.basis_seconds

    def __call__(self, points: Array) -> Array:
        return self.family.leverage(points) / self.family.dim

    def _proposal(self, points: Array, share: float) -> Array:
        """A mixture of the uniform density and, with the given share, the arcsine density on every axis."""
        s = points / self.family.duration
        arcsine = 1 / (np.pi * np.sqrt(np.maximum(s * (1 - s), 1e-9)))
        return np.asarray(1 - share + share * arcsine.prod(axis=1))

    def _points(self, n_points: int, rng: np.random.Generator) -> Array:
        from scipy.stats.qmc import Sobol  # scipy.stats is slow to load, and only this needs it

        width = self.family.point_shape[0] + 2
        batch = 2 ** min(int(n_points * self._ceiling).bit_length(), _MAX_BATCH_BITS)
        sobol = Sobol(width, bits=64, rng=rng) if self._stratified else None
        kept: list[Array] = []
        waiting, n_kept = np.empty((0, width)), 0
        while n_kept < n_points:
            if not len(waiting):
                waiting = sobol.random(batch) if sobol else rng.random((batch, width))
            cube, waiting = waiting[:_TESTED_AT_ONCE], waiting[_TESTED_AT_ONCE:]
            places, test, branch = cube[:, :-2], cube[:, -2], cube[:, -1:]
            places = np.where(branch < self._share, np.sin(np.pi / 2 * places) ** 2, places)
            points = places * self.family.duration
            kept.append(points[test * self._ceiling * self._proposal(points, self._share) < self(points)])
            n_kept += len(kept[-1])
        return np.concatenate(kept)[:n_points]


def leverage_density(family: Family, *, stratified: bool) -> Density:
    """The density in proportion to leverage, which has the least condition number of all: `dim`."""
    if isinstance(family, MixedFamily):
        return IntervalLeverage(family, stratified=stratified)
    if isinstance(family, BoxFamily):
        return BoxLeverage(family, stratified=stratified)
    if isinstance(family, GridFamily):
        return Uniform(family)
    raise TypeError(f"there is no leverage sampler for a {type(family).__name__}")
