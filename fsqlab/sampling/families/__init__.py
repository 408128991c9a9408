"""Linear families of functions, each with a basis that is orthonormal under the uniform distribution.

Sketching, distillation and regression see a family only through `Family`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families.base import ContinuousFamily, Family
from fsqlab.sampling.families.box import BoxFamily
from fsqlab.sampling.families.grid import GridFamily
from fsqlab.sampling.families.interval import MixedFamily
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES

__all__ = ["BoxFamily", "ContinuousFamily", "Family", "GridFamily", "MixedFamily", "exponentials"]

_ROUNDING = 1e-12


def exponentials(freqs: ArrayLike, *, duration: ArrayLike = 1.0) -> ContinuousFamily:
    """The span of exp(2πi⟨f, t⟩) over [0, duration], or over a box.

    Parameters
    ----------
    freqs : array_like, shape (k,) or (k, d)
        Distinct frequencies, however close.
    duration : float or array_like of shape (d,)
        The length of the range, or of each side of the box.

    Examples
    --------
    >>> family = exponentials(0.001 * np.arange(16))
    >>> family.leverage([0.0]).round(1).tolist()
    [256.0]
    """
    freqs = checks.frequencies("freqs", freqs, at_most=MAX_TONES)
    sides = checks.finite_array("duration", duration)
    if sides.shape not in ((), freqs.shape[1:]) or (sides <= 0).any():
        each = f", or {freqs.shape[1]} of them" if freqs.ndim == 2 else ""
        raise checks.refuse("duration", duration, f"a number above 0{each}")
    with np.errstate(over="ignore"):
        cycles = np.abs(freqs * sides).max()
    checks.number("|freqs| × duration", cycles, at_most=MAX_CYCLES)
    if freqs.ndim == 1:
        return MixedFamily(freqs, 1, float(sides))
    return BoxFamily(freqs, np.broadcast_to(sides, freqs.shape[1]))


def as_family(
    freqs: ArrayLike | Family, duration: ArrayLike | None = None, shape: int | Sequence[int] | None = None
) -> Family:
    """The family that a caller means. One that is given as such must agree with `duration` and `shape`."""
    if isinstance(freqs, Family):
        family = freqs
    elif shape is not None:
        family = GridFamily(freqs, shape)
    else:
        return exponentials(freqs, duration=1.0 if duration is None else duration)
    if shape is not None:
        if not isinstance(family, GridFamily):
            raise checks.refuse("shape", shape, f"left out for a {type(family).__name__}, which has no grid")
        if tuple(np.atleast_1d(shape).tolist()) != family.shape:
            raise checks.refuse("shape", shape, f"that of the family, {family.shape}, or left out")
    if duration is not None:
        sides = checks.finite_array("duration", duration)
        if isinstance(family, ContinuousFamily):
            own = family.duration
            if sides.shape not in ((), own.shape) or not np.allclose(sides, own, rtol=_ROUNDING, atol=0):
                raise checks.refuse("duration", duration, f"that of the family, {own.tolist()}, or left out")
        # A grid is one whole period of its bins, which is what a duration of 1 says.
        elif (sides != 1).any():
            raise checks.refuse("duration", duration, "left out on a grid, whose times are its indices")
    return family
