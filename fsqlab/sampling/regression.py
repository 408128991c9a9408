"""Weighted least squares in a family's orthonormal basis: the last step of every estimate."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families import Family
from fsqlab.signals.norms import weighted_norm
from fsqlab.signals.tones import Tones
from fsqlab.support.results import Result, frame
from fsqlab.support.types import Array

if TYPE_CHECKING:
    import pandas as pd

# The normal equations square the condition number, so they serve only while the Gram matrix is this good.
_WELL_CONDITIONED = 1e-5
_SINGULAR = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Member(Result):
    """One function of a family. Calling it evaluates the stable basis, so close tones lose no accuracy.

    Attributes
    ----------
    family : Family
    coordinates : ndarray
        The function in the family's orthonormal basis.
    """

    family: Family
    coordinates: Array

    def __call__(self, t: ArrayLike) -> Array:
        points, shape = self.family.points(t)
        return self.family.evaluate(self.coordinates, points).reshape(shape)[()]

    @property
    def norm(self) -> float:
        """The root mean square over the whole domain, exactly."""
        return float(np.hypot.reduce(np.abs(self.coordinates)))

    @cached_property
    def _conversion(self) -> tuple[Tones, float]:
        return self.family.tones(self.coordinates)

    @property
    def tones(self) -> Tones:
        """The function as plain tones. Very close ones get huge amplitudes that cancel."""
        return self._conversion[0]

    @property
    def conversion_error(self) -> float:
        """The norm of the difference between `tones` and this function, which only close tones make large."""
        return self._conversion[1]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each tone, or with polynomial envelopes, for each coordinate."""
        return (
            self.tones.to_frame() if self.family.is_exponential else frame({"coordinate": self.coordinates})
        )

    def _summary(self) -> dict[str, object]:
        return {"dim": self.family.dim, "norm": self.norm}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Member):
    """The member of a family that is closest to some measured values.

    Attributes
    ----------
    n_samples : int
        The number of values.
    residual : float
        The weighted norm of what the fit leaves, which estimates that of the noise outside the family.
    """

    n_samples: int
    residual: float

    def _summary(self) -> dict[str, object]:
        return {"dim": self.family.dim, "n_samples": self.n_samples, "residual": self.residual}


def regress(
    family: Family, points: Array, weights: Array, values: Array, gram: Array, spectrum: Array
) -> Fit:
    """Minimise Σ w |y(t) − value|² over the family, given the points' Gram matrix and its eigenvalues."""
    coordinates: Array
    if spectrum[0] > _WELL_CONDITIONED * spectrum[-1]:
        coordinates = np.linalg.solve(gram, family.project(points, weights, values))
    else:
        target, triangle = values * np.sqrt(weights), np.empty((0, family.dim + 1))
        for rows, block in family.weighted_blocks(points, weights):
            stacked = np.vstack([triangle, np.column_stack([block, target[rows]])])
            triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
        coordinates, _, rank, _ = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=_SINGULAR)
        if rank < family.dim:
            raise ValueError(
                f"these {len(points):,} times tell apart only {rank:,} of the {family.dim:,} functions to be "
                "fitted; use more samples, or better placed ones"
            )
    residual = weighted_norm(values - family.evaluate(coordinates, points), weights)
    return Fit(family, coordinates, len(points), residual)
