"""What the pages ``start`` and ``moon`` share: a recovery in progress, a close-up of it, and its cost."""

import math
from dataclasses import dataclass

import numpy as np

from fsqlab.models.figures import Figure, Marks, marks, readable, tidy
from fsqlab.recovery.clusters import Cluster, sum_clusters
from fsqlab.recovery.interpolation import Interpolation
from fsqlab.support.types import Array

#: The settings that change what is drawn, and not the recovery.
OF_THE_DISPLAY = ("frame", "close_up")
_FRAMES = 20
_JOBS = {
    "sketch": "at scattered times, to test and fit tones on",
    "hash": "in evenly spaced rows, which reveal the frequencies",
    "survey": "to check that only noise is left",
}


@dataclass(frozen=True, eq=False)
class Moment:
    """The samples read so far, and the fit to the last whole batch of them. Call it to evaluate that fit."""

    times: Array
    values: Array
    clusters: tuple[Cluster, ...]
    #: What the latest samples are for, in plain words.
    job: str
    is_last: bool
    n_frames: int

    @classmethod
    def of(cls, y: Interpolation, frame: int | None) -> "Moment":
        """One frame of a recovery's `history`. None, or a frame past the end, is the result itself."""
        batch_ends = [each.n_samples for each in y.history]
        counts = np.union1d(np.linspace(1, y.n_samples, _FRAMES).round().astype(int), batch_ends)
        n = int(counts[-1 if frame is None else min(frame, len(counts) - 1)])
        fits = [(), *(each.clusters for each in y.history if each.n_samples <= n)]
        job = _JOBS.get(y.stages[n - 1], "at more times")
        return cls(y.times[:n], y.values[:n], fits[-1], job, n == y.n_samples, len(counts))

    def __call__(self, t: Array) -> Array:
        return sum_clusters(self.clusters, t)


@dataclass(frozen=True)
class CloseUp:
    """The stretch of a duration that a figure draws, under a strip that stands for the whole duration.

    The figure's x axis runs from 0 to `span`, in units of `unit`. `share` says where along the strip the
    close-up lies.
    """

    duration: float
    width: float
    share: float
    start: float
    unit: float = 1.0

    @classmethod
    def at(cls, share: float, width: float, duration: float, reads: Array, unit: float = 1.0) -> "CloseUp":
        """A close-up around that share of the duration, or around the nearest read if it would hold none."""
        centre = share * duration
        nearest = float(reads[np.abs(reads - centre).argmin()])
        if width < duration / 100 and abs(nearest - centre) > width / 2:
            centre = nearest
        return cls(duration, width, share, min(max(centre - width / 2, 0.0), duration - width), unit)

    @property
    def span(self) -> float:
        return self.width / self.unit

    @property
    def x_range(self) -> tuple[float, float]:
        return -0.02 * self.span, 1.02 * self.span

    def times(self, n_points: int = 900) -> Array:
        """Times to draw curves at."""
        return np.linspace(self.start, self.start + self.width, n_points)

    def holds(self, times: Array) -> Array:
        """Which times are in view."""
        return (times >= self.start) & (times <= self.start + self.width)

    def place(self, times: Array) -> Array:
        """Where times lie on the axis."""
        return (times - self.start) / self.unit

    def strip(self, reads: Array, title: str, column: str, low: float, high: float) -> list[Marks]:
        """A tick for every read, and the close-up's place among them, between two heights of `column`."""
        scale, rise = self.span / self.duration, high - low
        ends = scale * self.start, scale * (self.start + self.width)
        parts = [
            marks("whole", time=0.0, x_end=self.span, y_end=high, **{column: low}),
            marks("every read", time=scale * reads, at=reads, y_end=high, **{column: low}),
            marks("heading", time=0.0, text=title, **{column: high}),
        ]
        if self.width < self.duration:
            parts += [
                marks("in view", time=ends[0], x_end=ends[1], y_end=high, **{column: low}),
                marks(
                    "funnel",
                    time=[0.0, *ends, self.span],
                    **{column: [low - 1.2 * rise, low, low, low - 1.2 * rise]},
                ),
                marks("close-up", time=self.share * self.span, **{column: low - 0.3 * rise}),
            ]
        return parts


def cost(n_read: int, budget: int | None, cycles: float, band: str, more: str = "") -> Figure:
    """The samples read beside the even ones that a band of so many cycles needs, with the budget's knob.

    `more` ends the caption.
    """
    nyquist = math.ceil(2 * cycles)
    table = tidy(
        marks("Nyquist", row=1, samples=nyquist),
        marks("read", row=0, samples=n_read),
        marks("budget", row=0, samples=[] if budget is None else budget),
        marks(
            "counts",
            row=[1.2, 0.2],
            samples=1.1,
            text=[f"An FFT needs {nyquist:,} (the Nyquist count)", f"The search took {n_read:,}"],
        ),
    )
    ratio, top = nyquist / n_read, 3 * max(nyquist, n_read, 2000)
    powers = range(0, int(math.log10(top)) + 1, 1 + int(math.log10(top)) // 5)
    caption = (
        f"Both must cover {band}, as neither is told the frequencies."
        if ratio >= 2
        else f"That is little or no saving on an FFT that covers {band}."
    )
    return Figure(
        table,
        f"{caption} {more}".strip(),
        x_range=(1, top),
        x_ticks={10.0**power: readable(10.0**power) for power in powers},
        y_range=(-0.45, 1.9),
        y_ticks={0: ""},
    )
