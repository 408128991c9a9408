"""The filters H and G in time and in frequency, and the paper's promises about them."""

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, decibels, marks, readable, series, tidy
from fsqlab.recovery.filters import GFilter, HFilter, paper_constants
from fsqlab.support.properties import Property
from fsqlab.support.types import Array

_FLOOR_DB = -100.0
_DB_RANGE = (_FLOOR_DB - 3, 22.0)
_DB_TICKS = {0.0: "0", -40.0: "−40", -80.0: "−80"}
_POINTS = 601
# Beyond this many cycles to either side, side lobes are too narrow to draw one by one.
_MAX_LOBES = 40
# A tone's width is measured to where this share of its energy lies further out.
_OUTSIDE = 0.01


def _db(amplitude: float) -> str:
    return f"{decibels(amplitude):.0f}\N{NO-BREAK SPACE}dB".replace("-", "−")


def abrupt_outline(cycles: Array) -> Array:
    """The spectrum of a tone that starts and stops abruptly, without the nulls that hide other curves."""
    return np.where(np.abs(cycles) > 0.5, 1 / (np.pi * np.maximum(np.abs(cycles), 0.5)), np.sinc(cycles))


def h_in_frequency(h: HFilter, duration: float) -> Figure:
    """What becomes of one tone's spectrum under H, and under an abrupt start and stop."""
    edge = h.bandwidth / 2
    f = np.linspace(-1.3 * edge, 1.3 * edge, _POINTS)
    around = f[:, None] + (np.linspace(-1, 1, 9) if edge > _MAX_LOBES else 0)
    faded, abrupt = np.abs(h.spectrum(around)).max(axis=1), abrupt_outline(f)
    table = tidy(
        marks("abrupt ends", frequency=f / duration, gain=decibels(abrupt, _FLOOR_DB)),
        marks("H", frequency=f / duration, gain=decibels(faded, _FLOOR_DB)),
    )
    # An abrupt cut leaves the share 1/(π²f) of the energy beyond f cycles.
    wide = 1 / (np.pi**2 * _OUTSIDE)
    near = np.linspace(0, min(edge, 20 * wide), 4 * _POINTS)
    energy = np.cumsum(h.spectrum(near) ** 2)
    narrow = near[np.searchsorted(energy, (1 - _OUTSIDE) * energy[-1])]
    caption = (
        f"Compare the skirts: {1 - _OUTSIDE:.0%} of the energy is within {readable(narrow / duration, 2)} Hz "
        f"of the tone, against {readable(wide / duration, 2)} Hz with no window."
    )
    if edge > _MAX_LOBES:
        caption += " Only peaks are drawn."
    return Figure(table, caption, y_range=_DB_RANGE, y_ticks=_DB_TICKS)


def g_in_frequency(g: GFilter, leak: float) -> Figure:
    """What one bin hears of a tone at each distance, through G and through a plain FFT."""
    reach = min(2.5, g.n_bins / 2)
    bins = np.linspace(-reach, reach, _POINTS)
    plain = np.sinc(bins) / np.sinc(bins / g.n_bins)
    table = tidy(
        marks("plain FFT", frequency=bins, gain=decibels(plain, _FLOOR_DB)),
        marks("G", frequency=bins, gain=decibels(g.spectrum(bins / g.n_bins), _FLOOR_DB)),
    )
    caption = (
        f"A plain FFT's bin also hears tones in other bins. With G it hears them at {_db(leak)} at most."
    )
    return Figure(table, caption, y_range=_DB_RANGE, y_ticks=_DB_TICKS)


def h_in_time(h: HFilter, duration: float, lost: float) -> Figure:
    """The window itself."""
    t = np.linspace(-0.6, 0.6, _POINTS)
    table = series("H", time=(t + 0.5) * duration, gain=h(t))
    caption = (
        f"The signal is multiplied by this curve, which costs {lost:.0%} of its energy. A sharper window "
        "costs less, but spills further."
    )
    return Figure(table, caption)


def g_in_time(g: GFilter) -> Figure:
    """The weights that G gives to samples."""
    t = np.linspace(-1, 1, _POINTS) * min(g.reach, 10 * g.n_bins)
    caption = (
        f"A plain FFT weights {g.n_bins} samples equally. The filter weights up to {len(g.taps()):,} like "
        f"this, and adds those that lie {g.n_bins} apart before the FFT. Only those within the duration are "
        "read, so a bin's edge is blurred by the width of a windowed tone."
    )
    return Figure(series("G", time=t, tap=g(t) * g.n_bins), caption)


def promises(checks: list[Property]) -> Figure:
    """Each property that the paper states, measured."""
    rows = [(c.name, c.statement, c.measured, c.bound, "✓" if c.holds else "✗ no") for c in checks]
    table = pd.DataFrame(rows, columns=["property", "what is measured", "value", "at most", "holds"])
    caption = f"{sum(c.holds for c in checks)} of the {len(checks)} properties hold for these filters."
    if any(c.name == "H VI" and not c.holds for c in checks):
        caption += " H VI needs a sharper window."
    return Figure(table, caption)


def constants(h: HFilter, g: GFilter, k: int, eps: float, delta: float) -> Figure:
    """These filters beside those that the proof needs."""
    paper = paper_constants(k, eps=eps, delta=delta)
    rows = [
        ("sharpness of H, s₁", h.sharpness, paper["sharpness"]),
        ("power of H, ℓ", h.power, paper["power"]),
        ("bandwidth of H, in cycles over T", h.bandwidth, paper["bandwidth"]),
        ("bins, B", g.n_bins, paper["bins"]),
    ]
    caption = (
        f"This is for k = {k}, ε = {eps} and δ = {readable(delta)}, with hidden constants taken as 1. The "
        f"paper would then fit each cluster with a polynomial of degree {readable(paper['degree'], 1)}."
    )
    return Figure(pd.DataFrame(rows, columns=["constant", "used here", "the paper demands"]), caption)
