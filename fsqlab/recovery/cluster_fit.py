"""Weighted least squares for a sum of clusters, with the carriers refined jointly.

This is the paper's mixed Fourier-polynomial regression, which `interpolate` runs on its sketch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, svd

from fsqlab.recovery.clusters import Cluster, mixed_columns
from fsqlab.sampling.families import MixedFamily
from fsqlab.support.types import Array

# The normal equations square the condition number, so they are used only below this.
_WELL_CONDITIONED = 1e3
# Directions weaker than this share of the strongest are rounding error, and are left out.
_RANK_TOLERANCE = 1e-12
# The longest move of a carrier in one step, in cycles over the duration: a main lobe is about 1 wide.
_LONGEST_STEP = 0.35


def inner(a: Array, b: Array) -> Array:
    """aᴴb, without copying the tall matrix `a`."""
    return (a.T @ b.conj()).conj()


def thin_svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The SVD. LAPACK's fast method now and then fails on a crowd of close tones; its older one does not."""
    try:
        return np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        return svd(matrix, full_matrices=False, lapack_driver="gesvd")


def energy(values: Array) -> float:
    """Σ|values|²."""
    return float(np.vdot(values, values).real)


@dataclass(frozen=True, eq=False)
class Samples:
    """Complex values at times in [0, duration], with the square roots of their weights."""

    times: Array
    values: Array
    root_weights: Array
    duration: float

    @cached_property
    def target(self) -> Array:
        """The weighted values."""
        return self.values * self.root_weights

    def columns(self, carriers: Array, terms: Array) -> Array:
        """Each carrier times its Legendre polynomials, weighted, as (m, Σ terms) columns."""
        columns = mixed_columns(carriers, terms, self.times, self.duration)
        columns *= self.root_weights[:, None]
        return columns


class ClusterFit:
    """The best envelopes for given carriers and numbers of terms.

    `ridges` holds, for each cluster, a penalty on its squared coefficients as a share of the total weight. It
    keeps an envelope tame where there are no samples to hold it.

    Attributes
    ----------
    coefficients : ndarray
        The complex Legendre coefficients of every cluster, end to end.
    residual : ndarray
        The weighted residual; `rss` is its energy.
    whitener : ndarray
        W such that the weighted columns times W are orthonormal, so that W Wᴴ is the inverse Gram matrix.
    """

    def __init__(self, samples: Samples, carriers: Array, terms: Array, ridges: Array | None = None) -> None:
        self.samples, self.carriers, self.terms, self.ridges = samples, carriers, terms, ridges
        self._waves = design = samples.columns(carriers, terms)
        penalty = None if ridges is None else np.repeat(ridges * energy(samples.root_weights), terms)
        self._span, self._to_unit, self.whitener = _orthonormalise(design, penalty)
        self.is_well_conditioned = self._span is design
        coordinates = self.coordinates(samples.target)
        self.coefficients = self.whitener @ coordinates
        self.residual = samples.target - self._span @ (self._to_unit @ coordinates)
        self.rss = energy(self.residual)

    @property
    def starts(self) -> Array:
        """Where each cluster begins in `coefficients`."""
        return np.cumsum(self.terms) - self.terms

    def clusters(self) -> list[Cluster]:
        """The fitted clusters, in the order of the carriers."""
        return [
            Cluster(float(carrier), self.coefficients[start : start + n].copy(), self.samples.duration)
            for carrier, start, n in zip(self.carriers, self.starts, self.terms, strict=True)
        ]

    def carrier_columns(self) -> Array:
        """The weighted carriers, as (m, clusters) columns."""
        return self._waves[:, self.starts]

    def coordinates(self, columns: Array) -> Array:
        """The part of weighted columns that lies in the fitted span, in an orthonormal basis of it."""
        return inner(self._to_unit, inner(self._span, columns))

    def orthogonal_part(self, columns: Array) -> Array:
        """Weighted columns less their projection on the fitted span."""
        return columns - self._span @ (self._to_unit @ self.coordinates(columns))

    def parts(self, rotation: complex = 1.0) -> Array:
        """Each cluster's weighted values as (m, clusters) columns, with every phase turned by `rotation`."""
        weights = self.coefficients * rotation
        if len(weights) == len(self.carriers):
            return self._waves * weights
        if len(self.carriers) > 48:
            return np.add.reduceat(self._waves * weights, self.starts, axis=1)
        # For few clusters, one matrix product is several times faster than summing columns.
        owners = np.repeat(np.arange(len(self.carriers)), self.terms)
        return self._waves @ (weights[:, None] * (owners[:, None] == np.arange(len(self.carriers))))

    def slopes(self) -> Array:
        """The derivative of the weighted fit by each carrier, in cycles over the duration."""
        slopes = self.parts(2j * np.pi)
        slopes *= (self.samples.times / self.samples.duration - 0.5)[:, None]
        return slopes


def _orthonormalise(design: Array, penalty: Array | None) -> tuple[Array, Array, Array]:
    """(span, to_unit, whitener), where span @ to_unit and design @ whitener are one orthonormal basis."""
    if design.shape[1] == 0:
        return design, np.zeros((0, 0)), np.zeros((0, 0))
    rank_update = get_blas_funcs("herk", (design,))
    cholesky, invert = get_lapack_funcs(("potrf", "trtri"), (design,))
    gram = rank_update(1.0, design.T).conj()
    if penalty is not None:
        gram += np.diag(penalty)
    factor, failed = cholesky(gram)
    if not failed:
        inverse = invert(factor)[0]
        if np.abs(inverse).max() * np.sqrt(gram.diagonal().real.max()) < _WELL_CONDITIONED:
            return design, inverse, inverse
    q, r = np.linalg.qr(design if penalty is None else np.vstack([design, np.diag(np.sqrt(penalty))]))
    left, sizes, right = thin_svd(r)
    keep = sizes > _RANK_TOLERANCE * sizes[0]
    return q[: len(design)], left[:, keep], right[keep].conj().T / sizes[keep]


def _real_gram(columns: Array) -> Array:
    """The real part of columnsᴴ columns."""
    stacked = np.ascontiguousarray(columns).view(float)
    gram = stacked.T @ stacked
    return gram[::2, ::2] + gram[1::2, 1::2]


def _normal_equations(fit: ClusterFit) -> tuple[Array, Array]:
    """The curvature and gradient of the misfit in the carriers, with the envelopes projected out."""
    slopes = fit.slopes()
    whole = _real_gram(slopes)
    curvature = whole - _real_gram(fit.coordinates(slopes))
    # Subtracting is half the work of projecting, but loses the digits of slopes that lie nearly in the span.
    if (curvature.diagonal() < 0.01 * whole.diagonal()).any():
        slopes = fit.orthogonal_part(slopes)
        curvature = _real_gram(slopes)
    return curvature, inner(slopes, fit.residual).real


def refine(
    fit: ClusterFit,
    *,
    tolerance: float,
    floor: float = 0.0,
    steps: int = 20,
    afford: Callable[[ClusterFit], bool] | None = None,
) -> ClusterFit:
    """Move the carriers jointly, by Levenberg-Marquardt steps with the envelopes projected out.

    It stops when a step promises less than `tolerance` times the residual's energy, or that energy is at
    `floor`. The result is never worse than `fit`.
    `afford` is shown each trial, and ends the steps by returning false.
    """
    damping = 1e-9
    while steps > 0 and len(fit.carriers) and fit.rss > floor:
        curvature, gradient = _normal_equations(fit)
        scale = np.diag(curvature.diagonal() + 1e-14 * curvature.diagonal().max() + np.finfo(float).tiny)
        while steps > 0:
            step = np.linalg.solve(curvature + damping * scale, gradient)
            if step @ gradient <= tolerance * fit.rss:
                return fit
            carriers = fit.carriers + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP) / fit.samples.duration
            if np.array_equal(carriers, fit.carriers):
                return fit
            steps -= 1
            trial = ClusterFit(fit.samples, carriers, fit.terms, fit.ridges)
            if afford and not afford(trial):
                steps = 0
            if trial.rss < fit.rss:
                fit, damping = trial, max(damping / 10, 1e-12)
                break
            damping = max(damping * 30, 1e-5)
    return fit


def gram_eigenvalues(fit: ClusterFit) -> Array:
    """The factors, least first, by which a fit's points misjudge the energies of its family's signals."""
    if not len(fit.carriers):
        return np.ones(1)
    try:
        family = MixedFamily(fit.carriers, fit.terms, fit.samples.duration)
    except ValueError:
        # The family is past the limits of an exact basis, which is no reason to lose the fit.
        return np.full(1, np.nan)
    return np.linalg.eigvalsh(family.gram(fit.samples.times, fit.samples.root_weights**2))
