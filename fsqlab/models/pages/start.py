"""How few samples can recover this signal?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.replay import OF_THE_DISPLAY, CloseUp, Moment, cost
from fsqlab.models.parts.search_settings import noise_let_in, tones_to_expect
from fsqlab.models.paths.start import STEPS, TRIES
from fsqlab.models.settings import Count, LogNumber
from fsqlab.models.study import Study
from fsqlab.recovery.interpolation import Interpolation, interpolate
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones
from fsqlab.studies.trials import Row, grid
from fsqlab.support.types import Array, Signal

#: Enough to measure a norm to about 3%, and quick enough to follow a drag.
NORM_POINTS = 1000
#: The close-up holds this many cycles of the fastest tone.
_CYCLES_SHOWN = 28
_UNITS = {"s": 1.0, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}
_BUDGETS = (10, 20, 30, 50, 70, 100, 150, 250, 500, 1000)
_SEEDS = 8


@dataclass(frozen=True, eq=False)
class EvenFFT:
    """Even samples of a signal and their FFT. Call it for the wave that the FFT's bins add up to."""

    times: Array
    values: Array
    duration: float

    @classmethod
    def of(cls, x: Signal, n: int, duration: float) -> "EvenFFT":
        times = duration * np.arange(n) / n
        return cls(times, x(times), duration)

    def spectrum(self) -> tuple[Array, Array]:
        """The frequency and the amplitude of each bin, by rising frequency."""
        n = len(self.times)
        return (np.arange(n) - n // 2) / self.duration, np.fft.fftshift(np.fft.fft(self.values)) / n

    def __call__(self, t: Array) -> Array:
        freqs, amplitudes = self.spectrum()
        turn = np.exp(2j * np.pi * t / self.duration)
        return np.asarray(np.polyval(amplitudes[::-1], turn) * np.exp(2j * np.pi * freqs[0] * t))


class StartModel(PageModel):
    """Recover the scene with `interpolate` on a budget, beside an FFT of as many even samples.

    Examples
    --------
    >>> StartModel(k=4).run().numbers["n_samples"] < 200
    True
    """

    budget = LogNumber(160.0, bounds=(10, 2000), label="Budget of samples", doc="The search reads no more.")
    unlimited = param.Boolean(False, label="Ignore the budget", doc="The search reads all that it wants.")
    k = tones_to_expect("The search plans for this many. It keeps more if the samples demand them.")
    eps = noise_let_in()
    close_up = param.Number(0.4, bounds=(0, 1), step=0.002, label="Close-up at (share of the time)")
    frame = Count(None, bounds=(0, 999), allow_None=True, label="Search step", doc="The search so far.")

    default_scene = {"preset": "four fast tones", "snr_db": 20.0}  # noqa: RUF012
    of_the_display = ("close_up",)
    steps = STEPS
    tries = TRIES

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        """A link that names no budget means a search without one."""
        settings = super().checked(stored)
        if isinstance(stored, Mapping) and not {"budget", "unlimited"} & set(stored):
            settings["unlimited"] = True
        return settings

    def drag(self, name: str, value: float, index: int = 0) -> None:
        if name == "close_up":
            width, unit = self._width()
            value *= _UNITS[unit] / width
        super().drag(name, value, index)

    def compute(self) -> Outcome:
        scene, duration = self.scene, self.scene.duration
        truth, _, x = self.remember("signals", scene.signals, ignoring=self.linked())
        budget = None if self.unlimited else round(self.budget)
        search = partial(interpolate, k=self.k, bandlimit=scene.bandlimit, duration=duration, eps=self.eps)
        y = self.remember(
            "recovery",
            lambda: search(self.interruptible(x), max_samples=budget, rng=scene.seed),
            ignoring=OF_THE_DISPLAY,
        )
        now = Moment.of(y, self.frame)
        fft = EvenFFT.of(x, len(now.times), duration)
        code = scene.code("from fsqlab.signals.norms import distance") + (
            f"\ny = fq.interpolate(x, k={self.k}, bandlimit=F, duration=T, max_samples={budget}, "
            f"eps={self.eps}, rng={scene.seed})\n"
            f"n_samples, error = y.n_samples, distance(y, truth, T, n_points={NORM_POINTS})\n"
        )
        spent = cost(len(now.times), budget, scene.bandlimit * duration, f"±{readable(scene.bandlimit)} Hz")
        trial = partial(_trial, search, truth, x, duration, scene.seed)
        return Outcome(
            figures={
                "time": self._in_time(truth, y, now, fft),
                "spectrum": self._in_frequency(truth, now, fft),
                "samples": replace(spent, x_label="number of samples (log scale)"),
            },
            code=code,
            numbers={"n_samples": y.n_samples, "error": distance(y, truth, duration, n_points=NORM_POINTS)},
            sounds={"truth": truth, "with noise": x, "recovery": y, "FFT": fft},
            lengths={"frame": now.n_frames},
            study=self.remember(
                "study",
                lambda: Study(trial, grid(budget=_BUDGETS), _SEEDS, _against_budget),
                ignoring=[*OF_THE_DISPLAY, "budget", "unlimited"],
            ),
        )

    def _width(self) -> tuple[float, str]:
        """The length of the close-up in seconds, and the unit to show it in."""
        duration = self.scene.duration
        cycles = max(abs(tone[0]) for tone in self.scene.tones) * duration
        width = duration * _CYCLES_SHOWN / max(cycles, _CYCLES_SHOWN)
        return width, next((name for name, size in _UNITS.items() if width >= size / 1000), "ps")

    def _in_time(self, truth: Tones, y: Interpolation, now: Moment, fft: EvenFFT) -> Figure:
        duration, n = self.scene.duration, len(now.times)
        width, unit = self._width()
        view = CloseUp.at(self.close_up, width, duration, y.times, _UNITS[unit])
        t = view.times()
        wave = truth(t).real
        # The FFT's row lies under the search's, on the same scale. No frame of the replay changes it.
        swing = max(np.abs(y.values).max(), np.abs(wave).max())
        lower = -2.5 * swing

        def row(name: str, centre: float, times: Array, values: Array, **more: float) -> Marks:
            seen = view.holds(times)
            signal = values[seen].real
            drawn = centre + np.clip(signal, -1.1 * swing, 1.1 * swing)
            return marks(
                name, time=view.place(times[seen]), value=drawn, at=times[seen], signal=signal, **more
            )

        size = norm(truth, duration, n_points=NORM_POINTS)
        errors = [distance(fit, truth, duration, n_points=NORM_POINTS) / size for fit in (now, fft)]
        ours, theirs = map(_percent, errors)
        samples = plural(n, "sample")
        uneven, even = (int(view.holds(times).sum()) for times in (now.times, fft.times))
        table = tidy(
            *view.strip(
                now.times,
                f"All {samples}, over the whole {readable(duration)} s",
                "value",
                1.83 * swing,
                2.09 * swing,
            ),
            row("truth", 0.0, t, wave),
            row("recovery", 0.0, t, now(t), error=100 * errors[0]),
            row("points read", 0.0, now.times, now.values),
            row("truth again", lower, t, wave),
            row("FFT", lower, t, fft(t), error=100 * errors[1]),
            row("even samples", lower, fft.times, fft.values),
            marks(
                "heading",
                time=0.0,
                value=[swing, lower + swing],
                text=[
                    f"The search, from {samples} at uneven times ({uneven} in view): {ours} off",
                    f"An FFT, from {samples} at even times ({even} in view): {theirs} off",
                ],
            ),
        )
        if now.is_last:
            caption = f"Overall, the search is off by {ours} of the signal's size, and the FFT by {theirs}."
            if not y.converged:
                caption += " The search warns that it cannot vouch for its answer."
            if self.unlimited:
                caption += " The budget is switched off, under “More settings”."
        else:
            caption = f"The search is reading {now.job}. Its answer changes when a batch is complete."
        return Figure(
            table,
            caption,
            x_label=f"time ({unit}) into the close-up, which starts at {readable(view.start)} s",
            x_range=view.x_range,
            y_range=(lower - 1.15 * swing, 2.5 * swing),
            y_ticks={0.0: "0", lower: "0"},
        )

    def _in_frequency(self, truth: Tones, now: Moment, fft: EvenFFT) -> Figure:
        duration = self.scene.duration
        freqs, sizes = np.array(self.scene.tones)[:, :2].T
        carriers, amplitudes, degrees = (
            np.array([getattr(each, name) for each in now.clusters], dtype=float)
            for name in ("carrier", "amplitude", "degree")
        )
        # Each degree of an envelope reaches about half a cycle further from its carrier.
        near = np.abs(freqs[:, None] - carriers) * duration <= (1 + degrees) / 2
        real, n_found = near.any(axis=0), int(near.any(axis=1).sum())
        bins, heights = fft.spectrum()
        table = tidy(
            marks("FFT", frequency=bins, amplitude=np.abs(heights)),
            marks("truth", frequency=freqs, amplitude=sizes),
            marks("recovery", frequency=carriers[real], amplitude=amplitudes[real]),
            marks("false", frequency=carriers[~real], amplitude=amplitudes[~real]),
        )
        caption = f"Found {n_found} of {plural(len(truth), 'tone')}"
        if real.sum() < n_found:
            caption += f", merged into {real.sum()}"
        if not real.all():
            caption += f", and {plural(int((~real).sum()), 'false one')}"
        if len(carriers) > self.k:
            caption += f": it took more than the {self.k} expected to fit these samples"
        caption += (
            f". The FFT reaches only ±{readable(len(bins) / 2 / duration)} Hz. The signal is complex, so −f "
            "and +f differ."
        )
        # A false tone far across the band would squeeze the true ones into one pixel.
        room = max(np.ptp(freqs) / 5, 1 / duration)
        top = max(sizes.max(), amplitudes[real].max(initial=0))
        return Figure(
            table, caption, x_range=(freqs.min() - room, freqs.max() + room), y_range=(0, 1.35 * top)
        )


def _percent(share: float) -> str:
    return f"{readable(100 * share, 2 if share < 1 else 3)}%"


def _trial(
    search: Any, truth: Tones, x: Signal, duration: float, first: int, *, seed: int, budget: int
) -> Row:
    fits = {
        "search": search(x, max_samples=budget, rng=first + seed),
        "FFT": EvenFFT.of(x, budget, duration),
    }
    size = norm(truth, duration, n_points=NORM_POINTS)
    return {
        name: 100 * distance(fit, truth, duration, n_points=NORM_POINTS) / size for name, fit in fits.items()
    }


def _against_budget(rows: pd.DataFrame) -> dict[str, Figure]:
    middle = rows.groupby("budget")[["search", "FFT"]].median()
    table = tidy(
        marks("one run", budget=rows["budget"], error=rows["search"]),
        *(marks(name, budget=middle.index, error=middle[name]) for name in ("search", "FFT")),
    )
    ends = (
        f"{_percent(middle['search'][budget] / 100)} off on a budget of {budget:,}"
        for budget in dict.fromkeys(middle.index[[0, -1]])
    )
    caption = f"Each dot is a run with fresh random times. The middle run is {', and '.join(ends)}."
    return {"budget": Figure(table, caption, x_range=(8, 1250))}
