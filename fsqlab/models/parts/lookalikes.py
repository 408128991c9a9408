"""The first screen of the page ``plan``: two waves that even times confuse, and each schedule's score."""

import numpy as np

from fsqlab.models.figures import Figure, Marks, marks, readable, tidy
from fsqlab.models.parts.power import percent
from fsqlab.recovery.planning import Plan
from fsqlab.sampling.sketches import Sketch
from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

_DRAWABLE_CYCLES = 100
_POINTS_PER_CYCLE = 20
#: The height of the visitor's waves above the plan's, and of each row of times below its waves.
_LANE, _RAIL = 3.5, 1.4


class Lookalikes:
    """The two planned tones that are most alike at the even times, with phases that bring them together."""

    def __init__(self, result: Plan, duration: float, windows: list[Marks]) -> None:
        self._duration, tones = duration, result.freqs
        if result.real:
            tones = np.r_[tones, -tones[tones > 0]]
        waves = phasors(tones, result.even.times)
        likeness = waves.T @ waves.conj() / len(waves)
        a, b = divmod(int((np.abs(likeness).round(9) - 2 * np.eye(len(tones))).argmax()), len(tones))
        # A cosine can be confused with itself at another phase; this keeps such a pair a quarter turn apart.
        phases = np.pi / 4 + np.angle(likeness[a, b]) * np.array([-0.5, 0.5])
        self._freqs, self._amplitudes = tones[[a, b]], np.exp(1j * phases) * [1, a != b]
        first, second = (readable(abs(freq) if result.real else freq, 4) for freq in self._freqs)
        self._caption = (
            f"The solid wave has frequency {first}, and the dashed one {second}: the pair most alike at even "
            "times."
            if a != b
            else f"With one frequency, the solid wave ({first}) need only be told from the dashed zero."
        )
        self._caption += " A bar joins their values at each time; with no bar, they read the same."
        self._steady = [*windows, *self._lane("plan", "The plan's times", result.sketch, 0.0)]
        if (cycles := np.abs(self._freqs).max() * duration) > _DRAWABLE_CYCLES:
            self._caption += " The waves themselves are too fast to draw."
            return
        times = np.linspace(0, duration, max(200, int(_POINTS_PER_CYCLE * cycles)))
        lanes = np.repeat([0.0, _LANE], len(times))
        names = {"one wave": "one", "the other": "another"}
        for (name, column), values in zip(names.items(), self._values(times), strict=True):
            twice = np.tile(values, 2)
            self._steady.append(
                marks(name, time=np.tile(times, 2), level=twice + lanes, lane=lanes, **{column: twice})
            )

    def _values(self, times: Array) -> Array:
        return np.asarray((phasors(self._freqs, times) * self._amplitudes).real.T)

    def _lane(self, name: str, title: str, sketch: Sketch, lane: float) -> list[Marks]:
        one, other = self._values(sketch.times)
        gap = float(np.sqrt(np.mean((one - other) ** 2)))
        verdict = f"the waves differ by {gap:.2f} on average" if gap >= 0.005 else "both waves read the same"
        return [
            marks(
                name,
                time=sketch.times,
                one=one,
                another=other,
                level=lane + one,
                other=lane + other,
                rail=lane - _RAIL,
            ),
            marks("verdicts", time=0.0, level=lane + 1.05, text=f"{title}: {verdict}"),
        ]

    def figure(self, own: Sketch, *, moved: bool) -> Figure:
        """Both waves, read at the visitor's times and at the plan's."""
        lane = self._lane("yours", "Your times" if moved else "Your times, evenly spaced", own, _LANE)
        ticks = {base + y: readable(y) for base in (0.0, _LANE) for y in (-1, 0, 1)}
        return Figure(
            tidy(*self._steady, *lane),
            self._caption,
            x_range=(-0.02 * self._duration, 1.02 * self._duration),
            y_range=(-_RAIL - 0.25, _LANE + 1.6),
            y_ticks=ticks | {base - _RAIL: "times" for base in (0.0, _LANE)},
        )


def score(schedules: dict[str, Sketch]) -> Figure:
    """Each schedule's distortion, as a bar."""
    names, errors = list(schedules), [each.distortion for each in schedules.values()]
    rows = -np.arange(len(names), dtype=float)
    bars = (
        marks(name, error=100 * error, row=row, text=percent(error))
        for name, error, row in zip(names, errors, rows, strict=True)
    )
    return Figure(
        tidy(*bars),
        "A fit's error is a mix of your frequencies, so the times must judge every mix's power fairly. "
        "Missing a mix entirely scores 100%; so does counting one double, and bars can go higher. Random "
        "times fall by chance, while the plan's are chosen for these frequencies.",
        x_range=(0, 125 * max(1, *errors)),
        y_range=(rows[-1] - 0.6, 0.6),
        y_ticks={row: name.split()[0] for row, name in zip(rows.tolist(), names, strict=True)},
    )
