"""Split known noise into the part inside a family, which no fit can remove, and the part orthogonal to it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families import ContinuousFamily, Family, GridFamily, as_family
from fsqlab.sampling.regression import Member
from fsqlab.sampling.sketches import Sampler, Sketch
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.norms import N_POINTS
from fsqlab.support import checks
from fsqlab.support.results import Result
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed, Signal

# Any fixed seed would do; this one is far from those that people give to algorithms.
_MEASURING_SEED = 0x73706C6974


def _domain(family: Family) -> str:
    if isinstance(family, ContinuousFamily):
        return "duration " + " × ".join(f"{side:.12g}" for side in family.duration.flat)
    return f"shape {getattr(family, 'shape', None)}"


@dataclass(frozen=True, eq=False, repr=False)
class NoiseSplit(Result):
    """g = g∥ + g⊥, where g∥ lies in a family and g⊥ is orthogonal to all of it.

    Attributes
    ----------
    noise : callable
        g.
    parallel : Member
        g∥, which is callable and knows its `norm`.
    orthogonal_norm : float
        ‖g⊥‖.
    """

    noise: Signal
    parallel: Member
    orthogonal_norm: float

    @property
    def norm(self) -> float:
        """‖g‖."""
        return math.hypot(self.parallel.norm, self.orthogonal_norm)

    def orthogonal(self, t: ArrayLike) -> Array:
        """The values of g⊥."""
        return np.asarray(self.noise(np.asarray(t)) - self.parallel(t))

    def _check(self, sketch: Sketch) -> None:
        own, other = _domain(self.parallel.family), _domain(sketch.family)
        if own != other:
            raise ValueError(f"sketch must cover the {own} on which the noise was split; got one of {other}")

    def leak(self, sketch: Sketch) -> Array:
        """The sketch's inner product of g⊥ with each function of the family's orthonormal basis.

        Over the whole domain each is zero. For an ε-WBSP their energies add up to about ε ‖g⊥‖² or less.
        """
        self._check(sketch)
        return self.parallel.family.project(sketch.times, sketch.weights, self.orthogonal(sketch.times))

    def error(self, sketch: Sketch) -> Member:
        """y − x*, the error of fitting x* + g on this sketch of the family: all of g∥, plus what g⊥ leaks."""
        self._check(sketch)
        return sketch.fit(self.noise(sketch.times))

    def _summary(self) -> dict[str, object]:
        return {"norm": self.norm, "parallel": self.parallel.norm, "orthogonal": self.orthogonal_norm}


@one_blas_thread()
def split_noise(
    g: Signal,
    freqs: ArrayLike | Family,
    *,
    duration: ArrayLike | None = None,
    n_points: int = N_POINTS,
    rng: Seed = _MEASURING_SEED,
) -> NoiseSplit:
    """Project noise on a family, by a fit on many more points than any sketch would use.

    Noise inside the family is split exactly, and so is any noise on a grid of at most `n_points`. Otherwise
    up to about k / n_points of the orthogonal energy is counted as parallel. `duration` is 1 for a
    list of frequencies, and a family has its own.

    Examples
    --------
    >>> from fsqlab import Tones
    >>> split = split_noise(Tones([1.0, 7.0], [3.0, 4.0]), [1.0, 2.0])
    >>> round(split.parallel.norm, 3), round(split.orthogonal_norm, 3)
    (3.0, 4.0)
    """
    read, family = CountedSignal(g, "g"), as_family(freqs, duration)
    n_points = checks.integer("n_points", n_points, at_least=family.dim)
    rng, sampler = checks.generator(rng), Sampler(family, "stratified")
    if isinstance(family, GridFamily) and family.size <= n_points:
        checks.integer("the number of grid points read", family.size, at_most=sampler.limit)
        dense = Sketch(family, family.unravel(0, family.size), np.full(family.size, 1 / family.size))
    else:
        dense = sampler.draw(checks.integer("n_points", n_points, at_most=sampler.limit), rng)
    fit = dense.fit(read(dense.times))
    return NoiseSplit(g, Member(family, fit.coordinates), fit.residual)
