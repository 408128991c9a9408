"""Run one trial for every case and seed, here or on any `concurrent.futures.Executor`."""

import math
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor, as_completed
from itertools import islice, product
from typing import Any

import pandas as pd

from fsqlab.support import checks
from fsqlab.support.threads import one_blas_thread

Row = dict[str, Any]
#: Called as ``trial(seed=seed, **case)``. It draws only from `seed`, and returns its measurements by name.
Trial = Callable[..., Mapping[str, Any]]

MAX_TRIALS = 1_000_000


def _listed(items: Iterable[Any]) -> list[Any]:
    """All the items, or just enough of them to be refused."""
    return list(islice(items, MAX_TRIALS + 1))


def grid(**axes: Iterable[Any]) -> list[Row]:
    """Every combination of the given settings.

    Examples
    --------
    >>> grid(k=[4, 8], noise=["white"])
    [{'k': 4, 'noise': 'white'}, {'k': 8, 'noise': 'white'}]
    """
    for name, values in axes.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise checks.refuse(name, values, "a list of settings")
    listed = [_listed(values) for values in axes.values()]
    checks.integer("the number of cases", math.prod(map(len, listed)), at_least=0, at_most=MAX_TRIALS)
    return [dict(zip(axes, values, strict=True)) for values in product(*listed)]


def _run_one(trial: Trial, case: Row, seed: int) -> Row:
    # One thread everywhere, so that sums are taken in one order and every machine gets the same numbers.
    with one_blas_thread():
        return {**case, "seed": seed, **trial(seed=seed, **case)}


def iter_trials(
    trial: Trial, cases: Iterable[Row], seeds: int | range, *, executor: Executor | None = None
) -> Generator[tuple[int, Row], None, None]:
    """Yield each trial's place in the table and its row, as it finishes.

    Every case is run for one seed before the next seed starts, so a partial table covers all cases. Closing
    the generator cancels the trials that have not started.
    """
    cases = _listed(cases)
    if any("seed" in case for case in cases):
        raise ValueError("a case must not set seed; choose the seeds with seeds=range(...)")
    if not isinstance(seeds, range):
        seeds = range(checks.integer("seeds", seeds))
    checks.integer("cases × seeds", len(cases) * len(seeds), at_most=MAX_TRIALS)
    jobs = [(case, seed) for seed in seeds for case in cases]
    if executor is None:
        for place, job in enumerate(jobs):
            yield place, _run_one(trial, *job)
        return
    places = {executor.submit(_run_one, trial, *job): place for place, job in enumerate(jobs)}
    try:
        for future in as_completed(places):
            yield places[future], future.result()
    finally:
        for future in places:
            future.cancel()


def run_trials(
    trial: Trial, cases: Iterable[Row], seeds: int | range, *, executor: Executor | None = None
) -> pd.DataFrame:
    """A tidy table with one row for each case and seed, the same on any executor.

    Parameters
    ----------
    trial : callable
        ``trial(seed=seed, **case)`` returns a mapping of measurements. For a pool of processes it must be
        importable, or a `functools.partial` of something that is.
    cases : iterable of dict
        The settings to try; see `grid`.
    seeds : int or range
        How many seeds, counted from 0, or which.
    executor : concurrent.futures.Executor, optional
        Where to run, such as a `ProcessPoolExecutor` or a Dask client's ``get_executor()``.

    Examples
    --------
    >>> run_trials(lambda seed, k: {"sum": k + seed}, grid(k=[10, 20]), 2)["sum"].tolist()
    [10, 20, 11, 21]
    """
    rows = dict(iter_trials(trial, cases, seeds, executor=executor))
    return pd.DataFrame([rows[place] for place in sorted(rows)])
