"""Reading the signal for a recovery, and subtracting what is already known of it."""

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples
from fsqlab.recovery.clusters import evaluate_mixed
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.norms import edge_dense_points, weighted_norm
from fsqlab.support.types import Array


class Reader:
    """Logs every read by its stage.

    It hands values on as complex numbers divided by `scale`, the norm of the first sketch, so that their
    squares neither overflow nor vanish.
    """

    def __init__(self, signal: CountedSignal) -> None:
        self.signal = signal
        self.scale = 1.0
        self.log: list[tuple[str, Array, Array]] = []

    def read(self, stage: str, times: Array) -> Array:
        """The scaled values at times of any shape."""
        values = self.signal(times.ravel())
        self.log.append((stage, times.ravel(), values))
        return (values / self.scale).astype(complex, copy=False).reshape(times.shape)

    def sketch(self, size: int, duration: float, rng: np.random.Generator) -> Samples:
        """Read a sketch of [0, duration] that is dense at the ends, and so suits any few clusters."""
        points, weights = edge_dense_points(size, rng)
        times = np.clip(points, 0.0, 1.0) * duration
        values = self.read("sketch", times)
        if len(self.log) == 1:
            self.scale = weighted_norm(values, weights) or 1.0
            values = values / self.scale
        return Samples(times, values, np.sqrt(weights), duration)


def pool(first: Samples, second: Samples) -> Samples:
    """One sketch from two of the same duration, each weighted by its size."""
    both, size = (first, second), len(first.times) + len(second.times)
    return Samples(
        np.concatenate([part.times for part in both]),
        np.concatenate([part.values for part in both]),
        np.concatenate([part.root_weights * np.sqrt(len(part.times) / size) for part in both]),
        first.duration,
    )


def peel(fit: ClusterFit, times: Array, values: Array) -> Array:
    """The values less the fit."""
    if not len(fit.carriers):
        return values
    return values - evaluate_mixed(fit.carriers, fit.terms, fit.coefficients, times, fit.samples.duration)
