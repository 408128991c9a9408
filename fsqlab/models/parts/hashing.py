"""One round of hashing and locating, as the page ``filters`` shows it."""

import math

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, readable, series, tidy
from fsqlab.models.scene import Scene
from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, Hashing, hash_to_bins
from fsqlab.recovery.interpolation.location import LocatorStep, draw_shifts, locate
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

_WAVE_POINTS = 900
# A faster wave would be drawn as a solid block.
_MAX_CYCLES_DRAWN = 150
_MAX_NAMED_TONES = 6
# The heights in the main figure: the highest and the lowest strip, and the bins' rim and floor.
_TOP, _BOTTOM, _RIM, _FLOOR = 8.6, 5.0, 3.0, 0.0
# The axis reaches at least this many cycles over the duration, which leaves room to drag the rate up.
_LEAST_REACH = 90
_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}


def with_unit(number: float, symbol: str, digits: int = 3) -> str:
    """A number with the prefix that suits it, such as "16 ms"."""
    prefix = next((name for name, size in _PREFIXES.items() if size <= abs(number)), "")
    return f"{readable(number / _PREFIXES[prefix], digits)}\N{NO-BREAK SPACE}{prefix}{symbol}"


def bin_taps(g: GFilter, bin_filter: str, places: Array) -> Array:
    """The weights of the samples that lie `places` steps from the middle: G, or those of a plain FFT."""
    if bin_filter == "paper":
        return g(places)
    return ((places >= -g.n_bins / 2) & (places < g.n_bins / 2)) / g.n_bins


class HashedScene:
    """The scene, sampled `step` seconds apart, faded by `h` and split into bins. One tone is followed."""

    def __init__(
        self, scene: Scene, step: float, h: HFilter, g: GFilter, bin_filter: str, follow: int
    ) -> None:
        self._scene, self._g, self._bin_filter = scene, g, bin_filter
        self._truth, _, self._x = scene.signals()
        self._sizes = np.abs(self._truth.amplitudes)
        self._tone = np.argsort(-self._sizes, kind="stable")[min(follow, len(self._sizes)) - 1]
        self._freq = float(self._truth.freqs[self._tone])
        n = math.floor(scene.duration / step - MAX_SHIFT) + 1
        taps = bin_taps(g, bin_filter, np.arange(n) - n // 2)
        self._hashing = Hashing(0.0, scene.duration, step, 0.0, 0.0, taps, g.n_bins, 0.5 / g.n_bins / step, h)
        self._bins = self._hashing.bin_of(self._truth.freqs)
        self._collides = np.bincount(self._bins)[self._bins] > 1

    def bins(self) -> Figure:
        """The frequency axis cut into strips one sampling rate long, over the bins that they fall into."""
        hashing, freqs = self._hashing, self._truth.freqs
        rate, k = 1 / hashing.step, len(freqs)
        # Bin 0 is centred on zero, so a strip starts half a bin early.
        start = -0.5 * rate / hashing.n_bins
        laps, aliases = np.divmod(freqs - start, rate)
        aliases += start
        strips, strip_of = np.unique(laps, return_inverse=True)
        heights = np.linspace(_TOP, _BOTTOM, len(strips)) if len(strips) > 1 else np.array([_BOTTOM])
        rows = heights[strip_of]
        falls = series("tone alone", frequency=aliases, row=rows, x_end=aliases, y_end=_RIM)
        falls.loc[self._collides, "series"] = "tone in a collision"
        named = np.arange(k) if k <= _MAX_NAMED_TONES else [self._tone]
        heading = f"The frequency axis, in strips of {with_unit(rate, 'Hz')}"
        table = tidy(
            series("strips", frequency=start, x_end=start + rate, row=heights),
            *self._bars(start, rate),
            falls,
            series(
                "names",
                frequency=aliases[named],
                row=rows[named] + 0.05,
                text=[with_unit(freq, "Hz") for freq in freqs[named]],
            ),
            series("headings", frequency=start, row=_TOP + 0.95, text=heading),
            series("step", frequency=rate, row=_TOP + 1.25),
        )
        labelled = list(zip(heights.tolist(), strips * rate, strict=True))[:: -(-len(strips) // 6)]
        ticks = {row: f"add {with_unit(round(low, 0) if rate > 10 else low, 'Hz')}" for row, low in labelled}
        return Figure(
            table,
            self._verdict(),
            x_range=(start - 0.02 * rate, max(1.08 * rate, _LEAST_REACH / self._scene.duration)),
            y_range=(_FLOOR - 0.15, _TOP + 1.7),
            y_ticks=ticks | {(_RIM + _FLOOR) / 2: f"{hashing.n_bins} bins"},
        )

    def _bars(self, start: float, rate: float) -> list[pd.DataFrame]:
        """The bins side by side, with the amplitude that each holds."""
        width = rate / self._hashing.n_bins
        left = start + width * np.arange(self._hashing.n_bins)
        outputs = hash_to_bins(self._x, self._hashing, np.linspace(0, MAX_SHIFT, 5))
        held = np.sqrt((np.abs(outputs) ** 2).mean(axis=0))
        levels = _FLOOR + (_RIM - _FLOOR) * held / max(held.max(), 1.1 * self._sizes.max())

        def boxes(name: str, edges: Array, margin: float, top: Array | float) -> pd.DataFrame:
            ends = edges + margin * width, edges + (1 - margin) * width
            return series(name, frequency=ends[0], x_end=ends[1], row=_FLOOR, y_end=top)

        return [
            boxes("bins", left, 0.04, _RIM),
            boxes("followed bin", left[self._bins[[self._tone]]], 0.0, _RIM),
            boxes("bin output", left, 0.2, levels),
        ]

    def output(self) -> Figure:
        """The followed bin's signal (x·H) ∗ G, found by sliding the taps along the duration."""
        hashing, duration, own = self._hashing, self._scene.duration, self._bins[self._tone]
        n = len(hashing.taps)
        between = -(-_WAVE_POINTS // n)
        times = hashing.step * (np.arange(n)[:, None] + np.arange(between) / between)
        inside = times <= duration
        faded = np.zeros(times.shape, dtype=complex)
        faded[inside] = self._x(times[inside]) * hashing.window.tabulated(times[inside] / duration - 0.5)
        lags = np.arange(1 - n, n)
        taps = bin_taps(self._g, self._bin_filter, lags) * unit(-lags * own / hashing.n_bins)
        signal = (taps[np.arange(n) - np.arange(n)[:, None] + n - 1] @ faded)[inside]
        count = int((self._bins == own).sum())
        is_drawable = abs(self._freq) * duration <= _MAX_CYCLES_DRAWN
        wave = signal.real if is_drawable else np.abs(signal)
        held = f"a mixture of {count} tones" if count > 1 else f"the tone at {with_unit(self._freq, 'Hz')}"
        caption = (
            "A bin gives one number for each moment at which the samples start. Sliding that moment along "
            f"the record traces {held}, with faded ends."
        )
        if not is_drawable:
            caption += " It is too fast to draw, so this is its amplitude."
        top = 1.1 * max(np.abs(signal).max(), self._sizes[self._tone])
        table = series("mixture" if count > 1 else "one tone", time=times[inside], value=wave)
        return Figure(table, caption, y_range=(-top, top))

    def _verdict(self) -> str:
        count = int(self._collides.sum())
        fate = f"{count} of the {len(self._bins)} tones collide." if count else "No two tones share a bin."
        if self._is_on_an_edge():
            fate += f" The one at {with_unit(self._freq, 'Hz')} is on a bin's edge, where the filter dims it."
        own, alias = (with_unit(self._freq + n / self._hashing.step, "Hz") for n in (0, 1))
        return (
            f"{fate} Green bars are the bins' amplitudes. Is the gold bin's tone at {own} or {alias}? Sample "
            "again a moment later: a faster tone's phase has turned further."
        )

    def _is_on_an_edge(self) -> bool:
        off_centre = abs((self._freq * self._hashing.step * self._g.n_bins + 0.5) % 1 - 0.5) / self._g.n_bins
        return self._bin_filter == "paper" and off_centre > self._g.pass_edge

    def collisions(self, steps: Array) -> Figure:
        """How many tones share a bin, at each of `steps`."""
        n_bins = self._hashing.n_bins
        bins = np.rint(np.outer(steps, self._truth.freqs) % 1 * n_bins).astype(int) % n_bins
        counts = ((bins[:, :, None] == bins[:, None, :]).sum(axis=2) > 1).sum(axis=1)
        k = len(self._bins)
        table = tidy(
            series("colliding", rate=1 / steps, tones=counts),
            series("step", rate=1 / self._hashing.step),
        )
        caption = (
            f"{np.mean(counts == 0):.0%} of these rates give every tone a bin to itself. The frequencies are "
            "unknown, so the algorithm draws the rate at random, and repeats with a few others."
        )
        ticks = {float(n): str(n) for n in range(0, k + 1, -(-k // 6))}
        return Figure(table, caption, y_range=(0, 1.25 * k), y_ticks=ticks)

    def locate(self, ratio: float) -> tuple[LocatorStep, ...]:
        """The library's locator at work in the followed tone's bin, with shifts that grow by `ratio`."""
        hashing, band = self._hashing, self._scene.bandlimit
        shifts = draw_shifts(hashing, band, ratio, np.random.default_rng(self._scene.seed))
        outputs = hash_to_bins(self._x, hashing, shifts)
        return locate(hashing, shifts, outputs, self._bins[[self._tone]], band).steps

    def locator(self, steps: tuple[LocatorStep, ...], last: int) -> Figure:
        """The locator's `steps` up to number `last`, one to a row."""
        estimates = np.array([step.freqs[0, 0] for step in steps])
        widths, misses = np.array([step.half_width for step in steps]), estimates - self._freq
        # The axis is logarithmic to either side of the tone, and linear within `near` of it.
        near = 10 ** math.floor(math.log10(widths[-1] / 10))

        def place(hertz: Array | float) -> Array:
            return np.asarray(np.arcsinh(hertz / near))

        edge, rows, shown = float(place(2 * widths[0])), -np.arange(len(steps)), slice(last + 1)
        ends = place(misses - widths)[shown], place(misses + widths)[shown]
        texts = [f"{readable(estimate, 4)} Hz" for estimate in estimates[shown]]
        table = tidy(
            series("range", place=ends[0], x_end=ends[1], row=rows[shown], hertz=widths[shown]),
            series("estimate", place=place(misses[shown]), row=rows[shown], hertz=estimates[shown]),
            series("readings", place=edge, row=rows[shown], text=texts)[:: -(-len(steps) // 14)],
            series("true tone", place=0.0),
        )
        caption = (
            "Sample again after a short delay, and the phase of a lone tone's bin has turned by the true "
            "frequency × delay. A tiny delay gives a rough frequency. A longer one is more exact, but cannot "
            "count whole turns, so the estimate before it supplies those. "
            f"At a delay of {with_unit(steps[last].shift, 's', 2)} the estimate is "
            f"{estimates[last]:,.1f} Hz, and the tone is at {self._freq:,.1f} Hz."
        ).replace("-", "−")
        if self._collides[self._tone]:
            caption += " It shares its bin, so the turns are those of a mixture."
        elif abs(misses[last]) > widths[last]:
            caption += " It is too faint in its bin, and the turns were miscounted."
        decades = np.arange(1, math.log10(2 * widths[0] / near))
        marks = near * 10 ** decades[:: -(-len(decades) // 5) or 1]
        return Figure(
            table,
            caption,
            x_range=(-edge, 1.35 * edge),
            y_range=(0.4 - len(steps), 0.6),
            x_ticks={float(place(mark)): with_unit(mark, "Hz") for mark in (0.0, *marks, *-marks)},
            y_ticks={float(row): with_unit(steps[-row].shift, "s", 2) for row in rows},
        )

    def code(self, ratio: float) -> str:
        """The lines that repeat `locate`, after those that define the scene, H and G."""
        hashing, n = self._hashing, len(self._hashing.taps)
        flat = "((places >= -B / 2) & (places < B / 2)) / B"
        return (
            f"step, B, places = {hashing.step!r}, G.n_bins, np.arange({n}) - {n // 2}\n"
            f"taps = {'G(places)' if self._bin_filter == 'paper' else flat}\n"
            "hashing = Hashing(0.0, T, step, 0.0, 0.0, taps, B, 0.5 / (B * step), H)\n"
            f"shifts = draw_shifts(hashing, F, {ratio}, np.random.default_rng({self._scene.seed}))\n"
            "bins = hash_to_bins(x, hashing, shifts)\n"
            f"located = locate(hashing, shifts, bins, hashing.bin_of([truth.freqs[{self._tone}]]), F)\n"
            "estimate = located.steps[-1].freqs[0, 0]\n"
        )
