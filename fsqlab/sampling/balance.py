"""Measure the two conditions of a well-balanced sampling procedure (WBSP)."""

from dataclasses import dataclass

import numpy as np

from fsqlab.sampling.bss import Trace
from fsqlab.sampling.families.base import distortion_of
from fsqlab.sampling.sketches import Sketch
from fsqlab.support.results import Result
from fsqlab.support.threads import one_blas_thread

MAX_ALPHA_SUM = 5 / 4


@dataclass(frozen=True, eq=False, repr=False)
class Balance(Result):
    """Both conditions of an ε-WBSP, as measured on one run.

    Attributes
    ----------
    distortion : float
        Condition 1, which keeps the signal's norm, asks for at most 10 √ε.
    alpha_sum : float
        Σ α. Condition 2, which keeps noise out of the fit, asks for at most 5/4 ...
    influence : float
        ... and for this, the greatest α K of any draw, to be at most ε/2.
    """

    distortion: float
    alpha_sum: float
    influence: float

    @property
    def eps(self) -> float:
        """The least ε for which both conditions hold; infinite if Σ α is too large."""
        if self.alpha_sum > MAX_ALPHA_SUM:
            return float("inf")
        return max((self.distortion / 10) ** 2, 2 * self.influence)

    def _summary(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("distortion", "alpha_sum", "influence", "eps")}


@one_blas_thread()
def measure_balance(run: Sketch | Trace) -> Balance:
    """Measure both conditions for a sketch, or for a run of `rand_bss`.

    A distilled sketch is two samplers composed, and is measured as one, against the family's own norm.
    Stratified draws are given the K of the density that their strata make up. For RandBSS this revisits every
    point in every round, so it costs as much as the plain algorithm.

    Examples
    --------
    >>> from fsqlab.sampling.sketches import sketch
    >>> round(measure_balance(sketch([1, 5, 9], shape=1000, n_samples=60, rng=0)).eps, 6)
    0.1
    """
    if isinstance(run, Trace):
        chosen = run.vectors[run.indices]
        distortion = distortion_of(np.linalg.eigvalsh((chosen.T * run.weights) @ chosen.conj()))
        alphas, conditions = run.alphas, run.condition_numbers()
    elif run.source is None:
        raise ValueError(
            "run must come from a sampler; times that were given have no distribution to measure"
        )
    else:
        distortion, (alphas, conditions) = run.distortion, run.source.coefficients(run.n_samples)
    return Balance(distortion, float(alphas.sum()), float((alphas * conditions).max()))
