"""The limit of work of one search.

Work is counted, not timed, so that the answer does not depend on the machine's speed. The unit is about a
second of one core of a desktop computer.
"""

from collections.abc import Callable

#: Called with what is being done and the number of lines so far.
Progress = Callable[[str, int], None]

# What a record of up to 100,000 samples may spend on looking for lines. Ten times the samples get five times
# the work. Judging and measuring what was found come on top.
_ALLOWANCE = 2.0


class Work:
    """What a search has spent, and whom it tells of its progress."""

    def __init__(self, n_samples: int, progress: Progress) -> None:
        self.progress = progress
        self.allowance = _ALLOWANCE * min(max(1.0, n_samples / 100_000) ** 0.7, 15)
        self.spent = 0.0

    @property
    def is_spent(self) -> bool:
        return self.spent > self.allowance

    @property
    def is_overdrawn(self) -> bool:
        """Whether even the work that follows a search should be cut short."""
        return self.spent > 1.25 * self.allowance

    def add_pass(self, n_samples: int, nanoseconds: float, calls: int = 1) -> None:
        """Count one pass over an array, which takes this long for each sample."""
        self.spent += 1e-4 * calls + 1e-9 * nanoseconds * n_samples

    def add_fit(self, rows: int, columns: int) -> None:
        self.spent += 3e-4 + rows * columns * (3e-8 + 1e-10 * rows)

    def add_envelope(self, rows: int, columns: int) -> None:
        self.spent += 4e-4 + rows * columns * (1.5e-8 + 5e-11 * rows)
