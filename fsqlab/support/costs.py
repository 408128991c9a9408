"""Running time, estimated from sizes before the work is done, so that no call within its limits hangs.

The figures are seconds on one core of the benchmarks' machine. No clock is read, so a call is accepted or
refused alike on every machine. `python -m benchmarks limits` runs the largest calls that are accepted.
"""

#: What one call may take. The margin to a minute covers the error of these estimates.
MAX_SECONDS = 40.0
#: What a basis or a search of a lattice may take, which leaves time to use it.
MAX_SETUP_SECONDS = 25.0
#: The most coordinates in one list of points. A call holds a few copies, each of half a gigabyte.
MAX_COORDINATES = 2**26

#: One complex multiplication and addition within a product of matrices.
PRODUCT = 1.8e-10
#: A few passes over one entry of an array.
ENTRY = 1e-8
#: A few dozen numpy calls on small arrays.
STEP = 1e-4


def eigenvalue_seconds(dim: int) -> float:
    """The eigenvalues of a Hermitian matrix."""
    return STEP + 2 * PRODUCT * dim**3


class Allowance:
    """The time left for work whose size shows only as it goes. Each step is paid for before it is taken."""

    def __init__(self, seconds: float, what: str, remedy: str) -> None:
        self.spent, self._seconds, self._what, self._remedy = 0.0, seconds, what, remedy

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        if self.spent > self._seconds:
            raise ValueError(
                f"{self._what} would take longer than the limit of about {self._seconds:g} s; {self._remedy}"
            )


def require(seconds: float, what: str, remedy: str) -> None:
    """Refuse work that would take too long."""
    Allowance(MAX_SECONDS, what, remedy).spend(seconds)
