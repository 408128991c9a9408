"""One set query, as the page ``set-query`` shows it."""

import math
from functools import lru_cache

import numpy as np

from fsqlab.models.figures import Figure, marks, plural, readable, tidy
from fsqlab.recovery.set_query import SetQuery, SetQueryPlan
from fsqlab.studies.set_query import ChosenBins

#: The lengths of array that are compared, as powers of 2.
BITS = (8, 10, 12, 14, 16, 18, 20, 24, 30, 40, 50, 60)
_MOST_DOTS = 2500
# In units of the tallest bin: the middle of the row of entries, its half height, and the row of knobs.
_ENTRIES, _SPREAD, _KNOBS = 1.78, 0.3, -0.12


def bin_ticks(size: int) -> dict[float, str]:
    """Round numbers along an axis of `size` bins."""
    power = 10 ** math.floor(math.log10(size / 3))
    stride = next(step * power for step in (1, 2, 5, 10) if size / (step * power) <= 6)
    return {float(place): readable(place) for place in range(0, size + 1, stride)}


def overview(x: ChosenBins, plan: SetQueryPlan, query: SetQuery, wanted: list[int], eps: float) -> Figure:
    """The entries read, over the spectrum with the bins wanted and their estimates."""
    size, rows = math.prod(x.shape), query.bins.reshape(len(query.bins), -1)
    (tones, heights), exact, found = x.peaks(), x.dft(rows), query.values / float(size)
    top = max(1.0, heights.max(), np.abs(found).max())
    entries = plan.indices[:: -(-plan.n_samples // _MOST_DOTS)]
    values = x(entries).real
    rest, others = x.energy_outside(rows), size - len(rows)
    share = "all of them" if query.exact else f"one in {readable(size / query.n_samples, 2)}"
    drawn = f"; {len(entries):,} are drawn" if len(entries) < plan.n_samples else ""
    reads_a_bin = query.n_samples / len(rows)
    headings = [
        f"The array has {size:,} entries. Only these {query.n_samples:,} are read: {share}{drawn}",
        f"Its spectrum has as many bins. Only {len(rows)} {'is' if len(rows) == 1 else 'are'} wanted, "
        "and we are told which",
    ]
    spectra = {
        "background": ([0.0, float(size)], (x.tail_energy / others) ** 0.5 / size),
        "exact": (tones / 1.0, heights),
        "estimate": (x.numbers(rows) / 1.0, np.abs(found)),
    }
    table = tidy(
        marks(
            "entries read",
            bin=x.numbers(entries) / 1.0,
            value=values,
            size=top * (_ENTRIES + _SPREAD * values / (np.abs(values).max() or 1.0)),
        ),
        *(marks(name, bin=bins, size=sizes, amplitude=sizes) for name, (bins, sizes) in spectra.items()),
        marks("wanted", bin=np.array(wanted) / 1.0, size=_KNOBS * top, high=1.05 * top),
        marks("headings", bin=-0.01 * size, size=top * np.array([2.1, 1.1]), text=headings),
        marks("ends", bin=[0.02 * size, 0.98 * size], size=1.36 * top, text=["first entry", "last entry"]),
        marks("divider", size=1.34 * top),
    )
    missed = float(np.sum(np.abs(found - exact) ** 2))
    if query.exact:
        caption = "Sampling would save little on so short an array, so all was read and the answer is exact."
    elif rest:
        caption = (
            f"The estimates are off by about {readable((missed / len(rows)) ** 0.5, 2)}. That error has "
            f"{readable(missed / rest, 2)} of the energy of all the unwanted bins, and {readable(eps)} is "
            f"allowed. This allowance costs {readable(reads_a_bin)} reads for each bin wanted."
        )
    else:
        caption = f"The other bins are empty, so the only error is rounding: {readable(missed**0.5, 1)}."
    mark = float(f"{top:.1g}") if float(f"{top:.1g}") <= 1.1 * top else float(f"{top / 2:.1g}")
    return Figure(
        table,
        caption,
        x_range=(-0.02 * size, 1.02 * size),
        y_range=(-0.24 * top, 2.28 * top),
        x_ticks=bin_ticks(size),
        y_ticks={0.0: "0", mark / 2: readable(mark / 2), mark: readable(mark), _ENTRIES * top: "entries"},
    )


@lru_cache(maxsize=256)
def _count(k: int, eps: float, bits: int) -> int:
    return SetQueryPlan(2**bits, np.arange(k), eps=eps, rng=0).n_samples


def reads(k: int, eps: float, bits: int) -> Figure:
    """The entries read for k bins, against the length of the array."""
    sizes = 2.0 ** np.array(BITS)
    *counts, own = (_count(k, eps, power) for power in (*BITS, bits))
    table = tidy(
        marks("FFT", n=sizes, samples=sizes),
        marks("set query", n=sizes, samples=counts),
        marks("this page", n=2.0**bits, samples=own),
    )
    caption = (
        f"For {plural(k, 'bin')} the count stops at {counts[-1]:,}: at most 15 × bins ÷ the error allowed. A "
        "short array is simply read whole."
    )
    return Figure(table, caption, y_range=(8, 1e7))
