"""One round of hashing and locating, as the page ``filters`` shows it."""

import math

import numpy as np

from fsqlab.models.figures import Figure, Marks, decibels, marks, readable, tidy
from fsqlab.models.parts.filter_figures import abrupt_outline
from fsqlab.models.scene import Scene
from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, Hashing, hash_to_bins
from fsqlab.recovery.interpolation.location import LocatorStep, draw_shifts, locate
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

_WAVE_POINTS = 900
_SPECTRUM_POINTS = 321
_FLOOR_DB, _LEAK_DB = -70.0, -100.0
_BINS_SHOWN = 6
# A window under this share of its peak looks like zero.
_NEGLIGIBLE = 0.01
# A faster wave would be drawn as a solid block.
_MAX_CYCLES_DRAWN = 150
_MAX_NAMED_TONES = 6
_MAX_NAMED_STRIPS = 6
# About the length of a frequency's name, as a share of a strip.
_NAME_WIDTH = 0.18
# The aliases of a bin that get a dial each. A delay of about a quarter step keeps them within one turn.
_N_CANDIDATES, _DELAY_IN_STEPS = 3, 0.25
# The distance between the dials' centres, in radii.
_DIAL_PITCH = 2.5
# The heights in the main figure: the highest and the lowest strip, and the bins' rim and floor.
_TOP, _BOTTOM, _RIM, _FLOOR = 8.4, 4.4, 2.6, 0.0
# The axis reaches at least this many cycles over the duration, which leaves room to drag the rate up.
_LEAST_REACH = 88
_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}


def with_unit(number: float, symbol: str, digits: int = 3) -> str:
    """A number with the prefix that suits it, such as "16 ms"."""
    prefix = next((name for name, size in _PREFIXES.items() if size <= abs(number)), "")
    return f"{readable(number / _PREFIXES[prefix], digits)}\N{NO-BREAK SPACE}{prefix}{symbol}"


def _strip_name(low: float, rate: float) -> str:
    if 0 <= low < 1000 - rate:
        return f"{readable(low)}–{readable(low + rate)} Hz"
    return f"from {with_unit(low, 'Hz')}"


def bin_taps(g: GFilter, bin_filter: str, places: Array) -> Array:
    """The weights of the samples that lie `places` steps from the middle: G, or those of a plain FFT."""
    if bin_filter == "paper":
        return g(places)
    return ((places >= -g.n_bins / 2) & (places < g.n_bins / 2)) / g.n_bins


class HashedScene:
    """The scene, sampled `step` seconds apart, windowed by `h` and split into bins. One tone is followed."""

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
        # Bin 0 is centred on zero, so a strip of frequencies starts half a bin early.
        self._start = -self._hashing.resolution
        self._laps = (self._truth.freqs - self._start) // (1 / step)
        # The followed bin's aliases lie one in each strip. Those shown are a block that holds the tone.
        self._candidate_laps = self._laps[self._tone] // _N_CANDIDATES * _N_CANDIDATES + np.arange(
            _N_CANDIDATES
        )
        self._centre = self._bins[self._tone] / g.n_bins / step
        self._candidates = self._centre + self._candidate_laps / step
        self._delay = float(f"{_DELAY_IN_STEPS * step:.1g}")
        self._outputs = hash_to_bins(self._x, self._hashing, [0, self._delay / step])

    def bins(self) -> Figure:
        """The frequency axis cut into strips one sampling rate long, over the bins that they fall into."""
        freqs, start, rate = self._truth.freqs, self._start, 1 / self._hashing.step
        aliases = freqs - self._laps * rate
        strips = np.union1d(self._laps, self._candidate_laps)
        heights = np.linspace(_TOP, _BOTTOM, len(strips))
        rows, candidate_rows = (
            heights[strips.searchsorted(laps)] for laps in (self._laps, self._candidate_laps)
        )
        fates = np.where(self._collides, "tone in a collision", "tone alone")
        named = np.arange(len(freqs)) if len(freqs) <= _MAX_NAMED_TONES else [self._tone]
        # A ring is named only where no tone's name is in the way.
        near = (self._bins == self._bins[self._tone]) | (np.abs(aliases - self._centre) < _NAME_WIDTH * rate)
        empty = ~np.isin(self._candidate_laps, self._laps[near])
        table = tidy(
            marks("shelves", frequency=start, x_end=start + rate, row=heights - 0.06, y_end=heights + 0.06),
            *self._bars(start, rate),
            marks("falls", frequency=aliases, row=rows, y_end=_RIM),
            marks(fates, frequency=aliases, row=rows, alias=aliases, hertz=freqs, amplitude=self._sizes),
            marks(
                "candidates",
                frequency=self._centre,
                row=candidate_rows,
                alias=self._centre,
                hertz=self._candidates,
            ),
            marks(
                "names",
                frequency=np.r_[aliases[named], np.full(empty.sum(), self._centre)] + 0.02 * rate,
                row=np.r_[rows[named], candidate_rows[empty]] + 0.05,
                text=[
                    *(with_unit(freq, "Hz") for freq in freqs[named]),
                    *(f"or {name}?" for name in np.array(self._candidate_names())[empty]),
                ],
            ),
            marks("rate", frequency=rate, row=_TOP + 1.35),
        )
        labelled = list(zip(heights.tolist(), strips * rate, strict=True))
        ticks = {
            row: _strip_name(low, rate) for row, low in labelled[:: -(-len(strips) // _MAX_NAMED_STRIPS)]
        }
        return Figure(
            table,
            self._verdict(),
            x_label=f"frequency after aliasing (Hz), at {readable(rate)} samples a second",
            x_range=(start - 0.02 * rate, max(1.08 * rate, _LEAST_REACH / self._scene.duration)),
            y_range=(_FLOOR - 0.15, _TOP + 1.8),
            y_ticks=ticks | {(_RIM + _FLOOR) / 2: "FFT output"},
        )

    def _candidate_names(self) -> list[str]:
        """Far up the band, aliases differ only in their last digits, and are named by their distance."""
        if abs(self._candidate_laps[0]) < 30:
            return [with_unit(freq, "Hz") for freq in self._candidates]
        steps = (self._candidate_laps[1:] - self._candidate_laps[0]) / self._hashing.step
        return [with_unit(self._candidates[0], "Hz"), *(f"+{with_unit(each, 'Hz')}" for each in steps)]

    def dials(self) -> Figure:
        """The turn of phase that each candidate would make in one delay, and the turn that the bin makes."""
        delay, (before, after) = self._delay, self._outputs[:, self._bins[self._tone]]
        measured, turns = np.angle(after * before.conjugate()) / (2 * np.pi) % 1, self._candidates * delay % 1
        picked = int(np.cos(2 * np.pi * (turns - measured)).argmax())
        names, places = self._candidate_names(), _DIAL_PITCH * np.arange(_N_CANDIDATES)
        hand = 1j * unit(-measured)
        above = [f"{name} {'✓' if i == picked else '✗'}" for i, name in enumerate(names)]
        table = tidy(
            marks("dials", x=places, y=0.0),
            marks("predicted", x=places, y=0.0, turn=turns, hertz=self._candidates),
            marks("measured", x=places, y=0.0, x_end=places + hand.real, y_end=hand.imag, turn=measured),
            marks("names", x=places, y=1.0, text=above),
        )
        caption = f"The gold bin's phase turned {360 * measured:.0f}° in {with_unit(delay, 's')}"
        if self._collides[self._tone]:
            caption += ", but it holds a mixture, so the turn cannot be trusted."
        elif self._candidate_laps[picked] == self._laps[self._tone]:
            caption += f". Of these three aliases, only {names[picked]} comes close."
        else:
            caption += ", which picks the wrong alias: the tone is too faint in its bin."
        return Figure(
            table,
            caption,
            x_label=f"turn of phase in {with_unit(delay, 's')}",
            x_range=(-1.1, places[-1] + 1.1),
            y_range=(-1.1, 1.65),
            x_ticks={float(place): f"{360 * turn:.0f}°" for place, turn in zip(places, turns, strict=True)},
            y_ticks={0: ""},
        )

    def windows(self) -> dict[str, Figure]:
        """G and H in time, and what a bin passes with the samples so weighted."""
        hashing, duration, n_bins = self._hashing, self._scene.duration, self._g.n_bins
        step, n = hashing.step, len(hashing.taps)
        t = duration * np.linspace(-0.5, 1.5, _WAVE_POINTS)
        peak = float(bin_taps(self._g, self._bin_filter, np.zeros(1))[0])
        g = bin_taps(self._g, self._bin_filter, t / step - n // 2) / peak
        in_time = tidy(
            marks("record", time=0.0, x_end=duration),
            marks("G", time=t, weight=g),
            marks("H", time=t, weight=hashing.window(t / duration - 0.5)),
        )
        outside = np.abs(g[(t < 0) | (t > duration)]).max()
        told = (
            "G is a sinc, whose spectrum is a flat band. It is still swinging where the record stops, so H "
            "brings it down gently."
            if outside > _NEGLIGIBLE
            else "Here the FFT's own window ends within the record, so H has little to do."
        )
        told += f" Weighted samples {n_bins} apart are then added, leaving {n_bins} values for the FFT."
        bins = np.linspace(-1, 1, _SPECTRUM_POINTS) * min(_BINS_SHOWN, n_bins / 2)
        waves = unit(np.outer(bins / n_bins, np.arange(n)))
        faded = hashing.taps * hashing.window(step * np.arange(n) / duration - 0.5)
        gains = {"without H": np.abs(waves @ hashing.taps), "with H": np.abs(waves @ faded)}
        passed = tidy(*(marks(name, bins=bins, gain=decibels(y, _LEAK_DB)) for name, y in gains.items()))
        distance = max(1, math.floor(bins[-1]) - 1)
        far = np.abs(bins) >= distance
        cut, smooth = (readable(round(decibels(y[far].max(), _LEAK_DB))) for y in gains.values())
        heard = (
            f"A tone {distance} or more bins away leaks in at up to {cut} dB without H, and up to {smooth} "
            "dB with it."
        )
        return {
            "windows": Figure(in_time, told, y_range=(-0.3, 1.25)),
            "leak": Figure(passed, heard, y_range=(_LEAK_DB - 3, 8)),
        }

    def spectra(self) -> Figure:
        """The followed tone as H leaves it, inside the band that its bin passes."""
        n_bins, duration = self._g.n_bins, self._scene.duration
        width = 1 / (n_bins * self._hashing.step)
        off_centre = self._freq - self._centre - self._laps[self._tone] / self._hashing.step
        reach = min(3.5, n_bins / 2)
        bins = np.linspace(-reach, reach, _SPECTRUM_POINTS)
        cycles = (bins * width - off_centre) * duration
        if self._bin_filter == "paper":
            name, gain = "G", self._g.spectrum(bins / n_bins)
            caption = "Each bin passes a flat band (G), and a tone's skirts die away (H). "
        else:
            name, gain = "plain FFT", np.sinc(bins) / np.sinc(bins / n_bins)
            caption = "Without the window G, a bin of the FFT has no steep walls, and hears its neighbours. "
        caption += "The next two figures show why it takes both."
        curves = {name: gain, "H": self._hashing.window.spectrum(cycles), "no H": abrupt_outline(cycles)}
        table = tidy(
            *(
                marks(name, frequency=bins * width, gain=decibels(curve, _FLOOR_DB), floor=_FLOOR_DB)
                for name, curve in curves.items()
            )
        )
        return Figure(table, caption, y_range=(_FLOOR_DB, 6), y_ticks={0: "0", -30: "−30", -60: "−60"})

    def _bars(self, start: float, rate: float) -> list[Marks]:
        """The bins side by side, with the amplitude that each holds."""
        width = rate / self._hashing.n_bins
        left = start + width * np.arange(self._hashing.n_bins)
        held = np.sqrt((np.abs(self._outputs) ** 2).mean(axis=0))
        levels = _FLOOR + (_RIM - _FLOOR) * held / max(held.max(), 1.1 * self._sizes.max())

        def boxes(name: str, edges: Array, margin: float, top: Array | float) -> Marks:
            ends = edges + margin * width, edges + (1 - margin) * width
            return marks(name, frequency=ends[0], x_end=ends[1], row=_FLOOR, y_end=top)

        return [
            boxes("shelves", left, 0.04, _RIM),
            boxes("followed bin", left[self._bins[[self._tone]]], 0.0, _TOP + 0.25),
            boxes("bin output", left, 0.2, levels) | {"alias": left + width / 2, "amplitude": held},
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
        table = tidy(marks("mixture" if count > 1 else "one tone", time=times[inside], value=wave))
        return Figure(table, caption, y_range=(-top, top))

    def _verdict(self) -> str:
        count = int(self._collides.sum())
        fate = f"{count} of the {len(self._bins)} tones collide." if count else "No two tones share a bin."
        if self._is_on_an_edge():
            fate += f" The one at {with_unit(self._freq, 'Hz')} is on a bin's edge, where the filter dims it."
        return (
            "The frequency axis is cut into rows, one sampling rate long, and each blue tone falls into the "
            f"bin below it. {fate} The gold bin would look the same for a tone at any gold ring."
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
            marks("colliding", rate=1 / steps, tones=counts),
            marks("rate", rate=1 / self._hashing.step),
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

    def locator(self, steps: tuple[LocatorStep, ...], count: int) -> Figure:
        """The first `count` of the locator's `steps`, one to a row."""
        estimates = np.array([step.freqs[0, 0] for step in steps])
        widths, misses = np.array([step.half_width for step in steps]), estimates - self._freq
        # The axis is logarithmic to either side of the tone, and linear within `near` of it.
        near = 10 ** math.floor(math.log10(widths[-1] / 10))

        def place(hertz: Array | float) -> Array:
            return np.asarray(np.arcsinh(hertz / near))

        edge, rows, shown = float(place(2 * widths[0])), -np.arange(len(steps)), slice(count)
        ends = place(misses - widths)[shown], place(misses + widths)[shown]
        written = slice(0, count, -(-len(steps) // 14))
        texts = [f"{readable(estimate, 4)} Hz" for estimate in estimates[written]]
        each_delay = {"row": rows[shown], "delay": np.array([step.shift for step in steps])[shown]}
        table = tidy(
            marks("range", place=ends[0], x_end=ends[1], reach=widths[shown], **each_delay),
            marks(
                "estimate",
                place=place(misses[shown]),
                hertz=estimates[shown],
                miss=misses[shown],
                **each_delay,
            ),
            marks("readings", place=edge, row=rows[written], text=texts),
            marks("true tone", place=0.0, hertz=self._freq),
        )
        caption = (
            "One delay tells only a few aliases apart, since it cannot count whole turns. So a tiny delay "
            "gives a rough frequency first, and each longer one sharpens it. "
        )
        if count:
            caption += (
                f"At a delay of {with_unit(steps[count - 1].shift, 's', 2)} the estimate is "
                f"{estimates[count - 1]:,.1f} Hz, and the tone is at {self._freq:,.1f} Hz."
            ).replace("-", "−")
        else:
            caption += "Before the first, the tone may be anywhere in the band."
        if self._collides[self._tone]:
            caption += " It shares its bin, so the turns are those of a mixture."
        elif count and abs(misses[count - 1]) > widths[count - 1]:
            caption += " It is too faint in its bin, and the turns were miscounted."
        elif count == len(steps):
            caption += self._last_word(abs(misses[-1]))
        decades = np.arange(1, math.log10(2 * widths[0] / near))
        named = near * 10 ** decades[:: -(-len(decades) // 5) or 1]
        return Figure(
            table,
            caption,
            x_range=(-edge, 1.35 * edge),
            y_range=(0.4 - len(steps), 0.6),
            x_ticks={float(place(mark)): with_unit(mark, "Hz") for mark in (0.0, *named, *-named)},
            y_ticks={float(row): with_unit(steps[-row].shift, "s", 2) for row in rows},
        )

    def _last_word(self, miss: float) -> str:
        """Whether the locator's last estimate lies in the tone's bin, and if not, what that costs."""
        rate = 1 / self._hashing.step
        if miss <= rate / self._g.n_bins / 2:
            return ""
        outcome = "It still picks the right alias" if miss < rate / 2 else "It picks the wrong alias"
        return (
            f" That misses by {with_unit(miss, 'Hz', 2)}, over half a bin, since noise or a neighbour "
            f"bends the bin's phase. {outcome}, as those lie {with_unit(rate, 'Hz')} apart."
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
