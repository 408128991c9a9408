"""Thresholds of significance."""

from scipy.special import betaincinv

from fsqlab.support.types import Array


def f_threshold(chance: Array | float, numerator: Array | float, denominator: Array | float) -> Array:
    """The ratio of two variances, with these degrees of freedom, that noise exceeds with this chance."""
    # scipy's own `fdtri` is wrong by many orders of magnitude in the far tail, in releases as late as 1.15.
    share = betaincinv(denominator / 2, numerator / 2, chance)
    return denominator / numerator * (1 - share) / share
