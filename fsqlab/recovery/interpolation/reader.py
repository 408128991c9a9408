"""Reading the signal for a recovery, and subtracting what is already known of it."""

import math
from collections.abc import Sequence

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples
from fsqlab.recovery.clusters import evaluate_mixed
from fsqlab.recovery.interpolation.clock import Clock
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.norms import edge_dense_points, weighted_norm
from fsqlab.support.types import Array

# No value is handed on as more than this many times the scale.
_LARGEST = 1e30


class Reader:
    """Logs every read by its stage, and keeps to the budget and the clock.

    It hands values on as complex numbers divided by `scale`, the norm of the first batch that is not all
    zero, so that their squares neither overflow nor vanish. On a clock, a tick that is asked for again is not
    read again.
    """

    def __init__(
        self, signal: CountedSignal, *, clock: Clock | None = None, budget: int | None = None
    ) -> None:
        self.signal, self.clock, self.budget = signal, clock, budget
        self.scale = 1.0
        #: Whether every value so far was zero.
        self.is_silent = True
        self.log: list[tuple[str, Array, Array]] = []
        # The ticks read so far, sorted, after one that matches none.
        self._ticks, self._values = np.array([-1]), np.zeros(1)

    @property
    def left(self) -> float:
        """The reads that the budget still allows."""
        if self.budget is None or (self.clock and self.budget >= self.clock.n_ticks):
            return math.inf
        return self.budget - self.signal.n_samples

    def read(self, stage: str, times: Array) -> Array:
        """The scaled values at times of any shape. On a clock, each time stands for its nearest tick."""
        flat = times.ravel()
        values = self._recall(stage, flat, self.clock) if self.clock else self._fetch(stage, flat)
        return self._scaled(values).reshape(times.shape)

    def _scaled(self, values: Array) -> Array:
        # The first batch may have met only the far tail of a pulse, and the pulse itself must not overflow.
        return (values / np.maximum(self.scale, np.abs(values) / _LARGEST)).astype(complex, copy=False)

    def _fetch(self, stage: str, times: Array) -> Array:
        if len(times) > self.left:
            raise RuntimeError(
                f"a batch of {len(times)} reads would exceed the budget, which has {self.left} left"
            )
        values = self.signal(times)
        self.log.append((stage, times, values))
        if self.is_silent and values.any():
            self.scale, self.is_silent = weighted_norm(values, np.full(len(values), 1 / len(values))), False
        return values

    def _recall(self, stage: str, times: Array, clock: Clock) -> Array:
        ticks = clock.ticks(times)
        order = np.argsort(ticks)
        wanted = ticks[order]
        is_known = self._ticks[np.searchsorted(self._ticks, wanted, side="right") - 1] == wanted
        new = wanted[~is_known & (np.diff(wanted, prepend=-1) > 0)]
        if len(new):
            known = np.concatenate([self._ticks, new])
            merged = np.argsort(known, kind="stable")
            self._values = np.concatenate([self._values, self._fetch(stage, new * clock.tick)])[merged]
            self._ticks = known[merged]
        values = np.empty(len(ticks), dtype=self._values.dtype)
        values[order] = self._values[np.searchsorted(self._ticks, wanted)]
        return values

    def sketch(self, size: int, duration: float, rng: np.random.Generator) -> Samples:
        """Read a sketch of [0, duration] that is dense at the ends, and so suits any few clusters."""
        points, weights = edge_dense_points(size, rng)
        times = np.clip(points, 0.0, 1.0) * duration
        if self.clock:
            count = min(self.clock.n_ticks, math.floor(duration / self.clock.tick + 1e-3) + 1)
            if count <= min(2 * size, self.left):
                times, weights = np.arange(count) * self.clock.tick, np.full(count, 1 / count)
            else:
                ticks, place = np.unique(np.minimum(np.floor(points * count), count - 1), return_inverse=True)
                times, weights = ticks * self.clock.tick, np.bincount(place, weights)
        is_first = not self.log
        values = self.read("sketch", times)
        if is_first and not self.is_silent:
            # The points crowd at the ends, so the norm needs their weights.
            norm = weighted_norm(values, weights)
            self.scale, values = self.scale * norm, values / norm
        return Samples(times, values, np.sqrt(weights), duration)

    def everything(self, duration: float) -> Samples:
        """Every read so far in [0, duration], with equal weights."""
        times, values = (np.concatenate([batch[column] for batch in self.log]) for column in (1, 2))
        inside = times <= duration
        return evenly_weighted(times[inside], self._scaled(values[inside]), duration)


def evenly_weighted(times: Array, values: Array, duration: float) -> Samples:
    """Reads of any shape, as samples that all count alike."""
    return Samples(times.ravel(), values.ravel(), np.full(times.size, max(1, times.size) ** -0.5), duration)


def pool(parts: Sequence[Samples]) -> Samples:
    """One sketch from several of one duration, each weighted by its size. A repeated time counts once."""
    weights = np.concatenate([part.root_weights**2 * len(part.times) for part in parts])
    times, first, place = np.unique(
        np.concatenate([part.times for part in parts]), return_index=True, return_inverse=True
    )
    weights = np.bincount(place, weights) / np.bincount(place)
    values = np.concatenate([part.values for part in parts])[first]
    return Samples(times, values, np.sqrt(weights / weights.sum()), parts[0].duration)


def peel(fit: ClusterFit, times: Array, values: Array) -> Array:
    """The values less the fit."""
    if not len(fit.carriers):
        return values
    return values - evaluate_mixed(fit.carriers, fit.terms, fit.coefficients, times, fit.samples.duration)
