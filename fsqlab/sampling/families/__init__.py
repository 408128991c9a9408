"""Linear families of functions, each with a basis that is orthonormal under the uniform distribution.

Sketching, distillation and regression see a family only through `Family`.
"""

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families.base import ContinuousFamily, Family
from fsqlab.sampling.families.box import BoxFamily
from fsqlab.sampling.families.grid import GridFamily
from fsqlab.sampling.families.interval import MixedFamily
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES

__all__ = ["BoxFamily", "ContinuousFamily", "Family", "GridFamily", "MixedFamily", "exponentials"]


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


def as_family(freqs: ArrayLike | Family, duration: ArrayLike = 1.0) -> Family:
    """A family as it is, or the exponentials of a list of frequencies."""
    return freqs if isinstance(freqs, Family) else exponentials(freqs, duration=duration)
