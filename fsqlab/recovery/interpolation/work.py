"""The limits that keep any search within about a minute and 4 GB.

They count arithmetic and not seconds, so that a seed fixes the result on any machine.
"""

from fsqlab.recovery.cluster_fit import ClusterFit

# Points read, times (terms + 8): a regression holds that many complex numbers a few times over.
MAX_ENTRIES = 5e7
# Multiplications, as counted by `Work.charge`. One core does about 5e9 of them in a second.
_MAX_WORK = 1.5e11
# Making one entry of a regression's matrix takes as long as this many multiplications.
_ENTRY = 200
# A fit to columns that are nearly dependent takes a QR and an SVD, and this many times as long.
_ILL_CONDITIONED = 5
# The least that any fit takes.
_OVERHEAD = 1e6


def most_reads(n_terms: int) -> int:
    """The most points that a search for so many terms may read."""
    return int(MAX_ENTRIES / (n_terms + 8))


class Work:
    """The arithmetic that a search has spent on regressions."""

    def __init__(self) -> None:
        self._spent = 0.0

    @property
    def is_spent(self) -> bool:
        return self._spent > _MAX_WORK

    def charge(self, fit: ClusterFit, extra_terms: int = 0) -> bool:
        """Count one fit, or one trial of so many extra terms beside it. Returns whether any work is left."""
        m, n = len(fit.residual), int(fit.terms.sum())
        if extra_terms:
            self._spent += m * extra_terms * (_ENTRY + n + extra_terms / 2)
        else:
            self._spent += _OVERHEAD + m * n * (
                _ENTRY + 2 * n * (1 if fit.is_well_conditioned else _ILL_CONDITIONED)
            )
        return not self.is_spent
