"""Every property that the paper states for H and G, measured on a given filter."""

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq

from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.signals.norms import measuring_points
from fsqlab.support import checks
from fsqlab.support.properties import Property
from fsqlab.support.types import Array, Signal

# G's response is taken at 16 points a tap, which is 2 GB here.
_MOST_TAPS = 2**22
_POINTS = 301
# What a quantity that is zero in exact arithmetic may measure.
_ROUNDING = 1e-12
# Tails are followed this many durations past each end.
_TAIL_SPAN = 4.0


def _outside_unit_range(values: Array) -> float:
    return float(max(0.0, values.max() - 1, -values.min()))


def _energy_past(samples: Array, step: float, edge: float) -> float:
    """The share of the energy of evenly spaced samples that their FFT finds past `edge`."""
    n = next_fast_len(len(samples))
    power = np.abs(rfft(samples, n)) ** 2
    return float(power[rfftfreq(n, step) > edge].sum() / power.sum())


def h_properties(
    h: HFilter, x: Signal | None = None, *, duration: float = 1.0, eps: float = 0.1, delta: float = 1e-3
) -> list[Property]:
    """Properties I to IV of H, and V and VI for the sparse signal `x` on [0, duration] if one is given.

    V and VI can fail: the paper makes H sharp enough for every signal, and a practical H is not.

    Examples
    --------
    >>> [p.name for p in h_properties(HFilter(), delta=1e-5) if p.holds]
    ['H I', 'H II', 'H III', 'H IV']
    """
    duration = checks.number("duration", duration, above=0)
    eps, delta = checks.number("eps", eps, above=0), checks.number("delta", delta, above=0)
    flat = h(np.linspace(0, h.flat_edge, _POINTS))
    edge = h(np.linspace(h.flat_edge, h.stop_edge, _POINTS))
    tail = h.stop_edge + np.geomspace(1e-3, 1e3, _POINTS) * h.extent / h.sharpness
    step = 1 / (2 * h.bandwidth)
    # H is even, and is followed until cutting it off no longer shows.
    half = h(np.arange(0, h.stop_edge + 2 ** (3 + 16 / h.power) * h.extent / h.sharpness, step))
    spill = _energy_past(np.concatenate([half[:0:-1], half]), step, h.bandwidth / 2)
    found = [
        Property("H I", "the most that H falls short of 1 on its flat part", float(1 - flat.min()), delta),
        Property("H II", "how far H leaves [0, 1] on its edges", _outside_unit_range(edge), _ROUNDING),
        Property("H III", "the tail of H over its bound", float((h(tail) / h.tail_bound(tail)).max()), 1.0),
        Property("H IV", "the share of H's energy outside its bandwidth", spill, _ROUNDING),
    ]
    if x is None:
        return found
    u, weights = measuring_points(n_points=4 * _POINTS)
    power = weights * np.abs(x(u * duration)) ** 2
    total = max(power.sum(), np.finfo(float).tiny)
    beyond = _TAIL_SPAN * u
    outside = np.abs(x(-beyond * duration)) ** 2 + np.abs(x((1 + beyond) * duration)) ** 2
    leaked = _TAIL_SPAN * weights @ (outside * h(0.5 + beyond) ** 2) / total
    lost = power @ (1 - h(u - 0.5) ** 2) / total
    return [
        *found,
        Property(
            "H V", "the energy of x·H outside the duration, over that of x inside", float(leaked), delta
        ),
        Property("H VI", "the share of the energy of x that H removes inside the duration", float(lost), eps),
    ]


def g_properties(g: GFilter, *, k: int = 1, delta: float = 1e-2) -> list[Property]:
    """Properties I to V of G. The first three are measured on the FFT of its taps.

    Examples
    --------
    >>> all(p.holds for p in g_properties(GFilter(power=8), k=8, delta=1e-4))
    True
    """
    ripple = checks.number("delta", delta, above=0) / checks.integer("k", k)
    checks.number("the taps of g, for its properties,", 2 * g.reach, at_most=_MOST_TAPS)
    taps = g.taps()
    # A length that is a multiple of 2B puts a point on the stop edge.
    n = 2 * g.n_bins * next_fast_len(8 * len(taps) // g.n_bins + 1)
    response = rfft(np.roll(np.pad(taps, (0, n - len(taps))), -(len(taps) // 2))).real
    f = rfftfreq(n)
    passed, stopped = f <= g.pass_edge, f >= g.stop_edge
    # The response of the taps is G's spectrum plus its images, whose tails may lift it this far past 1.
    images = float(4 * g.spectrum(1 - g.stop_edge)) + _ROUNDING
    step = 1 / (4 * g.reach)
    half = g.spectrum(np.arange(0, g.stop_edge + 100 * g.transition / g.n_bins, step))
    spill = _energy_past(np.concatenate([half[:0:-1], half]), step, g.reach)
    return [
        Property(
            "G I", "the most that the pass band misses 1", float(abs(1 - response[passed]).max()), ripple
        ),
        Property("G II", "how far the response leaves [0, 1]", _outside_unit_range(response), images),
        Property(
            "G III", "the largest response in the stop band", float(abs(response[stopped]).max()), ripple
        ),
        Property("G IV", "the share of G's energy beyond its last tap", spill, _ROUNDING),
        Property("G V", "the largest tap, times the number of bins", float(abs(taps).max() * g.n_bins), 1.0),
    ]
