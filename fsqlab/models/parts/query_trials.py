"""The trials of the page ``set-query``: its accuracy, its time, and a search for bins that are unknown."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.models.faults import reason
from fsqlab.models.figures import Figure, marks, plural, readable, series, tidy
from fsqlab.models.parts.query_figures import BITS, bin_ticks
from fsqlab.recovery.set_query import set_query
from fsqlab.recovery.sparse_fft import sparse_fft
from fsqlab.studies.set_query import ChosenBins, KnownSpectrum
from fsqlab.studies.trials import Row
from fsqlab.support.types import Array

SEEDS = 40
_TIMED_SEEDS = 5
_EPSILONS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
_MOST_FFT_BITS = 20
# `sparse_fft` takes up to 2e12 entries.
_MOST_SEARCH_BITS = 40
_DIMENSIONS = (1, 5, 10, 15, 20)
_ROUNDING = 1e-32
_FLOOR = 1e-5


class _Entries:
    """A signal on a line, as an array whose entries are computed when they are read."""

    def __init__(self, x: KnownSpectrum) -> None:
        self._x, self.shape = x, x.shape

    def __getitem__(self, indices: Array) -> Array:
        return self._x(indices)


def unknown_bins(bits: int, signal: dict[str, Any], eps: float) -> Figure:
    """What `sparse_fft` finds when it is told only how many bins to look for."""
    x = ChosenBins(bits=min(bits, _MOST_SEARCH_BITS), d=1, **signal)
    (size,), k = x.shape, len(x.bins)
    try:
        found = sparse_fft(_Entries(x), k, eps=eps, rng=signal["rng"] + 1)
    except ValueError as error:
        return Figure.absent(f"The search refuses these settings: {reason(error)}.")
    tones, heights = x.peaks()
    right = np.isin(found.bins, tones[np.argsort(-heights)[:k]])
    table = tidy(
        marks("exact", bin=tones / 1.0, size=heights),
        marks("found", bin=found.bins[right] / 1.0, size=np.abs(found.values[right]) / size),
        marks("wrong bin", bin=found.bins[~right] / 1.0, size=np.abs(found.values[~right]) / size),
    )
    caption = (
        f"Then they must be searched for, much as on the page “Filters”. fq.sparse_fft read "
        f"{found.n_samples:,} of {size:,} entries, and found {right.sum()} of the "
        f"{plural(k, 'largest tone')} to the very bin."
    )
    if not found.converged:
        caption += " It warns that the background is strong enough to hide a larger bin."
    if bits > _MOST_SEARCH_BITS:
        caption += " This array is shorter than the one above, which is too long to search."
    top = max(heights.max(), np.abs(found.values).max() / size)
    return Figure(
        table, caption, x_range=(-0.02 * size, 1.02 * size), y_range=(0, 1.15 * top), x_ticks=bin_ticks(size)
    )


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def trial(x: KnownSpectrum, eps: float, page_seed: int, search: Callable[[], Figure], *, seed: int) -> Row:
    """The error at each ε. The first few trials also measure times, and the very first runs `search`."""
    first = 1 + (page_seed * SEEDS + seed) * len(_EPSILONS)
    row: Row = {
        "curve": {e: max(x.trial(seed=first + i, eps=e)["ratio"], _ROUNDING) for i, e in enumerate(_EPSILONS)}
    }
    if not seed:
        row["unknown"] = search()
    if seed >= _TIMED_SEEDS:
        return row
    k = len(x.bins)
    query = partial(set_query, lambda indices: np.ones(len(indices)), eps=eps, rng=seed)
    row["set query"] = {2.0**b: _seconds(partial(query, np.arange(k), shape=2**b)) for b in BITS}
    row["FFT"] = {2.0**b: _seconds(partial(np.fft.rfft, np.ones(2**b))) for b in BITS if b <= _MOST_FFT_BITS}
    grids = {d: KnownSpectrum(bits=BITS[-1], d=d, k=k, tail="none", rng=seed) for d in _DIMENSIONS}
    row["by dimension"] = {d: _seconds(partial(query, g.bins, shape=g.shape)) for d, g in grids.items()}
    row["reads"] = {d: query(g.bins, shape=g.shape).n_samples for d, g in grids.items()}
    return row


def summarise(has_tail: bool, rows: pd.DataFrame) -> dict[str, Figure]:
    """The figures of the trials so far."""
    ratios = pd.DataFrame(rows["curve"].tolist())
    trials = marks("trials", eps=np.tile(_EPSILONS, len(ratios)), ratio=ratios.to_numpy().ravel())
    kept = float((ratios <= ratios.columns).to_numpy().mean())
    table = tidy(trials, marks("mean", eps=_EPSILONS, ratio=ratios.mean()))
    ticks = {eps: readable(eps) for eps in _EPSILONS}
    if has_tail:
        # Perfect trials would squeeze the rest out of sight, so they are drawn at the foot of the chart.
        whole = tidy(table, marks("promise", eps=_EPSILONS, ratio=_EPSILONS))
        table = whole.assign(ratio=whole["ratio"].clip(lower=_FLOOR))
        caption = (
            f"With each bin on its tone, {kept:.0%} of {plural(ratios.size, 'trial')} stay within the error "
            "allowed. The promise is 90%."
        )
        if ratios.to_numpy().min() < _FLOOR:
            caption += f" Errors below {readable(_FLOOR)} are drawn at that level."
        accuracy = Figure(table, caption, x_ticks=ticks, whole=whole.copy)
    else:
        caption = "With no background and each bin on its tone, only rounding error is left."
        accuracy = Figure(
            table, caption, x_ticks=ticks, y_range=(_ROUNDING / 10, 1), y_label="error ÷ the tones' energy"
        )

    def best(name: str, x: str) -> pd.DataFrame:
        least = pd.DataFrame(rows[name].dropna().tolist()).min()
        return series(name, **{x: least.index}, milliseconds=1e3 * least.to_numpy())

    ours, fft, by_dimension = best("set query", "n"), best("FFT", "n"), best("by dimension", "d")
    by_dimension["text"] = [f"{reads:,}" for reads in rows["reads"].iloc[0].values()]
    slowest = by_dimension["milliseconds"].max()
    return {
        "unknown": rows["unknown"].iloc[0],
        "accuracy": accuracy,
        "time": Figure(
            tidy(ours, fft),
            f"Measured just now, with a signal that is free to read: {ours['milliseconds'].iloc[-1]:.2g} ms "
            f"for 10¹⁸ entries. The FFT takes {readable(fft['milliseconds'].iloc[-1], 2)} ms for a million.",
        ),
        "dimension": Figure(
            by_dimension,
            "For 10¹⁸ entries, the number read (over each point) is the same in any number of dimensions.",
            x_range=(-1, 22),
            y_range=(0, 1.35 * slowest),
        ),
    }
