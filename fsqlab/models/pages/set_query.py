"""Can 16 bins of a huge DFT be had without the FFT?"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.recovery.set_query import SetQuery, SetQueryPlan, set_query
from fsqlab.studies.set_query import TAILS, KnownSpectrum
from fsqlab.studies.trials import Row

_SEEDS = 40
_TIMED_SEEDS = 5
_EPSILONS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
_BITS = (8, 10, 12, 14, 16, 18, 20, 24, 30, 40, 50, 60)
_MOST_FFT_BITS = 20
_DIMENSIONS = (1, 5, 10, 15, 20)
_ROUNDING = 1e-32
_FLOOR = 1e-5


class SetQueryModel(PageModel):
    """Query a grid too large to hold, whose DFT is known in closed form.

    Examples
    --------
    >>> SetQueryModel(bits=60).run().numbers["n_samples"]
    2400
    """

    bits = param.Integer(
        30, bounds=(8, 60), label="Size n, as a power of 2", doc="The grid has 2^this points."
    )
    k = param.Integer(16, bounds=(1, 32), label="Bins asked for, k", doc="Each holds a tone.")
    eps = LogNumber(0.1, bounds=(0.02, 1), label="Accuracy ε", doc="Error energy allowed, over the tail's.")
    tail: Any = param.Selector(objects=list(TAILS), label="Tail", doc="What all the other bins hold.")
    tail_db = param.Number(
        5.0,
        bounds=(-40, 40),
        step=1,
        label="Tail's level (dB)",
        doc="Its energy beside a tone of amplitude 1.",
    )
    d = param.Integer(1, bounds=(1, 20), label="Dimensions d", doc="The points are shared among d sides.")
    seed = param.Integer(0, bounds=(0, 999_999), label="Seed", doc="Fixes the signal and every random draw.")

    uses_scene = False
    tries = (
        Try(
            "A billion billion points",
            "No computer could hold this 20-dimensional array. With no tail, the same 2,400 reads give all "
            "sixteen values to rounding error.",
            {"bits": 60, "d": 20, "tail": "none"},
        ),
        Try(
            "A tail that drowns the bins",
            "The promise still holds, but it is a promise relative to the tail. An FFT would be exact here.",
            {"tail_db": 32.0},
        ),
        Try(
            "Rare spikes in time",
            "Most trials read no spike and are perfect, and a few read one and fail. This tail is why the "
            "promise is for 9 trials in 10, and why it takes 15k/ε reads.",
            {"tail": "rare spikes"},
        ),
    )

    def compute(self) -> Outcome:
        if self.d > self.bits:
            raise ValueError(f"2^{self.bits} points cannot fill {self.d} dimensions. Raise n, or lower d.")
        level = 10 ** (self.tail_db / 20)
        x = KnownSpectrum(bits=self.bits, d=self.d, k=self.k, tail=self.tail, level=level, rng=self.seed)
        query = set_query(x, x.bins, shape=x.shape, eps=self.eps, rng=self.seed + 1)
        code = (
            "import fsqlab as fq\nfrom fsqlab.studies.set_query import KnownSpectrum\n\n"
            "# Any array, memmap or Zarr array would do for x, and needs no shape.\n"
            f'x = KnownSpectrum(bits={self.bits}, d={self.d}, k={self.k}, tail="{self.tail}", '
            f"level=10 ** ({self.tail_db} / 20), rng={self.seed})\n"
            f"q = fq.set_query(x, x.bins, shape=x.shape, eps={self.eps!r}, rng={self.seed + 1})\n"
            "values, n_samples = q.values, q.n_samples\n"
        )
        trial = partial(_trial, x, self.eps, self.seed)
        return Outcome(
            figures={
                "values": _values(query, x, 2.0**self.bits),
                "samples": _samples(self.k, self.eps, self.bits, query),
            },
            code=code,
            numbers={"values": query.values, "n_samples": query.n_samples},
            study=Study(trial, [{}], _SEEDS, partial(_summarise, bool(x.tail_energy))),
        )


def _values(query: SetQuery, x: KnownSpectrum, size: float) -> Figure:
    numbers, found, errors = np.arange(1, len(x.bins) + 1), np.abs(query.values) / size, query.errors / size
    table = tidy(
        series("exact", bin=numbers, size=np.abs(x.exact) / size),
        series("estimate", bin=numbers, size=found),
        series(
            "± 2 standard errors", bin=numbers, size=(found - 2 * errors).clip(min=0), high=found + 2 * errors
        ),
    )
    missed = float(np.sum(np.abs(query.values - x.exact) ** 2))
    if query.exact:
        caption = (
            f"Sampling would save little on {size:,.0f} entries, so all were read and the answer is exact."
        )
    else:
        caption = f"From {query.n_samples:,} of {readable(size)} entries, "
        if x.tail_energy:
            caption += f"the error's energy is {readable(missed / x.tail_energy, 2)} of the tail's."
        else:
            caption += (
                f"the values are off by {readable(missed**0.5 / size, 1)} of n, which is rounding error."
            )
    return Figure(table, caption, x_ticks={float(n): str(n) for n in numbers[:: -(-len(numbers) // 16)]})


def _samples(k: int, eps: float, bits: int, query: SetQuery) -> Figure:
    sizes = 2.0 ** np.array(_BITS)
    counts = [SetQueryPlan(2**power, np.arange(k), eps=eps, rng=0).n_samples for power in _BITS]
    table = tidy(
        series("FFT", n=sizes, samples=sizes),
        series("set query", n=sizes, samples=counts),
        series("this page", n=2.0**bits, samples=query.n_samples),
    )
    caption = f"The count stops at {counts[-1]:,}, at most 15k/ε. A small array is simply read whole."
    return Figure(table, caption, y_range=(8, 1e7))


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def _trial(x: KnownSpectrum, eps: float, page_seed: int, *, seed: int) -> Row:
    first = 1 + (page_seed * _SEEDS + seed) * len(_EPSILONS)
    row: Row = {
        "curve": {e: max(x.trial(seed=first + i, eps=e)["ratio"], _ROUNDING) for i, e in enumerate(_EPSILONS)}
    }
    if seed >= _TIMED_SEEDS:
        return row
    k = len(x.bins)
    query = partial(set_query, lambda indices: np.ones(len(indices)), eps=eps, rng=seed)
    row["set query"] = {2.0**b: _seconds(partial(query, np.arange(k), shape=2**b)) for b in _BITS}
    row["FFT"] = {2.0**b: _seconds(partial(np.fft.rfft, np.ones(2**b))) for b in _BITS if b <= _MOST_FFT_BITS}
    grids = {d: KnownSpectrum(bits=_BITS[-1], d=d, k=k, tail="none", rng=seed) for d in _DIMENSIONS}
    row["by dimension"] = {d: _seconds(partial(query, g.bins, shape=g.shape)) for d, g in grids.items()}
    row["reads"] = {d: query(g.bins, shape=g.shape).n_samples for d, g in grids.items()}
    return row


def _summarise(has_tail: bool, rows: pd.DataFrame) -> dict[str, Figure]:
    ratios = pd.DataFrame(rows["curve"].tolist())
    trials = series("trials", eps=np.tile(_EPSILONS, len(ratios)), ratio=ratios.to_numpy().ravel())
    kept = float((ratios <= ratios.columns).to_numpy().mean())
    table = tidy(trials, series("mean", eps=_EPSILONS, ratio=ratios.mean()))
    ticks = {eps: readable(eps) for eps in _EPSILONS}
    if has_tail:
        # Perfect trials would squeeze the rest out of sight, so they are drawn at the foot of the chart.
        table["ratio"] = table["ratio"].clip(lower=_FLOOR)
        table = tidy(table, series("promise", eps=_EPSILONS, ratio=_EPSILONS))
        caption = f"{kept:.0%} of {plural(ratios.size, 'trial')} keep the promise; 90% must."
        if ratios.to_numpy().min() < _FLOOR:
            caption += f" Errors below {readable(_FLOOR)} are drawn at that level."
        accuracy = Figure(table, caption, x_ticks=ticks)
    else:
        caption = "With no tail, only rounding error is left at any ε."
        accuracy = Figure(
            table, caption, x_ticks=ticks, y_range=(_ROUNDING / 10, 1), y_label="error / bins' energy"
        )

    def best(name: str, x: str) -> pd.DataFrame:
        least = pd.DataFrame(rows[name].dropna().tolist()).min()
        return series(name, **{x: least.index}, milliseconds=1e3 * least.to_numpy())

    ours, fft, by_dimension = best("set query", "n"), best("FFT", "n"), best("by dimension", "d")
    by_dimension["text"] = [f"{reads:,}" for reads in rows["reads"].iloc[0].values()]
    slowest = by_dimension["milliseconds"].max()
    return {
        "accuracy": accuracy,
        "time": Figure(
            tidy(ours, fft),
            f"Measured just now, with a signal that is free to read: {ours['milliseconds'].iloc[-1]:.2g} ms "
            f"at n = 2⁶⁰, while the FFT takes {readable(fft['milliseconds'].iloc[-1], 2)} ms already at n = "
            "2²⁰.",
        ),
        "dimension": Figure(
            by_dimension,
            "At n = 2⁶⁰ the reads, written over each point, do not change with d. Only the indices get "
            "longer.",
            x_range=(-1, 22),
            y_range=(0, 1.35 * slowest),
        ),
    }
