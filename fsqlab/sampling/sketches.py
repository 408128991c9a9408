"""Sketch and distil: choose when to measure, before reading anything."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling import bss, calibration
from fsqlab.sampling.densities import Density, Uniform, Weighted, leverage_density
from fsqlab.sampling.families import Family, GridFamily, MixedFamily, as_family
from fsqlab.sampling.families.base import distortion_of
from fsqlab.sampling.halving import halve
from fsqlab.sampling.regression import Fit, regress
from fsqlab.support import checks, costs
from fsqlab.support.results import Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["leverage", "stratified", "independent", "weighted", "uniform", "bss"]
METHODS: tuple[Method, ...] = get_args(Method)


def _gram_seconds(family: Family, n_samples: float) -> float:
    return n_samples * family.gram_seconds + costs.eigenvalue_seconds(family.dim)


def _use_seconds(family: Family, n_samples: float) -> float:
    """The estimated time of a sketch's distortion and of one fit, which passes over its times twice more."""
    return _gram_seconds(family, n_samples) + 2 * n_samples * family.column_seconds


@dataclass(frozen=True, eq=False)
class Distillation:
    """How a distilled sketch came about: the larger sketch, and the run of RandBSS+ on it."""

    pool: "Sketch"
    trace: bss.Trace

    def coefficients(self, n_points: int) -> tuple[Array, Array]:
        """Each round's α, and its K for the family's own norm, which makes the two samplers one procedure."""
        leverage = self.pool.family.leverage(self.pool.times)
        return self.trace.alphas * self.pool.weights.sum(), self.trace.condition_numbers(leverage)


@dataclass(frozen=True, eq=False, repr=False)
class Sketch(Result):
    """Times and weights that stand in for a whole domain, for every function of one family.

    Attributes
    ----------
    family : Family
    times : ndarray, shape (m,) or (m, d)
        Where to measure; in one dimension, in order.
    weights : ndarray, shape (m,)
        They sum to about 1.
    method : str
    source : Density, Distillation or None
        What drew the times. It is None for ``Sketch(family, times, weights)``, which judges your own.
    """

    family: Family
    times: Array
    weights: Array
    method: str = "given"
    source: Density | Distillation | None = None

    def __post_init__(self) -> None:
        times, weights = self.family.weighted_points(self.times, self.weights)
        what = f"a sketch of {len(times):,} times for {self.family.dim:,} functions"
        costs.require(_use_seconds(self.family, len(times)), what, "use fewer of either")
        # Copies that cannot be written, since the Gram matrix is computed once.
        for name, array in (("times", times.copy()), ("weights", weights.copy())):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @property
    def n_samples(self) -> int:
        return len(self.times)

    @cached_property
    def gram(self) -> Array:
        """The Gram matrix of the family's orthonormal basis on this sketch."""
        with one_blas_thread():
            return self.family.gram(self.times, self.weights)

    @cached_property
    def eigenvalues(self) -> Array:
        """Those of `gram`, rising. Σ w |x(t)|² / ‖x‖² lies between the first and the last, for every x."""
        with one_blas_thread():
            return np.linalg.eigvalsh(self.gram)

    @property
    def distortion(self) -> float:
        """The exact worst relative error in energy: max |eigenvalue − 1|."""
        return distortion_of(self.eigenvalues)

    @one_blas_thread()
    def fit(self, values: ArrayLike) -> Fit:
        """The member of the family that is closest to the values measured at `times`."""
        if np.ma.is_masked(values):
            raise ValueError("values must hold a number for every time; got masked values")
        measured = checks.finite_array("values", values, allow_complex=True)
        if measured.shape != (self.n_samples,):
            raise ValueError(
                f"values must have shape ({self.n_samples},), one for each time; got shape {measured.shape}"
            )
        return regress(self.family, self.times, self.weights, measured, self.gram, self.eigenvalues)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each time."""
        if self.times.ndim == 1:
            return frame({"time": self.times, "weight": self.weights})
        axes = {f"time_{axis + 1}": column for axis, column in enumerate(self.times.T)}
        return frame({**axes, "weight": self.weights})

    def _summary(self) -> dict[str, object]:
        return {"method": self.method, "n_samples": self.n_samples, "distortion": self.distortion}


def distil(pool: Sketch, n_samples: int, *, rng: Seed = None) -> Sketch:
    """Keep a few of a sketch's times, reweighted by RandBSS+ so that they keep every norm nearly as well.

    It costs O(m d²) for a pool of m times, and O(d³ + d² log m) for each time kept. A time may be kept twice.

    Examples
    --------
    >>> pool = sketch([0.0, 0.1, 5.0], n_samples=2000, method="uniform", rng=0)
    >>> distil(pool, 100, rng=0).distortion < 0.5
    True
    """
    most = bss.most_rounds(pool.n_samples, pool.family.dim, spent=pool.n_samples * pool.family.basis_seconds)
    n_samples = checks.integer("n_samples", n_samples, at_most=most)
    trace = bss.rand_bss(pool.family.basis(pool.times), pool.weights, n_rounds=n_samples, rng=rng)
    order = np.argsort(trace.indices, kind="stable")
    times, weights = pool.times[trace.indices[order]], trace.weights[order] * pool.weights.sum()
    return Sketch(pool.family, times, weights, "bss", Distillation(pool, trace))


class Sampler:
    """Draws sketches of any size for one family, by one of `METHODS`. Setting it up is paid for once."""

    def __init__(self, family: Family, method: Method = "leverage") -> None:
        self.family, self.method = family, checks.choice("method", method, METHODS)
        setup = family.build_seconds + len(family.probes()) * family.basis_seconds
        what = f"the smallest sketch for {family.dim:,} functions"
        costs.require(setup + _use_seconds(family, family.dim), what, "use fewer")
        self._seconds = costs.MAX_SECONDS - setup
        self.density: Density
        if method == "uniform":
            self.density = Uniform(family)
        elif method != "weighted":
            self.density = leverage_density(family, stratified=method != "independent")
        elif isinstance(family, MixedFamily):
            self.density = Weighted(family)
        else:
            raise checks.refuse("method", method, "other than 'weighted', which is for an interval only")
        #: The largest sketch that is allowed.
        self.limit = self._largest(self._seconds)
        self.afford(family.dim)

    def _draw_seconds(self, n_samples: float) -> float:
        family, drawing = self.family, self.density.point_seconds
        if self.method == "bss":
            pooled = drawing + family.basis_seconds + bss.point_seconds(family.dim)
            return n_samples * (calibration.POOL_FACTOR * pooled + bss.round_seconds(family.dim))
        return n_samples * drawing

    def _largest(self, seconds: float) -> int:
        """The most samples that memory allows, and that can be drawn, judged and fitted in this time."""
        family = self.family
        most = min(calibration.MAX_SAMPLES, costs.MAX_COORDINATES // math.prod(family.point_shape))
        if self.method == "bss":
            most = min(most, calibration.MAX_BSS_ENTRIES // family.dim) // calibration.POOL_FACTOR
        fixed = _use_seconds(family, 0)
        each = self._draw_seconds(1) + _use_seconds(family, 1) - fixed
        return max(0, min(most, calibration.MAX_ENTRIES // family.dim, int((seconds - fixed) / each)))

    def _fewest(self, eps: float) -> float:
        """A size below which this method would hardly ever reach a distortion."""
        dim = self.family.dim
        if self.method == "bss":
            return calibration.BSS_FEWEST * calibration.bss_size(dim, eps)
        if self.method in ("leverage", "stratified") and not isinstance(self.family, GridFamily):
            return dim
        # With independent times, a row of the Gram matrix errs by a variance of (dim − 1) / m, and the energy
        # of the tallest signal by about K / m.
        return max(dim - 1, (self.density.condition_number - 1) / 4) / eps / eps

    def afford(self, n_samples: float) -> None:
        """Refuse a size that is past `limit`."""
        if n_samples > self.limit:
            raise ValueError(
                f"method {self.method!r} is limited to {self.limit:,} samples for {self.family.dim:,} tones, "
                f"and this needs {n_samples:,.0f} or more; use a larger eps, fewer tones or another method"
            )

    def draw(self, n_samples: int, rng: np.random.Generator) -> Sketch:
        """One sketch of the given size."""
        n_samples = checks.integer("n_samples", n_samples, at_least=self.family.dim, at_most=self.limit)
        if self.method == "bss":
            pool = self.density.draw(n_samples * calibration.POOL_FACTOR, rng)
            return distil(Sketch(self.family, *pool, "stratified", self.density), n_samples, rng=rng)
        most_halved = min(calibration.MAX_HALVED, calibration.MAX_HALVING_WORK / self.family.dim**2)
        if self.method == "leverage" and n_samples <= most_halved:
            times, weights = halve(self.family, *self.density.draw(2 * n_samples, rng), rng)
        else:
            times, weights = self.density.draw(n_samples, rng)
        return Sketch(self.family, times, weights, self.method, self.density)

    def meeting(self, eps: float, rng: np.random.Generator, *, at_least: float = 1) -> Sketch:
        """The first of ever larger sketches whose distortion is at most `eps`."""
        size = max(at_least, 2 * self.family.dim)
        if self.method == "bss":
            size = max(size, calibration.bss_size(self.family.dim, eps))
        self.afford(size)
        self.afford(self._fewest(eps))
        size, seconds = math.ceil(size), self._seconds
        if self.method == "bss" and self._draw_seconds(2 * size) > calibration.LAST_DRAW_SHARE * seconds:
            size = min(math.ceil(size * calibration.BSS_AMPLE), self.limit)
        while (drawn := self.draw(size, rng)).distortion > eps:
            seconds -= self._draw_seconds(size) + _gram_seconds(self.family, size)
            excess, most = drawn.distortion / eps, self._largest(seconds)
            # No method gains faster than the square of the size, so a hopeless search can stop early.
            if size >= most or (drawn.distortion < 0.5 and size * math.sqrt(excess) > most):
                raise ValueError(
                    f"eps must be within reach of the limit of {self.limit:,} samples; got eps={eps:g}, and "
                    f"{size:,} by method {self.method!r} have distortion {drawn.distortion:.3g}"
                )
            growth = np.clip(excess**calibration.GROWTH_POWER, *calibration.GROWTH_BOUNDS)
            larger = size * growth
            if (
                self._draw_seconds(larger) + _gram_seconds(self.family, larger)
                > calibration.LAST_DRAW_SHARE * seconds
            ):
                larger = size * excess * excess * calibration.LAST_DRAW_MARGIN
            size = math.ceil(min(larger, most))
        return drawn


@one_blas_thread()
def sketch(
    freqs: ArrayLike | Family,
    *,
    duration: ArrayLike | None = None,
    shape: int | Sequence[int] | None = None,
    n_samples: int | None = None,
    eps: float | None = None,
    method: Method = "leverage",
    rng: Seed = None,
) -> Sketch:
    """Choose when to measure a signal whose frequencies are known.

    For every signal x with these frequencies, Σ w |x(t)|² is within a factor 1 ± `distortion` of ‖x‖². The
    distortion is computed exactly, so this is certain. A sketch of m times costs O(m k²), whatever the size
    of the frequencies or the gaps between them.

    Parameters
    ----------
    freqs : array_like of shape (k,) or (k, d), or a Family
        Frequencies in cycles per unit of time, or integer bins if `shape` is given.
    duration : float or array_like of shape (d,), optional
        Times lie in [0, duration], or in a box with these sides. It is 1 by default. A family has its own
        duration or shape, and another is refused.
    shape : int or sequence of int, optional
        Sketch a grid of this shape: times are then integer indices.
    n_samples : int, optional
        Draw one sketch of this size, which is at least k.
    eps : float, optional
        In place of `n_samples`: draw larger sketches until the distortion is at most this. If neither is
        given it is 0.5.
    method : {"leverage", "stratified", "independent", "weighted", "uniform", "bss"}
        The first three sample where the family can be tall: "independent" at random, "stratified" with one
        time in each stratum, and "leverage" with the better balanced of two in each stratum. "weighted" is
        the paper's density on an interval, which needs only k. "bss" distils a larger sketch by RandBSS+.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Sketch
        With `times`, `weights`, `distortion` and `fit(values)`.

    Examples
    --------
    >>> s = sketch([3.0, 3.2, 1e6], eps=0.3, rng=0)
    >>> s.distortion <= 0.3
    True
    >>> fit = s.fit(2 * np.exp(2j * np.pi * 3.2 * s.times))
    >>> np.abs(fit.tones.amplitudes).round(6).tolist()
    [0.0, 2.0, 0.0]
    """
    checks.choice("method", method, METHODS)
    rng = checks.generator(rng)
    if n_samples is not None and eps is not None:
        raise ValueError(f"give n_samples or eps, not both; got n_samples={n_samples!r} and eps={eps!r}")
    eps = calibration.DEFAULT_DISTORTION if eps is None else checks.number("eps", eps, above=0, below=1)
    sampler = Sampler(as_family(freqs, duration, shape), method)
    return sampler.meeting(eps, rng) if n_samples is None else sampler.draw(n_samples, rng)
