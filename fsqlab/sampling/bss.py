"""RandBSS and RandBSS+: choose few points, one at a time, that keep every eigenvalue between two barriers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling import calibration
from fsqlab.sampling.trees import SAMPLERS, Branch, Scan, quadratic_forms, weighted_vectors
from fsqlab.support import checks, costs
from fsqlab.support.results import Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed

if TYPE_CHECKING:
    import pandas as pd

_SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class Round:
    """The state at the start of one round, and the point that the round chose.

    Attributes
    ----------
    lower_barrier, upper_barrier : float
        The paper's l and u.
    eigenvalues : ndarray
        Those of B, the weighted sum of vvᴴ so far. They lie strictly between the barriers.
    potential : float
        Φ, the sum of the reciprocal distances from each eigenvalue to each barrier.
    index : int
        The point chosen.
    scale : float
        The weight s with which it joins B.
    branches : list of Branch
        The walk down the tree that found it.
    """

    lower_barrier: float
    upper_barrier: float
    eigenvalues: Array
    potential: float
    index: int
    scale: float
    branches: list[Branch]


def _barrier_form(total: Array, lower: float, upper: float) -> tuple[Array, Array, float]:
    """The eigenvalues of B, the matrix E = (u − B)⁻¹ + (B − l)⁻¹, and its trace Φ."""
    eigenvalues, axes = np.linalg.eigh(total)
    pressure = 1 / (upper - eigenvalues) + 1 / (eigenvalues - lower)
    return eigenvalues, (axes * pressure) @ axes.conj().T, float(pressure.sum())


def _rounds(
    vectors: Array, sampler: Scan, gamma: float, n_rounds: int | None, rng: np.random.Generator
) -> Iterator[Round]:
    d = vectors.shape[1]
    total, lower, upper = np.zeros((d, d), dtype=complex), -2 * d / gamma, 2 * d / gamma
    done = 0
    while upper - lower < 8 * d / gamma if n_rounds is None else done < n_rounds:
        eigenvalues, form, potential = _barrier_form(total, lower, upper)
        index, branches = sampler.walk(form, rng)
        v = vectors[index]
        scale = gamma / np.vdot(v, form @ v).real
        yield Round(lower, upper, eigenvalues, potential, index, scale, branches)
        total += scale * np.outer(v, v.conj())
        upper += gamma / (potential * (1 - gamma))
        lower += gamma / (potential * (1 + gamma))
        done += 1


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Result):
    """Every round of one run of RandBSS.

    Attributes
    ----------
    rounds : tuple of Round
    gamma : float
        The step.
    mid : float
        The middle of the final barriers, by which scales are divided to give weights.
    vectors, probabilities : ndarray
        The domain: the basis at each point, orthonormal under the probabilities D.
    """

    rounds: tuple[Round, ...]
    gamma: float
    mid: float
    vectors: Array
    probabilities: Array

    @cached_property
    def indices(self) -> Array:
        """The point that each round chose. One may be chosen twice."""
        return np.array([step.index for step in self.rounds])

    @cached_property
    def weights(self) -> Array:
        """The weight of each choice."""
        return np.array([step.scale for step in self.rounds]) / self.mid

    @cached_property
    def alphas(self) -> Array:
        """Each round's coefficient α."""
        return self.gamma / (self.mid * np.array([step.potential for step in self.rounds]))

    def tilt(self, j: int) -> Array:
        """Dⱼ / D: how much round j favours each point."""
        step, chosen = self.rounds[j], self.vectors[self.indices[:j]]
        total = (chosen.T * self.weights[:j] * self.mid) @ chosen.conj()
        form = _barrier_form(total, step.lower_barrier, step.upper_barrier)[1]
        return quadratic_forms(self.vectors, form) / step.potential

    def condition_numbers(self, leverage: Array | None = None) -> Array:
        """Each round's K, the peak of leverage over `tilt`. Leverage is that of `vectors` by default."""
        (n, d), n_rounds = self.vectors.shape, len(self.rounds)
        seconds = n_rounds * (round_seconds(d) + (n + n_rounds / 2) * (scan_seconds(d) + 3 * costs.ENTRY))
        costs.require(seconds, f"revisiting {n:,} points in {n_rounds:,} rounds", "measure a smaller run")
        if leverage is None:
            leverage = (np.abs(self.vectors) ** 2).sum(axis=1)
        live = (self.probabilities > 0) & (leverage > 0)
        return np.array([(leverage[live] / self.tilt(j)[live]).max() for j in range(len(self.rounds))])

    def to_frame(self) -> "pd.DataFrame":
        """One row for each round."""
        fields = ("lower_barrier", "upper_barrier", "potential", "index")
        columns = {name: [getattr(step, name) for step in self.rounds] for name in fields}
        least, greatest = np.array([step.eigenvalues[[0, -1]] for step in self.rounds]).T
        extremes = {"least_eigenvalue": least, "greatest_eigenvalue": greatest}
        return frame({**columns, **extremes, "alpha": self.alphas, "weight": self.weights})

    def _summary(self) -> dict[str, object]:
        return {"rounds": len(self.rounds), "dim": self.vectors.shape[1], "gamma": self.gamma}


def round_seconds(dim: int, n_points: int = calibration.MAX_SAMPLES) -> float:
    """The estimated time of one round with a tree: a walk down it, and the eigenvectors."""
    walk = costs.STEP * (1 + n_points.bit_length() / 10)
    return walk + 17 * costs.ENTRY * dim**2 + 10 * costs.PRODUCT * dim**3


def point_seconds(dim: int) -> float:
    """The estimated time, for each point of the domain, to whiten the basis and build a tree."""
    return costs.ENTRY * (10 + 6 * dim) + 12 * costs.PRODUCT * dim**2


def scan_seconds(dim: int) -> float:
    """The estimated time of one point's quadratic form."""
    return costs.ENTRY * (2 + dim) + costs.PRODUCT * dim**2


def most_rounds(n_points: int, dim: int, sampler: str = "block tree", *, spent: float = 0.0) -> int:
    """The longest run that is allowed on this domain, after `spent` seconds of other work."""
    checks.integer("points × functions", n_points * dim, at_most=calibration.MAX_BSS_ENTRIES)
    setup = spent + n_points * (point_seconds(dim) + (sampler == "tree") * 2 * costs.ENTRY * dim**2)
    each = round_seconds(dim, n_points) + (sampler == "scan") * n_points * scan_seconds(dim)
    costs.require(
        setup + each, f"RandBSS on {n_points:,} points and {dim:,} functions", "use fewer of either"
    )
    return int(min(calibration.MAX_BSS_ROUNDS, (costs.MAX_SECONDS - setup) / each))


@one_blas_thread()
def rand_bss(
    vectors: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    eps: float | None = None,
    n_rounds: int | None = None,
    sampler: Literal["scan", "tree", "block tree"] = "block tree",
    rng: Seed = None,
) -> Trace:
    """Choose O(d/ε) of n points, with weights that keep the norm of every function in a family.

    This is an ε-well-balanced sampling procedure. Its distortion is about 0.45 √ε, from about 14 d/ε points.

    Parameters
    ----------
    vectors : array_like, shape (n, d)
        Any basis of the family, at each point of the domain.
    weights : array_like, shape (n,), optional
        The distribution D, up to a factor. Uniform by default.
    eps : float, optional
        The paper's accuracy: the step is γ = √ε / 3, and the run ends when the barriers' gap has doubled.
    n_rounds : int, optional
        In place of `eps`: run exactly this many rounds, with a step to suit.
    sampler : {"block tree", "tree", "scan"}
        "scan" is the plain RandBSS, at O(nd²) a round. The trees give RandBSS+, at O(d³ + d² log n) a round
        after O(nd²) once. All three draw from the same distribution.
    rng : int or numpy.random.Generator, optional

    Examples
    --------
    >>> line = np.vander(np.linspace(0, 1, 1000), 2)
    >>> trace = rand_bss(line, n_rounds=40, rng=0)
    >>> all(r.lower_barrier < r.eigenvalues[0] <= r.eigenvalues[-1] < r.upper_barrier for r in trace.rounds)
    True
    """
    checks.choice("sampler", sampler, SAMPLERS)
    rows, shares = weighted_vectors(vectors, weights)
    d, rng = rows.shape[1], checks.generator(rng)
    if (eps is None) == (n_rounds is None):
        raise ValueError(f"give exactly one of eps and n_rounds; got eps={eps!r} and n_rounds={n_rounds!r}")
    most = most_rounds(len(rows), d, sampler)
    if n_rounds is None:
        finest = 9 * calibration.BSS_ROUNDS * d / most
        if finest > 1:
            raise checks.refuse(
                "eps", eps, f"replaced by n_rounds of at most {most:,} on a domain this large"
            )
        gamma = checks.number("eps", eps, at_least=finest, at_most=1) ** 0.5 / 3
    else:
        n_rounds = checks.integer("n_rounds", n_rounds, at_most=most)
        gamma = calibration.bss_gamma(d, n_rounds)
    shares = shares / (shares.sum() or 1)
    _, sizes, axes = np.linalg.svd(np.linalg.qr(rows * np.sqrt(shares)[:, None], mode="r"))
    if (rank := np.count_nonzero(sizes > _SINGULAR * sizes[0])) < d:
        raise ValueError(f"the points must tell apart all {d:,} functions; they tell apart only {rank:,}")
    rows = np.ascontiguousarray(rows @ (axes.conj().T / sizes), dtype=complex)
    rounds = tuple(_rounds(rows, SAMPLERS[sampler](rows, shares), gamma, n_rounds, rng))
    # The paper's closed form for `mid` is this sum, up to the last round's overshoot.
    mid = sum(gamma / step.potential for step in rounds)
    return Trace(rounds, gamma, mid, rows, shares)
