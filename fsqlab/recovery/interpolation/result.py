"""What `interpolate` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.cluster_fit import ClusterFit
from fsqlab.recovery.clusters import Cluster, sum_clusters
from fsqlab.recovery.interpolation.clock import Clock
from fsqlab.recovery.interpolation.conversion import to_tones
from fsqlab.recovery.interpolation.hashing import Hashing
from fsqlab.recovery.interpolation.location import Located
from fsqlab.signals.tones import Tones
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Round(Result):
    """One round of hashing the residual, locating candidates and refitting.

    Attributes
    ----------
    hashing : Hashing
        The hash function and its taps.
    shifts : ndarray
        The shifts at which it was applied, in steps.
    bin_amplitudes : ndarray
        The root mean square of each bin over the shifts.
    located : Located
        The locator's steps and its candidates.
    carriers : ndarray
        The carriers of the fit after this round.
    residual_norm : float
        What that fit leaves unexplained on the sketch.
    """

    hashing: Hashing
    shifts: Array
    bin_amplitudes: Array
    located: Located
    carriers: Array
    residual_norm: float

    @property
    def n_samples(self) -> int:
        """The points read by this round's hashing."""
        return len(self.shifts) * len(self.hashing.taps)

    def _summary(self) -> dict[str, object]:
        return {
            "n_samples": self.n_samples,
            "candidates": len(self.located.freqs),
            "clusters": len(self.carriers),
            "residual_norm": self.residual_norm,
        }


@dataclass(frozen=True, eq=False)
class Draft:
    """A fit without its matrices, in the reader's scale."""

    carriers: Array
    terms: Array
    coefficients: Array
    duration: float
    rss: float

    @classmethod
    def of(cls, fit: ClusterFit) -> "Draft":
        return cls(fit.carriers, fit.terms, fit.coefficients, fit.samples.duration, fit.rss)

    @classmethod
    def of_nothing(cls, duration: float) -> "Draft":
        return cls(np.empty(0), np.empty(0, dtype=int), np.empty(0, dtype=complex), duration, 1.0)

    def clusters(self, scale: float, clock: Clock | None) -> tuple[Cluster, ...]:
        """The clusters in the signal's own units, strongest first."""
        carriers = clock.wrap(self.carriers) if clock else self.carriers
        envelopes = np.split(self.coefficients * scale, np.cumsum(self.terms))[:-1]
        found = (
            Cluster(f, each, self.duration) for f, each in zip(carriers.tolist(), envelopes, strict=True)
        )
        return tuple(sorted(found, key=lambda cluster: -cluster.amplitude))


@dataclass(frozen=True, eq=False)
class Recovery:
    """What either method hands to `interpolate`, in the reader's scale.

    `trouble` says what is wrong with the fit, if anything is. `drafts` holds earlier fits, by the number of
    batches that had been read. `is_spectrum_clear` says that a survey showed no peak in the residual.
    """

    fit: ClusterFit
    rounds: tuple[Round, ...]
    distortion: float
    trouble: str | None
    drafts: Mapping[int, Draft] = field(default_factory=dict)
    is_spectrum_clear: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot(Result):
    """A recovery as it stood after one batch of reads. Call it with times to evaluate it.

    Attributes
    ----------
    stage : str
        What the batch was for: the "sketch", a "hash" or a "survey".
    times, values : ndarray
        The batch.
    n_samples : int
        The points read so far, with this batch.
    clusters : tuple of Cluster
        The fit that they led to, strongest first.
    residual_norm : float
        What that fit left unexplained.
    """

    stage: str
    times: Array
    values: Array
    n_samples: int
    clusters: tuple[Cluster, ...]
    residual_norm: float

    def __call__(self, t: ArrayLike) -> Array:
        values = sum_clusters(self.clusters, t)
        return values if np.iscomplexobj(self.values) else values.real

    def _summary(self) -> dict[str, object]:
        return {"stage": self.stage, "n_samples": self.n_samples, "clusters": len(self.clusters)}


@dataclass(frozen=True, eq=False, repr=False)
class Interpolation(Result):
    """A recovered signal y. Call it with times in [0, duration] to evaluate it.

    Attributes
    ----------
    clusters : tuple of Cluster
        The parts of y, strongest first. A cluster of degree 0 is a pure tone.
    converged : bool
        False if the residual is not noise, the budget ran out before that could be told, or there were more
        than k tones.
    duration : float
        The end of the range that was fitted.
    residual_norm : float
        ‖x − y‖ on the sketch: an estimate of the noise level.
    is_real : bool
        Whether x returned real values. If so, calling the result does too.
    times, values, stages : ndarray
        Every point read, in order, and whether it was for the "sketch", a "hash", or a "survey" of the
        residual.
    sketch_times, sketch_weights : ndarray
        The points of the final regression.
    distortion : float
        That sketch's exact distortion for the family of the clusters.
    rounds : tuple of Round
        The search, round by round.
    """

    clusters: tuple[Cluster, ...]
    converged: bool
    duration: float
    residual_norm: float
    is_real: bool
    times: Array
    values: Array
    stages: Array
    sketch_times: Array
    sketch_weights: Array
    distortion: float
    rounds: tuple[Round, ...]
    _conversion_tolerance: float
    _batches: tuple[tuple[int, Draft], ...] = ()
    _scale: float = 1.0
    _clock: Clock | None = None

    def __call__(self, t: ArrayLike) -> Array:
        values = sum_clusters(self.clusters, t)
        return values.real if self.is_real else values

    @property
    def n_samples(self) -> int:
        """The number of points read, in all stages."""
        return len(self.times)

    @cached_property
    def history(self) -> tuple[Snapshot, ...]:
        """The recovery after each batch of reads, to replay it by. The last has the result's own clusters."""
        starts = [0, *(stop for stop, _ in self._batches)]
        return tuple(
            Snapshot(
                str(self.stages[start]),
                self.times[start:stop],
                self.values[start:stop],
                stop,
                draft.clusters(self._scale, self._clock),
                self._scale * math.sqrt(draft.rss),
            )
            for start, (stop, draft) in zip(starts, self._batches, strict=False)
        )

    @cached_property
    def _conversion(self) -> tuple[Tones, float]:
        return to_tones(self.clusters, tolerance=self._conversion_tolerance)

    @property
    def tones(self) -> Tones:
        """y as pure tones, by rising frequency.

        A cluster of higher degree becomes a comb whose sum matches it. The teeth of that comb are not
        estimates of true tones, and their amplitudes may be large and cancel.
        """
        return self._conversion[0]

    @property
    def conversion_error(self) -> float:
        """A bound on the norm of the difference between `tones` and the clusters."""
        return self._conversion[1]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each cluster: its carrier, norm, mean phase at t = 0, and degree."""
        return frame(
            {
                "frequency": np.array([cluster.carrier for cluster in self.clusters]),
                "amplitude": np.array([cluster.amplitude for cluster in self.clusters]),
                "phase": np.angle([cluster.coefficients[0] for cluster in self.clusters]),
                "degree": np.array([cluster.degree for cluster in self.clusters], dtype=int),
            }
        )

    def _summary(self) -> dict[str, object]:
        return {
            "clusters": len(self.clusters),
            "n_samples": self.n_samples,
            "residual_norm": self.residual_norm,
            "converged": self.converged,
        }
