"""Repeated trials that a page shows while they are still running."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor

import pandas as pd

from fsqlab.models.figures import Figure
from fsqlab.studies.trials import Row, Trial, iter_trials, run_trials


class Study:
    """Trials that run one at a time, on demand, so that leaving them costs nothing.

    Parameters
    ----------
    trial, cases, seeds
        As for `fsqlab.studies.trials.run_trials`. One trial should take well under a second.
    summarise : callable
        From the rows so far (at least one, but perhaps not one of every case) to figures by name.
    """

    def __init__(
        self,
        trial: Trial,
        cases: Iterable[Row],
        seeds: int | range,
        summarise: Callable[[pd.DataFrame], dict[str, Figure]],
    ) -> None:
        self._job = trial, list(cases), seeds
        self._summarise = summarise
        self._trials = iter_trials(*self._job)
        self._rows: list[Row] = []
        self.total = len(self._job[1]) * (len(seeds) if isinstance(seeds, range) else seeds)

    @property
    def done(self) -> int:
        """How many trials have finished."""
        return len(self._rows)

    def step(self) -> None:
        """Run the next trial, if there is one."""
        if self.done < self.total:
            try:
                self._rows.append(next(self._trials)[1])
            except BaseException:
                # An error ends a generator, so whoever asks again starts afresh and meets the same error.
                self._trials, self._rows = iter_trials(*self._job), []
                raise

    def advance(self, seconds: float, *, at_most: float) -> None:
        """Run trials for `seconds` of processor time, or up to `at_most` to give every case as many."""
        start = time.process_time()
        self.step()
        while self.done < self.total:
            is_even = self.done % len(self._job[1]) == 0
            if time.process_time() - start >= (seconds if is_even else at_most):
                return
            self.step()

    def table(self) -> pd.DataFrame:
        """One row for each finished trial."""
        return pd.DataFrame(self._rows[:])

    def figures(self) -> dict[str, Figure]:
        """The figures of the trials so far."""
        return self._summarise(self.table()) if self._rows else {}

    def finish(self, executor: Executor | None = None) -> dict[str, Figure]:
        """Run every trial, here or on an executor, and return the figures."""
        if executor is not None:
            self._rows = run_trials(*self._job, executor=executor).to_dict("records")  # type: ignore[assignment]
        while self.done < self.total:
            self.step()
        return self.figures()
